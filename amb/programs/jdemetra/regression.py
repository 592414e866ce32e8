"""Outliers, ramps, interventions and the user's variables."""

import re
from datetime import date, timedelta

from amb.limits import MAX_REGRESSORS
from amb.programs.jdemetra.calendar_effects import fixed_values, translate_calendar
from amb.programs.jdemetra.draft import Draft
from amb.programs.jdemetra.keys import Keys, Parameter, day
from amb.series.interventions import Intervention
from tramo import InputError, Span
from tramo.errors import require_choice
from tramo.regressors.outliers import COMPONENTS, Outlier

_COMPONENTS = {
    "trend": "trend",
    "seasonal": "seasonal",
    "irregular": "irregular",
    "series": "prior",
}
_MOST_LAGS = 60


def translate_regression(keys: Keys, model_span: Span, draft: Draft) -> None:
    fixed = keys.subset("fixedcoefficients")
    keys.skip("coefficients")  # mere estimates
    listed = keys.words("outliers"), keys.words("ramps"), keys.names(), fixed.names()
    if max(map(len, listed)) > 2 * MAX_REGRESSORS:
        raise InputError(f"It has more than {2 * MAX_REGRESSORS:,} outliers or variables.")
    translate_calendar(keys, fixed, draft)
    for word in keys.words("outliers"):
        kind, _, text = word.partition(".")
        _outlier(kind, day(text, "An outlier's date"), Keys(None), fixed, model_span, draft)
    for own in filter(_enters, keys.numbered("outlier")):
        own.skip("name", "rate", "period")
        on = day(own.text("pos"), "An outlier's date")
        _outlier(own.text("type"), on, own, fixed, model_span, draft)
    for word in keys.words("ramps"):
        start, end = _two_days(word.partition(".")[2])
        ends = start - timedelta(1), end + timedelta(1)
        names = fixed.names(rf"rp\W*{start}\W+{end}\W*")
        _ramp(*ends, fixed_values(Keys(None), "coef", fixed, *names), draft)
    for own in filter(_enters, keys.numbered("ramp")):
        own.skip("name")
        ends = _two_days(f"{own.text('start')}.{own.text('end')}")
        _ramp(*ends, own.parameters("coef"), draft)
    for at, own in enumerate(filter(_enters, keys.numbered("intervention")), 1):
        _intervention(own, at, fixed, draft)
    for own in filter(_enters, keys.numbered("user")):
        _variable(own, fixed, draft)


def _attributes(keys: Keys) -> dict[str, str]:
    entries = (keys.text(name).lower().split() for name in keys.names(r"attribute\d+"))
    return {words[0]: " ".join(words[1:]) for words in entries if words}


def _enters(keys: Keys) -> bool:
    if excluded := _attributes(keys).get("excluded") == "true":
        keys.skip(*keys.names())
    return not excluded


def _two_days(text: str) -> tuple[date, date]:
    """Of "START.END", or of one date."""
    days = [day(part, "A ramp's or an intervention's end") for part in text.split(".")]
    if not (days[0].year > 1000 and days[0] <= days[-1] and days[-1].year < 9000):
        raise InputError(f"{text!r:.60} is no stretch of time.")
    return days[0], days[-1]


def _outlier(kind: str, on: date, keys: Keys, fixed: Keys, model_span: Span, draft: Draft) -> None:
    require_choice("An outlier's type", kind, ("AO", "LS", "TC", "SO"))
    at = draft.ordinal(on)
    outlier = Outlier.at(kind, at, at, draft.span)
    names = [
        name
        for name in fixed.names(rf"{kind} \(\d{{4}}-\d\d-\d\d\)")
        if draft.ordinal(day(name[4:], name)) == at
    ]
    values = fixed_values(keys, "coef", fixed, *names[:1])
    if kind == "LS" and at == model_span.start:
        draft.notes.append(f"{outlier} opens the model span, so it is dropped, as in JDemetra+.")
    elif at >= draft.span.start and not (draft.stored and at >= draft.span.stop):
        _named(outlier, values, draft)
        if (effect := _attributes(keys).get("regeffect", COMPONENTS[kind])) != COMPONENTS[kind]:
            draft.lacks(f"the component {effect!r:.30} for {outlier}", f"it is {COMPONENTS[kind]}")


