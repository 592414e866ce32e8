"""The model-based Hodrick-Prescott split of the trend into a long-term trend and a cycle."""

import cmath
import math
from dataclasses import dataclass

import numpy as np

from seats import cosines
from seats.component import Component
from seats.decomposition import Decomposition
from seats.extraction import error_covariances, extract
from tramo.arima.polynomials import differences
from tramo.arrays import Array
from tramo.errors import InputError

DEFAULT_CUTOFF_YEARS = 10
# A cut-off of about 30 years in monthly data. Beyond it the filter's roots are all but unit roots.
MAX_SMOOTHING = 1.1e7


@dataclass(frozen=True, eq=False)
class CycleDecomposition(Decomposition):
    """A decomposition in which "trend" is the long-term trend, beside a stationary "cycle"."""

    whole: Decomposition  # with the trend in one piece
    smoothing: float  # lambda
    filter_ar: Array  # theta_H

    @property
    def cutoff(self) -> float:
        """The length, in periods, of the cycle that is shared equally."""
        return math.pi / math.asin(self.smoothing**-0.25 / 2)


@dataclass(frozen=True, eq=False)
class CycleEstimates:
    """Estimates, and their error variances in units of the innovation variance."""

    trend: Array
    cycle: Array
    trend_variance: Array
    cycle_variance: Array


def hodrick_prescott(
    decomposition: Decomposition, *, smoothing: float | None = None, cutoff: float | None = None
) -> CycleDecomposition:
    """Shares the trend's spectrum g by the filter's gain, 1 / (1 + lambda |1 - B|^4).

    Give lambda as `smoothing`, or as `cutoff` the length in periods of the cycle at which the gain
    is 1/2; the default is ten years. With 1 + lambda |1 - B|^4 = V |theta_H|^2,

        long-term trend: g / (V |theta_H|^2),    cycle: lambda |1 - B|^4 g / (V |theta_H|^2).
    """
    if isinstance(decomposition, CycleDecomposition):
        decomposition = decomposition.whole
    model, trend = decomposition.model, decomposition.components.get("trend")
    if trend is None:
        raise InputError(f"The model {model} has no trend to split.")
    order = len(trend.delta) - 1
    if order > 2:
        raise InputError(
            f"The trend of {model.orders} has {order} unit roots, which would leave one in the "
            "cycle and no bound on its error. Use a model with d + D of at most 2."
        )
    smoothing = _smoothing(smoothing, cutoff, model.period)
    x = complex(1, 0.5 / math.sqrt(smoothing))  # where 1 + lambda (2 - 2x)^2 = 0, x = cos w
    root = 1 / (x + cmath.sqrt(x - 1) * cmath.sqrt(x + 1))
    filter_ar = np.array([1.0, -2 * root.real, abs(root) ** 2])
    ar, scaled = np.convolve(trend.ar, filter_ar), filter_ar[2] * trend.numerator  # lambda N / V
    spare = cosines.square(differences(2 - order, 0, model.period))
    components = {
        **decomposition.components,
        "trend": Component(ar, trend.delta, scaled / smoothing),
        "cycle": Component(ar, np.ones(1), cosines.product(scaled, spare)),
    }
    return CycleDecomposition(model, components, decomposition, smoothing, filter_ar)


def extract_cycle(split: CycleDecomposition, z: Array, horizon: int = 0) -> CycleEstimates:
    """The exact finite-sample split of the linearised series `z`, with `horizon` forecasts."""
    if not isinstance(split, CycleDecomposition):
        raise InputError("extract_cycle needs the result of seats.hodrick_prescott.")
    z = np.asarray(z, float)
    estimates = extract(split, z, horizon)
    trend, cycle = (
        error_covariances(split, (name,), z.shape[-1], horizon)[0] for name in ("trend", "cycle")
    )
    return CycleEstimates(estimates["trend"], estimates["cycle"], trend, cycle)


def _smoothing(smoothing: float | None, cutoff: float | None, period: int) -> float:
    if smoothing is not None and cutoff is not None:
        raise InputError("Give smoothing or cutoff, not both: each fixes the other.")
    if smoothing is None:
        cutoff = DEFAULT_CUTOFF_YEARS * period if cutoff is None else cutoff
        if not 2 < cutoff <= 360:
            raise InputError(f"cutoff must lie above 2 and at most at 360 periods; got {cutoff!r}.")
        return (2 * math.sin(math.pi / cutoff)) ** -4
    if not 1 / 16 < smoothing <= MAX_SMOOTHING:
        raise InputError(f"smoothing must lie in (1/16, {MAX_SMOOTHING:g}]; got {smoothing!r}.")
    return float(smoothing)
