"""Effects that the user names, and that enter the model only if they pass a test."""

from collections.abc import Iterator, Sequence

from amb.settings.spec import Spec
from tramo.regarima import RegArima
from tramo.regressors.base import Regressor
from tramo.regressors.calendar import Choice, Easter, LeapYear, LengthOfPeriod, TradingDays
from tramo.regressors.tabulated import Group

_CALENDAR_EFFECTS: dict[str, type | tuple[type, ...]] = {
    "trading_days": TradingDays,
    "leap_year": (LeapYear, LengthOfPeriod),
    "easter": Easter,
}


def with_pretests(
    choices: tuple[Choice, ...], own: Sequence[Regressor], spec: Spec
) -> tuple[tuple[Choice, ...], list[Regressor]]:
    """The choices with one more for each tested group, and the user's regressors that are sure.

    The tested regressors of one component come and go together.
    """
    kinds = tuple(kind for name, kind in _CALENDAR_EFFECTS.items() if name in spec.pretest)
    opened = [
        Choice(c.kind, (None, *c.alternatives)) if isinstance(c.alternatives[0], kinds) else c
        for c in choices
    ]
    tested = [r for r in own if r.names[0] in spec.pretest]
    for component in dict.fromkeys(r.component for r in tested):
        group = Group(tuple(r for r in tested if r.component == component))
        opened.append(Choice("user", (None, group)))
    return tuple(opened), [r for r in own if r not in tested]


def pretest_notes(fit: RegArima, spec: Spec) -> Iterator[str]:
    kept = {name for regressor in fit.regressors for name in regressor.names}
    for name, kind in _CALENDAR_EFFECTS.items():
        if any(isinstance(regressor, kind) for regressor in fit.regressors):
            kept.add(name)
    if failed := [name for name in spec.pretest if name not in kept]:
        yield f"The pretest left out {', '.join(failed)}: the fit gains too little."
