"""Putting the effects back and undoing the transform: one piece of code for every method."""

from dataclasses import dataclass, field, replace
from importlib import import_module

import numpy as np

from amb.engine import signal_errors
from amb.engine.bands import Estimate
from amb.engine.methods.base import Split
from amb.engine.preadjust import Preadjusted, calendar_effect, preadjust
from amb.engine.signals import IN_UNITS, REMOVED, SIGNALS
from amb.engine.zeros import are_all_closures
from amb.series.effects import prior_terms
from amb.series.observed import Observed
from amb.settings.spec import Spec
from tramo import InputError
from tramo.arrays import Array, Flags
from tramo.regressors.mean import Mean


@dataclass(frozen=True, eq=False)
class Adjustment:
    """One run on arrays over the regular span. A horizon appends that many forecasts."""

    observed: Observed
    spec: Spec
    preadjusted: Preadjusted
    _splits: dict[int, Split] = field(default_factory=dict, repr=False)
    _values: dict[int, dict[str, Array]] = field(default_factory=dict, repr=False)

    @classmethod
    def of(cls, observed: Observed, spec: Spec, preadjusted: Preadjusted) -> "Adjustment":
        """Runs the method at once, so that a refusal does not wait for the first use."""
        model, conventions = preadjusted.fit.model, preadjusted.conventions
        forbidden = spec.inadmissible == "refuse" and spec.method == "seats"
        if forbidden and not conventions.is_admissible(model):
            raise InputError(
                f"The model {model} has no admissible decomposition, and inadmissible='refuse' "
                "forbids another in its place. Try other arima orders, or method='x11'."
            )
        adjustment = cls(observed, spec, preadjusted)
        adjustment.values()
        return adjustment

    def split(self, horizon: int = 0) -> Split:
        if horizon not in self._splits:
            method = import_module(f"amb.engine.methods.{self.spec.method}")
            self._splits[horizon] = method.split(self.preadjusted, self.spec, horizon)
        return self._splits[horizon]

    @property
    def removes_stochastic_td(self) -> bool:
        if self.spec.stochastic_td == "auto":
            return self.preadjusted.trading_days is not None
        return bool(self.spec.stochastic_td)

    def parts(self, name: str) -> tuple[str, ...]:
        """The method's parts that make up one of `SIGNALS`."""
        homes = {part: part for part in SIGNALS["y"]}
        if not self.removes_stochastic_td:
            homes["stochastic_td"] = "transitory"
        if not self.preadjusted.fit.seasonal:
            homes["seasonal"] = "irregular"
        return tuple(part for part, home in homes.items() if home in SIGNALS[name])

    def is_factor(self, name: str) -> bool:
        """Whether the series combines with the others by multiplication."""
        if self.preadjusted.fit.log or self.split().pseudo_additive:
            return True
        return name == "calendar" and self.spec.transform == "mixed"

    def values(self, horizon: int = 0) -> dict[str, Array]:
        """All of `SIGNALS`, and "modelled": y with estimates where values were set aside."""
        if horizon not in self._values:
            values = self._assemble(horizon)
            if scale := self.spec.scale:
                values |= {name: scale.back(values[name]) for name in IN_UNITS}
                self._put_observed(values["y"], self.observed.values)
            if self.preadjusted.closed:
                values = self._with_zeros(values, horizon)
            self._values[horizon] = values
        return self._values[horizon]

    def on_scale(self, values: Array) -> Array:
        """Values in the series' unit, as those that the factors multiply."""
        return self.spec.scale.forward(values) if self.spec.scale else values

    @staticmethod
    def _put_observed(y: Array, observed: Array) -> None:
        np.copyto(y[: len(observed)], observed, where=~np.isnan(observed))

    def _on_model_scale(self, name: str, horizon: int) -> Array:
        fit, split = self.preadjusted.fit, self.split(horizon)
        # The mean stays in the series that a method splits.
        own = [
            r
            for r in fit.regressors
            if r.component == name and not isinstance(r, Mean) and r not in split.own.regressors
        ]
        total = fit.effect(own, horizon) if own else np.zeros(fit.span.length + horizon)
        if fit.shocks:
            total = total + fit.shocks.effect(name, horizon)
        return sum((split.parts[part] for part in self.parts(name) if part in split.parts), total)

    def _assemble(self, horizon: int) -> dict[str, Array]:
        fit, calendar_fit = self.preadjusted.fit, self.preadjusted.calendar_fit
        join, less = (np.multiply, np.divide) if fit.log else (np.add, np.subtract)
        scaled = np.array([self._on_model_scale(name, horizon) for name in SIGNALS["y"]])
        span, closed = fit.span.extended(horizon), self.preadjusted.closed
        if closed.seasons:
            trend, seasonal = (scaled[SIGNALS["y"].index(name)] for name in ("trend", "seasonal"))
            share = closed.log_share(seasonal, fit.span)
            trend += share
            seasonal -= share
        out = dict(zip(SIGNALS["y"], np.exp(scaled) if fit.log else scaled, strict=True))
        modelled = np.exp(scaled.sum(axis=0)) if fit.log else scaled.sum(axis=0)
        factors = np.exp(calendar_effect(calendar_fit, horizon)) if calendar_fit else 1.0
        modelled = modelled * factors
        without = modelled
        for permanent in (False, True) if self.spec.priors else ():
            factor, amount = self.priors(permanent, horizon)
            without, modelled = modelled, modelled * factor + amount
            if permanent:
                out["prior"] = join(out["prior"], less(modelled, without) / factors)
        y = modelled.copy()
        self._put_observed(y, self.on_scale(self.observed.values))
        if closed.seasons:
            y = np.where(closed.off_season(span), modelled, y)
        if (passing := self.passing_amount(horizon)) is not None and calendar_fit:
            factors = _sparing(factors, y, passing)
        elif passing is not None and fit.log:
            out["calendar"] = _sparing(out["calendar"], y, passing * modelled / without)
            if not self.split(horizon).pseudo_additive:
                whole = y / (out["calendar"] * out["stochastic_td"] * out["prior"])
                out["seasonal"] = _sparing(out["seasonal"], whole, passing)
        calendar_adjusted = less(y / factors, out["calendar"])
        sa = less(
            calendar_adjusted, join(join(out["seasonal"], out["stochastic_td"]), out["prior"])
        )
        out["irregular"] = less(sa, join(out["trend"], out["transitory"]))
        if calendar_fit:
            out["calendar"] = np.asarray(factors)
        if self.split(horizon).pseudo_additive:
            sa, out = _pseudo_additive(calendar_adjusted, out, fit.log)
        return {
            "y": y,
            "sa": sa,
            **out,
            "calendar_adjusted": calendar_adjusted,
            "modelled": modelled,
        }

    def passing_amount(self, horizon: int) -> Array | None:
        """The temporary prior amounts, if there are any."""
        if not any(prior.mode == "amount" and not prior.permanent for prior in self.spec.priors):
            return None
        return self.priors(False, horizon)[1]

    def priors(self, permanent: bool, horizon: int) -> tuple[Array, Array]:
        """Factors and amounts. A closed season has none: they belong to what it holds."""
        span = self.observed.span.extended(horizon)
        factor, amount = prior_terms(self.spec.priors, permanent, span)
        off = self.preadjusted.closed.off_season(span)
        return np.where(off, 1.0, factor), np.where(off, 0.0, amount)

    def _with_zeros(self, values: dict[str, Array], horizon: int) -> dict[str, Array]:
        """A closed season gets the factor 0, and in a closure nothing is taken out of the 0.

        What a closed season holds after all is added to its estimate, so that totals are kept.
        """
        closed, span = self.preadjusted.closed, self.observed.span.extended(horizon)
        out, off = {name: x.copy() for name, x in values.items()}, closed.off_season(span)
        out["y"][off] = out["seasonal"][off] = out["modelled"][off] = 0.0
        self._put_observed(out["y"], self.observed.values)
        if closed.seasons:
            out["calendar_adjusted"][off] = (out["y"] / out["calendar"])[off]
            factor, amount = prior_terms(self.spec.priors, True, self.observed.span)
            held = np.append(np.nan_to_num(self.observed.values - amount) / factor, [0.0] * horizon)
            out["sa"][off] += (held / (out["calendar"] * out["prior"]))[off]
        shut, log = closed.in_closure(span), self.preadjusted.fit.log
        out["sa"][shut] = out["calendar_adjusted"][shut] = 0.0
        if not log or self.on_scale(np.zeros(1)).any():  # or else any factor leaves the 0
            for name in REMOVED:
                out[name][shut] = float(self.is_factor(name))
        sa, trend = self.on_scale(out["sa"]), self.on_scale(out["trend"])
        out["irregular"] = (
            sa / (trend * out["transitory"]) if log else sa - trend - out["transitory"]
        )
        return out

    def estimate(
        self, name: str, horizon: int = 0, lags: int = 0, classical: bool = False
    ) -> Estimate:
        """One of `SIGNALS`, or "modelled", with its error covariances up to `lags`."""
        return signal_errors.estimate(self, name, horizon, lags, classical)

    @property
    def negative(self) -> Flags:
        """Where the adjusted series is negative, if the series never is."""
        values = self.values()
        below: Flags = values["sa"] < -1e-9 * np.abs(values["y"]).max()
        return below & (below.any() and values["y"].any() and not (self.observed.values < 0).any())


