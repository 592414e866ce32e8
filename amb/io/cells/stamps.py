"""The ways in which the text of one cell can be read as a date or a period."""

import calendar
import re
from datetime import date, timedelta
from functools import lru_cache
from typing import NamedTuple

from amb.io.cells import words

NO_YEAR = -1
DAY_ZERO = date(1899, 12, 30)  # of most spreadsheets
_YEARS = range(1000, 10_000)
_PLAIN_YEARS = range(1500, 2300)  # a bare number is a year only if it is a likely one
_SERIALS = range(367, 73_051)  # a spreadsheet's day numbers for 1901 to 2099
_MILLISECONDS_A_DAY = 86_400_000

_NEVER_IN_DATES = frozenset(";|\t%€$£¥<>")
_CLOCK = re.compile(
    r"(?<=\d)[t ,]+(\d\d?):(\d\d)(?::\d\d(?:[.,]\d+)?)? ?(?:[ap]m)? ?(z|utc|gmt|[+-]\d\d:?\d\d)?$"
)
_FOOTNOTE = re.compile(r"(?:\s*(?:\*+|\([a-z]\)|\[[\w ]+\])|\s+[pre]|(?<=\d)[pr]|\s+\d\))$")
_NUMBER = re.compile(r"([0-9]+)(?:[.,]([0-9]+))?")
# Spares most figures the search: such a number is a date under some conventions at most.
_FIGURE = re.compile(
    r"(?:[0-9]{3}|[0-9]{5,7})(?:[.,][0-9]+)?|[0-9]{1,2}[.,][0-9]{1,3}|[3-9][0-9]{3}"
)
_SMALL_COUNT = re.compile(r"(0?[1-9]|1[0-2])(\.0?)?")
AMOUNT = re.compile(r"[\d\s]*[.,]\d+(\s?\D{1,3})?|\d{1,3}([ .,']\d{3})+([.,]\d+)?|[\d.,]+e.?\d+")
_INTERVAL = re.compile(r"([0-9]{4})-([0-9]{2})(?:-01)?/p([12346])m")
_WEEK = re.compile(r"([0-9]{4}-[0-9]{2}-[0-9]{2})/([0-9]{4}-[0-9]{2}-[0-9]{2})")  # from pandas
_FISCAL = re.compile(
    r"(?:q (?P<before>[1-4]) )?(?P<fy>fy )?(?P<year>(?:[0-9]{2}){1,2})"
    r"(?: (?P<end>(?:[0-9]{2}){1,2}))?(?: q (?P<after>[1-4]))?"
)


class Stamp(NamedTuple):
    """A period of `months` months that starts in `month`, or a day if `months` is 0.

    `year` is under 100 if it had two digits, and NO_YEAR in "March" or "Q1".
    """

    year: int
    month: int
    months: int
    day: int = 0
    digits: int = 0  # of a bare number in place of the month, which may count quarters instead
    year_end: int = 0  # the last month of a fiscal year; `month` then counts from its start
    fiscal: bool = False  # of a fiscal year whose end the text does not give
    from_utc: bool = False  # the evening before the first of a month, in UTC
    ends_week: bool = False  # the text names a whole week, and this is its last day


# A text's stamp under each convention that a column can follow; "" holds under any of them.
Readings = dict[str, Stamp]


@lru_cache(maxsize=4096)
def readings(text: str) -> Readings:
    """All that `text` can mean as a date; empty if it is none."""
    if not 0 < len(text) <= 48 or not _NEVER_IN_DATES.isdisjoint(text):
        return {}
    text = words.fold(re.sub("[ºª]", " ", text)).strip("'\"= ")
    if number := _NUMBER.fullmatch(text):
        found = _from_number(number[1], number[2] or "")
    elif interval := _INTERVAL.fullmatch(text):
        found = {"": Stamp(*map(int, interval.groups()))}  # type: ignore[arg-type]
    elif week := _WEEK.fullmatch(text):
        found = _week_between(week[1], week[2])
    elif clock := _CLOCK.search(text):
        found = _from_words(text[: clock.start()])
        if clock[3] in ("z", "utc", "gmt", "+00:00") and int(clock[1]) >= 12 and clock[2] == "00":
            found = {key: _next_morning(stamp) for key, stamp in found.items()}
    else:
        found = {} if text[:1] in "+-−(" else _from_words(_FOOTNOTE.sub("", text))
    return {key: stamp for key, stamp in found.items() if _exists(stamp)}


def is_plain_number(text: str) -> bool:
    return _NUMBER.fullmatch(text) is not None


def sure_stamp(text: str) -> Stamp | None:
    return None if _FIGURE.fullmatch(text) else readings(text).get("")


def is_year(text: str) -> bool:
    stamp = sure_stamp(text)
    return stamp is not None and stamp.months == 12 and stamp.year != NO_YEAR


