"""The calendar settings of a run."""

from dataclasses import dataclass, replace

from tramo.errors import InputError, require_choice
from tramo.regressors.calendar import parsing
from tramo.regressors.calendar.customs import keeps_orthodox_easter
from tramo.regressors.calendar.day_groups import day_groups, lists_days
from tramo.regressors.calendar.definition import Calendar
from tramo.regressors.calendar.moving import EASTER_ENDS, MovingHoliday
from tramo.regressors.calendar.national import region_code
from tramo.regressors.calendar.trading import STOCK_GROUPS, MonthGroups

_TRADING_DAYS = ("auto", "none", "working", "three", "six", *STOCK_GROUPS)
_SWITCH = ("auto", True, False)
MONTH_GROUPS: dict[str, MonthGroups] = {
    "december": (tuple(range(1, 12)), (12,)),  # Linz, Fries and Völker, section 5.2
    "winter_summer": ((1, 2, 3, 11), tuple(range(4, 11))),  # Arz (2006), table 1
}


@dataclass(frozen=True, kw_only=True)
class CalendarOptions:
    """Which calendar effects a model has, or may have. docs/calendars.md describes each field."""

    kind: str = "auto"
    trading_days: str = "auto"
    stock_day: int = 31
    leap_year: str | bool = "auto"
    length_of_period: bool = False
    easter: str | int = "auto"
    easter_until: str | None = None
    country: str | None = None
    calendar: Calendar | None = None
    month_groups: str | MonthGroups | None = None
    christmas_break: str | bool = "auto"
    bridging_days: str | bool = False
    moving_holidays: str | tuple[MovingHoliday, ...] = "auto"

    def __post_init__(self) -> None:
        # Most runs leave most fields alone, and a spec is built for every series.
        if all(value is _DEFAULTS[name] for name, value in vars(self).items()):
            return
        require_choice("kind", self.kind, ("auto", "flow", "stock"))
        if lists_days(self.trading_days):
            day_groups(self.trading_days)
        else:
            name = "trading_days, unless it lists groups of days like 'mon-thu,fri',"
            require_choice(name, self.trading_days, _TRADING_DAYS)
        require_choice("easter_until", self.easter_until, (None, *EASTER_ENDS))
        require_choice("leap_year", self.leap_year, _SWITCH)
        require_choice("length_of_period", self.length_of_period, (True, False))
        require_choice("christmas_break", self.christmas_break, _SWITCH)
        require_choice("bridging_days", self.bridging_days, _SWITCH)
        parsing.assign(
            self,
            stock_day=parsing.whole_number("stock_day", self.stock_day, 1, 31),
            easter=_easter(self.easter),
            country=None if self.country is None else region_code(self.country),
            calendar=None if self.calendar is None else parsing.built(Calendar, self.calendar),
            month_groups=_month_groups(self.month_groups),
            moving_holidays=_moving_holidays(self.moving_holidays),
        )
        if self.length_of_period and self.leap_year is True:
            raise InputError("length_of_period includes the leap year; set only one of them.")
        if self.stock_day != 31 and not self.of_stock:
            raise InputError("stock_day has an effect only with kind or trading_days='stock'.")
        calendar = self.full_calendar()
        if calendar and not calendar.countries:
            calendar.require_known_names()
        if self.easter_until and (
            isinstance(self.easter, str) or self.kind == "stock" or keeps_orthodox_easter(calendar)
        ):
            raise InputError(
                "easter_until needs a number of days for easter, a flow, and the Western Easter."
            )
        if calendar is None and self.bridging_days is True:
            raise InputError("bridging_days needs holidays: give a country or a calendar.")

    @property
    def of_stock(self) -> bool:
        """Whether the series or its trading days are stated to be a stock's."""
        return self.kind == "stock" or self.trading_days in STOCK_GROUPS

    def full_calendar(self) -> Calendar | None:
        """`calendar` and `country` as one value; None if there is neither."""
        if self.country is None:
            return self.calendar
        if self.calendar is None:
            return Calendar(self.country)
        if not self.calendar.shares:
            return replace(self.calendar, country=self.country)
        codes = [code for code, _ in self.calendar.shares]
        if not all(self.country in (code, code.partition("-")[0]) for code in codes):
            raise InputError(
                f"country is {self.country!r} but the calendar is for {', '.join(codes)}; "
                "give only one of them."
            )
        return self.calendar

    def groups_of_months(self) -> MonthGroups | None:
        groups = self.month_groups
        return MONTH_GROUPS.get(groups) if isinstance(groups, str) else groups


_DEFAULTS = {name: field.default for name, field in CalendarOptions.__dataclass_fields__.items()}


def _easter(value: object) -> str | int:
    if isinstance(value, str):
        require_choice("easter, unless it is a number of days,", value, ("auto", "none"))
        return value
    return parsing.whole_number("easter, unless it is 'auto' or 'none',", value, 1, 25)


def _month_groups(value: object) -> str | MonthGroups | None:
    if value is None or isinstance(value, str):
        names = (None, "auto", "none", *MONTH_GROUPS)
        require_choice("month_groups, unless it lists groups,", value, names)
        return None if value == "auto" else value
    groups = tuple(
        tuple(sorted(parsing.whole_number("A month", month, 1, 12) for month in months))
        for months in (
            parsing.items("Each of month_groups", group)
            for group in parsing.items("month_groups", value)
        )
    )
    listed = [month for group in groups for month in group]
    if not groups or not all(groups) or len(set(listed)) < len(listed):
        raise InputError(
            "month_groups takes groups that are not empty and share no month, like "
            f"[[1, 2, 3], [4, 5, 6]]; got {value!r}."
        )
    return groups


def _moving_holidays(value: object) -> str | tuple[MovingHoliday, ...]:
    if isinstance(value, str):
        require_choice("moving_holidays, unless it is a list,", value, ("auto", "none"))
        return value
    holidays = tuple(
        MovingHoliday(entry) if isinstance(entry, str) else parsing.built(MovingHoliday, entry)
        for entry in parsing.items("moving_holidays", value)
    )
    names = [name for holiday in holidays for name in holiday.names]
    for name in names:
        if names.count(name) > 1:
            raise InputError(f"moving_holidays has {name} twice.")
    return holidays or "none"
