"""The factors of one run and their forecasts, in a form that applies to other data."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from amb.engine.adjustment import Adjustment
from amb.engine.signals import REMOVED
from amb.series.effects import Prior, prior_terms
from tramo import Span
from tramo.arrays import Array

ADJUSTED = ("sa", "calendar_adjusted")


@dataclass(frozen=True, eq=False)
class Factors:
    """Each of `ADJUSTED` is y / divisor - amount, from the first period of the series on.

    That covers levels, logs and the mixed model. For "sa", y is first cleared of the permanent
    prior adjustments, which are known and so need no forecast.
    """

    basis: Array  # the raw data of the run; the entries past its length are forecasts
    divisors: Mapping[str, Array]
    amounts: Mapping[str, Array]

    @classmethod
    def of(cls, adjustment: Adjustment, horizon: int = 0) -> "Factors":
        values, priors = adjustment.values(horizon), adjustment.spec.priors
        span = adjustment.observed.span.extended(horizon)
        ones, y = np.ones(span.length), _without_priors(values["y"], priors, span)
        factor = {name: values[name] if adjustment.is_factor(name) else ones for name in REMOVED}
        if priors and adjustment.is_factor("prior"):
            modelled = values["modelled"]  # 0 in a closed season
            less = _without_priors(modelled, priors, span)
            factor["prior"] = factor["prior"] * np.divide(
                less, modelled, ones.copy(), where=modelled != 0
            )
        divisor = factor["calendar"] * factor["stochastic_td"] * factor["prior"]
        # A seasonal that does not divide out, such as a pseudo-additive one, is an amount.
        divides = np.isclose(values["sa"] * divisor * factor["seasonal"], y, rtol=1e-9, atol=0)
        if divides[np.isclose(values["y"], values["modelled"], rtol=1e-9, atol=0)].all():
            # So is that of a closed season, whose factor is 0.
            divisor = divisor * np.where(factor["seasonal"] == 0, 1.0, factor["seasonal"])
        divisors = {"sa": divisor, "calendar_adjusted": factor["calendar"]}
        if scale := adjustment.spec.scale:
            # The factors divide the odds, or y plus a constant. In y's unit this is the tangent.
            rise = scale.slope(values["y"])
            for name in ADJUSTED:
                run = scale.slope(values[name])
                divisors[name] = np.divide(rise, run, ones.copy(), where=rise * run > 0)
            divisors["sa"] /= prior_terms(priors, True, span)[0]
        amounts = {
            name: _difference(start / divisors[name], values[name])
            for name, start in (("sa", y), ("calendar_adjusted", values["y"]))
        }
        return cls(adjustment.observed.values, divisors, amounts)

    @property
    def length(self) -> int:
        """The periods covered, forecasts included."""
        return len(self.divisors["sa"])

    def applied(self, y: Array, span: Span, priors: Sequence[Prior]) -> dict[str, Array]:
        """`ADJUSTED` of a series without gaps, which the factors must cover."""
        starts = {"sa": _without_priors(y, priors, span), "calendar_adjusted": y}
        return {
            name: start / self.divisors[name][: len(y)] - self.amounts[name][: len(y)]
            for name, start in starts.items()
        }

    def cut(self, length: int) -> "Factors":
        return replace(
            self,
            divisors={name: self.divisors[name][:length] for name in ADJUSTED},
            amounts={name: self.amounts[name][:length] for name in ADJUSTED},
        )

    def continued(self, longer: "Factors") -> "Factors":
        """These factors as they are, then those of `longer`."""

        def joined(own: Mapping[str, Array], other: Mapping[str, Array]) -> dict[str, Array]:
            return {name: np.append(own[name], other[name][self.length :]) for name in ADJUSTED}

        divisors = joined(self.divisors, longer.divisors)
        return replace(self, divisors=divisors, amounts=joined(self.amounts, longer.amounts))


def _without_priors(y: Array, priors: Sequence[Prior], span: Span) -> Array:
    factor, amount = prior_terms(priors, True, span)
    return (y - amount) / factor


def _difference(first: Array, second: Array) -> Array:
    """Exactly 0 where only rounding parts the two, so that factors keep a zero at zero."""
    return np.where(np.abs(first - second) <= 1e-14 * np.abs(second), 0.0, first - second)
