"""Maximum likelihood for the structural model, from several starts."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from amb.engine.methods.structural.climbing import Peak, climb
from amb.engine.methods.structural.likelihood import redundant_column
from amb.engine.methods.structural.model import Model
from amb.engine.methods.structural.surface import Surface, make_surface
from tramo.arrays import Array
from tramo.errors import InputError, suggestion

OBSERVATIONS_PER_PARAMETER = 3
MOST_CELLS = 15_000_000  # periods times states squared: the smoother keeps some 60 bytes for each

_NEGLIGIBLE = 1e-7  # a change of the log likelihood

# Coordinates of the first starts: a bit of everything, a smooth trend, and a rough one.
_STARTS = (
    {"level": 1.0, "slope": 0.7, "seasonal": 1.0, "drift": 0.7, "cycle": 1.3, "irregular": 1.2},
    {"level": 0.2, "slope": 2.5, "seasonal": 0.5, "drift": 0.3, "cycle": 1.0, "irregular": 1.4},
    {"level": 0.2, "slope": 0.2, "seasonal": 1.7, "drift": 1.3, "cycle": 2.0, "irregular": 0.6},
)
_GOLDEN = (5**0.5 - 1) / 2


class TooShortError(InputError):
    """The series has too few observations for the model."""


@dataclass(frozen=True, eq=False)
class Fit:
    """Where the climbs of a search ended, the highest first."""

    surface: Surface
    peaks: tuple[Peak, ...]

    @property
    def point(self) -> Array:
        return self.peaks[0].point

    @property
    def loglik(self) -> float:
        return self.peaks[0].height

    @property
    def converged(self) -> bool:
        return self.peaks[0].converged

    @property
    def model(self) -> Model:
        return self.surface.model

    @property
    def values(self) -> Array:
        return self.surface.values(self.point)

    @property
    def named(self) -> dict[str, float]:
        return dict(zip(self.model.names, self.values.tolist(), strict=True))


def fit_model(
    model: Model,
    y: Array,
    *,
    fixed: Mapping[str, float] | None = None,
    guesses: Sequence[Mapping[str, float]] = (),
    starts: int | None = None,
    cycle_years: Sequence[float] = (1.5, 15.0),
) -> Fit:
    """Estimates the parameters that are not `fixed`. NaN in `y` is a gap.

    The search climbs from `starts` points, the `guesses` first, which may leave parameters out.
    """
    fixed = fixed or {}
    for named in (fixed, *guesses):
        _check_values(model, named)
    _check_size(model, y, len(model.names) - len(fixed))
    surface = make_surface(model, y, fixed, cycle_years)
    points = _starting_points(surface, guesses, starts or default_starts(model))
    peaks: list[Peak] = []
    for start in points:
        peaks.append(climb(surface, start, peaks))
    peaks.sort(key=lambda peak: -peak.height)
    if peaks[0].height == -np.inf:
        raise InputError(
            "With these fixed or starting values the structural model leaves no room for chance. "
            "Give the irregular or the level a standard deviation above zero."
        )
    peaks[0] = _settle(surface, peaks[0])
    return Fit(surface, tuple(_in_order_of_period(surface, peak) for peak in peaks))


def default_starts(model: Model) -> int:
    """Most of the likelihood's peaks come from the periods of the cycles."""
    return len(_STARTS) + 3 * model.cycles


