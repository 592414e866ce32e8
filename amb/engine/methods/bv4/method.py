"""BV4.1 as a method of adjustment."""

from amb.engine.methods.base import Split, correct_bias
from amb.engine.methods.bv4.filters import decompose
from amb.engine.methods.filtering import FilterErrors, completed
from amb.engine.preadjust import Preadjusted
from amb.settings.spec import Spec


def split(preadjusted: Preadjusted, spec: Spec, horizon: int) -> Split:
    """The filters are additive, so after a fit in logs they run on the logs."""
    fit = preadjusted.fit
    parts = completed(fit, *decompose(fit.linearised(), fit.span.period), horizon=0)
    if fit.log:
        correct_bias(parts, fit.span.length, fit.span.period)
    parts = completed(fit, parts["seasonal"], parts["trend"], horizon)
    return Split(parts, FilterErrors(preadjusted, spec, parts))
