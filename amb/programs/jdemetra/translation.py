"""One of JDemetra+'s specs as one of amb's."""

import re
from dataclasses import dataclass

from amb.programs.jdemetra.decomposition import annual_totals_of, translate_seats, translate_x11
from amb.programs.jdemetra.draft import Context, Draft
from amb.programs.jdemetra.keys import Keys
from amb.programs.jdemetra.regression import translate_regression
from amb.settings.spec import Spec
from amb.settings.totals import AnnualTotals
from tramo import InputError, Span
from tramo.identify.request import KINDS

# An effect that a spec does not list is absent.
_BARE = {
    "conventions": "jdemetra",
    "kind": "flow",
    "seasonal": True,
    "trading_days": "none",
    "stochastic_td": False,
    "leap_year": False,
    "easter": "none",
    "moving_holidays": "none",
    "outliers": "none",
}
_TRANSFORMS = {"none": "none", "log": "log", "auto": "auto"}
_FACTORS = {"none": "", "leapyear": "leap_year_factor", "lengthofperiod": "length_factor"}
_POLYNOMIALS = {"phi": "ar", "theta": "ma", "bphi": "sar", "btheta": "sma"}
# These steer searches and estimation, and so cannot change the figures of a stored model.
_STEERING = re.compile(
    r".*/(automdl|outlier|esimate|estimate)/.*|.*/(fct|aicdiff|preliminarycheck|transform/outliers)"
)


@dataclass(frozen=True)
class Translation:
    spec: Spec
    annual_totals: AnnualTotals | None
    notes: tuple[str, ...]


def translate(keys: Keys, span: Span, context: Context, stored: bool) -> Translation:
    """The spec for a series over `span`. A `stored` model keeps its ARMA coefficients."""
    algorithm = keys.element("algorithm")
    method = "" if algorithm is None else algorithm.findtext("name", "").strip().lower()
    if algorithm is None or method not in ("tramoseats", "x13"):
        raise InputError(f"Its method is {method!r:.40}; amb reads tramoseats and x13.")
    version = 2 if algorithm.get("version", "0").startswith("0") else 3
    tramo = method == "tramoseats"
    draft = Draft(context=context, span=span, tramo=tramo, version=version, stored=stored)
    draft.options |= _BARE
    model = keys.subset("tramo" if tramo else "regarima")
    model.skip("algorithm")
    draft.span = draft.limit(model.subset("transform" if tramo else "basic"), "series")
    modelled = tramo or (bool(model) and model.subset("basic").flag("preprocess", True))
    if modelled:
        _model(model, draft)
    else:
        model.skip(*model.names())
        draft.options |= {"arima": "(0 1 1)(0 1 1)", "mean": False}
    if tramo:
        translate_seats(keys.subset("seats"), draft)
    else:
        translate_x11(keys.subset("x11"), modelled, draft)
    totals = annual_totals_of(keys.subset("benchmarking"), draft)
    reach = keys.subset("seats").integer("npred", -1) if tramo else -1
    if totals and totals.forecasts and reach not in (-1, span.period):
        draft.lacks("benchmarking with more than a year of forecasts", "it takes one year")
    _name_the_rest(keys, draft)
    return Translation(Spec(**draft.options), totals, tuple(draft.notes))


def _model(model: Keys, draft: Draft) -> None:
    transform = model.subset("transform")
    draft.options["transform"] = transform.choice("function", _TRANSFORMS, "none")
    if factor := transform.choice("adjust", _FACTORS, "none"):
        if draft.options["transform"] == "log":
            draft.put("coefficients", factor, 1.0)
        elif draft.options["transform"] == "auto":
            draft.lacks("transform/adjust beside a log test", "the series is not divided")
    model_span = draft.limit(model.subset("esimate" if "esimate" in model else "estimate"), "model")
    _arima(model, draft)
    _search(model.subset("outlier"), draft)
    translate_regression(model.subset("regression"), model_span, draft)


def _arima(model: Keys, draft: Draft) -> None:
    keys, search, regression = map(model.subset, ("arima", "automdl", "regression"))
    old, options = draft.version == 2, draft.options
    keys.skip("period")
    mu = (keys if old else regression).parameters("mu")
    mean = keys.flag("mean", old and draft.tramo and not keys) or bool(mu)
    options["mean"] = "auto" if regression.flag("checkmu") else mean
    draft.fix(("mean",), mu)
    if search.flag("enabled", bool(search) and not old):
        keys.skip(*keys.names())
        options |= {"mean": "auto", "seasonal": "auto" if draft.tramo else True}
        return
    search.skip(*search.names())
    if not keys:
        options["arima"] = "(0 1 1)(0 1 1)"
        return
    parts = {ours: keys.parameters(theirs) for theirs, ours in _POLYNOMIALS.items()}
    p, q, seasonal_p, seasonal_q = map(len, parts.values())
    d, seasonal_d = keys.integer("d", int(old)), keys.integer("bd", int(old))
    options["arima"] = f"({p} {d} {q})({seasonal_p} {seasonal_d} {seasonal_q})"
    for stem, parameters in parts.items():
        for lag, parameter in enumerate(parameters, 1):
            if parameter.value is not None:
                held = parameter.fixed or draft.stored
                draft.put(
                    "coefficients" if held else "starting_values", f"{stem}{lag}", parameter.value
                )


def _search(keys: Keys, draft: Draft) -> None:
    options, period = draft.options, draft.span.period
    rate = keys.number("deltatc" if draft.tramo else "tcrate", 0.7)
    if (rate := rate if draft.tramo else rate ** (12 / period)) != 0.7 ** (12 / period):
        options["tc_rate"] = rate
    if draft.tramo:
        values = dict.fromkeys(keys.words("types"), keys.number("va"))
    else:
        usual = keys.number("defcv")
        values = {k.upper(): keys.number(k) or usual for k in keys.names("ao|ls|tc|so")}
    if not values or draft.stored:
        keys.skip(*keys.names())
        return
    for kind in values.keys() - KINDS:
        draft.lacks(f"a search for outliers of the type {kind:.10}", "it seeks the others")
    options["outliers"] = [kind for kind in values if kind in KINDS]
    options["critical_value"] = max(values.values()) or None
    if len(set(values.values())) > 1:
        draft.lacks("critical values by type", "the largest serves for all")
    draft.limit(keys, "outliers")


def _name_the_rest(keys: Keys, draft: Draft) -> None:
    steering = []
    for path, text in keys.unread():
        if _STEERING.fullmatch(path):
            steering.append(f"{path.partition('/')[2]}={text}")
        else:
            draft.lacks(f"{path}={text}", "the figures may differ")
    if steering and not draft.stored:
        draft.lacks(", ".join(steering), "it searches and estimates in its own way")
