"""What the fit needs to know of any regressor."""

from typing import Protocol

from tramo.arrays import Array
from tramo.span import Span


class Regressor(Protocol):
    """One deterministic effect of one or more columns, which enter and leave a model together.

    Regressors are frozen and hashable.
    """

    def __hash__(self) -> int: ...

    @property
    def names(self) -> tuple[str, ...]:
        """One name a column, as the coefficients are shown and fixed."""

    @property
    def component(self) -> str:
        """Where the effect goes: trend, seasonal, calendar, transitory, irregular or prior."""

    def columns(self, span: Span) -> Array:
        """The values, one row a period. A period's row does not depend on the span asked for."""
