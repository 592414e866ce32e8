"""What a test gives, whether or not it could be made."""

import math
from typing import NamedTuple

LEVEL = 0.05


class Outcome(NamedTuple):
    """A statistic with its p-value, or with a `limit` if it has no known distribution."""

    statistic: float = math.nan
    p_value: float = math.nan
    limit: float = math.nan
    obstacle: str = ""  # why the test was not made

    @property
    def made(self) -> bool:
        return not self.obstacle

    @property
    def flagged(self) -> bool | None:
        """Whether it fails at 5% or passes its limit; None if it was not made."""
        return (self.p_value < LEVEL or self.statistic > self.limit) if self.made else None

    @property
    def note(self) -> str:
        if not self.made:
            return f"not made: {self.obstacle}"
        return "" if math.isnan(self.limit) else f"limit {self.limit:g}"


TOO_SHORT = Outcome(obstacle="too few observations")
NO_NOISE = Outcome(obstacle="no noise to test against")


def two_sided(z: float) -> Outcome:
    """Of a standard normal statistic."""
    return Outcome(z, math.erfc(abs(z) / math.sqrt(2)))
