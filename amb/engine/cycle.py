"""A result's trend, split into a long-term trend and a cycle (Kaiser and Maravall, 2005)."""

import numpy as np

import seats
from amb.engine.adjustment import Adjustment
from amb.engine.bands import Estimate
from seats.cycle import CycleDecomposition, CycleEstimates
from seats.smoother import Smoother
from tramo import InputError
from tramo.disturbances.covariance import profile_of
from tramo.errors import require_choice
from tramo.regarima import RegArima

PARTS = ("cycle", "long_term_trend")


def cycle_estimate(
    adjustment: Adjustment, part: str, smoothing: float | None, cutoff: float | None
) -> Estimate:
    """The two parts rebuild the trend, whose level shifts and ramps stay in the long-term part.

    So do the level's extra shocks in a turbulent stretch. The errors are the filter's alone.
    """
    require_choice("part", part, PARTS)
    if adjustment.spec.method != "seats":
        raise InputError(f"The cycle splits SEATS's trend, not that of {adjustment.spec.method!r}.")
    fit, canonical = adjustment.preadjusted.fit, adjustment.preadjusted.decomposed[0]
    split = seats.hodrick_prescott(canonical, smoothing=smoothing, cutoff=cutoff)
    found = _smoothed(split, fit) if fit.shocks else seats.extract_cycle(split, fit.stochastic)
    cycle = np.exp(found.cycle) if fit.log else found.cycle
    trend, scale = adjustment.on_scale(adjustment.values()["trend"]), adjustment.spec.scale
    if part == "cycle":
        return Estimate(cycle, fit.variance * found.cycle_variance[None], fit.log, None)
    rest = trend / cycle if fit.log else trend - cycle
    variance = fit.variance * found.trend_variance[None]
    return Estimate(scale.back(rest) if scale else rest, variance, fit.log, None, scale)


def _smoothed(split: CycleDecomposition, fit: RegArima) -> CycleEstimates:
    """The split under the fit's disturbances, whose variances change its weights and errors."""
    smoother = Smoother(split, profile_of(fit.sample.disturbances, fit.span), fit.span.length)
    parts, names = smoother.extract(fit.rough[None]), ("trend", "cycle")
    variances = (smoother.covariances((name,), 0)[0] for name in names)
    return CycleEstimates(*(parts[name][0] for name in names), *variances)
