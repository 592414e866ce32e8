"""The components as X-13's SEATS estimates them, which is not quite exactly."""

import math

import numpy as np

from seats import Decomposition
from seats.extraction import extract
from tramo import Sarima
from tramo.arima.filters import difference
from tramo.arima.forecasts import conditional_forecasts
from tramo.arrays import Array
from tramo.regarima import RegArima
from tramo.regressors.mean import Mean

# The filters' weight beyond the extension. It scales a difference that is itself below 1%.
_NEGLECTED = 1e-3


def census_parts(fit: RegArima, canonical: Decomposition, horizon: int) -> dict[str, Array]:
    """The constant is the plain mean of the differenced series, and the filters run over
    conditional forecasts and backcasts."""
    z, n = fit.linearised(horizon), fit.span.length
    drift = np.zeros(len(z))
    for mean in (r for r in fit.regressors if isinstance(r, Mean)):
        constant = difference(fit.model.delta, z[None, :n]).mean()
        drift = constant * mean.columns(fit.span.extended(horizon))[:, 0]
    x, reach = (z - drift)[:n], _reach(canonical.model)
    behind, ahead = (conditional_forecasts(canonical.model, x[::way], reach) for way in (-1, 1))
    long = extract(canonical, np.concatenate([behind[::-1], x, ahead]), horizon)
    parts = {name: part[reach : reach + len(z)] for name, part in long.items() if name != "trend"}
    # The trend takes the drift, and keeps the forecasts those of the model that was fitted.
    return parts | {"trend": z - sum(parts.values())}


def _reach(model: Sarima) -> int:
    """How far to extend the series; without AR terms the exact estimates are X-13's already."""
    largest = np.abs(np.roots(model.theta)).max(initial=0.5)
    periods = math.ceil(math.log(_NEGLECTED) / math.log(largest)) + len(model.theta)
    return periods if len(model.phi) > 1 else 0
