"""From the specs of a file to a series, a `Spec` and what is to be done with the result."""

from dataclasses import dataclass, replace
from typing import Any

from amb.programs.x13 import choices, vocabulary
from amb.programs.x13.arima import arima_options
from amb.programs.x13.data import Folder
from amb.programs.x13.decomposition import backcasts, seats_settings, x11_settings
from amb.programs.x13.forcing import Force, read_force
from amb.programs.x13.output.requests import Output, read_output
from amb.programs.x13.regression import left_in, read_regression
from amb.programs.x13.series import Source, read_priors, read_transform
from amb.programs.x13.syntax import Argument, Blocks
from amb.programs.x13.terms import Terms
from amb.results.pipeline import adjust
from amb.settings.spec import Spec
from amb.settings.x11 import LONGEST_EXTENSION
from tramo import InputError
from tramo.arima.model import AIRLINE
from tramo.identify.census.rules import X13Rules

_RATIOS = ("multiplicative", "log-additive")
_MODELS = ("arima", "automdl", "pickmdl")
_NEED_A_MODEL = ("regression", "outlier", "estimate", "forecast", "seats")


@dataclass(frozen=True, eq=False)
class Job:
    source: Source
    spec: Spec
    force: Force | None
    output: Output
    notes: tuple[str, ...]


def translate(blocks: Blocks, folder: Folder, source: Source) -> Job:
    """Where the file is silent, X-13's defaults hold, not amb's."""
    notes, rules = list[str](), dict[str, Any]()
    vocabulary.note_passed_over(blocks, notes)
    _check_combination(blocks, source)
    period, stated = source.span.period, read_transform(blocks["transform"])
    horizon = _horizon(blocks, period, notes)
    x11 = x11_settings(blocks, source, stated, horizon, notes) if blocks["x11"] else None
    transform = stated or "none"
    if x11 and not has_model(blocks):
        transform = "auto" if x11.mode == "auto" else "log" if x11.mode in _RATIOS else "none"
    terms = read_regression(blocks, folder, source, transform, notes)
    x11 = x11 and replace(x11, left_in=tuple(left_in(terms, blocks)))
    model = _model_options(blocks, folder, terms, rules, notes)
    options = {"mean": False, **model, **terms.options, **source.options()}
    options |= choices.outlier_options(blocks["outlier"], source.model_span, rules)
    options["coefficients"] = model.get("coefficients", {}) | terms.options["coefficients"]
    ratios = None if transform == "auto" else x11.mode != "additive" if x11 else transform == "log"
    spec = Spec(
        method="x11" if x11 else "seats",
        conventions="x13",
        transform=transform,
        priors=read_priors(blocks["transform"], folder, source, ratios),
        tc_rate=choices.tc_rate(blocks),
        x11=x11,
        seats=seats_settings(blocks["seats"], notes),
        inadmissible="replace" if blocks["seats"].says_yes("noadmiss", "yes") else "refuse",
        x13=_rules(blocks, rules | terms.rules, transform),
        **options,
    )
    _check_mode(blocks, spec)
    _check_estimation(blocks, spec)
    if constant := blocks["transform"].get("constant"):
        spec = _with_constant(spec, constant, source, notes)
    if not (blocks["x11"] or blocks["seats"]):
        notes.append("The file asks for no adjustment; the components are those of SEATS.")
    behind = x11.extension(period)[0] if x11 else backcasts(blocks, source, notes)
    force = read_force(blocks, period, horizon, notes)
    output = read_output(blocks, source, (behind, horizon), terms.user_types, notes)
    return Job(source, spec, force, output, tuple(notes))


def has_model(blocks: Blocks) -> bool:
    return any(blocks[name] for name in _MODELS)


def _check_combination(blocks: Blocks, source: Source) -> None:
    for rivals in (("x11", "seats"), _MODELS):
        if len(given := [name for name in rivals if blocks[name]]) > 1:
            raise blocks[given[1]].error(f"it cannot stand beside {given[0]}; keep one of them.")
    if blocks["force"] and not (blocks["x11"] or blocks["seats"]):
        raise blocks["force"].error("it needs an x11 or a seats spec.")
    if (limit := blocks["estimate"].get("maxiter")) and limit.number() < 1:
        raise limit.error("a run without iterations is not supported; fix coefficients with f.")
    if has_model(blocks):
        return
    for name in _NEED_A_MODEL:
        if blocks[name]:
            raise blocks[name].error("it needs a model from an arima, automdl or pickmdl spec.")
    if not blocks["x11"]:
        raise InputError("The file asks for nothing: add x11{}, or a model and seats{}.")
    if source.y.isna().any():
        raise blocks["series"].error("missing values need a model from arima or automdl.")


