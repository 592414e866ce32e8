"""A workspace's calendars as amb's."""

from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import Any
from xml.etree.ElementTree import Element

from amb.programs.jdemetra.keys import day, integer, number
from tramo.errors import InputError, naming, require_choice
from tramo.regressors.calendar import Calendar, Holiday
from tramo.regressors.calendar.months import DAY_NAMES
from tramo.regressors.calendar.rules import MONTH_NAMES, PLACES, parse_rule

_FIXED_EVENTS = {
    "newyear": (1, 1),
    "mayday": (5, 1),
    "assumption": (8, 15),
    "halloween": (10, 31),
    "allsaintsday": (11, 1),
    "armistice": (11, 11),
    "christmas": (12, 25),
}
_DAYS_FROM_EASTER = {
    "shrovemonday": -48,
    "shrovetuesday": -47,
    "ashwednesday": -46,
    "maundythursday": -3,
    "goodfriday": -2,
    "easter": 0,
    "eastermonday": 1,
    "ascension": 39,
    "pentecost": 49,
    "whitmonday": 50,
    "corpuschristi": 60,
}
_WEEKDAY_EVENTS = {
    "laborday": "first monday of september",
    "thanksgiving": "fourth thursday of november",
}
_COMMON_YEAR = 2001
_MOST_PARTS = 200  # national calendars in one, counted each time that they enter


@dataclass
class Calendars:
    """The elements of Calendars.xml by name, translated when a series asks."""

    elements: dict[str, Element]
    _built: dict[tuple[str, int], Calendar] = field(default_factory=dict)

    def get(self, name: str, period: int) -> Calendar | None:
        if name in ("", "Default"):
            return None
        if (name, period) not in self._built:
            self._built[name, period] = self._calendar(name, period, [])
        return self._built[name, period]

    def _calendar(self, name: str, period: int, visited: list[str]) -> Calendar:
        visited.append(name)
        if len(visited) > _MOST_PARTS or visited.count(name) > 20:
            raise InputError("It is made of itself, or of too many others.")
        if name == "Default":
            return Calendar()
        if name not in self.elements:
            raise InputError(f"The workspace has no calendar {name!r}.")
        element = self.elements[name]
        if element.tag == "nationalCalendar":
            with naming(f"The calendar {name!r}"):
                return _national(element)
        parts: list[dict[str, Any]]
        if element.tag == "chainedCalendar":
            on = day(element.findtext("calendarBreak"), f"The break of the calendar {name!r}")
            on = date(on.year, on.month - (on.month - 1) % (12 // period), 1)
            parts = [
                {
                    "calendar": element.findtext("startCalendar"),
                    "last": max(on, date(2, 1, 1)) - timedelta(1),
                },
                {"calendar": element.findtext("endCalendar"), "first": on},
            ]
        else:
            parts = [
                {"calendar": part.findtext("item"), "weight": _weight(part)}
                for part in element.findall("wCalendar")
            ]
        for part in parts:
            part["calendar"] = self._calendar((part["calendar"] or "").strip(), period, visited)
        return Calendar(parts=parts)


def _weight(element: Element) -> float:
    return number(element.findtext("weight", "1"), "A weight")


def _national(element: Element) -> Calendar:
    holidays, single = [], {}
    for event in element.findall("specialDayEvent"):
        validity = event.find("validityperiod")
        ends = {} if validity is None else validity.attrib
        first = day(ends["start"], "A holiday's start") if "start" in ends else date.min
        last = day(ends["end"], "A holiday's end") if "end" in ends else date.max
        for rule in (child for child in event if child is not validity):
            if rule.tag != "singleDate":
                holidays += _between(_rule(rule), _weight(rule), first, last)
            elif first <= (on := day(rule.findtext("date"), "A single holiday")) <= last:
                single[on] = _weight(rule)
    centred = element.get("meancorrection", "true").lower() != "false"
    return Calendar(holidays=holidays, add=single, centring="jdemetra" if centred else "none")


def _between(text: str, weight: float, first: date, last: date) -> list[Holiday]:
    """The holiday in the years in which it falls between these days, if there are any."""
    rule = parse_rule(text)
    assert rule is not None
    start = first.year + (rule.date_in(first.year) < first) if first.year > 1600 else None
    end = last.year - (rule.date_in(last.year) > last) if 1600 < last.year < 9000 else None
    if start and end and start > end:
        return []
    return [Holiday(text, weight, first_year=start, last_year=end)]


def _rule(rule: Element) -> str:
    offset = integer(rule.findtext("offset", "0"), "A holiday's offset")
    julian = "true" in (rule.get("julian"), rule.findtext("julian"))
    if rule.tag == "specialCalendarDay":
        event = (rule.findtext("event") or "").strip().lower()
        if event in _FIXED_EVENTS:
            return _fixed(*_FIXED_EVENTS[event], offset)
        if event in _WEEKDAY_EVENTS and not offset:
            return _WEEKDAY_EVENTS[event]
        julian, event = julian or event.startswith("julian"), event.removeprefix("julian")
        require_choice("A holiday's event", event, (*_FIXED_EVENTS, *_DAYS_FROM_EASTER))
        offset += _DAYS_FROM_EASTER.get(event, 0)
    if rule.tag in ("specialCalendarDay", "easterRelatedDay"):
        return f"{'orthodox_' * julian}easter{offset:+d}"
    require_choice("The kind of a holiday", rule.tag, ("fixedDay", "fixedWeekDay"))
    month = (rule.findtext("month") or "").strip().lower()
    require_choice("A holiday's month", month, MONTH_NAMES)
    if rule.tag == "fixedDay":
        place = integer(rule.findtext("day"), "A holiday's day")
        return _fixed(MONTH_NAMES.index(month) + 1, place, offset)
    weekday = (rule.findtext("dayOfWeek") or rule.findtext("dayofweek") or "").strip().lower()
    require_choice("A holiday's day of the week", weekday, DAY_NAMES)
    place = integer(rule.findtext("place") or rule.findtext("week"), "A holiday's week")
    require_choice("A holiday's week", place, (1, 2, 3, 4, -1))
    return f"{PLACES[place - (place > 0)]} {weekday} of {month}"


def _fixed(month: int, place: int, offset: int) -> str:
    try:
        return f"{date(_COMMON_YEAR, month, place) + timedelta(offset):%m-%d}"
    except (ValueError, OverflowError):
        raise InputError(f"Day {place} of month {month} is no day of every year.") from None
