"""Changes to the plan of a workspace."""

import json
from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

from amb.production.batch import SpecSource, plan_from
from amb.production.policies import Policy
from amb.production.policies.amending import outlier_names
from amb.settings.plan import ANNUAL_TOTALS, POLICY, Plan, options_among
from amb.settings.spec import Spec
from amb.settings.spec_file import plan_from_values, plan_to_values
from amb.settings.spec_values import plain, spec_from_values, spec_to_values
from tramo import Span
from tramo.errors import naming


def edited(plan: Plan, spec: SpecSource, settings: Mapping[str, Any]) -> Plan:
    """`plan` with another default spec or replaced as a whole, and then with these defaults."""
    if isinstance(spec, Spec):
        plan = replace(plan, default=spec)
    elif spec is not None:
        given = plan_from(spec)
        plan = given if given.policy else replace(given, policy=plan.policy)
    extras = _extras(settings, plan.policy)
    plan = plan.with_options(options_among(settings))
    return replace(plan, **extras) if extras else plan


def edited_for(plan: Plan, names: list[str], spec: SpecSource, settings: Mapping[str, Any]) -> Plan:
    """`plan` with what `spec` says of these series, and then with these of their settings."""
    source, overrides = plan if spec is None else plan_from(spec), dict(plan.overrides)
    for name in names:
        own = {k: x for k, x in overrides.get(name, {}).items() if k in (POLICY, ANNUAL_TOTALS)}
        if spec is not None:
            given = {POLICY: source.policy_for(name), ANNUAL_TOTALS: source.annual_totals_for(name)}
            own |= {key: value for key, value in given.items() if value}
        with naming(f"The settings of {name!r}"):
            own |= _extras(settings, own.get(POLICY, plan.policy))
            changed = spec_from_values(options_among(settings), source.spec_for(name))
        overrides[name] = spec_to_values(changed, plan.default) | own
    return replace(plan, overrides=overrides)


def with_interventions(
    plan: Plan, names: list[str] | None, added: list[str], removed: list[str], span: Span
) -> Plan:
    """`plan` with more and fewer interventions for these series, or for all."""

    def changed(spec: Spec) -> Spec:
        own = dict(zip(outlier_names(spec.interventions, span), spec.interventions, strict=True))
        kept = [given for name, given in own.items() if name not in removed]
        fixed = {name: x for name, x in spec.coefficients.items() if name not in removed}
        new = [name for name in added if name not in own]
        return replace(spec, interventions=[*kept, *new], coefficients=fixed)

    specs = {name: changed(plan.spec_for(name)) for name in names or plan.overrides}
    return with_specs(plan if names else replace(plan, default=changed(plan.default)), specs)


def with_specs(plan: Plan, specs: Mapping[str, Spec]) -> Plan:
    """As `Plan.with_specs`, but a series that needs no settings of its own gets none."""
    if not (specs := {name: x for name, x in specs.items() if x != plan.spec_for(name)}):
        return plan
    own = plan.with_specs(specs).overrides
    return replace(plan, overrides={name: x for name, x in own.items() if x or name not in specs})


def narrowed(plan: Plan, names: Collection[str]) -> Plan:
    """Without the settings of other series and aggregates."""
    overrides = {name: own for name, own in plan.overrides.items() if name in names}
    scheme = {name: own for name, own in plan.aggregates.items() if name in names}
    return replace(plan, overrides=overrides, aggregates=scheme)


def _extras(settings: Mapping[str, Any], policy: Mapping[str, Any]) -> dict[str, Any]:
    extras = {ANNUAL_TOTALS: settings[ANNUAL_TOTALS]} if ANNUAL_TOTALS in settings else {}
    if (given := settings.get(POLICY)) is not None:
        # A name or a dict changes only what it says, so that a window is not lost by the way.
        given = {"name": given} if isinstance(given, str) else given
        chosen = Policy.of({**policy, **given} if isinstance(given, Mapping) else given)
        extras[POLICY] = {"name": chosen.name} | plain(chosen)
    return extras


def as_stored(plan: Plan, span: Span) -> Plan:
    """The plan as it will be read back, with its policies checked."""
    policies = {"The policy": plan.policy}
    policies |= {f"The policy of {name!r}": plan.policy_for(name) for name in plan.overrides}
    for place, policy in policies.items():
        with naming(place):
            Policy.of(policy).first_open(span)
    return plan_from_values(json.loads(json.dumps(plan_to_values(plan), default=str)))


def same_plan(first: Plan, second: Plan) -> bool:
    return plan_to_values(first) == plan_to_values(second)
