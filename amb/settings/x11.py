"""What a user can set for X-11."""

import math
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any, Literal

from tramo.errors import InputError, require_choice
from tramo.regressors.calendar.parsing import items, whole_number
from tramo.span import PERIODS

MODES = ("multiplicative", "additive", "log-additive", "pseudo-additive")
SEASONAL_FILTERS = ("auto", "3x1", "3x3", "3x5", "3x9", "3x15", "stable", "x11default")
CHOSEN_SEASONALS = ("auto", "3x3", "3x5", "3x9", "undecided")
LONGEST_HENDERSON = 101
LONGEST_EXTENSION = 120


@dataclass(frozen=True, kw_only=True)
class X11Settings:
    """The mode, filters, sigma limits and extension of an X-11 run.

    mode: "multiplicative", "additive", "log-additive" or "pseudo-additive"; "auto" is
        multiplicative after a fit in logs and additive after one in levels.
    seasonal_filter: "3x1", "3x3", "3x5", "3x9", "3x15", "stable", "x11default" (3x3, then 3x5) or
        "auto" (by the moving seasonality ratio); or one of these for each month, January first.
    henderson: the odd length of the trend filter, or "auto" (by the I/C ratio).
    sigma_limits: an irregular loses weight from the first limit on, and has none at the second.
    calendar_sigma: "none" takes sigma from the five years around; "all" gives each month its own,
        over all years; "significant" does so if Cochran's test tells the months apart; and a list
        of months or quarters, from 1, gives one sigma to those and one to the others.
    exclude_forecasts: the extension has no part in the sigmas by which extremes are judged.
    exact_forecasts: the extension does not take the first values of an AR model as given.
    short_moving: a series of under five years keeps its seasonal filter, instead of a stable one.
    left_in: effects of the fit that serve only its forecasts, and stay in the series that X-11
        splits: "trading_days", "holidays", "AO", "LS", "TC", "SO", or a regressor's name.
    forecasts, backcasts: periods by which the model extends the series; "auto" is one year.
    chosen_seasonal, chosen_hendersons: what the two automatic choices are held at, as a frozen spec
        records them: the filter of D10, and the lengths for B7, C7, D7 and D12. Setting a filter
        would not repeat an automatic run, whose earlier steps use other filters than its last.
    """

    mode: str = "auto"
    seasonal_filter: str | tuple[str, ...] = "auto"
    henderson: int | Literal["auto"] = "auto"
    sigma_limits: tuple[float, float] = (1.5, 2.5)
    calendar_sigma: str | tuple[int, ...] = "none"
    exclude_forecasts: bool = False
    exact_forecasts: bool = False
    short_moving: bool = False
    left_in: tuple[str, ...] = ()
    forecasts: int | Literal["auto"] = "auto"
    backcasts: int | Literal["auto"] = 0
    chosen_seasonal: str = "auto"
    chosen_hendersons: tuple[int, ...] = ()

    def __post_init__(self) -> None:
        require_choice("X-11's mode", self.mode, ("auto", *MODES))
        require_choice("X-11's chosen_seasonal", self.chosen_seasonal, CHOSEN_SEASONALS)
        for name in ("exclude_forecasts", "exact_forecasts", "short_moving"):
            require_choice(f"X-11's {name}", getattr(self, name), (True, False))
        checked = {
            "left_in": tuple(map(str, items("X-11's left_in", self.left_in))),
            "chosen_hendersons": _chosen_hendersons(self.chosen_hendersons),
            "seasonal_filter": _seasonal_filter(self.seasonal_filter),
            "henderson": _count("henderson", self.henderson, range(3, LONGEST_HENDERSON + 1, 2)),
            "sigma_limits": _sigma_limits(self.sigma_limits),
            "calendar_sigma": _calendar_sigma(self.calendar_sigma),
            "forecasts": _count("forecasts", self.forecasts, range(LONGEST_EXTENSION + 1)),
            "backcasts": _count("backcasts", self.backcasts, range(LONGEST_EXTENSION + 1)),
        }
        for name, value in checked.items():
            object.__setattr__(self, name, value)

    def extension(self, period: int) -> tuple[int, int]:
        """The numbers of backcasts and forecasts, with `period` observations a year."""
        return (
            period if self.backcasts == "auto" else self.backcasts,
            period if self.forecasts == "auto" else self.forecasts,
        )

    def seasonal_filters(self, period: int) -> tuple[str, ...]:
        """The filter asked for in each period of the year."""
        if isinstance(self.seasonal_filter, str):
            return (self.seasonal_filter,) * period
        if len(self.seasonal_filter) != period:
            raise InputError(
                f"X-11's seasonal_filter lists {len(self.seasonal_filter)} filters, but the series "
                f"has {period} periods a year; give one filter, or {period}."
            )
        return self.seasonal_filter


def _seasonal_filter(value: Any) -> str | tuple[str, ...]:
    listed = isinstance(value, list | tuple)
    if listed and len(value) not in PERIODS:
        raise InputError(
            "X-11's seasonal_filter takes one filter, or one for each period of the year "
            f"(12 for months, 4 for quarters); got a list of {len(value)}."
        )
    for name in value if listed else [value]:
        require_choice("X-11's seasonal_filter", name, SEASONAL_FILTERS)
    return tuple(map(str, value)) if listed else str(value)


def _calendar_sigma(value: object) -> str | tuple[int, ...]:
    if isinstance(value, list | tuple) and value:
        months = {whole_number("A month of X-11's calendar_sigma", x, 1, 12) for x in value}
        return tuple(sorted(months))
    name = "X-11's calendar_sigma, unless it lists months,"
    require_choice(name, value, ("none", "all", "significant"))
    return str(value)


def _chosen_hendersons(value: object) -> tuple[int, ...]:
    listed = isinstance(value, list | tuple) and len(value) in (0, 4)
    if (
        isinstance(value, list | tuple)
        and listed
        and all(n in (5, 7, 9, 11, 13, 23) for n in value)
    ):
        return tuple(map(int, value))
    raise InputError(
        "X-11's chosen_hendersons holds the four lengths that an automatic run chose, such as "
        f"(13, 13, 13, 9); got {value!r:.80}. To set a length, use henderson."
    )


def _count(name: str, value: object, allowed: range) -> int | str:
    if isinstance(value, str) and value == "auto":
        return value
    if isinstance(value, Integral) and not isinstance(value, bool) and int(value) in allowed:
        return int(value)
    kind = "an odd" if allowed.step == 2 else "a whole"
    raise InputError(
        f"X-11's {name} must be 'auto' or {kind} number from {allowed[0]} to {allowed[-1]}; "
        f"got {value!r}."
    )


def _sigma_limits(value: object) -> tuple[float, float]:
    if (
        isinstance(value, list | tuple)
        and len(value) == 2
        and all(isinstance(limit, Real) and not isinstance(limit, bool) for limit in value)
        and 0 < value[0] < value[1] < math.inf
    ):
        return float(value[0]), float(value[1])
    raise InputError(
        "X-11's sigma_limits must be two positive numbers, the lower first, such as (1.5, 2.5); "
        f"got {value!r}."
    )
