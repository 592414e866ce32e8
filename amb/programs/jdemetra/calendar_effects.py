"""Trading days, the leap year and Easter."""

from amb.programs.jdemetra.draft import Draft
from amb.programs.jdemetra.keys import Keys, Parameter
from tramo.regressors.calendar import MovingHoliday, TradingDays

_GROUPS = {
    "none": "none",
    "tradingdays": "six",
    "td7": "six",
    "workingdays": "working",
    "td2": "working",
    "td3": "three",
    "td2c": "mon-sat",
    "td2d": "mon-thu",
    "td3c": "mon-thu,fri-sat",
    "td4": "mon-thu,fri,sat",
    "td4c": "mon,tue-fri,sat",
    "td6": "mon,tue,wed,thu,fri",
}
_LENGTHS = {
    **dict.fromkeys(("none", "false"), ""),
    **dict.fromkeys(("true", "leapyear"), "leap_year"),
    "lengthofperiod": "length_of_period",
}
_EASTER_ENDS = {
    "unused": "",
    "standard": "saturday",
    "includeeaster": "sunday",
    "includeeastermonday": "monday",
}
_NO_TEST = ("none", "unused", "false")


def translate_calendar(regression: Keys, fixed: Keys, draft: Draft) -> None:
    """`fixed` holds version 2's fixed coefficients."""
    if draft.tramo:
        _trading_days(regression.subset("calendar").subset("td"), fixed, draft)
        _tramo_easter(regression.subset("calendar").subset("easter"), fixed, draft)
        return
    _trading_days(regression.subset("tradingdays"), fixed, draft)
    for easter in (*regression.numbered("mh"), regression.subset("easter")):
        _census_easter(easter, fixed, draft)


def fixed_values(keys: Keys, name: str, fixed: Keys, *old_names: str) -> list[Parameter]:
    """Version 3 has a coefficient beside its variable, and version 2 in a list of its own."""
    listed = [Parameter(value, True) for old in old_names for value in fixed.numbers(old)]
    return listed or keys.parameters(name)


def _is_on(keys: Keys, *names: str) -> bool:
    values = [keys.text(name, "none").lower() for name in names]
    return any(value not in _NO_TEST for value in values)


def _trading_days(keys: Keys, fixed: Keys, draft: Draft) -> None:
    options, period = draft.options, draft.span.period
    keys.skip("pftd", *keys.names("autopval.*"))
    automatic, tested = _is_on(keys, "mauto", "auto"), _is_on(keys, "test", "testtype")
    group, length = (
        keys.choice("option", _GROUPS, "none"),
        keys.choice("leapyear", _LENGTHS, "none"),
    )
    by_length = keys.flag("autoadjust", not draft.tramo)
    holidays, values = keys.text("holidays"), fixed_values(keys, "tdcoef", fixed, "td")
    leap = fixed_values(keys, "lpcoef", fixed, "lp")
    if names := _variable_names(keys.words("user"), draft):
        own = [draft.context.regressor(name, period) for name in names]
        draft.fix(tuple(regressor.name for regressor in own), values)
        own = [regressor for regressor in own if not draft.vanishes(regressor)]
        draft.add("regressors", *own)
        for regressor in own:
            draft.put("regressor_components", regressor.name, "calendar")
        if tested or automatic:
            draft.add("pretest", *(regressor.name for regressor in own))
        return
    if stock_day := keys.integer("stocktd"):
        group, length, automatic, holidays = "stock", "", False, ""
        options["stock_day"] = min(stock_day, 31)
    if group == "none" and not automatic:
        return
    options["calendar"] = calendar = draft.context.calendars.get(holidays, period)
    options["trading_days"] = "auto" if automatic else group
    if not automatic:
        draft.fix(TradingDays(group, calendar).names, values)
        draft.add("pretest", *["trading_days"] * tested)
    if length == "length_of_period":
        options[length] = True
    elif length and by_length and options["transform"] == "auto":
        options["leap_year"] = "auto"  # it comes with the trading days, and divides in logs
    elif length or automatic:
        options["leap_year"] = True
        draft.add("pretest", *["leap_year"] * (tested or automatic))
    if length:
        draft.fix((length,), leap)
    if length == "length_of_period" and by_length and options["transform"] == "auto":
        draft.lacks("autoadjust for the length of the period", "its effect is estimated")


def _variable_names(words: list[str], draft: Draft) -> list[str]:
    """The list is split at spaces, which a name may hold too."""
    names: list[str] = []
    for word in words:
        whole = names and names[-1] in draft.context.variables
        if names and not whole and not ("." in word and "." in names[-1]):
            word = f"{names.pop()} {word}"
        names.append(word)
    return names


def _tramo_easter(keys: Keys, fixed: Keys, draft: Draft) -> None:
    until, days = keys.choice("type", _EASTER_ENDS, "unused"), keys.integer("duration", 6)
    tested, julian = _is_on(keys, "test"), keys.flag("julian")
    if not until:
        return
    values = fixed_values(keys, "coef", fixed, "easter") or keys.parameters("coefficient")
    if julian:
        draft.lacks("TRAMO's window for the Julian Easter", "it takes the days before the Sunday")
        _orthodox_easter(days, tested, values, draft)
        return
    draft.options |= {"easter": days, "easter_until": until}
    draft.add("pretest", *["easter"] * tested)
    draft.fix(("easter",), values)


def _census_easter(keys: Keys, fixed: Keys, draft: Draft) -> None:
    kind, days = keys.text("type", "unused").lower(), keys.integer("param", 8)
    test = keys.text("test", "none").lower()
    if kind == "unused":
        return
    values = fixed_values(keys, "coef", fixed, "easter") or keys.parameters("coefficient")
    if kind == "julianeaster":
        _orthodox_easter(days, test != "none", values, draft)
    elif kind == "easter":
        draft.options["easter"] = "auto" if test == "add" else days
        draft.add("pretest", *["easter"] * (test == "remove"))
        draft.fix(("easter",), values)
    else:
        draft.lacks(f"the moving holiday {kind!r:.40}", "it is left out")


def _orthodox_easter(days: int, tested: bool, values: list[Parameter], draft: Draft) -> None:
    holiday = MovingHoliday("orthodox_easter", before=days)
    draft.options["moving_holidays"] = [holiday]
    draft.fix(holiday.names, values)
    draft.lacks("JDemetra+'s means of the Julian Easter", "it centres on the years 1900 to 2099")
    if tested:
        draft.lacks("a pretest of the Julian Easter", "the effect always enters")
