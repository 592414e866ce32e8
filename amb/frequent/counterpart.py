"""Says so when a weekly or daily value is asked for what only a monthly one has."""

from typing import TYPE_CHECKING, ClassVar, NoReturn

from tramo.errors import InputError


class NotForWeeksOrDays(InputError, AttributeError):
    """Asked of a weekly or daily result, but only a monthly or quarterly one has it."""


class Counterpart:
    """Of the class `_monthly`."""

    _monthly: ClassVar[type]

    if not TYPE_CHECKING:  # a type checker would take any misspelt name for one of these

        def __getattr__(self, name: str) -> NoReturn:
            own = name.startswith("_") or hasattr(type(self), name)
            if own or not hasattr(self._monthly, name):
                object.__getattribute__(self, name)
            raise NotForWeeksOrDays(
                f"{name} does not apply to a weekly or daily series: it belongs to the models and "
                "filters of months and quarters."
            )
