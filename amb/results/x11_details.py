"""X-11's tables, filters, tests and quality statistics as users see them."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from amb.engine.adjustment import Adjustment
from amb.engine.methods.x11.modes import Arithmetic
from amb.engine.methods.x11.quality import quality, seasonality
from amb.engine.methods.x11.tables import X11Tables
from amb.series.effects import prior_terms
from diagnostics.x11_quality import Quality
from diagnostics.x11_tests import SeasonalityTests
from tramo.arrays import Array
from tramo.errors import InputError, suggestion
from tramo.regressors.base import Regressor
from tramo.regressors.mean import Mean
from tramo.regressors.outliers import COMPONENTS, Outlier

_FINAL = {"D10": "seasonal", "D11": "sa", "D12": "trend", "D13": "irregular", "D18": "calendar"}


@dataclass(frozen=True, eq=False, repr=False)
class X11Details:
    """The tables of an X-11 run by name, as in `details["D8"]`, and what judges it.

    D10 to D13, D16 and D18 have the regression effects put back, and equal the result's series.
    The other tables are of the linearised series.
    """

    run: X11Tables  # the arrays behind this view; not part of the public interface
    _adjustment: Adjustment

    def __getitem__(self, name: str) -> "pd.Series[float]":
        if (key := str(name).upper()) not in self.names:
            raise InputError(
                f"X-11 has no table {name!r}.{suggestion(key, self.names)} "
                f"The tables are {', '.join(self.names)}."
            )
        return self._adjustment.observed.series(self._table(key), key)

    def __iter__(self) -> Iterator[str]:
        return iter(self.names)

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(sorted([*self.run.tables, "D16", "D18"], key=lambda n: (n[0], int(n[1:]))))

    @property
    def tables(self) -> pd.DataFrame:
        """All tables, one a column."""
        return pd.DataFrame({name: self[name] for name in self.names})

    def _table(self, name: str) -> Array:
        values = self._adjustment.values()
        if name in ("D10", "D13", "D16") and self._is_crossed:
            return self.run["D13" if name == "D13" else "D10"][self.run.observed]
        if name == "D16":
            return self._arithmetic.combine(values["seasonal"], values["calendar"])
        return values[_FINAL[name]] if name in _FINAL else self.run[name][self.run.observed]

    @property
    def _is_crossed(self) -> bool:
        """Whether these tables are factors and the result's components differences, or the
        reverse. The fit has then taken no effect out."""
        return self._adjustment.is_factor("seasonal") != self._arithmetic.ratios

    @property
    def _arithmetic(self) -> Arithmetic:
        return Arithmetic(ratios=self.mode != "additive")

    @property
    def si_ratios(self) -> "pd.Series[float]":
        """D8, on the scale of the seasonal in every mode."""
        return self._adjustment.observed.series(self.run.si_ratios[self.run.observed], "si_ratios")

    @property
    def mode(self) -> str:
        return self.run.mode

    @property
    def seasonal_filters(self) -> tuple[str, ...]:
        """The filter that made D10 in each period of the year, January first."""
        return self.run.seasonal_filters

    @property
    def henderson(self) -> int:
        """The length of the filter that made D12."""
        return self.run.henderson

    @property
    def ic_ratio(self) -> float:
        return self.run.ic_ratio

    @property
    def is_ratio(self) -> float:
        """The moving seasonality ratio."""
        return self.run.is_ratio

    @cached_property
    def seasonality(self) -> SeasonalityTests:
        """`stable`, `moving` and `kruskal_wallis`, and the verdict `identifiable`."""
        return seasonality(self.run)

    @cached_property
    def quality(self) -> Quality:
        """`m`, `q`, `q2` and `mcd`."""
        return quality(self.run, **self._effects())

    @property
    def m(self) -> "pd.Series[float]":
        """M1 to M11; M8 to M11 are absent below six years and with a stable filter."""
        return pd.Series(self.quality.m, name="M")

    @property
    def q(self) -> float:
        return self.quality.q

    @property
    def q2(self) -> float:
        return self.quality.q2

    @property
    def mcd(self) -> int:
        """The months, or other periods, for cyclical dominance."""
        return self.quality.mcd

    def _effects(self) -> dict[str, Array]:
        """What was taken out of B1, in the groups that M1 and M2 tell apart."""
        adjustment = self._adjustment
        fit, left_in = adjustment.preadjusted.fit, adjustment.split().own.regressors
        groups: dict[str, list[Regressor]] = {"other_effects": []}
        for r in fit.regressors:
            if not isinstance(r, Mean) and r not in left_in:
                groups.setdefault(_group(r), []).append(r)
        effects = {name: fit.effect(own) for name, own in groups.items()}
        if fit.shocks:
            effects["other_effects"] += fit.shocks.total()
        if adjustment.spec.priors:
            bare = fit.linearised()
            series = np.exp(bare) if fit.log else bare
            for permanent in (False, True):
                factor, amount = prior_terms(adjustment.spec.priors, permanent, fit.span)
                series = series * factor + amount
            effects["other_effects"] += (np.log(series) if fit.log else series) - bare
        return {name: np.exp(x) if self._arithmetic.ratios else x for name, x in effects.items()}

    def __repr__(self) -> str:
        filters, tests = self.seasonal_filters, self.seasonality
        seasonal = " ".join(filters) if len(set(filters)) > 1 else filters[0]
        named = {
            "Stable seasonality F": tests.stable,
            "Moving seasonality F": tests.moving,
            "Kruskal-Wallis": tests.kruskal_wallis,
        }
        m = [f"{name:<3} {value:.2f}" for name, value in self.quality.m.items()]
        return "\n".join([
            f"X-11, {self.mode}, with {self.run.forecasts} forecasts and "
            f"{self.run.backcasts} backcasts",
            f"Seasonal filter {seasonal} (I/S {self.is_ratio:.2f}); "
            f"Henderson of {self.henderson} terms (I/C {self.ic_ratio:.2f})",
            *(f"{name:<21}{t.statistic:>10.5g}   p {t.p_value:.4f}" for name, t in named.items()),
            f"Identifiable seasonality: {tests.identifiable}",
            "   ".join(m[:6]),
            "   ".join(m[6:]),
            f"Q {self.q:.2f}, Q2 {self.q2:.2f} (each fails from 1 on); MCD {self.mcd}",
            'Tables B1 to D18 by name, as in details["D8"]',
        ])  # fmt: skip


def _group(regressor: Regressor) -> str:
    if regressor.component == "calendar":
        return "calendar"
    if isinstance(regressor, Outlier) and regressor.kind != "SO":
        return f"{COMPONENTS[regressor.kind]}_effects"
    return "other_effects"
