"""An effect that the user describes by its periods and its filter (Box and Tiao, 1975)."""

from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Real

import numpy as np

from amb.limits import MAX_HORIZON, MAX_OBSERVATIONS
from amb.series.dates import label_of
from tramo import InputError, Span
from tramo.regressors.calendar.parsing import items
from tramo.regressors.tabulated import Tabulated


@dataclass(frozen=True)
class Intervention:
    """A regressor x with (1 − delta B)(1 − seasonal_delta Bˢ) x = 1 in `periods`, and 0 elsewhere.

    Each of `periods` is one period, "2020-03", or a stretch, "2020-03:2020-05".
    """

    name: str
    periods: Sequence[str]
    delta: float = 0.0
    seasonal_delta: float = 0.0

    def __post_init__(self) -> None:
        owner = f"The intervention {self.name!r}"
        given = [self.periods] if isinstance(self.periods, str) else items(owner, self.periods)
        ends = [entry.split(":", 1) if isinstance(entry, str) else [entry] for entry in given]
        periods = tuple(":".join(label_of(f"{owner}'s period", x) for x in pair) for pair in ends)
        if not (periods and isinstance(self.name, str)):
            raise InputError(f"{owner} needs a name and at least one period.")
        object.__setattr__(self, "periods", periods)
        for name in ("delta", "seasonal_delta"):
            value = getattr(self, name)
            if not (isinstance(value, Real) and abs(float(value)) <= 2):
                raise InputError(f"{owner} needs a {name} from -2 to 2; got {value!r}.")
            object.__setattr__(self, name, float(value))

    def tabulated(self, span: Span, component: str, centring: str = "none") -> Tabulated:
        """Far enough around `span` for any forecast."""
        if centring != "none":
            raise InputError(f"The intervention {self.name!r} has no mean to be centred on.")
        stretches = [[span.ordinal(end) for end in entry.split(":")] for entry in self.periods]
        start = min(span.start - MAX_HORIZON, *(ends[0] for ends in stretches))
        if span.stop - start > 2 * MAX_OBSERVATIONS or any(x[-1] < x[0] for x in stretches):
            raise InputError(f"The intervention {self.name!r} has a mistyped period.")
        x = np.zeros(span.stop + MAX_HORIZON - start)
        for ends in stretches:
            x[ends[0] - start : ends[-1] + 1 - start] = 1
        with np.errstate(over="ignore", invalid="ignore"):  # refused where it is needed
            for lag, rate in ((1, self.delta), (span.period, self.seasonal_delta)):
                for t in range(max(int(x.argmax()), lag), len(x)) if rate else ():
                    x[t] += rate * x[t - lag]
        x[np.abs(x) < 1e-30] = 0  # subnormal numbers are slow
        return Tabulated(self.name, component, start, tuple(x.tolist()))
