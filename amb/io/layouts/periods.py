"""From dates to a regular run of periods: the frequency, and each date's place."""

from collections import Counter
from dataclasses import dataclass
from typing import NoReturn

import numpy as np
import pandas as pd

from amb.io.cells.grid import check_size
from amb.io.cells.stamps import Stamp, is_month_end
from amb.io.layouts.dates import Quote
from amb.io.layouts.days import FEWEST_DATES, FINER, day_run, usual_step
from amb.io.options import MONTHS_IN, option
from tramo.arrays import Integers
from tramo.errors import InputError
from tramo.span import MONTH_CODES

LEFT_OUT = -1
_CODES = {1: "M", 2: "2M", 3: "Q", 4: "4M", 6: "6M"}
LONE_YEARS = 5  # a single date further than this from all others is taken for a slip


@dataclass(frozen=True, eq=False)
class Timeline:
    """Consecutive periods, and the place of each date among them (or LEFT_OUT)."""

    index: pd.PeriodIndex
    positions: Integers


def timeline(
    stamps: list[Stamp], quote: Quote, frequency: str | None, notes: list[str], repeated: bool
) -> Timeline:
    """`repeated` says that some dates stand in several rows, as in a long table."""
    kept = _of_one_length(stamps, quote, frequency, notes, repeated)
    stamps = [stamps[k] for k in kept] if (total := len(stamps)) > len(kept) else stamps

    def cite(k: int) -> str:
        return quote(kept[k])

    positions = np.full(total, LEFT_OUT)
    run = _of_days if usual_step(stamps) < FINER or stamps[0].ends_week else _of_months
    index, positions[kept] = run(stamps, cite, frequency, notes)
    return Timeline(index, positions)


