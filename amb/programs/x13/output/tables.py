"""The series that `save` can ask for."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from amb.engine.adjustment import Adjustment
from amb.engine.fitting.length_factors import LengthFactor
from amb.engine.methods.x11.tables import X11Tables
from amb.programs.x13.output.requests import Output
from amb.programs.x13.regression import DAY_TYPES, HOLIDAY_TYPES
from amb.series.effects import prior_terms
from tramo import Span
from tramo.arrays import Array
from tramo.identify.census.measures import shocks
from tramo.regarima import RegArima
from tramo.regressors.base import Regressor
from tramo.regressors.mean import Mean
from tramo.regressors.outliers import Outlier, family
from tramo.regressors.regimes import whole_effect

# The components that make up a final table, by its number.
_COMPONENTS = {
    "10": ("seasonal",),
    "11": ("sa",),
    "12": ("trend",),
    "13": ("irregular",),
    "14": ("transitory", "stochastic_td"),
    "16": ("seasonal", "calendar"),
    "18": ("calendar",),
}
_FINAL = ("d10", "d11", "d12", "d13", "d16", "d18", "s10", "s11", "s12", "s13", "s14", "s16")
_OUTLIERS = ("ao", "ls", "tc", "so")
_EFFECTS = {"otl": _OUTLIERS, "usr": ("user",), **{t: (t,) for t in ("td", "hol", *_OUTLIERS)}}
_CHANGES = {"5": "y", "6": "sa", "7": "trend", "8": "calendar_adjusted"}
# What appendfcst and appendbcst lengthen. The components of SEATS all take forecasts.
_EXTENDED = ("a18", "b1", "d8", "d9", "d10", "d16", "d18", "e18", "td", "hol", "otl", "tc", "usr")
_NO_REPLACEMENT, _MISSING = -999.0, 1e9


@dataclass(frozen=True, eq=False)
class Tables:
    adjustment: Adjustment
    output: Output

    def column(self, table: str) -> tuple[Span, Array] | None:
        """None for a table that this run does not have."""
        output, span = self.output, self.fit.span
        extended = table in _EXTENDED or table in _FINAL[6:] or table == "s18"
        after = output.horizon * (extended and output.append_forecasts)
        before = output.backcasts * (extended and output.append_backcasts and bool(self.x11))
        before *= table not in ("d8", "d9")
        if table == "rsd":
            residuals, part = shocks(self.fit.estimation), self.fit.estimation.sample.span
            return part.extended(0, len(residuals) - part.length), residuals
        if table[:-1] in ("e", "pe") and table[-1] in _CHANGES:
            return span.extended(0, -1), self._changes(table)
        if table in _FINAL:
            after = after or span.period * (extended and output.append_forecasts)
            values: Array | None = self._final(table, after, before)
        elif table in _EFFECTS:
            own = self._of_types(_EFFECTS[table])
            values = self._effect(own, after, before) if own else None
        elif self.x11 and table.upper() in self.x11.tables:
            first = self.x11.backcasts - before
            values = self.x11[table][first : self.x11.observed.stop + after]
            values = np.nan_to_num(values, nan=_NO_REPLACEMENT)
        else:
            before, values = 0, self._derived(table, after)
        return None if values is None else (span.extended(after, before), values)

    @property
    def fit(self) -> RegArima:
        return self.adjustment.preadjusted.fit

    @cached_property
    def x11(self) -> X11Tables | None:
        return self.adjustment.split().details if self.adjustment.spec.method == "x11" else None

    @property
    def ratios(self) -> bool:
        return self.x11.mode != "additive" if self.x11 else self.fit.log

    def _less(self, x: Array, part: Array) -> Array:
        return x / part if self.ratios else x - part

    def _join(self, *parts: Array) -> Array:
        return np.asarray((np.prod if self.ratios else np.sum)(parts, axis=0))

    def _effect(self, regressors: Sequence[Regressor], after: int = 0, before: int = 0) -> Array:
        """As factors in logs. Where there is no effect, it is neutral in the adjustment's mode."""
        fit, span = self.fit, self.fit.span.extended(after, before)
        terms = (r.columns(span) @ fit.beta[fit.share([r]) > 0] for r in regressors)
        total = sum(terms, np.zeros(span.length))
        return np.exp(total) if (fit.log if regressors else self.ratios) else total

    @cached_property
    def _taken_out(self) -> list[Regressor]:
        left_in = self.adjustment.split().own.regressors
        return [r for r in self.fit.regressors if not (isinstance(r, Mean) or r in left_in)]

    def _of_types(self, types: Collection[str]) -> list[Regressor]:
        return [r for r in self._taken_out if self._type(r) in types]

    def _type(self, regressor: Regressor) -> str:
        if isinstance(regressor, Outlier):
            return family(regressor.kind).lower()
        if kind := self.output.user_types.get(regressor.names[0]):
            return "td" if kind in DAY_TYPES else "hol" if kind in HOLIDAY_TYPES else kind
        days = getattr(whole_effect(regressor), "kind", "") in ("trading_days", "leap_year")
        return "td" if days else "hol" if regressor.component == "calendar" else "seasonal"

    def _final(self, table: str, after: int, before: int) -> Array:
        names, run = _COMPONENTS[table[1:]], self.x11
        if table == "s16" and self.adjustment.removes_stochastic_td:
            names += ("stochastic_td",)
        parts = {name: self.adjustment.values(after)[name] for name in names}
        if (
            run
            and self.ratios != self.adjustment.is_factor("seasonal")
            and table[1:] not in ("11", "12")
        ):
            # The fit is on the other scale, and has taken nothing out.
            own = {"seasonal": run.seasonal, "irregular": run.irregular}
            neutral = np.full(run.span.length, float(self.ratios))
            kept = (
                own.get(name, neutral)[run.backcasts :][: self.fit.span.length + after]
                for name in names
            )
            parts = {
                name: np.resize(x, self.fit.span.length + after)
                for name, x in zip(names, kept, strict=True)
            }
        if run and after and not run.forecasts and "seasonal" in parts:
            # Without forecasts, X-11 moves each factor on by half of its last yearly change.
            earlier, last = run.seasonal[-2 * after :].reshape(2, after)
            parts["seasonal"] = np.append(parts["seasonal"][:-after], last + (last - earlier) / 2)
        if table in ("s10", "s14"):
            apart = [
                r for r in self._taken_out if r.component in names and self._type(r) != "seasonal"
            ]
            parts = {"": self._less(self._join(*parts.values()), self._effect(apart, after))}
        column = self._join(*parts.values())
        if run and before:
            effect = self._effect([r for r in self._taken_out if r.component in names], 0, before)
            factors = [run.seasonal[:before]] * ("seasonal" in names)
            column = np.append(self._join(effect[:before], *factors), column)
        if "irregular" not in names:
            return column
        # X-13 returns a temporary prior adjustment to the adjusted series alone, and keeps in the
        # irregular the outliers that final takes out of it.
        factor, amount = prior_terms(
            self.adjustment.spec.priors, False, self.fit.span.extended(after)
        )
        final = [r for r in self._of_types(("ao", "tc")) if r.component == "prior"]
        return self._join((column - amount) / factor, self._effect(final, after))

    def _changes(self, table: str) -> Array:
        series = self.adjustment.values()[_CHANGES[table[-1]]]
        if table[-1] == "8":  # of a18, which has the constant in it
            series = series + self.adjustment.spec.constant
        if not self.ratios:
            return np.diff(series)
        return np.asarray((series[1:] / series[:-1] - 1) * (100 if table[0] == "p" else 1))

    def _derived(self, table: str, after: int) -> Array | None:
        values, observed = self.adjustment.values(after), self.adjustment.observed.values
        y, fit, constant = values["y"], self.fit, self.adjustment.spec.constant
        makers: dict[str, Callable[[], Array | None]] = {
            "a1": lambda: np.where(np.isin(np.arange(len(y)), fit.sample.gaps), _MISSING, observed),
            "cms": lambda: observed,
            "mv": lambda: y,
            "a2": self._prior_factors,
            "a3": lambda: self._less(y + constant, self._prior_factors()),
            "trn": lambda: (
                fit.stochastic + fit.effect([r for r in fit.regressors if r not in self._lengths])
            ),
            "a18": lambda: values["calendar_adjusted"] + constant,
            "a19": lambda: self._less(y + constant, self._effect(self._of_types(_OUTLIERS))),
            "b1": lambda: np.exp(fit.linearised(after)) if fit.log else fit.linearised(after),
            "e18": lambda: y / values["sa"],
            "s18": lambda: y / values["sa"],
        }
        return makers[table]() if table in makers else self._modified(table)

    @property
    def _lengths(self) -> list[Regressor]:
        return [r for r in self.fit.regressors if isinstance(whole_effect(r), LengthFactor)]

    def _prior_factors(self) -> Array:
        priors, lengths = self.adjustment.spec.priors, self._lengths
        terms = (
            prior_terms(priors, kind, self.fit.span)[not self.ratios] for kind in (True, False)
        )
        return self._join(*terms, self._effect(lengths))

    def _modified(self, table: str) -> Array | None:
        """E1 to E3 and E11: without the irregulars of weight 0, and without AO and TC outliers."""
        if not (run := self.x11):
            return None
        scale, spikes = self.adjustment.spec.scale, self._effect(self._of_types(("ao", "tc")))
        scale = scale if self.ratios else None
        y, sa, trend = (self.adjustment.values()[name] for name in ("y", "sa", "trend"))
        y, sa, trend = map(scale.forward, (y, sa, trend)) if scale else (y, sa, trend)
        extreme, irregular = run["C17"][run.observed] == 0, run.irregular[run.observed]
        neutral = float(self.ratios)
        if table == "e3":
            return np.where(extreme, neutral, irregular)
        series = self._less(y, self._join(np.where(extreme, irregular, neutral), spikes))
        in_sa = self._effect([r for r in self._of_types(("ao", "tc")) if r.component != "prior"])
        sa = np.where(extreme, trend, self._less(sa, in_sa))
        found = {"e1": series, "e2": sa, "e11": sa + y - series}.get(table)
        return scale.back(found) if scale and found is not None else found
