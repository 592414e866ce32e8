"""A result's frozen spec and data as a file for the Census program."""

import re
import textwrap
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from amb.engine.adjustment import Adjustment
from amb.engine.fitting.request import uses_shrinkage
from amb.io.output.targets import PathLike, write_text
from amb.programs.x13.caveats import export_caveats
from amb.programs.x13.decomposition import CALENDAR_SIGMAS, MODES, ROOT_RULES, SEASONAL_FILTERS
from amb.programs.x13.regression import NOAPPLY, is_within
from amb.programs.x13.series import MISSING_CODE
from amb.programs.x13.syntax import periods_by_name
from amb.programs.x13.translation import seats_horizon
from amb.programs.x13.variables import Variables, census_date, variables_of
from amb.series.effects import prior_terms
from amb.settings.spec import Spec
from amb.settings.x11 import X11Settings
from amb.version import __version__
from tramo import InputError, Span
from tramo.arrays import Array
from tramo.regarima import RegArima
from tramo.regressors.outliers import Outlier

if TYPE_CHECKING:
    from amb.results.result import Result

_WIDTH = 100  # X-13 reads no line beyond 132 characters
Arguments = dict[str, str]


def export(result: "Result", path: PathLike | None = None) -> str:
    """The text of the file, which is also written to `path` if one is given."""
    text = _text(result.adjustment)
    if path is not None:
        write_text(path, text)
    return text


def _text(adjustment: Adjustment) -> str:
    fit, spec = adjustment.preadjusted.fit, adjustment.spec
    if adjustment.preadjusted.closed.seasons:
        raise InputError(
            "X-13 has nothing for closed_seasons. Its way with them is method='x11' with "
            "x11={'mode': 'pseudo-additive'}."
        )
    x11 = adjustment.split().choices.settled["x11"] if spec.method == "x11" else None
    horizon = x11.forecasts if x11 else seats_horizon(fit.span.period)
    reach = fit.span.extended(horizon, x11.backcasts if x11 else 0)
    variables, remarks = variables_of(fit, reach), list[str]()
    caveats = [*export_caveats(adjustment), *variables.caveats]
    y, priors = _data_and_priors(adjustment, reach, caveats)
    whole_span = _needs_whole_span(fit, reach)
    reason = _reason_to_fix(adjustment, whole_span)
    fix_regression = bool(reason) or variables.any_fixed
    if reason:
        remarks.append(f"The estimates are written as fixed values, since {reason}.")
    elif fix_regression:
        remarks.append("All of b is fixed, since X-13 can err where only a part of it is.")
    if fix_regression:
        caveats.append("The likelihood and the standard errors take the fixed values as known.")
    remarks += [f"u{at} is {user.name!r}." for at, user in enumerate(variables.users, 1)]
    adjust = {"adjust": variables.adjust} if variables.adjust else {}
    backcasts = {"maxback": str(x11.backcasts)} if x11 and x11.backcasts else {}
    specs = {
        "series": _series(adjustment, y, whole_span),
        "transform": {**_transform(spec, fit), **adjust, **priors},
        "regression": _regression(variables, reach, fix_regression) | _treatment(spec, variables),
        "arima": _arima(fit, bool(reason)),
        "estimate": {"tol": "1e-10", "maxiter": "3000"},
        "forecast": {"maxlead": str(horizon), **backcasts, **({"save": "fct"} if horizon else {})},
        "x11": _x11(x11, spec, fit.span.period) if x11 else {},
        "seats": {} if x11 else _seats(spec),
    }
    blocks = (_block(name, arguments) for name, arguments in specs.items() if arguments)
    return "\n".join([_header(caveats, remarks), *blocks])


def _transform(spec: Spec, fit: RegArima) -> Arguments:
    if spec.transform != "logit":
        constant = {"constant": repr(spec.constant)} if spec.constant else {}
        return {"function": "log" if fit.log else "none", **constant}
    if spec.bounds not in (None, (0.0, 1.0)) or spec.priors:
        raise InputError("X-13's logistic takes no priors, and only bounds=(0, 1).")
    return {"function": "logistic"}


