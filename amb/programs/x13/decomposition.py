"""The x11 and seats specs."""

from typing import Any

from amb.programs.x13.series import Source
from amb.programs.x13.syntax import Block, Blocks, periods_by_name
from amb.settings.seats import SeatsSettings
from amb.settings.x11 import LONGEST_EXTENSION, LONGEST_HENDERSON, X11Settings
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
ROOT_RULES = {"xl": "ma_bound", "rmod": "trend_modulus", "epsphi": "seasonal_degrees"}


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


def seats_settings(block: Block) -> SeatsSettings | None:
    given = {ours: a.number() for theirs, ours in ROOT_RULES.items() if (a := block.get(theirs))}
    try:
        return SeatsSettings(**given) if given else None
    except InputError as error:
        raise block.error(str(error)) from None
