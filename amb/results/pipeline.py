"""The main job: a series goes in, and its adjustment comes out."""

from typing import Any, cast

from amb import door
from amb.engine.adjustment import run
from amb.results.result import Result
from amb.series.dates import FinerThanMonths
from amb.series.observed import observe
from amb.settings.spec import Spec, with_options


def adjust(
    y: Any,
    spec: Spec | None = None,
    *,
    start: object = None,
    period: int | None = None,
    **options: Any,
) -> Result:
    """Seasonally adjusts one series. With no settings, every choice is automatic.

    Args:
        y: a pandas Series with a PeriodIndex or a DatetimeIndex, or a column of numbers with
            `start` and `period`. NaN marks a gap. Weeks and days give a `FrequentResult`.
        spec: the settings.
        start: the first period of a column without dates, such as "2001-01" or (2001, 1).
        period: its observations a year: 12, 4, 2, 3 or 6.
        options: fields of `Spec` by name, which override `spec`.

    Raises:
        InputError: for anything that the user can put right.
    """
    spec = with_options(spec, options)
    try:
        observed = observe(y, start, period, spec.series_span)
    except FinerThanMonths:
        pass
    else:
        return Result(run(observed, spec))
    # A union as the type would break the type checks of every program about months.
    return cast("Result", door.adjust_frequent(y, spec, period))
