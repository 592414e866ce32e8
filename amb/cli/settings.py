"""The options of every command that takes a spec."""

import tomllib
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from amb.cli.console import Console
from amb.cli.source import Source, Text, split_at_commas
from amb.io import Table
from amb.settings.plan import ANNUAL_TOTALS, POLICY, Plan, options_among
from amb.settings.spec import METHODS
from amb.settings.spec_file import RegressorFiles, read_plan
from tramo.errors import InputError

_LISTS = ("outliers", "interventions", "set_aside", "moving_holidays", "unset")


@dataclass(frozen=True, kw_only=True)
class Settings:
    """A spec file, and options that change its default spec."""

    spec: Annotated[
        Path | None, Option(metavar="FILE", help="Settings in TOML: defaults, and by series.")
    ] = None
    method: Annotated[Text, Option(metavar="NAME", help=f"{', '.join(METHODS)}.")] = None
    transform: Annotated[Text, Option(metavar="NAME", help="auto, log, none, mixed or logit.")] = (
        None
    )
    arima: Annotated[Text, Option(metavar="ORDERS", help="Such as '(0 1 1)(0 1 1)'.")] = None
    country: Annotated[Text, Option(metavar="CODE", help="Whose holidays: DE, DE-BY, ...")] = None
    trading_days: Annotated[
        Text, Option(metavar="NAME", help="auto, none, working, three, six or stock.")
    ] = None
    easter: Annotated[Text, Option(metavar="DAYS", help="auto, none or a number.")] = None
    outliers: Annotated[Text, Option(metavar="TYPES", help="auto, none, or such as AO,LS,TC.")] = (
        None
    )
    interventions: Annotated[
        Text, Option(metavar="LIST", help="Such as AO2001-05,RP2008-03:2008-08.")
    ] = None
    regressors: Annotated[Text, Option(metavar="FILE", help="A table of regressors.")] = None
    assignments: Annotated[
        list[str] | None,
        Option(
            "--set",
            metavar="NAME=VALUE",
            help="Any other option, such as mean=false or x11.henderson=13. May be repeated.",
        ),
    ] = None

    def plan(self, console: Console) -> Plan:
        plan, files = read_plan(self.spec) if self.spec else Plan(), RegressorFiles(Path())
        settings = files.resolved(self.given())
        for name in settings:
            if count := sum(name in own for own in plan.overrides.values()):
                console.note(f"{count:,} series have their own {name} in {self.spec}; it holds.")
        extras = {key: settings[key] for key in (ANNUAL_TOTALS, POLICY) if key in settings}
        plan = plan.with_options(options_among(settings))
        sources = (*plan.sources, *files.paths)
        return replace(plan, sources=sources, **extras) if extras or files.paths else plan

    def reaches_into(self, option: str) -> bool:
        """Whether a flag sets this option, or a part of it."""
        return option in self.given()

    def given(self) -> dict[str, Any]:
        """The options that the flags set, by name."""
        flags = (f.name for f in fields(Settings) if f.name not in ("spec", "assignments"))
        pairs = [(name, text) for name in flags if (text := getattr(self, name)) is not None]
        for assignment in self.assignments or ():
            name, equals, text = assignment.partition("=")
            if not equals:
                raise InputError(f"--set takes NAME=VALUE, such as mean=false; got {assignment!r}.")
            pairs.append((name.strip(), text.strip()))
        settings: dict[str, Any] = {}
        for name, text in pairs:
            _assign(settings, name, text)
        return settings


def _assign(settings: dict[str, Any], name: str, text: str) -> None:
    """A dotted name reaches into a table."""
    head, *below = name.split(".")
    *tables, key = head.replace("-", "_"), *below
    for table in tables:
        settings = settings.setdefault(table, {})
        if not isinstance(settings, dict):
            raise InputError(f"{table} is set twice, once through {name}.")
    if key in settings:
        raise InputError(f"{name} is set twice.")
    settings[key] = _value(key, text)


def _value(name: str, text: str) -> Any:
    """A TOML value if the text is one, and otherwise the text itself."""
    if text in ("True", "False"):
        return text == "True"
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except tomllib.TOMLDecodeError:
        return split_at_commas(text) if name in _LISTS and text not in ("auto", "none") else text


def note_unused(plan: Plan, console: Console) -> None:
    """For the studies, which take only each series' spec from a plan."""
    totals = plan.annual_totals or any(map(plan.annual_totals_for, plan.overrides))
    policy = plan.policy or any(map(plan.policy_for, plan.overrides))
    parts = {"aggregates": plan.aggregates, ANNUAL_TOTALS: totals, POLICY: policy}
    if unused := [name for name, given in parts.items() if given]:
        console.note(f"This command does not use these settings: {', '.join(unused)}.")


def narrowed(table: Table, plan: Plan, source: Source, console: Console) -> tuple[Table, Plan]:
    """Checks the plan against the whole file, then keeps of both what --columns leaves."""
    plan.check(table.frame.columns)
    if not source.columns:
        return table, plan
    table = source.selected(table)
    smaller = plan.only_for(table.frame.columns)
    if lost := [name for name in plan.aggregates if name not in smaller.aggregates]:
        console.note(f"--columns leaves out parts of {', '.join(lost)}; these are not derived.")
    return table, smaller
