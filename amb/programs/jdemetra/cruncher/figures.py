"""What the cruncher's files hold of one series, under its names."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from amb.results.result import Result
from tramo import InputError, Span
from tramo.arrays import Array
from tramo.regressors.calendar import Easter, TradingDays

SERIES = ("y", "sa", "t", "s", "i", "ycal")
Cells = tuple[Any, ...]
TESTS = {  # amb's name of each, by the cruncher's
    "residuals.skewness": "skewness",
    "residuals.kurtosis": "kurtosis",
    "residuals.lb": "ljung_box",
    "residuals.lb2": "mcleod_li",
    "diagnostics.seas-sa-qs": "sa_qs",
    "diagnostics.seas-i-qs": "irregular_qs",
    "diagnostics.seas-sa-f": "sa_seasonal",
    "diagnostics.td-sa-all": "sa_trading_days",
    "diagnostics.td-sa-last": "sa_trading_days_recent",
}
_POLYNOMIALS = {"ar": "phi", "ma": "theta", "sar": "bphi", "sma": "btheta"}
_VERDICTS = {"good": "Good", "check": "Uncertain", "bad": "Bad"}


@dataclass(frozen=True, eq=False)
class Crunched:
    span: Span
    factors: bool  # whether components are ratios
    series: Mapping[str, Array]  # each of `SERIES`
    ahead: Mapping[str, Array]  # a year of forecasts of each, if they can be made
    row: Mapping[str, Cells]  # of demetra_m.csv; a `Span` stands for a period's date


def crunched(result: Result) -> Crunched:
    adjustment = result.adjustment
    span, factors = adjustment.observed.span, adjustment.is_factor("seasonal")
    ahead = {}
    with suppress(InputError):  # a regressor may end with the series
        extended = series_of(adjustment.values(span.period), factors)
        ahead = {name: values[span.length :] for name, values in extended.items()}
    row = _spans(result) | _model(result) | _tests(result)
    return Crunched(span, factors, series_of(adjustment.values(), factors), ahead, row)


def series_of(values: Mapping[str, Array], factors: bool) -> dict[str, Array]:
    """The seasonal holds the calendar effect, and the irregular the transitory."""
    y, sa, trend, calendar_adjusted = (values[n] for n in ("y", "sa", "trend", "calendar_adjusted"))
    less = np.divide if factors else np.subtract
    with np.errstate(divide="ignore", invalid="ignore"):
        found = y, sa, trend, less(y, sa), less(sa, trend), calendar_adjusted
    return dict(zip(SERIES, found, strict=True))


def _spans(result: Result) -> dict[str, Cells]:
    fit = result.adjustment.preadjusted.fit
    row: dict[str, Cells] = {"period": (fit.span.period,)}
    for name, sample in (("span", fit.sample), ("regression.espan", fit.estimation.sample)):
        span = sample.span
        row |= {
            f"{name}.start": (span.extended(1 - span.length),),
            f"{name}.end": (span.extended(0, 1 - span.length),),
            f"{name}.n": (span.length,),
            f"{name}.missing": (len(sample.gaps),),
        }
    return row


def _model(result: Result) -> dict[str, Cells]:
    model, fit = result.model, result.adjustment.preadjusted.fit
    found = {
        c.name: (c.estimate, c.estimate / c.standard_error if c.standard_error else None)
        for c in fit.coefficients
    }
    days = [n for r in fit.regressors if isinstance(r, TradingDays) for n in r.names]
    days += [
        n
        for n, home in result.spec.regressor_components.items()
        if home == "calendar" and n in found
    ]
    easter = next((r.days for r in fit.regressors if isinstance(r, Easter)), 0)
    p, d, q, *seasonal = model.orders[:6]
    plain = {
        "log": int(fit.log),
        "likelihood.ll": model.loglik,
        "likelihood.neffectiveobs": fit.estimation.regression.observations,
        "arima": "({},{},{})({},{},{})".format(p, d, q, *seasonal),
        **{
            f"arima.{n}": x
            for n, x in zip(("p", "d", "q", "bp", "bd", "bq"), (p, d, q, *seasonal), strict=True)
        },
        **dict.fromkeys(("arima.mean", "regression.mean"), int("mean" in found)),
        "regression.ntd": len(days),
        "regression.nlp": int("leap_year" in found),
        "regression.leaster": easter,
        "regression.nout": len(model.outliers),
        **{
            f"regression.n{kind.lower()}": sum(o.kind == kind for o in model.outliers)
            for kind in ("AO", "LS", "TC", "SO")
        },
    }
    row: dict[str, Cells] = {name: (value,) for name, value in plain.items()}
    for name in fit.model.orders.coefficient_names:
        stem = name.rstrip("0123456789")
        if name in found:
            row[f"arima.{_POLYNOMIALS[stem]}({name.removeprefix(stem)})"] = found[name]
    named = {"lp": ("leap_year", "Leap year"), "easter": ("easter", f"Easter [{easter}]")}
    named |= {f"td({at})": (name, name) for at, name in enumerate(days, 1)}
    for at, outlier in enumerate(model.outliers, 1):
        named[f"out({at})"] = outlier.name, f"{outlier.kind} ({outlier.name[len(outlier.kind) :]})"
    return row | {
        f"regression.{key}": (title, *found[name])
        for key, (name, title) in named.items()
        if name in found
    }


def _tests(result: Result) -> dict[str, Cells]:
    tests = result.diagnostics.quality_row()
    row: dict[str, Cells] = {
        theirs: (tests.get(ours), tests.get(f"{ours}_p")) for theirs, ours in TESTS.items()
    }
    residuals = result.adjustment.preadjusted.fit.residuals
    deviation = residuals.std() if len(residuals) else 0.0
    for name, power in (("skewness", 3), ("kurtosis", 4)):  # the moment itself, in place of its t
        moment = (
            np.mean(((residuals - residuals.mean()) / deviation) ** power) if deviation else None
        )
        row[f"residuals.{name}"] = moment, tests.get(f"{name}_p")
    if result.spec.method == "x11":
        details: Any = result.details
        quality = {**details.quality.m, "q": details.q, "q-m2": details.q2}
        row |= {f"m-statistics.{name.lower()}": (value,) for name, value in quality.items()}
        row["decomposition.trend-filter"] = (details.henderson,)
        filters = dict.fromkeys(details.seasonal_filters)
        names = (name.title() if name == "stable" else f"S{name.upper()}" for name in filters)
        row["decomposition.seasonal-filters"] = (" ".join(names),)
    return row | {"quality.summary": (_VERDICTS.get(str(tests["verdict"]), "Undefined"),)}