def _named(outlier: Outlier, values: list[Parameter], draft: Draft) -> None:
    if outlier.name not in draft.options.get("interventions", ()):
        draft.add("interventions", outlier.name)
    draft.fix(outlier.names, values)


def _ramp(start: date, end: date, values: list[Parameter], draft: Draft) -> None:
    first, last = draft.ordinal(start), draft.ordinal(end)
    _named(Outlier.at("RP", first, max(last, first + 1), draft.span), values, draft)


def _intervention(keys: Keys, number: int, fixed: Keys, draft: Draft) -> None:
    span, name = draft.span, " ".join(keys.text("name").split()) or f"intervention{number}"
    delta, seasonal_delta = keys.number("delta"), keys.number("deltas")
    days = [_two_days(word) for word in keys.words("sequences")]
    stretches = [(draft.ordinal(first), draft.ordinal(last)) for first, last in days]
    values = fixed_values(keys, "coef", fixed, keys.text("name"))
    longest = max(((last - first).days for first, last in days), default=0)
    effect = _attributes(keys).get("regeffect") or _effect(delta, seasonal_delta, longest)
    ends = {end for stretch in stretches for end in stretch}
    if len(ends) == 1 and not (delta or seasonal_delta) and effect == "irregular":
        if span.start <= (at := ends.pop()) and not (draft.stored and at >= span.stop):
            _named(Outlier.at("AO", at, at, span), values, draft)
        return
    if not any(
        first < span.stop and (last >= span.start or delta or seasonal_delta)
        for first, last in stretches
    ):
        draft.notes.append(f"The intervention {name!r} lies outside the series, and is dropped.")
        return
    if any(regressor.name == name for regressor in draft.options.get("regressors", ())):
        name = f"{name} {number}"
    if max(abs(delta), abs(seasonal_delta)) > 1:
        draft.notes.append(f"The intervention {name!r} grows without bound: a delta is above 1.")
    periods = [f"{span.label(first)}:{span.label(last)}" for first, last in stretches]
    draft.add("regressors", Intervention(name, periods, delta, seasonal_delta))
    _assign(name, effect, draft)
    draft.fix((name,), values)


def _effect(delta: float, seasonal_delta: float, days: int) -> str:
    """The component of an intervention that names none follows from its shape."""
    if seasonal_delta > 0:
        return "undefined" if delta > 0 or days > 365 else "seasonal"
    return "trend" if delta > 0.8 or days > 365 else "irregular"


def _variable(keys: Keys, fixed: Keys, draft: Draft) -> None:
    title = keys.text("name")
    name = keys.text("id") or title
    first = keys.integer("firstlag", keys.integer("lag"))
    last = keys.integer("lastlag", first)
    if not -_MOST_LAGS <= first <= last <= _MOST_LAGS:
        raise InputError(f"The variable {name!r} has the lags {first} to {last}.")
    effect = _attributes(keys).get("regeffect") or keys.text("effect", "undefined").lower()
    own = [draft.context.regressor(name, draft.span.period, lag) for lag in range(first, last + 1)]
    old_names = fixed.names(re.escape(name).replace(r"\.", "[.@]"))
    draft.fix(tuple(r.name for r in own), fixed_values(keys, "coef", fixed, *old_names))
    for regressor in own:
        if not draft.vanishes(regressor):
            draft.add("regressors", regressor)
            _assign(regressor.name, effect, draft)


def _assign(name: str, effect: str, draft: Draft) -> None:
    draft.put("regressor_components", name, _COMPONENTS.get(effect, "irregular"))
    if effect == "seasonallyadjusted":
        instead = "its effect goes to the irregular, which gives the same adjusted series"
        draft.lacks(f"the component SeasonallyAdjusted of {name!r}", instead)
    elif effect not in _COMPONENTS:
        require_choice(f"The component of {name!r}", effect, ("undefined", *_COMPONENTS))
        draft.unassigned.append(name)
