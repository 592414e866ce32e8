"""Which component takes each stationary root of the AR polynomial.

A root is an inverse root here: the factor 1 - rho B has the root rho.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from tramo.arima.model import Sarima
from tramo.errors import InputError

# In degrees, by period: where X-13 takes a transitory pair of roots for a trading-day effect.
TRADING_DAY_BANDS = {12: (122.5, 131.8), 4: (12.5, 19.7)}

# A last coefficient below this changes no spectrum, but its tiny roots would spoil the equations.
_NEGLIGIBLE = 1e-10


@dataclass(frozen=True, kw_only=True)
class RootRules:
    """How AR roots are shared among the components, and how far MA roots may go.

    A root that is neither trend nor seasonal is transitory.
    """

    # RMOD: the least modulus of a trend root, positive or of a cycle of over two years.
    trend_modulus: float = 0.5
    # EPSPHI: the greatest distance of a seasonal pair from a seasonal frequency.
    seasonal_degrees: float = 2.0
    # The least modulus of a seasonal root that is negative, and of a seasonal pair.
    negative_modulus: float = 0.8
    pair_modulus: float = 0.0
    # Replaces both in a model with no seasonal difference and no negative seasonal AR coefficient.
    nonseasonal_modulus: float | None = None
    # 1 + Phi B^s with Phi < 0 goes to the trend and the seasonal, however small its roots.
    whole_seasonal_ar: bool = False
    # Beside a pair, a real root meets the seasonal's limit if positive, the trend's if negative.
    swapped_beside_pair: bool = False
    # XL: the largest modulus of a regular MA root, and size of the seasonal MA coefficient.
    ma_bound: float = 0.99
    # If given, MA reflection coefficients beyond this move to the bound, even outward.
    ma_snap: float | None = None

    def __post_init__(self) -> None:
        limits = {"trend_modulus": 1, "negative_modulus": 1, "pair_modulus": 1}
        for name, upper in {**limits, "seasonal_degrees": 10}.items():
            if not 0 <= getattr(self, name) <= upper:
                raise InputError(f"{name} must lie in [0, {upper}]; got {getattr(self, name)!r}.")
        if not 0.8 <= self.ma_bound < 1:
            raise InputError(f"ma_bound must lie in [0.8, 1); got {self.ma_bound!r}.")


JDEMETRA_RULES = RootRules()
CENSUS_RULES = RootRules(
    negative_modulus=0.5,
    pair_modulus=0.5,
    nonseasonal_modulus=0.9,
    whole_seasonal_ar=True,
    swapped_beside_pair=True,
    ma_snap=0.9702,
)


def allocate(model: Sarima, rules: RootRules) -> list[tuple[str, list[float]]]:
    """The real factors of the stationary AR polynomial, from lag 0, each with its component."""
    seasonal_ar = model.seasonal_ar[0] if model.seasonal_ar else 0.0
    negative, paired = rules.negative_modulus, rules.pair_modulus
    if rules.nonseasonal_modulus is not None and not (model.seasonal_d or seasonal_ar < 0):
        negative = paired = rules.nonseasonal_modulus
    reals, pair = real_factors(model.ar)
    positive = rules.trend_modulus
    if pair and rules.swapped_beside_pair:
        positive, negative = negative, positive

    factors = [(_of_real(root, model.period, positive, negative), [1.0, -root]) for root in reals]
    if pair:
        factors.append((_of_pair(pair, model.period, rules, paired), [1.0, *pair]))
    if seasonal_ar > _NEGLIGIBLE:
        factors.append(("transitory", [1.0, *[0.0] * (model.period - 1), seasonal_ar]))
    elif seasonal_ar < -_NEGLIGIBLE:
        factors += _seasonal_factors(seasonal_ar, model.period, rules)
    return factors


def real_factors(coefficients: Sequence[float]) -> tuple[list[float], tuple[float, float] | None]:
    """The real roots of 1 + c1 B + c2 B^2 + c3 B^3, and (b, c) of a factor 1 + b B + c B^2
    with complex roots, if there is one."""
    c = list(coefficients)
    while c and abs(c[-1]) < _NEGLIGIBLE:
        c.pop()
    if len(c) < 2:
        return [-value for value in c], None
    reals = []
    if len(c) == 3:
        root = _cubic_root(*c)
        reals.append(root)
        c = [c[0] + root, c[1] + root * (c[0] + root)]
    discriminant = c[0] ** 2 - 4 * c[1]
    if discriminant < 0:
        return reals, (c[0], c[1])
    larger = -(c[0] + math.copysign(math.sqrt(discriminant), c[0])) / 2
    return [*reals, larger, c[1] / larger if larger else 0.0], None


def _cubic_root(a: float, b: float, c: float) -> float:
    """A real root of x^3 + a x^2 + b x + c: the one that stands furthest from the others."""
    p, q = b / 3 - a * a / 9, a**3 / 27 - a * b / 6 + c / 2
    if q * q + p**3 >= 0:
        u = -math.cbrt(q + math.copysign(math.sqrt(q * q + p**3), q))
        return (u - p / u if u else 0.0) - a / 3
    angle = math.acos(min(1.0, abs(q) / (-p) ** 1.5)) / 3
    return -math.copysign(2 * math.sqrt(-p) * math.cos(angle), q) - a / 3


def _of_real(root: float, period: int, positive: float, negative: float) -> str:
    if root >= positive:
        return "trend"
    # With an odd period, pi is not a seasonal frequency.
    return "seasonal" if root < -negative and period % 2 == 0 else "transitory"


def _of_pair(pair: tuple[float, float], period: int, rules: RootRules, least: float) -> str:
    modulus = math.sqrt(pair[1])
    degrees = math.degrees(math.acos(max(-1.0, min(1.0, -pair[0] / (2 * modulus)))))
    step = 360 / period
    if degrees < step / 2 and modulus >= rules.trend_modulus:
        return "trend"
    harmonic = round(degrees / step)
    if harmonic and abs(degrees - harmonic * step) <= rules.seasonal_degrees and modulus >= least:
        return "seasonal"
    low, high = TRADING_DAY_BANDS.get(period, (0.0, 0.0))
    return "stochastic_td" if low < degrees < high else "transitory"


def _seasonal_factors(
    coefficient: float, period: int, rules: RootRules
) -> list[tuple[str, list[float]]]:
    """1 - rho^s B^s = (1 - rho B)(1 + rho B + ... + rho^(s-1) B^(s-1)), with no root finder."""
    rho = (-coefficient) ** (1 / period)
    to_trend = rules.whole_seasonal_ar or rho >= rules.trend_modulus
    factors = [("trend" if to_trend else "transitory", [1.0, -rho])]
    rest = [rho**lag for lag in range(period)]
    if period % 2 == 0 and not (rules.whole_seasonal_ar or rho > rules.negative_modulus):
        factors.append(("transitory", [1.0, rho]))
        rest = [0.0 if lag % 2 else power for lag, power in enumerate(rest[:-1])]
    return [*factors, ("seasonal", rest)] if len(rest) > 1 else factors
