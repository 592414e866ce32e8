"""Calendar effects: trading days, leap years, bridging days and moving holidays."""

from tramo.regressors.calendar.choices import Choice, calendar_choices
from tramo.regressors.calendar.definition import Calendar, Holiday
from tramo.regressors.calendar.derived import day_counts, quarterly_factors
from tramo.regressors.calendar.frozen import freeze
from tramo.regressors.calendar.moving import Easter, MovingHoliday
from tramo.regressors.calendar.options import CalendarOptions
from tramo.regressors.calendar.trading import BridgingDays, LeapYear, LengthOfPeriod, TradingDays

__all__ = [
    "BridgingDays",
    "Calendar",
    "CalendarOptions",
    "Choice",
    "Easter",
    "Holiday",
    "LeapYear",
    "LengthOfPeriod",
    "MovingHoliday",
    "TradingDays",
    "calendar_choices",
    "day_counts",
    "freeze",
    "quarterly_factors",
]
