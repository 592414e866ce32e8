"""The main job: a series goes in, and its adjustment comes out."""

from typing import Any

from amb.engine.adjustment import run
from amb.results.result import Result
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
            `start` and `period`. NaN marks a gap.
        spec: the settings.
        start: the first period of a column without dates, such as "2001-01" or (2001, 1).
        period: its observations a year: 12, 4, 2, 3 or 6.
        options: fields of `Spec` by name, which override `spec`.

    Raises:
        InputError: for anything that the user can put right.
    """
    spec = with_options(spec, options)
    return Result(run(observe(y, start, period, spec.series_span), spec))
