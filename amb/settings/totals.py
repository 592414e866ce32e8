"""How annual totals are forced."""

from dataclasses import dataclass
from numbers import Integral, Real

from amb import door
from amb.series.effects import built
from tramo.arrays import Array
from tramo.errors import InputError, require_choice
from tramo.span import Span

METHODS = ("proportional", "additive", "regression")
# Each target, and the series of a result that holds it.
TARGETS = {"raw": "y", "calendar_adjusted": "calendar_adjusted"}


@dataclass(frozen=True, kw_only=True)
class AnnualTotals:
    """How an adjusted series is made to sum, year by year, to what `target` does.

    method: Denton's, "proportional" or "additive"; or "regression", with `rho` and `lambda_`.
    target: "raw" or "calendar_adjusted".
    first_period: the month or quarter, from 1, with which the year begins.
    forecasts: a year of forecasts is appended first, so that the last year has a total too.
    """

    method: str = "proportional"
    target: str = "raw"
    rho: float | None = None
    lambda_: float | None = None
    first_period: int = 1
    forecasts: bool = False

    def __post_init__(self) -> None:
        require_choice("The target of annual totals", self.target, TARGETS)
        require_choice("forecasts, for annual totals,", self.forecasts, (True, False))
        rho_and_lambda(self.method, self.rho, self.lambda_, 12)
        require_first_period(self.first_period, 12)

    def force(self, sa: Array, target: Array, span: Span) -> Array:
        return door.force(self, sa, target, span)

    def force_within(self, sa: Array, target: Array, span: Span) -> Array:
        return door.force_within(self, sa, target, span)


def totals_from(given: object) -> AnnualTotals | None:
    """From a dict of settings, a method's name, True for the defaults, or False for none."""
    if given is None or isinstance(given, bool):
        return AnnualTotals() if given else None
    if isinstance(given, str):
        return AnnualTotals(method=given)
    if isinstance(given, dict):
        given = {"lambda_" if key == "lambda" else key: value for key, value in given.items()}
    return built(AnnualTotals, given, "annual_totals")  # type: ignore[no-any-return]


def rho_and_lambda(
    method: str, rho: float | None, lambda_: float | None, period: int
) -> tuple[float, float]:
    require_choice("The method for annual totals", method, METHODS)
    if method != "regression":
        if rho is not None or lambda_ is not None:
            raise InputError(f"rho and lambda belong to the method 'regression', not {method!r}.")
        return 1.0, 1.0 if method == "proportional" else 0.0
    rho = 0.9 ** (12 / period) if rho is None else rho
    lambda_ = 0.0 if lambda_ is None else lambda_
    for name, value, low, high in (("rho", rho, 0, 1), ("lambda", lambda_, -3, 3)):
        if isinstance(value, bool) or not (isinstance(value, Real) and low <= float(value) <= high):
            raise InputError(f"{name} must be a number from {low} to {high}; got {value!r}.")
    return float(rho), float(lambda_)


def require_first_period(first_period: int, period: int) -> None:
    if not (isinstance(first_period, Integral) and 1 <= first_period <= period):
        raise InputError(
            f"The year's first period must be a whole number from 1 to {period}; "
            f"got {first_period!r}."
        )