def _treatment(spec: Spec, variables: Variables) -> Arguments:
    """How the effects are shaped, and where they go."""
    homes, x11 = dict(spec.outlier_components), spec.method == "x11"
    arguments = {"tcrate": repr(spec.tc_rate)} if spec.tc_rate else {}
    if x11 and homes.get("TC") == "trend":
        arguments["trendtc"] = "yes"
        del homes["TC"]
    if any(not x11 or home != "prior" or kind == "SO" for kind, home in homes.items()):
        raise InputError(
            f"X-13 has nothing for outlier_components={homes}. Only with X-11 can it move TC to "
            "the trend, or take AO, LS and TC out of the adjusted series."
        )
    words = {group: word for word, (group, _) in NOAPPLY.items()}
    if left_in := spec.x11.left_in if spec.x11 and x11 else ():
        if variables.users or not words.keys() >= set(left_in):
            raise InputError("X-11's left_in cannot be written beside user regressors.")
        arguments["noapply"] = _list(words[group] for group in left_in)
    return arguments if variables.names or variables.users else {}


def _seats(spec: Spec) -> Arguments:
    given = spec.seats.given() if spec.seats else {}
    rules = {theirs: repr(given[ours]) for theirs, ours in ROOT_RULES.items() if ours in given}
    return {
        "noadmiss": "no" if spec.inadmissible == "refuse" else "yes",
        "qmax": "99999",  # so that it does not estimate the model again
        **rules,
        "save": "(s10 s11 s12 s13 s16)",
    }


def _header(caveats: list[str], remarks: list[str]) -> str:
    lines = [f"Written by amb {__version__}.", *remarks, "What X-13 will not reproduce:"]
    lines += [f"- {caveat}" for caveat in [*caveats, "amb's error bands."]]
    # Escaped, so that no name can end its comment.
    plain = (line.encode("unicode_escape").decode()[:1000] for line in lines)
    wrapped = (
        textwrap.fill(line, _WIDTH, initial_indent="# ", subsequent_indent="#   ") for line in plain
    )
    return "\n".join(wrapped) + "\n"


def _block(name: str, arguments: Arguments) -> str:
    lines = (f"  {key} = {value}\n" for key, value in arguments.items())
    return f"{name}{{\n{''.join(lines)}}}\n"


def _list(entries: Iterable[object]) -> str:
    text = " ".join(map(str, entries))
    if len(text) < _WIDTH - 20:
        return f"({text})"
    lines = textwrap.wrap(text, _WIDTH - 4, break_on_hyphens=False)
    return "(\n" + "".join(f"    {line}\n" for line in lines) + "  )"


def _numbers(values: Array) -> str:
    return _list(repr(value).removesuffix(".0") for value in values.ravel().tolist())


def _needs_whole_span(fit: RegArima, reach: Span) -> bool:
    """X-13 takes no gap and no outlier outside the model span, and no backcasts beyond it."""
    part = fit.estimation.sample
    outside = any(isinstance(r, Outlier) and not is_within(r, part.span) for r in fit.regressors)
    behind = reach.start < fit.span.start < part.span.start
    return part.span != fit.span and (outside or behind or len(fit.sample.gaps) > len(part.gaps))


def _reason_to_fix(adjustment: Adjustment, whole_span: bool) -> str | None:
    if whole_span:
        return "X-13 takes no gap, intervention or backcast outside a model span"
    if uses_shrinkage(adjustment.spec):
        return "amb made them with priors, which X-13 lacks"
    if adjustment.preadjusted.fit.estimation.sample.likelihood_gaps:
        return "X-13's likelihood treats gaps as additive outliers"
    return None


