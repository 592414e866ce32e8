"""From the arguments of an edit to a command."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from amb.production.batch import SpecSource
from amb.production.policies.amending import outlier_names
from amb.production.workspace.inputs import Command, require_known
from amb.production.workspace.settings import edited, edited_for, with_interventions
from amb.production.workspace.state import State
from amb.settings.spec import Spec
from tramo import InputError
from tramo.errors import require_choice

Interventions = str | Iterable[str]


@dataclass(frozen=True)
class Edit:
    names: list[str] | None
    spec: SpecSource
    settings: Mapping[str, Any]
    added: Interventions
    removed: Interventions
    keep_model: bool

    def __call__(self, last: State) -> Command:
        names = self.names
        require_choice("keep_model", self.keep_model, (True, False))
        require_known(names or (), last.entries, "the workspace")
        added, removed = (
            outlier_names(Spec(interventions=given).interventions, last.span)  # type: ignore[arg-type]
            for given in (self.added, self.removed)
        )
        for name in {*added} & {*removed}:
            raise InputError(f"{name} is both added and removed.")
        if names is None:
            plan = edited(last.plan, self.spec, self.settings)
        elif self.spec is None and not self.settings:
            plan = last.plan
        else:
            plan = edited_for(last.plan, names, self.spec, self.settings)
        concerned = names or list(last.entries)
        if removed and not self.keep_model:
            given = {x for name in concerned for x in plan.spec_for(name).interventions}
            for name in {*removed} - {*outlier_names(given, last.span)}:
                raise InputError(
                    f"{name} is not among the interventions that were given. To drop an outlier "
                    "that amb has found, add keep_model, since a review would find it again."
                )
        if added or removed:
            plan = with_interventions(plan, names, added, removed, last.span)
        if not self.keep_model:
            return Command(plan=plan)
        return Command(plan=plan, keep_model=set(concerned), dropped=removed)
