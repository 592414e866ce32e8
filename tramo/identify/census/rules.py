"""What can be set of X-13's rules."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from tramo.arima.model import MAX_ORDERS
from tramo.errors import InputError, require_choice
from tramo.identify.request import OrderLimits
from tramo.regressors.calendar import parsing

TESTS = ("trading_days", "leap_year", "easter", "user")  # in the order in which they are made
_MARGINS = ("transform", *TESTS)
_MOST_MODELS = 50


@dataclass(frozen=True, kw_only=True)
class X13Rules:
    """X-13's ways to settle what a spec leaves open; docs/from-x13.md describes each field."""

    day_groups: tuple[str, ...] = ()
    easter_windows: tuple[int, ...] = ()
    present: tuple[str, ...] = ()
    margins: Mapping[str, float] = field(default_factory=dict, hash=False)
    p_value: float | None = None

    critical_values: Mapping[str, float] = field(default_factory=dict, hash=False)
    add_all: bool = False

    largest_model: str = str(MAX_ORDERS)
    mixed: bool = True
    accept_airline: bool = False

    models: tuple[str, ...] = ()
    fallback: int = 0
    best_model: bool = False
    test_each_model: bool = False
    forecast_limit: float = 15.0
    ljung_box_limit: float = 5.0
    overdifferencing_limit: float = 0.9

    def __post_init__(self) -> None:
        lists = ("day_groups", "easter_windows", "present", "models")
        parsing.assign(self, **{n: tuple(parsing.items(n, getattr(self, n))) for n in lists})
        for group in self.day_groups:
            require_choice(
                "Each of day_groups", group, ("six", "working", "stock", "stock_working")
            )
        for days in self.easter_windows:
            parsing.whole_number("Each of easter_windows", days, 1, 25)
        for name in self.present:
            require_choice("Each of present", name, TESTS)
        for name in ("add_all", "mixed", "accept_airline", "best_model", "test_each_model"):
            require_choice(name, getattr(self, name), (True, False))
        for name in ("forecast_limit", "ljung_box_limit", "overdifferencing_limit"):
            _require_number(name, getattr(self, name), 0, 100)
        if self.p_value is not None:
            _require_number("p_value", self.p_value, 1e-12, 1 - 1e-12)
        parsing.assign(
            self,
            margins=_by_name("margins", self.margins, _MARGINS, -1e6),
            critical_values=_by_name(
                "critical_values", self.critical_values, ("AO", "LS", "TC"), 2
            ),
        )
        if len(self.models) > _MOST_MODELS:
            raise InputError(f"There are {len(self.models)} models; the limit is {_MOST_MODELS}.")
        parsing.whole_number("fallback", self.fallback, 0, max(len(self.models) - 1, 0))
        for model in (self.largest_model, *self.models):
            if not OrderLimits.parse(model).settled:
                raise InputError(f"X-13's rules take models with all orders given; got {model!r}.")


def _require_number(name: str, value: object, least: float, most: float) -> None:
    if isinstance(value, bool) or not (isinstance(value, int | float) and least <= value <= most):
        raise InputError(f"{name} must be a number from {least:g} to {most:g}; got {value!r:.80}.")


def _by_name(name: str, value: object, keys: tuple[str, ...], least: float) -> dict[str, float]:
    if not isinstance(value, Mapping):
        raise InputError(f"{name} takes a dict by name; got {value!r:.80}.")
    for key, number in value.items():
        require_choice(f"Each key of {name}", key, keys)
        _require_number(f"{key} in {name}", number, least, 1e6)
    return {key: float(number) for key, number in value.items()}
