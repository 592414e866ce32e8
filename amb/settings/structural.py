"""What the user can choose in the structural method."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from numbers import Integral, Real

from tramo.errors import InputError, require_choice

RUNGS = ("I", "II", "III", "IV", "V", "VI", "VIa", "VII")
MOST_CYCLES = 6
MOST_STARTS = 50

NamedValues = Mapping[str, float] | Sequence[tuple[str, float]]


@dataclass(frozen=True, kw_only=True)
class StructuralSettings:
    """The components of the structural model, and how its parameters are found.

    `rung` names a model of Flaig's (2003) ladder, which supplies each setting left at "auto".
    If `rung` is "auto" too, an information criterion chooses among the rungs.

    Attributes:
        rung: "auto", or "I" to "VII".
        level, slope: whether the trend's level and slope get shocks.
        cycles: the number of damped stochastic cycles.
        cycle_years: the shortest and the longest period of a cycle.
        seasonal: one variance ("common"), one for each harmonic ("harmonic"), or none ("fixed").
        irregular: one variance ("common"), one for each period of the year ("periodic"), or
            groups such as [[1, 3], [7, 12]], where the periods not named form one more group.
        calendar: "none", the three kinds of day ("working"), bridging days too ("bridging"), or
            only the calendar regressors of the pre-adjustment ("shared").
        regressors: the user's regressors that this model estimates, by name; the rest keep
            their coefficients from the pre-adjustment. "auto" takes all that are not fixed there.
        drift: whether the coefficients of the regressors are random walks.
        fixed: parameters that are not estimated, by the names in the table of parameters.
        start: starting values, by the same names.
        starts: how many starting points the search tries; `start` is the first.
    """

    rung: str = "auto"
    level: bool = True
    slope: bool = True
    cycles: int | str = "auto"
    cycle_years: Sequence[float] = (1.5, 15.0)
    seasonal: str = "auto"
    irregular: str | Sequence[Sequence[int]] = "auto"
    calendar: str = "auto"
    regressors: str | Sequence[str] = "auto"
    drift: bool = True
    fixed: NamedValues = ()
    start: NamedValues = ()
    starts: int | str = "auto"

    def __post_init__(self) -> None:
        for name, choices in (
            ("rung", ("auto", *RUNGS)),
            ("level", (True, False)),
            ("slope", (True, False)),
            ("seasonal", ("auto", "common", "harmonic", "fixed")),
            ("calendar", ("auto", "none", "working", "bridging", "shared")),
            ("drift", (True, False)),
        ):
            require_choice(f"structural.{name}", getattr(self, name), choices)
        normalised = {
            "cycles": _count("cycles", self.cycles, 0, MOST_CYCLES),
            "cycle_years": _cycle_years(self.cycle_years),
            "irregular": _irregular(self.irregular),
            "regressors": _regressors(self.regressors),
            "fixed": _named_values("fixed", self.fixed),
            "start": _named_values("start", self.start),
            "starts": _count("starts", self.starts, 1, MOST_STARTS),
        }
        for name, value in normalised.items():
            object.__setattr__(self, name, value)


def _is_whole(value: object, least: int, most: int) -> bool:
    return isinstance(value, Integral) and _is_size(value) and least <= int(value) <= most


def _is_size(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and 0 <= float(value) < math.inf


def _is_list(value: object) -> bool:
    return isinstance(value, list | tuple)


def _count(name: str, value: int | str, least: int, most: int) -> int | str:
    if _is_whole(value, least, most):
        return int(value)
    if isinstance(value, str) and value == "auto":
        return value
    raise InputError(
        f"structural.{name} must be 'auto' or a whole number from {least} to {most}; got {value!r}."
    )


def _cycle_years(years: Sequence[float]) -> tuple[float, float]:
    if _is_list(years) and len(years) == 2 and all(map(_is_size, years)):
        shortest, longest = map(float, years)
        if 1 < shortest < longest:
            return shortest, longest
    raise InputError(
        "structural.cycle_years must be the shortest and the longest period, both above one year, "
        f"such as [1.5, 15]; got {years!r}."
    )


def _irregular(value: str | Sequence[Sequence[int]]) -> str | tuple[tuple[int, ...], ...]:
    if isinstance(value, str):
        require_choice("structural.irregular", value, ("auto", "common", "periodic"))
        return value
    if _is_list(value) and value and all(_is_list(group) and group for group in value):
        named = [season for group in value for season in group]
        if all(_is_whole(season, 1, 12) for season in named) and len(set(named)) == len(named):
            return tuple(tuple(sorted(map(int, group))) for group in value)
    raise InputError(
        "structural.irregular must be 'auto', 'common', 'periodic', or groups of months or "
        f"quarters that name none twice, such as [[1, 3], [7, 12]]; got {value!r}."
    )


def _regressors(value: str | Sequence[str]) -> str | tuple[str, ...]:
    if isinstance(value, str) and value == "auto":
        return value
    if _is_list(value) and all(isinstance(name, str) for name in value):
        return tuple(value)
    raise InputError(f"structural.regressors must be 'auto' or a list of names; got {value!r}.")


def _named_values(name: str, values: NamedValues) -> tuple[tuple[str, float], ...]:
    """Pairs, which unlike a dict leave the settings hashable."""
    pairs = list(values.items()) if isinstance(values, Mapping) else values
    if _is_list(pairs) and all(
        _is_list(pair) and len(pair) == 2 and isinstance(pair[0], str) and _is_size(pair[1])
        for pair in pairs
    ):
        return tuple({key: float(value) for key, value in pairs}.items())
    raise InputError(
        f"structural.{name} must map the names of parameters to numbers that are not negative, "
        f"such as {{'slope': 0.0002}}; got {values!r}."
    )
