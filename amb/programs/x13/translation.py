"""From the specs of a file to a series, a `Spec` and what is to be done with the result."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from amb.programs.x13 import vocabulary
from amb.programs.x13.arima import arima_options, automdl_options, outlier_options
from amb.programs.x13.data import Folder
from amb.programs.x13.forcing import Force, read_force
from amb.programs.x13.regression import regression_options
from amb.programs.x13.series import Source, read_priors, read_series, read_transform
from amb.programs.x13.syntax import Block, Blocks
from amb.programs.x13.tables import Output, read_output
from amb.settings.spec import Spec
from amb.settings.x11 import LONGEST_EXTENSION, LONGEST_HENDERSON, X11Settings
from tramo import InputError
from tramo.arima.model import AIRLINE

MODES = {
    "mult": "multiplicative",
    "add": "additive",
    "logadd": "log-additive",
    "pseudoadd": "pseudo-additive",
}
SEASONAL_FILTERS = {
    **{f"s3x{terms}": f"3x{terms}" for terms in (1, 3, 5, 9, 15)},
    "stable": "stable",
    "x11default": "x11default",
    "msr": "auto",
}
_MODES_OF = {"log": ("multiplicative", "log-additive"), "none": ("additive",)}
_NEED_A_MODEL = ("regression", "outlier", "estimate", "forecast", "seats")


@dataclass(frozen=True, eq=False)
class Job:
    y: "pd.Series[float]"
    spec: Spec
    force: Force | None
    output: Output
    notes: tuple[str, ...]


def translate(blocks: Blocks, folder: Folder, name: str) -> Job:
    """Where the file is silent, X-13's defaults hold, not amb's."""
    notes: list[str] = []
    vocabulary.check(blocks, notes)
    source = read_series(blocks["series"], folder, name)
    _check_combination(blocks, source)
    period, stated = source.span.period, read_transform(blocks["transform"])
    horizon = _horizon(blocks, period, notes)
    x11 = _x11_settings(blocks, source, stated, horizon, notes) if blocks["x11"] else None
    transform = stated or "none"
    if x11 and not _has_model(blocks):
        transform = "log" if x11.mode in _MODES_OF["log"] else "none"
        transform = "auto" if x11.mode == "auto" else transform
    elif x11 and x11.mode not in ("auto", "pseudo-additive", *_MODES_OF.get(transform, ())):
        raise blocks["x11"].error(
            f"the {x11.mode} mode is not supported after a model in "
            f"{'logs' if transform == 'log' else 'levels'}. Use transform{{function = log}} with "
            "mult or logadd, and function = none with add."
        )
    model = _model_options(blocks, period, notes)
    regression = regression_options(blocks, folder, source, transform, notes)
    options = {"mean": False, **model, **regression, **source.options()}
    options |= outlier_options(blocks["outlier"], source.model_span)
    options["coefficients"] = model.get("coefficients", {}) | regression["coefficients"]
    ratios = None if transform == "auto" else x11.mode != "additive" if x11 else transform == "log"
    spec = Spec(
        method="x11" if x11 else "seats",
        conventions="x13",
        transform=transform,
        priors=read_priors(blocks["transform"], folder, source.span, ratios),
        x11=x11,
        **options,
    )
    notes += _notes(blocks, spec)
    force = read_force(blocks["force"], period, horizon)
    return Job(source.y, spec, force, read_output(blocks, horizon, notes), tuple(notes))


def _has_model(blocks: Blocks) -> bool:
    return bool(blocks["arima"] or blocks["automdl"])


def _check_combination(blocks: Blocks, source: Source) -> None:
    for one, other in (("x11", "seats"), ("arima", "automdl")):
        if blocks[one] and blocks[other]:
            raise blocks[other].error(f"it cannot stand beside {one}; keep one of them.")
    if blocks["force"] and not (blocks["x11"] or blocks["seats"]):
        raise blocks["force"].error("it needs an x11 or a seats spec.")
    if (limit := blocks["estimate"].get("maxiter")) and limit.number() < 1:
        raise limit.error("a run without iterations is not supported; fix coefficients with f.")
    if _has_model(blocks):
        return
    for name in _NEED_A_MODEL:
        if blocks[name]:
            raise blocks[name].error("it needs a model from an arima or an automdl spec.")
    if not blocks["x11"]:
        raise InputError("The file asks for nothing: add x11{}, or a model and seats{}.")
    if source.y.isna().any():
        raise blocks["series"].error("missing values need a model from arima or automdl.")


def seats_horizon(period: int) -> int:
    """The fewest forecasts with which X-13 runs SEATS."""
    return max(12, 3 * period)


def _horizon(blocks: Blocks, period: int, notes: list[str]) -> int:
    """The number of forecasts that X-13 makes."""
    maxlead = blocks["forecast"].get("maxlead")
    asked = maxlead.whole(0, LONGEST_EXTENSION, maxlead.one()) if maxlead else period
    if not blocks["seats"]:
        return asked if _has_model(blocks) else 0
    least = seats_horizon(period)
    if maxlead and asked < least:
        notes.append(f"maxlead was raised to {least}, as X-13 does for SEATS.")
    return max(asked, least)


def _model_options(blocks: Blocks, period: int, notes: list[str]) -> dict[str, Any]:
    if blocks["arima"]:
        return arima_options(blocks["arima"], period)
    if blocks["automdl"]:
        return automdl_options(blocks["automdl"])
    notes.append(
        "The file has no model, so X-11 ran without forecasts. An airline model was fitted for "
        "the bands and diagnostics only."
    )
    return {"arima": str(AIRLINE)}


def _x11_settings(
    blocks: Blocks, source: Source, transform: str | None, horizon: int, notes: list[str]
) -> X11Settings:
    block, period = blocks["x11"], source.span.period
    settings: dict[str, Any] = {"mode": _mode(block, transform), "forecasts": horizon}
    maxback = blocks["forecast"].get("maxback")
    if maxback and source.model_span.start > source.span.start:
        notes.append("There are no backcasts, as in X-13, since the model span starts late.")
    elif maxback:
        settings["backcasts"] = maxback.whole(0, LONGEST_EXTENSION)
    if seasonalma := block.get("seasonalma"):
        filters = [SEASONAL_FILTERS[word] for word in seasonalma.words(SEASONAL_FILTERS)]
        if len(filters) not in (1, period):
            raise seasonalma.error(f"it takes one filter or {period}, not {len(filters)}.")
        settings["seasonal_filter"] = filters[0] if len(filters) == 1 else tuple(filters)
    if trendma := block.get("trendma"):
        settings["henderson"] = trendma.whole(3, LONGEST_HENDERSON)
    if sigmalim := block.get("sigmalim"):
        limits = zip(sigmalim.pair(), X11Settings().sigma_limits, strict=True)
        settings["sigma_limits"] = tuple(sigmalim.number(t) if t else usual for t, usual in limits)
    try:
        return X11Settings(**settings)
    except InputError as error:
        raise block.error(str(error)) from None


def _mode(block: Block, transform: str | None) -> str:
    """Without a transform spec X-11 is multiplicative, though the model is in levels."""
    mode = block.get("mode")
    if mode and transform == "auto":
        raise mode.error("it cannot be set beside function = auto, which chooses it.")
    if mode:
        return MODES[mode.word(MODES)]
    return {"auto": "auto", "none": "additive"}.get(transform or "", "multiplicative")


def _notes(blocks: Blocks, spec: Spec) -> list[str]:
    automatic = {
        "the transform": spec.transform == "auto",
        "calendar effects": bool(blocks["regression"].get("aictest")),
        "the model": bool(blocks["automdl"]),
        "outliers": spec.outliers != "none",
    }
    notes = []
    if chosen := [name for name, is_open in automatic.items() if is_open]:
        notes.append(
            f"amb's own procedure chose {', '.join(chosen)}, and X-13 may choose otherwise."
        )
    if not (blocks["x11"] or blocks["seats"]):
        notes.append("The file asks for no adjustment; the components are those of SEATS.")
    return notes
