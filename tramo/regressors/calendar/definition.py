"""A calendar as the user describes it."""

import json
import zlib
from collections.abc import Iterable, Mapping
from dataclasses import KW_ONLY, dataclass
from datetime import date
from typing import Any

from tramo.errors import InputError, require_choice
from tramo.regressors.calendar import parsing
from tramo.regressors.calendar.months import DAY_NAMES
from tramo.regressors.calendar.national import find_holiday, region_code
from tramo.regressors.calendar.rules import parse_rule
from tramo.regressors.calendar.stored import StoredDates


@dataclass(frozen=True)
class Holiday:
    """A holiday that `weight` of the economy keeps, from `first_year` to `last_year`.

    `day` is a day of the year ("12-24"), a distance from Easter Sunday ("easter+60",
    "orthodox_easter-2"), a weekday of a month ("last monday of may"), the English name of a holiday
    somewhere in the calendar's country, or a list of dates.
    It takes the place of the country's own entry for that holiday, in all years.
    """

    day: str | tuple[date, ...]
    weight: float = 1.0
    _: KW_ONLY
    first_year: int | None = None
    last_year: int | None = None

    def __post_init__(self) -> None:
        if isinstance(self.day, str):
            parse_rule(self.day)
        else:
            parsing.assign(self, day=parsing.dates("A holiday's day", self.day))
        if not self.day:
            raise InputError("A holiday needs a day, such as '12-24', or a list of dates.")
        parsing.assign(self, weight=parsing.number("A holiday's weight", self.weight))
        least = 1
        for name in ("first_year", "last_year"):
            if getattr(self, name) is not None:
                least = parsing.whole_number(name, getattr(self, name), least, 9999)
                parsing.assign(self, **{name: least})

    def kept_in(self, year: int) -> bool:
        return (self.first_year or year) <= year <= (self.last_year or year)

    def to_dict(self) -> dict[str, Any]:
        day = self.day if isinstance(self.day, str) else [str(day) for day in self.day]
        years = {"first_year": self.first_year, "last_year": self.last_year}
        return {"day": day, "weight": self.weight} | {k: v for k, v in years.items() if v}


@dataclass(frozen=True)
class Part:
    """A calendar that `weight` of the economy keeps, from the day `first` to the day `last`."""

    calendar: "Calendar"
    weight: float = 1.0
    first: date | None = None
    last: date | None = None

    def __post_init__(self) -> None:
        parsing.assign(
            self,
            calendar=parsing.built(Calendar, self.calendar),
            weight=parsing.number("The weight of a calendar's part", self.weight, 100),
            first=self.first and parsing.one_date("A part's first", self.first),
            last=self.last and parsing.one_date("A part's last", self.last),
        )
        if self.first and self.last and self.last < self.first:
            raise InputError(f"A part of the calendar ends on {self.last}, before it starts.")

    def to_dict(self) -> dict[str, Any]:
        ends = {name: str(day) for name in ("first", "last") if (day := getattr(self, name))}
        return {"calendar": self.calendar.to_dict(), "weight": self.weight} | ends


