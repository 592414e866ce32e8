"""Settles how a whole column of dates is to be read."""

from collections import Counter
from collections.abc import Callable, Sequence
from datetime import date

import numpy as np

from amb.io.cells.stamps import DAY_ZERO, Readings, Stamp, readings
from amb.io.layouts.days import FINER, coverage, day_numbers, usual_step
from amb.io.options import DATE_ORDERS, MONTHS_IN, ReadOptions, option
from tramo.errors import InputError

Quote = Callable[[int], str]  # a date, by its number, as a message cites it

_LAST_SHORT_YEAR = 2049


def settle(
    texts: Sequence[str], quote: Quote, options: ReadOptions, notes: list[str], zero: date | None
) -> list[Stamp]:
    """One stamp for each of the distinct `texts`, all read by the same convention.

    `zero` is the day from which the file counts its day numbers, if not from the usual one.
    """
    found = [readings(text) for text in texts]
    if zero is not None:
        found = [_counted_from(zero, each) for each in found]
    stamps = _by_one_convention(found, quote, options)
    if zero is not None and any(s is f.get("serial") for s, f in zip(stamps, found, strict=True)):
        notes.append(f"Day numbers were counted from {zero}, as the file's program counts them.")
    if any(stamp.year < 100 for stamp in stamps):
        stamps = _with_centuries(stamps)
        years = [stamp.year for stamp in stamps]
        notes.append(f"The two-digit years were read as {min(years)} to {max(years)}.")
    if any(stamp.from_utc for stamp in stamps):
        notes.append(
            "UTC times on the eve of a month were read as local midnight on its first day."
        )
    return _renumbered(stamps, quote, options, notes)


def _counted_from(zero: date, found: Readings) -> Readings:
    if not (usual := found.get("serial")):
        return found
    day = date(usual.year, usual.month, usual.day) + (zero - DAY_ZERO)
    return found | {"serial": Stamp(day.year, day.month, 0, day.day)}


def _by_one_convention(found: list[Readings], quote: Quote, options: ReadOptions) -> list[Stamp]:
    if all("decimal" in each for each in found) and not all("" in each for each in found):
        return [each["decimal"] for each in found]
    fits = Counter(key for each in found if "" not in each for key in each)
    if not fits:
        return [each[""] for each in found]
    keys = list(fits)
    if order := options.date_order:
        if not fits.keys().isdisjoint(DATE_ORDERS):
            keys = [order]
        elif "my" in fits or "ym" in fits:
            keys = [order.replace("d", "")]
    columns = {key: [each.get("") or each.get(key) for each in found] for key in keys}
    whole = {key: [s for s in column if s] for key, column in columns.items() if all(column)}
    if not whole:
        best = max(keys, key=fits.__getitem__)
        raise InputError(
            f"{quote(columns[best].index(None))} is no date in the form of the others "
            f"({best}). Correct it, or set {option('date_order')}."
        )
    return _most_regular(whole, quote, options)


def _most_regular(
    columns: dict[str, list[Stamp]], quote: Quote, options: ReadOptions
) -> list[Stamp]:
    """The reading that spreads the dates over the most months, if no other is as good."""
    months = {key: [stamp[:2] for stamp in stamps] for key, stamps in columns.items()}
    spread = {key: len(set(found)) for key, found in months.items()}
    best = max(columns, key=spread.__getitem__)
    finer = len(columns) > 1 and usual_step(_with_centuries(columns[best])) < FINER
    if finer and (densest := _densest(columns)):
        return densest
    for key, stamps in columns.items():
        daily = key in DATE_ORDERS and options.frequency is None and _is_daily(stamps)
        if months[key] != months[best] and (spread[key] == spread[best] or daily):
            first = next(k for k, month in enumerate(months[key]) if month != months[best][k])
            orders = [{"my": "dmy", "ym": "ymd"}.get(name, name) for name in (best, key)]
            remedy = f"Set {option('date_order', *orders)}."
            raise InputError(
                f"The date {quote(first)} can be read in two ways, and the other dates do not "
                f"settle which. {remedy if orders[0] in DATE_ORDERS else 'Write it as 2015-01.'}"
            )
    return columns[best]


def _densest(columns: dict[str, list[Stamp]]) -> list[Stamp] | None:
    """The reading that fills a run of days or weeks, if it does so far better than any other."""
    shares = {key: coverage(_with_centuries(stamps)) for key, stamps in columns.items()}
    best, second = sorted(shares, key=shares.__getitem__, reverse=True)[:2]
    return columns[best] if shares[best] > 0.9 and shares[second] < 0.7 else None


def _is_daily(stamps: list[Stamp]) -> bool:
    """Whether these are all days in a row; or all weeks, or working days, for a good while."""
    days = np.unique(day_numbers(stamps := _with_centuries(stamps)))
    return set(np.diff(days).tolist()) == {1} or (len(days) > 31 and coverage(stamps) == 1)


def _with_centuries(stamps: list[Stamp]) -> list[Stamp]:
    """The series ends before the widest gap among its two-digit years, and by 2049."""
    years = sorted({stamp.year for stamp in stamps if stamp.year < 100})
    if not years:
        return stamps
    gaps = np.diff([*years, years[0] + 100])
    last = _LAST_SHORT_YEAR - (_LAST_SHORT_YEAR - years[int(gaps.argmax())]) % 100
    return [s._replace(year=last - (last - s.year) % 100) if s.year < 100 else s for s in stamps]


def _renumbered(
    stamps: list[Stamp], quote: Quote, options: ReadOptions, notes: list[str]
) -> list[Stamp]:
    """Reads 2015-1 to 2015-4, followed by 2016-1, as quarters; likewise for 2, 3 and 6."""
    parts = [stamp for stamp in stamps if stamp.months != 12]
    numbers = {stamp.month for stamp in parts}
    count = len(numbers)
    if count not in (2, 3, 4, 6) or max(numbers) != count or not all(s.digits for s in parts):
        return stamps
    months = 12 // count
    if options.frequency is not None:
        if MONTHS_IN[options.frequency] != months:
            return stamps
    elif len({stamp.year for stamp in parts}) == 1:
        return stamps
    elif any(stamp.digits == 2 for stamp in parts):
        raise InputError(
            f"Dates such as {quote(0)} count only to {count} in each year. If they are not "
            f"months, set {option('frequency', 'Q' if count == 4 else f'{months}M')}."
        )
    notes.append(
        f"The numbers 1 to {count} beside the year were read as periods of {months} months."
    )
    return [
        s._replace(month=(s.month - 1) * months + 1, months=months) if s.digits else s
        for s in stamps
    ]
