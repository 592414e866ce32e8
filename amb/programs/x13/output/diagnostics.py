"""The diagnostics summary, .udg: the keys that scripts and R's seasonal read."""

import re
from collections import Counter
from collections.abc import Iterator

import numpy as np

from amb.programs.x13.output import model
from amb.programs.x13.output.layout import fortran, plain
from amb.programs.x13.running import Run
from amb.programs.x13.series import read_transform
from amb.programs.x13.variables import variable_name
from amb.results.x11_details import X11Details
from amb.version import __version__
from tramo import Span
from tramo.arrays import Array
from tramo.identify.census import measures
from tramo.regressors.calendar import Easter, TradingDays
from tramo.regressors.outliers import Outlier
from tramo.statistics.seasonality import qs

Entries = Iterator[tuple[str, object]]
_RECENT = 96  # periods, over which X-13 repeats its QS tests


def udg_text(run: Run, stem: str) -> str:
    entries = [*_general(run, stem), *_of_model(run), *_of_method(run), *_seasonality(run)]
    return "".join(f"{key}: {value}\n" for key, value in entries)


def _general(run: Run, stem: str) -> Entries:
    output, spec, fit = run.job.output, run.job.spec, run.fit
    yield "program", f"amb {__version__}"
    yield "srstit", plain(output.title or f"amb run of {output.name or stem}")
    yield "srsnam", plain(output.name or stem, 64)
    yield "freq", fit.span.period
    yield "span", _dates(fit.span, output.year_offset)
    yield "nobs", fit.span.length
    chosen = (
        "Logit(y)" if spec.transform == "logit" else "Log(y)" if fit.log else "No transformation"
    )
    automatic = read_transform(run.blocks["transform"]) == "auto"
    if run.has_model:
        yield "transform", "Automatic selection" if automatic else chosen
    if automatic:
        yield "aictrans", chosen
    yield "nfcst", output.horizon
    yield "ciprob", f"{output.coverage:.6f}"


def _dates(span: Span, offset: int) -> str:
    unit = {12: "month", 4: "quarter"}.get(span.period, "period")
    ends = (divmod(ordinal, span.period) for ordinal in (span.start, span.stop - 1))
    suffixes = {0: "st", 1: "nd", 2: "rd"}
    return " to ".join(
        f"{at + 1}{suffixes.get(at, 'th')} {unit},{year - offset}" for year, at in ends
    )


def _of_model(run: Run) -> Entries:
    if not run.has_model:
        return
    fit, spec, own = run.fit, run.job.spec, run.fit.estimation
    yield "modelspan", _dates(own.sample.span, run.job.output.year_offset)
    search = next((name for name in ("automdl", "pickmdl") if run.blocks[name]), "none")
    yield "automodeltype", search
    if search != "none":
        yield "automdl", model.orders_text(fit)
    yield "arimamdl", model.orders_text(fit)
    yield from _tests(run)
    yield "converged", "yes" if fit.optimum.converged else "no"
    regression, arma = list(model.regression_estimates(fit, spec)), list(model.arma_estimates(fit))
    yield "nreg", len(regression)
    yield from map(_with_t, regression)
    yield "nonseasonaldiff", fit.model.d
    yield "seasonaldiff", fit.model.seasonal_d
    yield "nmodel", len(arma)
    yield from map(_with_t, arma)
    yield from zip(
        ("variance$mle", "variance$se"), map(fortran, model.ml_variance(own)), strict=True
    )
    kinds = Counter(r.kind for r in fit.regressors if isinstance(r, Outlier))
    for name, kind in {
        "ao": "AO",
        "ls": "LS",
        "tc": "TC",
        "so": "SO",
        "rp": "RP",
        "tls": "TL",
    }.items():
        yield f"outlier.{name}", kinds[kind]
    yield "outlier.total", kinds.total()
    yield "autoout", sum(estimate.keys[0] == model.FOUND for estimate in regression)
    yield "nefobs", own.regression.observations
    for name, value in {"loglikelihood": fit.loglik, **model.criteria(own)}.items():
        yield name, f"{value:.4f}"


def _with_t(e: model.Estimate) -> tuple[str, str]:
    key = "$".join(e.keys).replace(model.FOUND, "AutoOutlier")
    return key, " ".join(map(fortran, (e.value, e.error, e.value / e.error if e.error else 0.0)))


def _tests(run: Run) -> Entries:
    fit, spec = run.fit, run.job.spec
    if "trading_days" in spec.pretest:
        days = next((r for r in fit.regressors if isinstance(r, TradingDays)), None)
        name = (days and variable_name(days, fit.span)) or "no"
        yield (
            "aictest.td",
            model.WITH_LEAP_YEAR.get(name, name) if spec.leap_year == "auto" else name,
        )
    if "easter" in spec.pretest:
        easter = next((r for r in fit.regressors if isinstance(r, Easter)), None)
        yield "aictest.e", "yes" if easter else "no"
        yield "aictest.e.window", easter.days if easter else -99999
    if users := set(spec.pretest) & run.job.output.user_types.keys():
        yield "aictest.u", "yes" if any(c.name in users for c in fit.coefficients) else "no"


def _of_method(run: Run) -> Entries:
    """R's seasonal tells the method by a key that holds "seats" or "x11"."""
    if run.blocks["seats"]:
        yield "samode", "SEATS seasonal adjustment"
        yield "seatsmdl", run.result.decomposition.model.orders
    elif isinstance(details := run.result.details, X11Details):
        yield "samode", f"{details.mode} seasonal adjustment"
        yield "finmode", details.mode
        yield "x11regress", "no"
        if len(set(details.seasonal_filters)) == 1:
            yield "sfmsr", details.seasonal_filters[0]
        yield "finaltrendma", details.henderson
        yield "f2.mcd", details.mcd
        yield "f2.ic", f"{details.ic_ratio:.2f}"
        yield "f2.is", f"{details.is_ratio:.2f}"
        tests = details.seasonality
        for key, test in (
            ("fsd8", tests.stable),
            ("kw", tests.kruskal_wallis),
            ("msf", tests.moving),
        ):
            yield f"f2.{key}", f"{test.statistic:.3f} {100 * test.p_value:.2f}"
        for number, value in quality_by_number(details).items():
            yield f"f3.m{number:02d}", f"{value:.3f}"
        yield "f3.q", f"{details.q:.2f}"
        yield "f3.qm2", f"{details.q2:.2f}"


def quality_by_number(details: X11Details) -> dict[int, float]:
    return {int(re.sub(r"\D", "", name)): x for name, x in details.quality.m.items()}


def _seasonality(run: Run) -> Entries:
    """QS of the differenced series and adjusted series, and of the residuals and the irregular."""
    fit, values = run.fit, run.result.adjustment.values()
    order = min(max(fit.model.d + fit.model.seasonal_d, 1), 2) if run.has_model else 1
    series: dict[str, Array] = {"ori": np.diff(values["y"], order)}
    if run.has_model:
        series["rsd"] = measures.shocks(fit.estimation)[-len(fit.residuals) :]
    if run.blocks["x11"] or run.blocks["seats"]:
        series |= {"sadj": np.diff(values["sa"], order), "irr": values["irregular"]}
    for prefix, first in (("qs", 0), ("qss", -_RECENT)):
        for name, x in series.items():
            lost = order * (name in ("ori", "sadj")) if first else 0
            statistic, p_value = qs(x[first + lost :], fit.span.period)
            yield prefix + name, f"{statistic:.5f} {p_value:.5f}"
