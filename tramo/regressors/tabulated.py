"""A regressor whose values the user gives."""

from dataclasses import dataclass, field

import numpy as np

from tramo.arrays import Array
from tramo.errors import InputError
from tramo.regressors.base import Regressor
from tramo.span import Span


@dataclass(frozen=True)
class Tabulated:
    """`values` from the period with the ordinal `start` on. It is never padded."""

    name: str
    component: str
    start: int
    values: tuple[float, ...] = field(hash=False, repr=False)

    @property
    def names(self) -> tuple[str, ...]:
        return (self.name,)

    def columns(self, span: Span) -> Array:
        first, stop = span.start - self.start, span.stop - self.start
        if first < 0 or stop > len(self.values):
            known = Span(span.period, self.start, len(self.values), span.month_offset)
            raise InputError(
                f"The regressor {self.name!r} covers {known}, but is needed from {span}."
            )
        column = np.array(self.values[first:stop], dtype=float)
        if not np.isfinite(column).all():
            label = span.label(span.start + int(np.argmin(np.isfinite(column))))
            raise InputError(
                f"The regressor {self.name!r} has no finite value for {label}; "
                f"it is needed from {span}."
            )
        return column[:, None]


@dataclass(frozen=True)
class Group:
    """Regressors of one component that enter and leave a model together."""

    members: tuple[Regressor, ...]

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(name for member in self.members for name in member.names)

    @property
    def component(self) -> str:
        return self.members[0].component

    def columns(self, span: Span) -> Array:
        return np.hstack([member.columns(span) for member in self.members])