def _data_and_priors(
    adjustment: Adjustment, reach: Span, caveats: list[str]
) -> tuple[Array, Arguments]:
    """The values for the series spec, and the prior adjustments for the transform spec."""
    fit, priors = adjustment.preadjusted.fit, adjustment.spec.priors
    y, mode = adjustment.observed.values.copy(), "factor" if fit.log else "amount"
    y[fit.sample.gaps] = np.nan
    mixed = adjustment.preadjusted.calendar_fit is not None
    if any(prior.mode != mode for prior in priors) or (mixed and priors):
        caveats.append(
            "X-13 takes these prior adjustments in no such model, so they were taken out of the "
            "data. Temporary ones do not return to its adjusted series."
        )
        for permanent in (True, False):
            factor, amount = prior_terms(priors, permanent, fit.span)
            y = (y - amount) / factor
        priors = ()
    if mixed:
        caveats.append(
            "X-13 has no mixed model. The data are the series divided by its calendar factors, "
            "which gives the same adjusted series; the fit in logs is not repeated."
        )
        y /= adjustment.values()["calendar"]
    kinds = [kind for kind in (True, False) if any(prior.permanent == kind for prior in priors)]
    if not kinds:
        return y, {}
    columns = [prior_terms(priors, kind, reach)[not fit.log] for kind in kinds]
    return y, {
        "type": _list("permanent" if kind else "temporary" for kind in kinds),
        "mode": _list(["ratio" if fit.log else "diff"] * len(kinds)),
        "start": census_date(reach.start, reach.period),
        "data": _numbers(np.array(columns).T),
    }


def _series(adjustment: Adjustment, y: Array, whole_span: bool) -> Arguments:
    fit, name = adjustment.preadjusted.fit, adjustment.observed.name
    span, part = fit.span, fit.estimation.sample.span
    title = re.sub(r"[^ -~]|[\"#]", "_", "" if name is None else str(name))[:79].strip()
    arguments = {
        "title": f'"{title or "series"}"',
        "start": census_date(span.start, span.period),
        "period": str(span.period),
    }
    if part != span and not whole_span:
        ends = (census_date(ordinal, span.period) for ordinal in (part.start, part.stop - 1))
        arguments["modelspan"] = f"({', '.join(ends)})"
    code = MISSING_CODE
    while code in y:
        code -= 1
        arguments["missingcode"] = repr(code)
    return arguments | {"data": _numbers(np.where(np.isnan(y), code, y))}


def _regression(variables: Variables, reach: Span, fix: bool) -> Arguments:
    users = variables.users
    arguments = {"variables": _list(variables.names)} if variables.names else {}
    if users:
        arguments |= {
            "user": _list(f"u{at + 1}" for at in range(len(users))),
            "usertype": _list(user.kind for user in users),
            "start": census_date(reach.start, reach.period),
            "data": _numbers(np.array([user.values for user in users]).T),
        }
    if fix and arguments:
        estimates = [*variables.estimates, *(user.estimate for user in users)]
        arguments["b"] = _list(f"{estimate!r}f" for estimate in estimates)
    return arguments


def _arima(fit: RegArima, fix: bool) -> Arguments:
    """Free coefficients start from amb's estimates. X-13 writes a polynomial as 1 - c B."""
    arguments = {"model": str(fit.model.orders)}
    arma = fit.coefficients[: len(fit.model.coefficients)]
    for kind in ("ar", "ma"):
        if own := [c for c in arma if c.name.rstrip("0123456789").endswith(kind)]:
            arguments[kind] = _list(f"{0.0 - c.estimate!r}{'f' * (fix or c.fixed)}" for c in own)
    return arguments


def _x11(settings: X11Settings, spec: Spec, period: int) -> Arguments:
    modes, filters, sigmas = (
        {ours: theirs for theirs, ours in names.items()}
        for names in (MODES, SEASONAL_FILTERS, CALENDAR_SIGMAS)
    )
    asked: str | Sequence[str] = settings.seasonal_filter
    sigma, names = settings.calendar_sigma, list(periods_by_name(period))
    final = [kind.lower() for kind, home in spec.outlier_components.items() if home == "prior"]
    unusual = {
        "calendarsigma": sigma != "none"
        and (sigmas[sigma] if isinstance(sigma, str) else "select"),
        "sigmavec": not isinstance(sigma, str) and _list(names[at - 1] for at in sigma),
        "final": final and _list(final),
        "excludefcst": settings.exclude_forecasts and "yes",
        "sfshort": settings.short_moving and "yes",
    }
    return {
        "mode": "add" if spec.transform == "logit" else modes[settings.mode],
        **{name: value for name, value in unusual.items() if isinstance(value, str)},
        "seasonalma": _list(
            filters[name] for name in ([asked] if isinstance(asked, str) else asked)
        ),
        **({} if settings.henderson == "auto" else {"trendma": str(settings.henderson)}),
        "sigmalim": _list(settings.sigma_limits),
        "save": "(d10 d11 d12 d13 d16)",
    }
