"""What a user can set for SEATS."""

from dataclasses import dataclass

from tramo.errors import InputError
from tramo.regressors.calendar.parsing import number


@dataclass(frozen=True, kw_only=True)
class SeatsSettings:
    """How far MA roots may go, and which component takes an AR root. None: as the conventions say.

    ma_bound: XL, the largest modulus of an MA root in the decomposition, from 0.8 to below 1.
    trend_modulus: RMOD, the least modulus of a root that goes to the trend.
    seasonal_degrees: EPSPHI, the greatest distance of a seasonal pair from a seasonal frequency.
    negative_modulus: SMOD, the least modulus of a negative root that goes to the seasonal.
    pair_modulus: the least modulus of a pair of roots that goes to the seasonal.
    nonseasonal_modulus: the least modulus of a seasonal root in a model without a seasonal part.
    """

    ma_bound: float | None = None
    trend_modulus: float | None = None
    seasonal_degrees: float | None = None
    negative_modulus: float | None = None
    pair_modulus: float | None = None
    nonseasonal_modulus: float | None = None

    def __post_init__(self) -> None:
        for name, value in self.given().items():
            most = 10 if name == "seasonal_degrees" else 1
            object.__setattr__(self, name, number(f"SEATS' {name}", value, most))
        if self.ma_bound is not None and not 0.8 <= self.ma_bound < 1:
            raise InputError(f"SEATS' ma_bound must be from 0.8 to below 1; got {self.ma_bound}.")

    def given(self) -> dict[str, float]:
        return {name: value for name, value in vars(self).items() if value is not None}
