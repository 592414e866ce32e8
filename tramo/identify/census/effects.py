"""X-13's choices by AICC: logs or levels, and then each tested effect in turn."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from scipy.special import chdtri

from tramo.arrays import Array
from tramo.errors import InputError
from tramo.identify.census.measures import aicc, parameter_count
from tramo.identify.census.rules import TESTS, X13Rules
from tramo.identify.procedure import identify
from tramo.identify.request import OutlierSearch, Request
from tramo.regarima import RegArima
from tramo.regressors.base import Regressor
from tramo.regressors.calendar import Choice, Easter, TradingDays
from tramo.span import Span

Effect = tuple[Regressor, ...]
_LEAD_OF_LOGS = -2.0  # levels need an AICC that is lower by this
_NO_SEARCH = OutlierSearch(kinds=())


@dataclass(frozen=True)
class Slot:
    """A place in the model for one of `forms`, or if it is tested for none."""

    name: str
    forms: tuple[Effect, ...]
    tested: bool
    held: Effect


@dataclass(frozen=True, eq=False)
class Problem:
    """A series, and `request` with its transform, orders and mean settled, or to be."""

    y: Array
    span: Span
    request: Request
    rules: X13Rules
    slots: tuple[Slot, ...]
    # Completes a request with what its trading days bring along, such as the leap year.
    completed: Callable[[Request], Request]

    def changed(self, **changes: object) -> "Problem":
        return replace(self, request=replace(self.request, **changes))  # type: ignore[arg-type]

    def holding(self, at: int, effect: Effect) -> "Problem":
        slots = (*self.slots[:at], replace(self.slots[at], held=effect), *self.slots[at + 1 :])
        return replace(self, slots=slots)

    @property
    def settled(self) -> Request:
        """The request with the effects that the slots hold."""
        choices = tuple(Choice(slot.name, (r,)) for slot in self.slots for r in slot.held)
        return self.completed(replace(self.request, calendar=choices))

    def fit(self) -> RegArima:
        """Without a search for outliers."""
        return identify(self.y, self.span, replace(self.settled, search=_NO_SEARCH))


def slots_of(choices: Sequence[Choice], rules: X13Rules) -> tuple[Slot, ...]:
    """The user's tested regressors come and go together."""
    slots, users = [], list[Regressor]()
    for choice in choices:
        offered = [r for r in choice.alternatives if r]
        tested = choice.alternatives[0] is None
        if tested and choice.kind == "user":
            users += offered
        elif offered:
            name = "easter" if isinstance(offered[0], Easter) else choice.kind
            forms = tuple((r,) for r in (_forms(offered, rules) if tested else offered))
            present = name in rules.present or not tested
            slots.append(Slot(name, forms, tested, (offered[0],) if present else ()))
    return (*slots, *[Slot("user", (tuple(users),), True, tuple(users))] * bool(users))


def _forms(offered: list[Regressor], rules: X13Rules) -> list[Regressor]:
    first = offered[0]
    if isinstance(first, TradingDays) and rules.day_groups:
        return [replace(first, group=group) for group in rules.day_groups]
    if isinstance(first, Easter) and rules.easter_windows:
        return [replace(first, days=days) for days in rules.easter_windows]
    return offered


def with_transform(problem: Problem, notes: list[str]) -> Problem:
    """For a series that is positive, or whose transform is settled."""
    if problem.request.log is not None:
        return problem
    levels, logs = (problem.changed(log=log) for log in (False, True))
    in_levels, in_logs = aicc(levels.fit().estimation), aicc(logs.fit().estimation)
    take_logs = not in_levels - in_logs <= problem.rules.margins.get("transform", _LEAD_OF_LOGS)
    notes.append(
        f"{'Logs' if take_logs else 'Levels'} were chosen by X-13's rule: the AICC is "
        f"{in_logs:.1f} in logs and {in_levels:.1f} in levels."
    )
    return logs if take_logs else levels


def with_tested_effects(problem: Problem) -> Problem:
    """Each effect in its form of least AICC, if that beats the model without it by the margin."""
    order = {name: rank for rank, name in enumerate(TESTS)}
    tested = [at for at, slot in enumerate(problem.slots) if slot.tested]
    for at in sorted(tested, key=lambda at: order.get(problem.slots[at].name, order["easter"])):
        slot, rules = problem.slots[at], problem.rules
        bare = problem.holding(at, ()).fit().estimation
        best, least = tuple[Regressor, ...](), aicc(bare)
        for form, fitted in _fits(problem, at):
            if (added := parameter_count(fitted.estimation) - parameter_count(bare)) < 1:
                continue
            margin = rules.margins.get(slot.name, 0.0)
            if rules.p_value:
                margin = float(chdtri(added, rules.p_value)) - 2 * added
            if (score := aicc(fitted.estimation) + margin) < least - 1e-7:
                best, least = form, score
        problem = problem.holding(at, best)
    return problem


def _fits(problem: Problem, at: int) -> Iterator[tuple[Effect, RegArima]]:
    for form in problem.slots[at].forms:
        try:
            yield form, problem.holding(at, form).fit()
        except InputError:  # a form that cannot be estimated has failed its test
            continue
