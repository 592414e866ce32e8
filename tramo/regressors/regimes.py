"""An effect that acts only before a date, or only from it on."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from tramo.arrays import Array
from tramo.errors import InputError, require_choice
from tramo.regressors.base import Regressor
from tramo.span import Span

DAY_GROUPS = {
    "six_days": "six",
    "working_days": "working",
    "stock_days": "stock",
    "stock_working_days": "stock_working",
}
EFFECTS = (*DAY_GROUPS, "leap_year", "leap_year_factor", "length_of_period", "seasonal")


def split_regime(text: object) -> tuple[str, str, str]:
    """The effect, the side and the date of a regime such as "six_days before 1995-01"."""
    words = text.split() if isinstance(text, str) else []
    dated = len(words) == 3 and re.fullmatch(r"\d{4}(?:-?Q[1-4]|[-M]\d\d?)", words[2])
    if not dated or words[1] not in ("before", "from"):
        raise InputError(
            f"{text!r:.80} is no regime. Write an effect, 'before' or 'from', and a period, as "
            "'six_days before 1995-01'."
        )
    require_choice("The effect of a regime", words[0], EFFECTS)
    return words[0], words[1], words[2]


@dataclass(frozen=True)
class Regime:
    """The columns of `effect` on one side of the period with the ordinal `at`, and 0 on the other.

    Beside the whole effect, its coefficients are the change from one regime to the other.
    """

    effect: Regressor
    side: str  # "before" or "from"
    at: int
    label: str  # of `at`

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(regime_names(self.effect.names, self.side, self.label))

    @property
    def component(self) -> str:
        return self.effect.component

    def columns(self, span: Span) -> Array:
        inside = (span.ordinals < self.at) == (self.side == "before")
        return np.where(inside[:, None], self.effect.columns(span), 0.0)


def regime_names(names: Iterable[str], side: str, label: str) -> list[str]:
    return [f"{name}_{side}_{label}" for name in names]


def whole_effect(regressor: Regressor) -> Regressor:
    """The regressor itself, or the effect of which it is a regime."""
    return regressor.effect if isinstance(regressor, Regime) else regressor
