"""The part of a series that its model is estimated from."""

from dataclasses import replace

from amb.series.observed import LEAST_YEARS
from amb.settings.spec import Spec
from tramo import InputError, Span
from tramo.regressors.outliers import RAMPS, Outlier


def model_span_of(span: Span, spec: Spec) -> Span:
    first = max(span.ordinal(spec.model_from), span.start) if spec.model_from else span.start
    stop = min(span.ordinal(spec.model_until) + 1, span.stop) if spec.model_until else span.stop
    if stop - first < LEAST_YEARS * span.period:
        raise InputError(
            f"model_from and model_until leave {max(stop - first, 0)} periods of the series "
            f"({span}); a model needs at least {LEAST_YEARS * span.period}."
        )
    return replace(span, start=first, length=stop - first)


def touches(outlier: Outlier, span: Span) -> bool:
    return outlier.last >= span.start and outlier.first < span.stop


def shows_in(outlier: Outlier, model_span: Span, span: Span) -> bool:
    """A shift that is complete where a late model span begins shows only in the whole series."""
    complete = (
        outlier.kind in ("LS", "SO", *RAMPS) and outlier.last == model_span.start > span.start
    )
    return touches(outlier, model_span) and not complete
