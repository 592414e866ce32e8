"""The public interface of the installed code, reached through public paths alone."""

import contextlib
import io
import signal
import sys
import tempfile
from dataclasses import fields
from importlib import import_module
from pathlib import Path
from unittest import mock

import pandas as pd
import typer.main

import amb
import amb.cli
import seats
import tramo
from tests.releases.compatibility import Slot, describe, describe_command, describe_instance

# A new public module is added here. None is ever taken out.
MODULES = (
    "amb",
    "amb.cli",
    "amb.datasets",
    "amb.diagnosis",
    "amb.io",
    "amb.io.spc",
    "amb.production.policies",
    "amb.production.workspace",
    "amb.report",
    "amb.studies.comparison",
    "amb.studies.revisions",
    "diagnostics",
    "seats",
    "seats.symbolic",
    "tramo",
    "tramo.regressors.calendar",
)
# The arrays behind two views, which are declared free to change.
NOT_PUBLIC = ("amb.Result.adjustment", "<result.x11.details>.run")
# Their **options are the fields of Spec.
TAKE_SPEC_OPTIONS = (
    "amb.adjust",
    "amb.adjust_many",
    "amb.revisions",
    "amb.Workspace.create",
    "amb.production.workspace.Workspace.create",
)


def present():
    """All that the installed code offers."""
    entries = {}
    for path in MODULES:
        module = import_module(path)
        entries[path] = {"kind": "module"}
        for name in module.__all__:
            entries |= describe(f"{path}.{name}", getattr(module, name))
    with tempfile.TemporaryDirectory() as folder:
        for route, instance in _returned(Path(folder)).items():
            entries |= describe_instance(f"<{route}>", instance)
    return entries | describe_command("$ amb", _command())


def promised():
    """What a release of the installed code has to keep."""
    entries = {path: entry for path, entry in present().items() if path not in NOT_PUBLIC}
    for path in TAKE_SPEC_OPTIONS:
        entries[path]["options"] = [field.name for field in fields(amb.Spec)]
    for path, entry in entries.items():
        names = [Slot.parse(text).name for text in entry.get("parameters", ())]
        private = any(name[0] == "_" or f"{path}.{name}" in NOT_PUBLIC for name in names)
        if entry["kind"] == "class" and private:
            del entry["parameters"]  # only amb can build one
    return entries


def _returned(folder):
    """One value of each type that public calls return and no `__all__` names, by its route."""
    y = amb.datasets.load("airline")
    spec = amb.Spec(
        transform="log",
        arima="(0 1 1)(0 1 1)",
        trading_days="working",
        easter="none",
        outliers="none",
        interventions=["AO1955-05"],
    )
    result = amb.adjust(y, spec)
    settings = {"rung": "I", "starts": 1}
    structural = amb.adjust(y[:60], method="structural", structural=settings, outliers="none")
    study = amb.revisions(y, spec, vintages=14, progress=False)
    table, totals = pd.DataFrame({"a": y, "b": y}), {"total": {"sum": ["a", "b"]}}
    quietly = {"workers": 1, "progress": False}
    batch = amb.adjust_many(table, spec, aggregates=totals, annual_totals="additive", **quietly)
    decomposition = result.decomposition
    estimator, cycles = seats.estimator(decomposition, "sa"), seats.hodrick_prescott(decomposition)
    # This model has a stochastic trading day.
    weekly = tramo.Sarima(period=12, d=1, seasonal_d=1, ar=[0.04, -0.2, -0.35], seasonal_ma=[-0.41])
    return {
        "result.model": result.model,
        "result.model.orders": result.model.orders,
        "result.model.outliers[0]": result.model.outliers[0],
        "result.x11.details": result.x11.details,
        "result.x11.details.quality": result.x11.details.quality,
        "result.x11.details.seasonality": result.x11.details.seasonality,
        "result.x11.details.seasonality.stable": result.x11.details.seasonality.stable,
        "structural.details": structural.details,
        "study.advice()": study.advice(),
        "study.sliding_spans()": study.sliding_spans(),
        "batch.plan": batch.plan,
        "batch.plan.aggregates[name]": batch.plan.aggregates["total"],
        "batch.plan.annual_totals": batch.plan.annual_totals,
        "amb.simulate()": amb.simulate(result, 1),
        "amb.Workspace()": amb.Workspace.create(folder / "w.amb", table[["a"]], spec, **quietly),
        "seats.component_moments()": seats.component_moments(decomposition, "irregular", 2),
        "seats.errors()": seats.errors(decomposition, "sa"),
        "seats.estimator()": estimator,
        "seats.estimator().concurrent": estimator.concurrent,
        "seats.estimator_moments()": seats.estimator_moments(decomposition, "irregular", 2),
        "seats.extract_cycle()": seats.extract_cycle(cycles, y.to_numpy()),
        "seats.finite_filter()": seats.finite_filter(decomposition, "sa", 48),
        "seats.hodrick_prescott()": cycles,
        "seats.trading_day_frequencies()": seats.trading_day_frequencies(seats.decompose(weekly)),
    }


def _command():
    """The tree of commands that `amb.cli.main` runs, seen as Typer builds it."""
    built, build = [], typer.main.get_command

    def watched(app):
        built.append(build(app))
        return built[-1]

    handler = signal.getsignal(signal.SIGTERM)
    try:
        with (
            mock.patch.object(typer.main, "get_command", watched),
            mock.patch.object(sys, "argv", ["amb", "--version"]),
            contextlib.redirect_stdout(io.StringIO()),
            contextlib.suppress(SystemExit),
        ):
            amb.cli.main()
    finally:
        signal.signal(signal.SIGTERM, handler)
    return built[-1]