def _check_mode(blocks: Blocks, spec: Spec) -> None:
    """A model on another scale than X-11's may extend the series, but take nothing out of it."""
    if spec.transform == "logit" and (
        blocks["seats"] or (spec.x11 and spec.x11.mode != "additive")
    ):
        raise blocks["transform"].error("the logistic is supported with x11{mode = add} only.")
    if spec.x11 is None or spec.x11.mode in ("auto", "pseudo-additive"):
        return
    if (spec.x11.mode in _RATIOS) == bool(spec.log):
        return
    effects = spec.interventions or spec.regressors or spec.us_holidays or spec.length_of_period
    calendar = (spec.trading_days, spec.easter, spec.leap_year) != ("none", "none", False)
    if spec.priors or ((effects or calendar) and not (spec.x11.left_in or spec.pretest)):
        raise blocks["x11"].error(
            f"the {spec.x11.mode} mode cannot take out the effects of a model in "
            f"{'logs' if spec.log else 'levels'}. Use transform{{function = log}} with mult or "
            "logadd, and function = none with add."
        )


def _check_estimation(blocks: Blocks, spec: Spec) -> None:
    """Arguments that change X-13's figures only beside certain others."""
    estimate, largest = blocks["estimate"], spec.order_limits.most
    # The likelihood that is exact for the MA terms is exact, if there are no others.
    if estimate.word("exact", ("arma", "ma"), "arma") == "ma" and (largest.p or largest.P):
        raise estimate.arguments["exact"].error("ma is supported only without AR terms.")
    if blocks["pickmdl"] and estimate.says_yes("outofsample"):
        raise estimate.arguments["outofsample"].error("beside pickmdl only no is supported.")
    exclude = blocks["forecast"].get("exclude")
    if exclude and exclude.number() and not blocks["x11"]:
        raise exclude.error("it is supported only beside x11, where X-13 ignores it.")


def _with_constant(spec: Spec, constant: Argument, source: Source, notes: list[str]) -> Spec:
    """X-13 adds it before all else, so also before it chooses between logs and levels."""
    if spec.transform == "auto":
        fit = adjust(source.y + constant.number(), spec).adjustment.preadjusted.fit
        spec = replace(spec, transform="log" if fit.log else "none")
        notes.append(f"{'Logs' if fit.log else 'Levels'} were chosen for the series plus constant.")
    mode, least = spec.x11.mode if spec.x11 else "auto", spec.order_limits.least
    if spec.transform == "log" and mode in ("auto", *_RATIOS):
        return replace(spec, constant=constant.number())
    absorbed = least.d or least.D or spec.mean
    if spec.transform != "none" or mode not in ("auto", "additive") or not absorbed:
        raise constant.error(
            "it is supported in logs with a multiplicative adjustment, and in levels with an "
            "additive one whose model has a difference or const."
        )
    notes.append(
        "The constant was left out, since it changes no adjustment in levels. X-13's forecasts "
        "would include it."
    )
    return spec


def seats_horizon(period: int) -> int:
    """The fewest forecasts with which X-13 runs SEATS."""
    return max(12, 3 * period)


def _horizon(blocks: Blocks, period: int, notes: list[str]) -> int:
    """The number of forecasts that X-13 makes."""
    maxlead = blocks["forecast"].get("maxlead")
    asked = maxlead.whole(0, LONGEST_EXTENSION, maxlead.one()) if maxlead else period
    if not blocks["seats"]:
        return asked if has_model(blocks) else 0
    least = seats_horizon(period)
    if maxlead and asked < least:
        notes.append(f"maxlead was raised to {least}, as X-13 does for SEATS.")
    return max(asked, least)


def _model_options(
    blocks: Blocks, folder: Folder, terms: Terms, rules: dict[str, Any], notes: list[str]
) -> dict[str, Any]:
    period = terms.source.span.period
    if blocks["arima"]:
        return arima_options(blocks["arima"], period)
    if blocks["automdl"]:
        return choices.automdl_options(blocks["automdl"], rules, notes)
    if blocks["pickmdl"]:
        fixed_seasonal = "fixed_seasonal" in terms.options
        return choices.pickmdl_options(blocks["pickmdl"], folder, period, fixed_seasonal, rules)
    notes.append(
        "The file has no model, so X-11 ran without forecasts. An airline model was fitted for "
        "the bands and diagnostics only."
    )
    return {"arima": str(AIRLINE)}


def _rules(blocks: Blocks, rules: dict[str, Any], transform: str) -> X13Rules | None:
    """None for a file that leaves nothing to choose."""
    if transform == "auto":
        margin = blocks["transform"].get("aicdiff")
        rules["margins"] = rules.get("margins", {}) | (
            {"transform": margin.number()} if margin else {}
        )
    return X13Rules(**rules) if rules else None