def _check_size(model: Model, y: Array, estimated: int) -> None:
    states = len(model.state_shocks)
    if len(y) * states**2 > MOST_CELLS:
        raise InputError(
            f"The structural model has {states} states and {len(y)} periods; the limit for "
            f"periods times states squared is {MOST_CELLS:,}. Use fewer regressors or cycles."
        )
    observed = np.flatnonzero(~np.isnan(y))
    needed = model.diffuse + max(2, OBSERVATIONS_PER_PARAMETER * estimated)
    if len(observed) < needed:
        raise TooShortError(
            f"This structural model has {estimated} parameters and {model.diffuse} initial values "
            f"to estimate, which takes {needed} observations; the series has {len(observed)}. "
            "Choose a lower rung, fewer cycles or drift=False, or fix some parameters."
        )
    if (column := redundant_column(model.design[observed])) is None:
        return
    if column <= model.span.period:
        raise InputError(
            "The structural method needs every period of the year observed at least once, and "
            "one of them twice. Fill some of the gaps."
        )
    name = list(model.regressors)[column - model.span.period - 1]
    raise InputError(
        f"The regressor {name!r} repeats the trend, the seasonal or other regressors of the "
        "structural model over the observed periods. Leave it out."
    )


def _check_values(model: Model, named: Mapping[str, float]) -> None:
    for name, value in named.items():
        if name not in model.names:
            raise InputError(
                f"This structural model has no parameter {name!r}; it has "
                f"{', '.join(model.names)}.{suggestion(name, model.names)}"
            )
        if name in model.deviations:
            continue
        if name.endswith("damping") and not 0 < value < 1:
            raise InputError(f"{name} must lie above 0 and below 1; got {value!r}.")
        if name.endswith("years") and not value > 1:
            raise InputError(f"{name} must be above 1; got {value!r}.")


def _starting_points(
    surface: Surface, guesses: Sequence[Mapping[str, float]], count: int
) -> Iterator[Array]:
    """The guesses, then a fixed sequence that spreads the cycles over their range of periods."""
    model, k = surface.model, len(surface.units)
    lower, upper = surface.bounds
    for number in range(count):
        own = max(0, number - len(guesses))
        sizes = _STARTS[own % len(_STARTS)]
        point = np.empty(len(model.names))
        point[:k] = [sizes[name.split("_")[0]] for name in model.deviations]
        if own >= len(_STARTS):
            point[:k] *= 0.5 + (own * np.arange(1, k + 1) * _GOLDEN) % 1
        point[k::2] = (3.0, 4.5)[own % 2] - np.log(12 / model.span.period)
        places = (0.45 + own * _GOLDEN + np.arange(model.cycles) / (model.cycles + 1)) % 1
        point[k + 1 :: 2] = lower[k + 1 :: 2] + places * (upper - lower)[k + 1 :: 2]
        if number < len(guesses):
            named = dict(zip(model.names, surface.values(point), strict=True))
            point = surface.point(model.vector({**named, **guesses[number]}))
        yield np.clip(point, lower, upper)


def _settle(surface: Surface, peak: Peak) -> Peak:
    """The peak with each variance that belongs at zero exactly there.

    The gradient vanishes at a standard deviation of zero even if the likelihood rises from
    there, so the small ones are tried a little way up, and the climb goes on if that helps.
    """
    deviations = np.flatnonzero(surface.free[: len(surface.units)])
    height, point, converged = peak
    for _ in range(4):
        before = height
        for i in deviations[point[deviations] < 0.1]:
            for coordinate in (0.0, 0.02, 0.2):
                trial = point.copy()
                trial[i] = coordinate
                gain = surface.height(trial) - height
                if gain > (_NEGLIGIBLE if coordinate else -_NEGLIGIBLE):
                    height, point = height + gain, trial
        if height < before + 100 * _NEGLIGIBLE:
            break
        height, point, converged = climb(surface, point)
    return Peak(height, point, converged)


def _in_order_of_period(surface: Surface, peak: Peak) -> Peak:
    """The same model with the shortest cycle first, unless a fixed parameter ties a cycle down."""
    model, point = surface.model, peak.point
    places = np.array([model.cycle_parameters(cycle) for cycle in range(model.cycles)])
    if model.cycles < 2 or not surface.free[places].all():
        return peak
    ordered = point.copy()
    ordered[places] = point[places[np.argsort(point[places[:, 2]], kind="stable")]]
    return peak._replace(point=ordered)