def is_season(text: str) -> bool:
    """Whether `text` names a part of the year, but no year: "March", "Q1"."""
    stamp = sure_stamp(text)
    return stamp is not None and stamp.year == NO_YEAR


def is_written_date(text: str) -> bool:
    """A date with its year that cannot be taken for a number."""
    if AMOUNT.fullmatch(text) or is_plain_number(text):
        return False
    return any(s.year != NO_YEAR and s.months != 12 for s in readings(text).values())


def is_small_count(text: str) -> bool:
    return _SMALL_COUNT.fullmatch(text) is not None


def is_month_end(stamp: Stamp) -> bool:
    """Also a few days before, for the last working day."""
    return stamp.day >= 26


def _exists(stamp: Stamp) -> bool:
    if not 1 <= stamp.month <= 12 or not (stamp.year < 100 or stamp.year in _YEARS):
        return False
    return stamp.months > 0 or 1 <= stamp.day <= _days_in_month(stamp)


def _days_in_month(stamp: Stamp) -> int:
    return calendar.monthrange(stamp.year if stamp.year >= 100 else 2000, stamp.month)[1]


def _next_morning(stamp: Stamp) -> Stamp:
    """Midnight on 1 January in Berlin is exported as 23:00 UTC on 31 December."""
    if not _exists(stamp) or stamp.day != _days_in_month(stamp):
        return stamp
    return Stamp(stamp.year + stamp.month // 12, stamp.month % 12 + 1, 0, 1, from_utc=True)


def _from_number(whole: str, fraction: str) -> Readings:
    """2015, 2015.25, 2015.03, 03.2015, 20151, 201503, 20150331, or a spreadsheet's day number."""
    found: Readings = {}
    year = int(whole[:4])
    if len(whole) == 4 and year in _PLAIN_YEARS:
        twelfths = float(f"0.{fraction}0") * 12
        if abs(twelfths - round(twelfths)) < 0.07:  # allows rounding to two decimals
            found["decimal"] = Stamp(year, round(twelfths) + 1, 1)
        if not fraction.strip("0"):
            found[""] = Stamp(year, 1, 12)
        elif len(fraction) <= 2:
            found["numbered"] = Stamp(year, int(fraction), 1, digits=len(fraction))
            # Stored as a number, October 2015.10 loses its zero.
            found["padded"] = Stamp(year, int(fraction.ljust(2, "0")), 1, digits=2)
    elif len(whole) <= 2 and len(fraction) == 4 and int(fraction) in _PLAIN_YEARS:
        found[""] = Stamp(int(fraction), int(whole), 1, digits=len(whole))
    elif not fraction.strip("0"):
        if len(whole) in (5, 6) and year in _PLAIN_YEARS:
            found["compact"] = Stamp(year, int(whole[4:]), 1, digits=len(whole) - 4)
        if len(whole) == 8 and year in _PLAIN_YEARS:
            found[""] = Stamp(year, int(whole[4:6]), 0, int(whole[6:]))
        if len(whole) == 5 and int(whole) in _SERIALS:
            day = DAY_ZERO + timedelta(int(whole))
            found["serial"] = Stamp(day.year, day.month, 0, day.day)
        if 10 <= len(whole) <= 13 and int(whole) % _MILLISECONDS_A_DAY == 0:  # JSON from pandas
            day = date(1970, 1, 1) + timedelta(milliseconds=int(whole))
            found["epoch"] = Stamp(day.year, day.month, 0, day.day)
    return found


def _classify(token: str) -> tuple[str, int]:
    """Year, Number, Roman numeral, month nAme, Unit such as "quarter", or Week; and its value."""
    if token.isascii() and token.isdigit():
        kind = {1: "N", 2: "N", 4: "Y"}.get(len(token), "?")
        return ("?" if kind == "Y" and int(token) not in _YEARS else kind), int(token)
    for kind, table in (
        ("U", words.MONTHS_IN_UNIT),
        ("A", words.MONTHS),
        ("R", words.ROMAN),
        ("N", words.ORDINALS),
    ):
        if token in table:
            return kind, table[token]
    return ("W" if token in words.WEEK else "?"), 0


def _from_words(text: str) -> Readings:
    tokens = words.tokens(text.removeprefix("x") if text[1:5].isdigit() else text)  # R's X2015.01
    tokens = [t for t in tokens if t in words.ROMAN or t not in words.DATE_FILLERS]
    if fiscal := _fiscal_quarter(" ".join(tokens)):
        return {"": fiscal}
    if not 0 < len(tokens) <= 4:
        return {}
    kinds, values = zip(*map(_classify, tokens), strict=True)
    shape = "".join(kinds)
    if "U" in shape:
        if len(shape) == 3 and shape[0] != "Y" and shape[2] == "R":  # a code such as T1X
            return {}
        return _numbered_unit(shape.replace("R", "N"), values, tokens)
    if len(shape) == 3 and shape.count("A") != 2:
        return _day(shape, values, tokens)
    return _month_or_year(shape, values, tokens)


def _fiscal_quarter(text: str) -> Stamp | None:
    """FY2015 Q1, Q1 FY15, 2014/15 Q1. The year is that in which the fiscal year ends."""
    found = _FISCAL.fullmatch(text)
    if not found or bool(found["before"]) == bool(found["after"]):
        return None
    year = int(found["year"])
    if found["end"]:
        if (int(found["end"]) - year) % 100 != 1:
            return None
        year = year + 1 if year >= 100 else (year + 1) % 100
    elif not found["fy"]:
        return None
    return Stamp(year, 3 * int(found["before"] or found["after"]) - 2, 3, fiscal=True)


def _numbered_unit(shape: str, values: tuple[int, ...], tokens: list[str]) -> Readings:
    """2015Q1, 1st quarter 2015, Q1 15, 15Q1, 2015M01, Q1, and 2015Q1-NOV for a fiscal year."""
    months = values[shape.index("U")]
    year, number, year_end = NO_YEAR, 0, 0
    match shape, values:
        case ("YUN", (year, _, number)) | ("YNU", (year, number, _)):
            pass
        case ("UNY" | "UNN", (_, number, year)) | ("NUY", (number, _, year)):
            pass
        case "NUN", (first, _, last):
            year, number = (last, first) if len(tokens[0]) == 1 else (first, last)
        case ("UN", (_, number)) | ("NU", (number, _)):
            pass
        case "YUNA", (year, 3, number, year_end):
            pass
    if (number - 1) * months == 12:  # M13 and Q05 are the year's average
        return {"": Stamp(year, 1, 12)} if len(tokens[-1]) == 2 and months in (1, 3) else {}
    return {"": Stamp(year, (number - 1) * months + 1, months, year_end=year_end)}


def _day(shape: str, values: tuple[int, ...], tokens: list[str]) -> Readings:
    a, b, c = values
    stamps = {"ymd": Stamp(a, b, 0, c), "dmy": Stamp(c, b, 0, a), "mdy": Stamp(c, a, 0, b)}
    match shape:
        case "YNN" | "YAN":
            return {"": stamps["ymd"]}
        case "NAY" | "NRY":
            return {"": stamps["dmy"]}
        case "ANY" | "ANN":
            return {"": stamps["mdy"]}
        case "NNY":
            orders = ["dmy", "mdy"]
        case "NAN":
            orders = ["dmy", "ymd"]
        case "NNN":
            orders = ["dmy", "mdy", "ymd"]
        case "YWN":
            return _iso_week(a, c)
        case _:
            orders = []
    return {o: stamps[o] for o in orders if len(tokens[0 if o == "ymd" else 2]) >= 2}


def _iso_week(year: int, week: int) -> Readings:
    try:
        return _week_to(date.fromisocalendar(year, week, 7))
    except ValueError:
        return {}


def _week_between(first: str, last: str) -> Readings:
    try:
        start, end = date.fromisoformat(first), date.fromisoformat(last)
    except ValueError:
        return {}
    return _week_to(end) if (end - start).days == 6 else {}


def _week_to(day: date) -> Readings:
    return {"": Stamp(day.year, day.month, 0, day.day, ends_week=True)}


def _month_or_year(shape: str, values: tuple[int, ...], tokens: list[str]) -> Readings:
    match shape, values:
        case ("YA", (year, month)) | ("AY", (month, year)):
            return {"": Stamp(year, month, 1)}
        case ("NA", (year, month)) | ("AN", (month, year)) if len(tokens[shape.index("N")]) == 2:
            return {"": Stamp(year, month, 1)}
        case ("YN" | "YR", (year, number)) | ("NY" | "RY", (number, year)):
            digits = 1 if "R" in shape else len(tokens[shape.index("N")])
            return {"": Stamp(year, number, 1, digits=digits)}
        case "NN", (a, b) if len(tokens[1]) == 2:
            return {"my": Stamp(b, a, 1, digits=2), "ym": Stamp(a, b, 1, digits=2)}
        case ("YAA", (year, first, last)) | ("AAY", (first, last, year)):
            return _month_range(year, first, last)
        case "AA", (first, last):
            return _month_range(NO_YEAR, first, last)
        case "A", (month,):
            return {"": Stamp(NO_YEAR, month, 1)}
        case "R", (number,):
            return {"": Stamp(NO_YEAR, number, 1, digits=1)}
        case "Y", (year,) if year in _PLAIN_YEARS:
            return {"": Stamp(year, 1, 12)}
    return {}


def _month_range(year: int, first: int, last: int) -> Readings:
    """Jan-Mar 2015, if it is a part of the calendar year."""
    months = last - first + 1
    fits = months in (2, 3, 4, 6, 12) and last % months == 0
    return {"": Stamp(year, first, months)} if fits else {}