@dataclass(frozen=True, init=False)
class Calendar:
    """Which days are worked.

    `country` is a code such as "DE" or "DE-BY". Instead, `regions` weights several, on any scale:
    {"DE-BY": 13.4, "DE-BW": 11.3}. `weekend` names the days of the week that are off, if they are
    not the country's. `holidays` adds or reweights recurring holidays, as {"12-24": 0.5} or a list
    of `Holiday`. `add` (dates, or dates with weights) and `remove` change single days. Instead of
    all these, `parts` sums other calendars, each a dict with "calendar" and perhaps "weight",
    "first" and "last". `centring` is "long_run", "jdemetra" or "none". `stored` is written by
    freezing a result.
    """

    country: str | None = None
    regions: tuple[tuple[str, float], ...] = ()
    weekend: tuple[str, ...] | None = None
    holidays: tuple[Holiday, ...] = ()
    add: tuple[tuple[date, float], ...] = ()
    remove: tuple[date, ...] = ()
    parts: tuple[Part, ...] = ()
    centring: str = "long_run"
    stored: StoredDates | None = None

    def __init__(
        self,
        country: str | None = None,
        *,
        regions: Mapping[str, float] | Iterable[Any] = (),
        weekend: Iterable[str] | None = None,
        holidays: Mapping[str, float] | Iterable[Any] = (),
        add: Mapping[Any, float] | Iterable[Any] = (),
        remove: Iterable[Any] = (),
        parts: Iterable[Any] = (),
        centring: str = "long_run",
        stored: StoredDates | Mapping[str, Any] | None = None,
    ) -> None:
        added = {
            parsing.one_date("add", day): parsing.number("The weight of an added date", weight)
            for day, weight in parsing.weighted("add", add)
        }
        parsing.assign(
            self,
            country=None if country is None else region_code(country),
            regions=_regions(regions),
            weekend=None if weekend is None else _weekend(weekend),
            holidays=_holidays(holidays),
            add=tuple(sorted(added.items())),
            remove=parsing.dates("remove", remove),
            parts=tuple(parsing.built(Part, part) for part in parsing.items("parts", parts)),
            centring=centring,
            stored=None if stored is None else parsing.built(StoredDates, stored),
        )
        self._check()

    def _check(self) -> None:
        if self.country and self.regions:
            raise InputError("Give a calendar either a country or weighted regions, not both.")
        require_choice("A calendar's centring", self.centring, ("long_run", "jdemetra", "none"))
        own = self.shares or self.holidays or self.add or self.remove
        if self.parts and (own or self.centring != "long_run"):
            raise InputError("A calendar of parts takes its holidays and its centring from them.")
        if self.centring == "jdemetra" and (
            self.shares
            or not all(isinstance(h.day, str) and parse_rule(h.day) for h in self.holidays)
        ):
            raise InputError("centring='jdemetra' needs a rule for each holiday, and no country.")
        if both := {day for day, _ in self.add} & set(self.remove):
            raise InputError(f"{min(both)} is both added to the calendar and removed from it.")
        # Without a country, names wait for the one that the options may join to this calendar.
        if self.countries and not self.stored:
            self.require_known_names()
        if self.stored and self.stored.checksum != self.checksum():
            raise InputError(
                "The calendar's stored dates belong to another country, weekend or list of "
                "holidays; delete `stored` to use the new settings."
            )

    def require_known_names(self) -> None:
        for holiday in self.holidays:
            if isinstance(holiday.day, str) and parse_rule(holiday.day) is None:
                find_holiday(self.countries, holiday.day)

    @property
    def shares(self) -> tuple[tuple[str, float], ...]:
        """Each region's code and share, the largest first."""
        if self.country:
            return ((self.country, 1.0),)
        total = sum(weight for _, weight in self.regions)
        ranked = sorted(self.regions, key=lambda pair: -pair[1])
        return tuple((code, weight / total) for code, weight in ranked if weight)

    @property
    def countries(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(code.partition("-")[0] for code, _ in self.shares))

    def checksum(self) -> str:
        """Of the settings that stored dates stand in for."""
        settings = [self.country, self.regions, self.weekend, [h.to_dict() for h in self.holidays]]
        return f"{zlib.crc32(json.dumps(settings).encode()):08x}"

    def to_dict(self) -> dict[str, Any]:
        """The settings that are given, as values that TOML and JSON can hold."""
        values = {
            "country": self.country,
            "regions": dict(self.regions),
            "weekend": list(self.weekend or ()),
            "holidays": [holiday.to_dict() for holiday in self.holidays],
            "add": {str(day): weight for day, weight in self.add},
            "remove": [str(day) for day in self.remove],
            "parts": [part.to_dict() for part in self.parts],
            "centring": self.centring != "long_run" and self.centring,
            "stored": self.stored and self.stored.to_dict(),
        }
        return {key: value for key, value in values.items() if value}

    @classmethod
    def from_dict(cls, values: Mapping[str, Any]) -> "Calendar":
        return parsing.built(cls, values)


def _regions(regions: object) -> tuple[tuple[str, float], ...]:
    pairs = sorted(
        (region_code(code), parsing.number(f"The weight of {code}", weight, 1e18))
        for code, weight in parsing.weighted("regions", regions)
    )
    if len(dict(pairs)) < len(pairs):
        raise InputError("regions names a region twice.")
    if pairs and not any(weight for _, weight in pairs):
        raise InputError("At least one of the regions needs a weight above 0.")
    return tuple(pairs)


def _weekend(weekend: object) -> tuple[str, ...]:
    given = [str(name).lower() for name in parsing.items("weekend", weekend)]
    for name in given:
        require_choice("A day of the weekend", name, DAY_NAMES)
    if not 1 <= len(set(given)) <= 3:
        raise InputError(f"A weekend has one to three days; got {given}.")
    return tuple(name for name in DAY_NAMES if name in given)


def _holidays(holidays: object) -> tuple[Holiday, ...]:
    return tuple(
        parsing.built(Holiday, day) if isinstance(day, Holiday | Mapping) else Holiday(day, weight)
        for day, weight in parsing.weighted("holidays", holidays)
    )
