"""What the charts over time share."""

from dataclasses import dataclass
from typing import Any

from numpy.typing import NDArray

from amb.engine.bands import require_count
from amb.report.chart import days
from amb.series.observed import Observed
from tramo import Span

UNIT = "Unit of the series"
PERIOD_NAMES = {12: "month", 4: "quarter", 2: "half-year"}
COMPONENT_NAMES = {
    "y": "Series",
    "sa": "Adjusted",
    "trend": "Trend",
    "seasonal": "Seasonal",
    "calendar": "Calendar",
    "transitory": "Transitory",
    "irregular": "Irregular",
    "stochastic_td": "Stochastic trading day",
    "prior": "Prior adjustments",
    "calendar_adjusted": "Calendar adjusted",
}


def name_of(observed: Observed) -> str:
    return "Series" if observed.name is None else str(observed.name)


def period_name(span: Span, count: int = 1) -> str:
    """Such as "month" or "3 months", to go into a sentence."""
    name = PERIOD_NAMES.get(span.period, "period")
    return name if count == 1 else f"{count} {name}s"


@dataclass(frozen=True, eq=False)
class Window:
    """The last years of a series. Calling it cuts an array down to them."""

    span: Span

    @classmethod
    def of(cls, span: Span, years: int | None) -> "Window":
        if years is None:
            return cls(span)
        shown = require_count("years", years, 10_000) * span.period
        return cls(span.extended(before=min(shown - span.length, 0)))

    @property
    def x(self) -> NDArray[Any]:
        return days(self.span)

    def __call__(self, values: NDArray[Any]) -> NDArray[Any]:
        return values[-self.span.length :]
