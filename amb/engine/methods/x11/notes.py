"""Sentences on what X-11 substituted, and why."""

from collections.abc import Iterator

from amb.engine.methods.x11.seasonal import FEWEST_YEARS, FEWEST_YEARS_3X15, SeasonalFilter
from amb.engine.methods.x11.steps import Trend
from tramo.span import Span


def seasonal_notes(
    asked: tuple[str, ...], final: SeasonalFilter, span: Span, undecided: bool
) -> Iterator[str]:
    """Where the seasonal filters that ran are not those `asked` for."""
    if set(asked) == {"stable"}:
        return
    years = span.length // span.period
    if years < FEWEST_YEARS and not final.short_moving:
        yield (
            f"X-11 used a stable seasonal: a moving one needs {FEWEST_YEARS} years, and the series "
            f"has {span.length} periods with its extension."
        )
        return
    used = final.used(span)
    if "3x15" in asked and years < FEWEST_YEARS_3X15:
        yield (
            "X-11 used a stable seasonal in place of the 3x15 filter for the periods of the year "
            f"that have fewer than {FEWEST_YEARS_3X15} values."
        )
    if undecided:
        yield (
            "X-11 used the 3x5 seasonal filter, as the moving seasonality ratio pointed to none "
            f"on any span of {FEWEST_YEARS} years or more."
        )
    for name, needed in (("3x5", 6), ("3x9", 10)):
        if name in used and years < needed:
            yield (
                f"X-11's {name} seasonal filter needs {needed} years; with {years}, the middle "
                "years got the mean of their month or quarter."
            )


def trend_notes(trends: dict[str, Trend], span: Span) -> Iterator[str]:
    """Where a trend was not positive in a mode that divides by it."""
    if tables := [name for name, trend in trends.items() if trend.mended]:
        places = sorted({t for trend in trends.values() for t in trend.mended})
        more = f" and later ({len(places)} periods in all)" if len(places) > 1 else ""
        yield (
            f"X-11's trend ({', '.join(tables)}) was not positive in "
            f"{span.label(span.start + places[0])}{more}, and was replaced by the mean of its "
            "positive neighbours; the additive mode may suit the series better."
        )
