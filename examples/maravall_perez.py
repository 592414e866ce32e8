"""The analysis of Maravall and Pérez (2011), on euro-area production of electrical equipment.

Like their series it falls steeply in 2008. Run it as: python examples/maravall_perez.py
"""

import pandas as pd

import amb
import seats

y = amb.datasets.load("elecequip")

# Section 9: the fall left to the ARIMA model, taken as level shifts, and taken as a ramp.
results = {
    "no outliers": amb.adjust(y, outliers="none"),
    "level shifts": amb.adjust(y, outliers="none", interventions=["LS2008-11", "LS2009-01"]),
    "automatic": amb.adjust(y),
}
for name, result in results.items():
    print(f"{name}: BIC {result.model.bic:.1f}\n{result.model}\n")
best = min(results.values(), key=lambda result: result.model.bic)

print("Tables 1 and 4: residual tests, and features of the decomposition")
tests = {name: result.diagnostics.to_frame()["p_value"] for name, result in results.items()}
print(pd.DataFrame(tests).loc[["ljung_box", "normality", "mcleod_li", "runs", "qs"]].round(3))
print(
    pd.DataFrame({name: result.diagnostics.features for name, result in results.items()}).round(2)
)

print("\nSection 6: the latest figures, their errors and their revisions")
print(best.growth("sa").tail(3).round(2))
errors = seats.errors(best.decomposition, "sa")
for kind in ("historical", "revision", "total"):
    print(f"{kind} error: {100 * best.model.sigma * getattr(errors, kind) ** 0.5:.2f}%")
left = seats.revision_left(best.decomposition, "sa", 12)[12]
print(f"revision variance left after a year: {left:.0%}")
print(best.expected_revision("sa", after=12).tail(3).round(2))

print("\nTables 2 and 3: the estimates against their theory")
print(best.diagnostics.moments.loc["irregular"].round(3).to_string())
print(best.diagnostics.cross_correlations.round(3).to_string())

print("\nFigure 14: the cycle, as a factor on the long-term trend")
cycle = best.cycle(cutoff=120)
print(cycle.loc[[cycle["estimate"].idxmax(), cycle["estimate"].idxmin()]].round(3))