def _of_months(
    stamps: list[Stamp], quote: Quote, frequency: str | None, notes: list[str]
) -> tuple[pd.PeriodIndex, Integers]:
    _check_years(stamps, quote, frequency)
    months = np.array([_first_month(stamp, frequency) for stamp in stamps], dtype=np.int64)
    step = _step(stamps, months, quote, frequency)
    phase = _phase(stamps, months, step, quote, frequency, notes)
    ordinals = (months - phase) // step
    _check_gaps(ordinals, 12 // step, quote, notes)
    first, length = int(ordinals.min()), int(np.ptp(ordinals)) + 1
    index = _index(first * step + phase, length, step, _year_end(stamps, frequency))
    return index, ordinals - first


def _of_days(
    stamps: list[Stamp], quote: Quote, frequency: str | None, notes: list[str]
) -> tuple[pd.PeriodIndex, Integers]:
    days, distinct = usual_step(stamps), len({stamp[:4] for stamp in stamps})
    if len(stamps) > 1.5 * distinct:
        _refuse_frequency(f"hourly, or several a day, such as {quote(0)} and {quote(1)}")
    if days >= 10 and not stamps[0].ends_week:
        _refuse_frequency("fortnightly")
    what = "daily" if days < 5 else "weekly"
    if frequency is not None:
        raise InputError(f"The data are {what}, so leave out {option('frequency')}.")
    if distinct < FEWEST_DATES:
        raise InputError(
            f"The data are {what}, and such a file needs {FEWEST_DATES} dates or more."
        )
    index, positions = day_run(stamps, quote, notes)
    _check_gaps(positions, 12, quote, notes)  # in periods, the same limits as for months
    return index, positions


def _refuse_frequency(what: str) -> NoReturn:
    raise InputError(
        f"The data are {what}. Seasonal adjustment needs daily, weekly, monthly or quarterly data, "
        "or 2, 3 or 6 periods a year."
    )


def _of_one_length(
    stamps: list[Stamp], quote: Quote, frequency: str | None, notes: list[str], repeated: bool
) -> list[int]:
    """Leaves out annual figures, and those of another frequency than the one asked for."""
    lengths = [stamp.months or 1 for stamp in stamps]
    counts = Counter(lengths)
    parts = sorted(set(counts) - {12})
    if not parts:
        _refuse_frequency("yearly")
    chosen = parts[0]
    if frequency is not None and MONTHS_IN[frequency] in parts:
        chosen = MONTHS_IN[frequency]
    elif len(parts) > 1 and (repeated or not _are_stacked(stamps, parts)):
        raise InputError(
            f"The dates mix frequencies: {quote(lengths.index(parts[0]))} and "
            f"{quote(lengths.index(parts[1]))}. Correct them, or choose one: set "
            f"{option('frequency', *(_CODES[part] for part in parts))}."
        )
    if 0 < 2 * counts[12] < len({stamp.year for stamp in stamps}):
        raise InputError(f"{quote(lengths.index(12))} is a year among shorter periods. Correct it.")
    notes.extend(
        f"Figures for {length} months, such as {quote(lengths.index(length))}, were left out."
        for length in counts
        if length != chosen
    )
    return [k for k, length in enumerate(lengths) if length == chosen]


def _are_stacked(stamps: list[Stamp], parts: list[int]) -> bool:
    """Whether the longer periods cover most years of the shortest, as their totals would."""
    shortest, *longer = ([s.year for s in stamps if s.months == part] for part in parts)
    years = set(shortest)
    return all(
        len(other) >= 4 and 2 * len(years & set(other)) > len(years) and len(shortest) >= 12
        for other in longer
    )


def _check_years(stamps: list[Stamp], quote: Quote, frequency: str | None) -> None:
    """Fiscal years read as calendar ones would put some periods a year off."""
    if frequency is None and stamps[0].fiscal:
        raise InputError(
            f"{quote(0)} is a quarter of a fiscal year. Give the year's last month: set "
            f"{option('frequency', 'Q-MAR', 'Q-JUN', 'Q-SEP')} or the like."
        )
    if (length := stamps[0].months) not in (1, 3):
        return
    steps = np.diff([stamp.month for stamp in stamps])
    turns = np.flatnonzero(abs(steps) == 12 - length).tolist()
    in_order = set((steps % 12).tolist()) in ({length}, {12 - length})
    if in_order and turns and all(stamps[k].year == stamps[k + 1].year for k in turns):
        raise InputError(
            f"{quote(turns[0] + 1)} follows {quote(turns[0])} without a change of year, so the "
            "years seem to be fiscal ones. Give each period its calendar year."
        )


def _year_end(stamps: list[Stamp], frequency: str | None) -> int:
    """The last month of the fiscal year, where the option or the dates name it; else 0."""
    if frequency is not None and frequency.startswith("Q-"):
        return MONTH_CODES.index(frequency[2:]) + 1
    return stamps[0].year_end


def _first_month(stamp: Stamp, frequency: str | None) -> int:
    """In months since January of the year 0. A fiscal year is named after the year of its end."""
    year_end = (stamp.year_end or _year_end([stamp], frequency)) if stamp.months == 3 else 0
    return stamp.year * 12 + stamp.month - 1 + (year_end or 12) - 12


def _step(stamps: list[Stamp], months: Integers, quote: Quote, frequency: str | None) -> int:
    """The months in one period."""
    length = stamps[0].months
    if length > 1:
        if frequency is not None and MONTHS_IN[frequency] != length:
            raise InputError(f"{quote(0)} is no period of the frequency {frequency!r}.")
        return length
    if frequency is not None:
        return MONTHS_IN[frequency]
    distinct = np.unique(months)
    if len(distinct) == 1:
        if length == 0:
            raise InputError(
                f"One date, {quote(0)}, gives no frequency. Set {option('frequency')}."
            )
        return 1
    spacings = np.diff(distinct)
    usual = int(np.bincount(spacings).argmax())
    if usual >= 12 and usual % 12 == 0:
        _refuse_frequency("yearly")
    if usual not in _CODES or not (spacings % usual).any():
        return next(step for step in (6, 4, 3, 2, 1) if not (spacings % step).any())
    odd = months % usual != np.bincount(months % usual).argmax()
    raise InputError(
        f"Most dates are {usual} months apart, but {quote(int(odd.argmax()))} is out of step. "
        f"Correct it, or set {option('frequency', _CODES[usual], 'M')}."
    )


def _phase(
    stamps: list[Stamp],
    months: Integers,
    step: int,
    quote: Quote,
    frequency: str | None,
    notes: list[str],
) -> int:
    """By how many months the periods start after those of the calendar."""
    offset = int(months[0]) % step
    if step == 1 or stamps[0].months == step:
        if (odd := months % step != offset).any():
            raise InputError(f"{quote(int(odd.argmax()))} overlaps the periods around it.")
        return offset
    if frequency is not None:
        return _year_end(stamps, frequency) % 3 if step == 3 else 0
    if step == 3 and all(map(is_month_end, stamps)):
        if offset != 2:
            notes.append(f"Dates such as {quote(0)} were read as the ends of fiscal quarters.")
        return (offset + 1) % step
    if offset == 0 or all(stamp.day > 7 for stamp in stamps):
        return 0
    if step == 3 and offset == 1:
        raise InputError(
            f"Dates such as {quote(0)} may stand for calendar quarters or for fiscal ones. Set "
            f"{option('frequency', 'Q', 'Q-NOV', 'Q-JAN')}; Q-NOV is a year that ends in November."
        )
    if offset == step - 1:
        fiscal = f" If they start fiscal quarters, set {option('frequency', 'Q-NOV')}."
        notes.append(
            f"Dates such as {quote(0)} were read as the last month of their period."
            + fiscal * (step == 3)
        )
        return 0
    return offset


def _check_gaps(ordinals: Integers, per_year: int, quote: Quote, notes: list[str]) -> None:
    """A mistyped year would stretch the series over a long run of gaps."""
    distinct = np.unique(ordinals)
    length = int(distinct[-1] - distinct[0]) + 1
    if absent := length - len(distinct):
        widest = int(np.diff(distinct).argmax())
        gap = int(distinct[widest + 1] - distinct[widest]) - 1
        before, after = widest + 1, len(distinct) - widest - 1
        lone = min(before, after) == 1 and gap >= LONE_YEARS * per_year
        if lone or absent > max(len(distinct), 2 * per_year):
            stray = distinct[widest] if before < after else distinct[widest + 1]
            raise InputError(
                f"The date {quote(int((ordinals == stray).argmax()))} is {gap + 1:,} periods from "
                f"its neighbour, and {absent:,} of {length:,} periods would be gaps. Correct the "
                "date; if the gaps are real, list their periods with empty values."
            )
        notes.append(f"The file lacks {absent:,} of the {length:,} periods; they are gaps.")
    check_size(periods=length)


def _index(first_month: int, length: int, step: int, year_end: int) -> pd.PeriodIndex:
    months = first_month - 1970 * 12 + step * np.arange(length)
    if step != 3:
        return pd.PeriodIndex.from_ordinals(months, freq=_CODES[step], name="period")
    end = MONTH_CODES[(year_end or (12, 10, 11)[first_month % 3]) - 1]
    return pd.PeriodIndex.from_ordinals(months, freq="M", name="period").asfreq(f"Q-{end}")
