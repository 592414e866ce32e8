"""The x11 and seats specs."""

from collections.abc import Mapping
from typing import Any

from amb.programs.x13.series import Source
from amb.programs.x13.syntax import Block, Blocks, periods_by_name
from amb.settings.seats import SeatsSettings
from amb.settings.x11 import LONGEST_EXTENSION, LONGEST_HENDERSON, X11Settings
from seats import CENSUS_RULES
from tramo import InputError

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
CALENDAR_SIGMAS = {"none": "none", "all": "all", "signif": "significant"}
ROOT_RULES = {"rmod": "trend_modulus", "epsphi": "seasonal_degrees"}
EXCLUDED_FORECASTS = (
    "Under excludefcst X-13 can give an extreme forecast the weight -1, or a month the sigma of "
    "another. amb does neither, so the figures can differ."
)


def x11_settings(
    blocks: Blocks, source: Source, transform: str | None, horizon: int, notes: list[str]
) -> X11Settings:
    block, period = blocks["x11"], source.span.period
    settings: dict[str, Any] = {
        "mode": _mode(block, transform),
        "forecasts": horizon,
        "backcasts": backcasts(blocks, source, notes),
        "calendar_sigma": _calendar_sigma(block, period),
        "exclude_forecasts": block.says_yes("excludefcst"),
        "short_moving": block.says_yes("sfshort"),
    }
    if (settings["mode"], settings["calendar_sigma"]) == ("log-additive", "significant"):
        settings["calendar_sigma"] = "none"
        notes.append("calendarsigma = signif was passed over, as X-13 does in the mode logadd.")
    if settings["exclude_forecasts"]:
        notes.append(EXCLUDED_FORECASTS)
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


def backcasts(blocks: Blocks, source: Source, notes: list[str]) -> int:
    if not (maxback := blocks["forecast"].get("maxback")):
        return 0
    if source.model_span.start > source.span.start:
        notes.append("There are no backcasts, as in X-13, since the model span starts late.")
        return 0
    return maxback.whole(0, LONGEST_EXTENSION)


def _mode(block: Block, transform: str | None) -> str:
    """Without a transform spec X-11 is multiplicative, though the model is in levels."""
    mode = block.get("mode")
    if mode and transform == "auto":
        raise mode.error("it cannot be set beside function = auto, which chooses it.")
    if mode:
        return MODES[mode.word(MODES)]
    return {"auto": "auto", "none": "additive"}.get(transform or "", "multiplicative")


def _calendar_sigma(block: Block, period: int) -> str | list[int]:
    word, months = (
        block.word("calendarsigma", (*CALENDAR_SIGMAS, "select"), "none"),
        block.get("sigmavec"),
    )
    if (word == "select") != bool(months):
        raise block.error("calendarsigma = select and sigmavec need each other.")
    names = periods_by_name(period)
    return [names[name] for name in months.words(names)] if months else CALENDAR_SIGMAS[word]


def seats_settings(block: Block, notes: list[str]) -> SeatsSettings | None:
    if (xl := block.get("xl")) and xl.number() != CENSUS_RULES.ma_bound:
        notes.append(
            f"MA roots were bounded at {CENSUS_RULES.ma_bound}, as X-13 bounds them whatever xl "
            f"says. seats={{'ma_bound': {xl.number():g}}} in a Spec sets the bound."
        )
    given = {ours: a.number() for theirs, ours in ROOT_RULES.items() if (a := block.get(theirs))}
    try:
        return as_x13_reads(given)
    except InputError as error:
        raise block.error(str(error)) from None


def as_x13_reads(given: Mapping[str, float]) -> SeatsSettings | None:
    """Those that a file can state. X-13 holds negative roots and seasonal pairs to rmod too."""
    kept = {name: x for name, x in given.items() if name in ROOT_RULES.values()}
    if "trend_modulus" in kept:
        kept |= dict.fromkeys(("negative_modulus", "pair_modulus"), kept["trend_modulus"])
    return SeatsSettings(**kept) if kept else None
