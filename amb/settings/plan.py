"""The settings of a whole table of series: what a spec file holds."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from amb.settings.scheme import check_scheme, scheme_from
from amb.settings.spec import DEFAULT, Spec
from amb.settings.spec_values import plain, spec_from_values, spec_to_values
from amb.settings.totals import AnnualTotals, totals_from
from tramo.errors import InputError, naming, suggestion

# Keys among a series' settings that are no options of its `Spec`.
POLICY, ANNUAL_TOTALS = "policy", "annual_totals"


@dataclass(frozen=True, kw_only=True)
class Plan:
    """A default spec, what differs by series, and what is derived from the adjusted series.

    overrides: by series, a whole `Spec` or a dict of the options that differ from `default`. A
        dict may also hold the series' own "annual_totals" and "policy".
    aggregates: by name, an `Aggregate` or a dict of its fields.
    annual_totals: an `AnnualTotals`, a dict of its fields or a method's name.
    policy: the name or the settings of the publication policy, which only a workspace reads.
    sources: the files that the plan was read from.
    """

    default: Spec = DEFAULT
    overrides: Mapping[str, Any] = field(default_factory=dict)
    aggregates: Mapping[str, Any] = field(default_factory=dict)
    annual_totals: Any = None
    policy: Any = field(default_factory=dict)
    sources: tuple[Path, ...] = field(default=(), compare=False)
    _specs: dict[str, Spec] = field(default_factory=dict, init=False, compare=False, repr=False)

    def __post_init__(self) -> None:
        if not isinstance(self.default, Spec):
            raise InputError(f"spec must be an amb.Spec; got {self.default!r:.80}.")
        if not isinstance(self.overrides, Mapping):
            raise InputError(f"overrides takes a dict by series; got {self.overrides!r:.80}.")
        normalised = {
            "overrides": {str(name): self._own(name, x) for name, x in self.overrides.items()},
            "aggregates": scheme_from(self.aggregates),
            "annual_totals": totals_from(self.annual_totals),
            "policy": _policy(self.policy),
        }
        for name, value in normalised.items():
            object.__setattr__(self, name, value)

    def _own(self, name: object, given: object) -> dict[str, Any]:
        """Checks one series' settings, and keeps its spec."""
        if isinstance(given, Spec):
            self._specs[str(name)] = given
            return spec_to_values(given, self.default)
        with naming(f"The settings of {name!r}"):
            if not isinstance(given, Mapping):
                raise InputError(f"they must be a Spec or a dict of options; got {given!r:.80}.")
            own = dict(given)
            self._specs[str(name)] = spec_from_values(options_among(own), self.default)
            if ANNUAL_TOTALS in own:
                own[ANNUAL_TOTALS] = totals_from(own[ANNUAL_TOTALS])
            if POLICY in own:
                own[POLICY] = _policy(own[POLICY])
        return own

    def spec_for(self, name: object) -> Spec:
        return self._specs.get(str(name), self.default)

    def annual_totals_for(self, name: object) -> AnnualTotals | None:
        own = self.overrides.get(str(name), {})
        return own.get(ANNUAL_TOTALS, self.annual_totals)  # type: ignore[no-any-return]

    def policy_for(self, name: object) -> dict[str, Any]:
        """The series' own table if it has one, or else the default one."""
        return dict(self.overrides.get(str(name), {}).get(POLICY, self.policy))

    def with_options(self, options: Mapping[str, Any]) -> "Plan":
        """The plan with another default spec. What a series sets for itself still holds."""
        return replace(self, default=spec_from_values(options, self.default)) if options else self

    def with_specs(self, specs: Mapping[str, Spec]) -> "Plan":
        """The plan with these specs for their series, which keep their totals and policies."""
        overrides = dict(self.overrides)
        for name, spec in specs.items():
            own = overrides.get(name, {})
            kept = {key: own[key] for key in (ANNUAL_TOTALS, POLICY) if key in own}
            overrides[name] = spec_to_values(spec, self.default) | kept
        return replace(self, overrides=overrides)

    def only_for(self, columns: Collection[str]) -> "Plan":
        """The plan without other series, and without the aggregates that need them."""
        scheme, known = self.aggregates, {*columns, *self.aggregates}
        while lost := [n for n, a in scheme.items() if not a.terms.keys() <= known]:
            scheme = {name: each for name, each in scheme.items() if name not in lost}
            known = {*columns, *scheme}
        overrides = {name: own for name, own in self.overrides.items() if name in known}
        return replace(self, overrides=overrides, aggregates=scheme)

    def check(self, columns: Collection[str]) -> None:
        """Refuses a plan that names series which a table with these columns lacks."""
        known = {*columns, *self.aggregates}
        for name in self.overrides:
            if name not in known:
                raise InputError(
                    f"There are settings for {name!r}, but no such series.{suggestion(name, known)}"
                )
        check_scheme(self.aggregates, columns)


def options_among(settings: Mapping[str, Any]) -> dict[str, Any]:
    """Those of a series' settings that belong to its `Spec`."""
    return {key: value for key, value in settings.items() if key not in (POLICY, ANNUAL_TOTALS)}


def _policy(given: object) -> dict[str, Any]:
    settings = {"name": given} if isinstance(given, str) else plain(given)
    if not isinstance(settings, dict):
        raise InputError(f"policy must be a name or a table of settings; got {given!r:.80}.")
    return settings