def run(observed: Observed, spec: Spec) -> Adjustment:
    """The whole way from a checked series to its components."""
    adjustment = Adjustment.of(observed, spec, preadjust(observed, spec))
    open_choice = spec.log is None and spec.transform == "auto" and spec.chooses_freely
    if open_choice and not adjustment.preadjusted.fit.log and adjustment.negative.any():
        return _in_logs(adjustment) or adjustment
    return adjustment


def _in_logs(levels: Adjustment) -> Adjustment | None:
    """The run in logs that avoids negative figures, unless zeros are ordinary in the series."""
    observed, spec = levels.observed, levels.spec
    logs, span = replace(spec, transform="log"), observed.span
    if spec.closures == "auto" and (observed.values == 0).any():
        if not are_all_closures(observed.values, span):
            return None
        logs = replace(logs, closures=1)
    note = (
        "Logs were taken, since a fit in levels makes the adjusted series negative in "
        f"{span.listed(np.flatnonzero(levels.negative), 3)}. transform='none' gives that fit."
    )
    try:
        preadjusted = preadjust(observed, logs)
        return Adjustment.of(observed, spec, replace(preadjusted, notes=(*preadjusted.notes, note)))
    except InputError:
        return None


def _sparing(factor: Array | float, whole: Array, amount: Array) -> Array:
    """What `whole` is divided by, when `factor` applies to all of it but `amount`."""
    rest = (whole - amount) / factor + amount
    return np.divide(
        whole, rest, out=factor * np.ones(len(whole)), where=amount * rest * whole != 0
    )


def _pseudo_additive(
    calendar_adjusted: Array, components: dict[str, Array], log: bool
) -> tuple[Array, dict[str, Array]]:
    """sa, and the components as factors, where y = removed (sa + trend (seasonal - 1))."""
    trend = components["trend"]
    out = {name: x if log or name == "trend" else 1 + x / trend for name, x in components.items()}
    sa = calendar_adjusted / out["prior"] - trend * (out["seasonal"] - 1)
    return sa, out | {"irregular": sa / (trend * out["transitory"])}
