"""What every method is given and what it returns.

A method is a function `split(preadjusted, spec, horizon) -> Split`. It works on the scale of the
fit, logs or levels, and leaves the regression effects and the transform to `amb.engine.adjustment`.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Protocol

import numpy as np

from tramo.arrays import Array
from tramo.regressors.base import Regressor


class Errors(Protocol):
    """The estimation errors of a method's parts."""

    def covariances(
        self, parts: tuple[str, ...], share: Array, lags: int, classical: bool
    ) -> Array:
        """[j, t] = Cov(e[t], e[t - j]) for j up to `lags`, over the sample and the horizon.

        e is the error in the sum of `parts` (some of which the method may lack) plus the regression
        effects for which `share`, laid out like `RegArima.beta`, is 1. A `classical` error takes
        all coefficients as known.
        """


@dataclass(frozen=True, eq=False)
class OwnEffects:
    """Regression effects that a method estimates itself, or leaves in the series.

    They are in its parts, under the regressors' components, and are not put back again.
    """

    regressors: tuple[Regressor, ...] = ()
    extra_day: Array | None = None  # the effect of one more working day
    # Those that it estimated: by name, the component and the effect.
    estimates: Mapping[str, tuple[str, Array]] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Choices:
    """The options of `Spec` that hold a method to what it chose. Each adds to those before."""

    settled: Mapping[str, Any] = field(default_factory=dict)  # for the frozen spec
    fixed: Mapping[str, Any] = field(default_factory=dict)  # to fix its coefficients too
    linear: Mapping[str, Any] = field(default_factory=dict)  # to leave a linear filter


@dataclass(frozen=True, eq=False)
class Split:
    """`parts` sum to the linearised series with its gaps filled and its forecasts appended.

    Their names are trend, seasonal, transitory, stochastic_td and irregular.

    With `pseudo_additive` the result is trend (seasonal + irregular - 1). The seasonal part is then
    the log of the factor after a fit in logs, and trend (factor - 1) after one in levels.
    """

    parts: Mapping[str, Array]
    errors: Errors
    notes: tuple[str, ...] = ()
    details: Any = None  # what only this method has; `Result.details` shows it
    own: OwnEffects = field(default_factory=OwnEffects)
    choices: Choices = field(default_factory=Choices)
    pseudo_additive: bool = False


def banded_products(rows: Array, lags: int) -> Array:
    """The band of rows' rows, laid out as by `Errors.covariances`: for errors of low rank."""
    length = rows.shape[1]
    out = np.zeros((lags + 1, length))
    for lag in range(lags + 1):
        out[lag, lag:] = np.einsum("it,it->t", rows[:, lag:], rows[:, : length - lag])
    return out


def correct_bias(parts: dict[str, Array], n: int, period: int, joint: bool = False) -> None:
    """Makes the seasonal factors average 1 over whole years, and the irregular ones over all.

    Components that average 0 in logs average above 1 as factors, which would leave the adjusted
    series and the trend below the series. The constants move to the trend. With `joint` it is the
    product of the irregular and the transitory that averages 1.
    """
    for name, count in (("seasonal", n // period * period), ("irregular", n)):
        if name in parts:
            beside = parts.get("transitory", 0.0) if joint and name == "irregular" else 0.0
            bias = math.log(np.exp((parts[name] + beside)[:count]).sum() / count)
            parts[name] = parts[name] - bias
            parts["trend"] = parts["trend"] + bias
