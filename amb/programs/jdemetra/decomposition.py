"""The settings of SEATS, X-11 and benchmarking."""

from typing import Any

from amb.programs.jdemetra.draft import Draft
from amb.programs.jdemetra.keys import Keys
from amb.settings.totals import AnnualTotals
from tramo.errors import require_choice

_ROOTS = {
    "xl": "ma_bound",
    "rmod": "trend_modulus",
    "epsphi": "seasonal_degrees",
    "smod": "negative_modulus",
    "stsmod": "nonseasonal_modulus",
}
_MODES = {
    "undefined": "auto",
    "additive": "additive",
    "multiplicative": "multiplicative",
    "logadditive": "log-additive",
    "pseudoadditive": "pseudo-additive",
}
_FILTERS = {
    "msr": "auto",
    "stable": "stable",
    "x11default": "x11default",
    **{f"s3x{terms}": f"3x{terms}" for terms in (1, 3, 5, 9, 15)},
}
_SIGMAS = {"none": "none", "all": "all", "signif": "significant", "select": "select"}
_TARGETS = {"original": "raw", "calendaradjusted": "calendar_adjusted"}


def translate_seats(keys: Keys, draft: Draft) -> None:
    keys.skip("npred", "nback", "nbcasts", "nfcasts")
    if roots := {ours: keys.number(theirs) for theirs, ours in _ROOTS.items() if theirs in keys}:
        roots |= {"ma_bound": min(roots["ma_bound"], 0.9999)} if "ma_bound" in roots else {}
        draft.options["seats"] = roots
    keys.skip("method")  # the three algorithms give the same estimates
    if (way := keys.text("admiss", "Legacy")) != "Legacy":
        draft.lacks(
            f"seats/admiss={way:.20}", "a model with no decomposition is replaced as by Legacy"
        )
    for name in draft.unassigned:
        draft.lacks(f"the component Undefined of {name!r}", "its effect goes to the irregular")


def translate_x11(keys: Keys, modelled: bool, draft: Draft) -> None:
    """`modelled` is false where X-11 runs on the raw series, without a regARIMA model."""
    options, period = draft.options, draft.span.period
    mode = keys.choice("mode", _MODES, "undefined")
    if not modelled:
        options["transform"] = "none" if mode in ("additive", "pseudo-additive") else "log"
    if mode != "pseudo-additive" and (mode != "log-additive" or options["transform"] != "log"):
        mode = "auto"  # it follows the transform, also where the two contradict each other
    filters = [word.lower() for word in keys.words("seasonalma")] or ["msr"]
    for name in filters:
        require_choice("x11/seasonalma", name, _FILTERS)
    ahead, behind = (
        keys.integer("fcasts", 0 if keys and draft.version == 3 else -1),
        keys.integer("bcasts"),
    )
    ahead, behind = (modelled * (n if n >= 0 else -n * period) for n in (ahead, behind))
    settings: dict[str, Any] = {
        "mode": mode,
        "seasonal_filter": _FILTERS[filters[0]]
        if len(set(filters)) == 1
        else [*map(_FILTERS.get, filters)],
        "henderson": keys.integer("trendma") or "auto",
        "sigma_limits": (keys.number("lsigma", 1.5), keys.number("usigma", 2.5)),
        "calendar_sigma": _calendar_sigma(keys),
        "forecasts": "auto" if ahead == period else ahead,
        "backcasts": behind,
        "exclude_forecasts": keys.flag("excludeforcast"),
        "exact_forecasts": draft.version == 3,
        "left_in": draft.unassigned,
    }
    options |= {"method": "x11", "x11": settings}
    keys.skip("bias")
    if mode == "log-additive":
        draft.lacks("JDemetra+'s bias corrections of the log-additive mode", "it uses X-13's")
    if not keys.flag("seasonal", True):
        draft.lacks("x11/seasonal=false", "a seasonal is taken out")


def _calendar_sigma(keys: Keys) -> str | list[int]:
    kind, groups = keys.choice("calendarsigma", _SIGMAS, "none"), keys.words("sigmavec")
    if kind != "select":
        return kind
    for group in groups:
        require_choice("x11/sigmavec", group.lower(), ("group1", "group2"))
    return [at for at, group in enumerate(groups, 1) if group == groups[0]] or "none"


def annual_totals_of(keys: Keys, draft: Draft) -> AnnualTotals | None:
    if not keys.flag("enabled"):
        keys.skip(*keys.names())
        return None
    rho, power = keys.number("rho", 1), keys.number("lambda", 1)
    method = {(1.0, 1.0): "proportional", (1.0, 0.0): "additive"}.get((rho, power), "regression")
    if keys.text("bias", "none").lower() != "none":
        draft.lacks("benchmarking/bias", "the totals are forced without it")
    return AnnualTotals(
        method=method,
        target=keys.choice("target", _TARGETS, "original"),
        rho=rho if method == "regression" else None,
        lambda_=power if method == "regression" else None,
        forecasts=keys.flag("forecast"),
    )
