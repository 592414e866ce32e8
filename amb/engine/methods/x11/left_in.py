"""The regression effects that X-11 sees as part of the series."""

from collections.abc import Collection

from tramo.errors import require_choice
from tramo.regarima import RegArima
from tramo.regressors.base import Regressor
from tramo.regressors.outliers import FAMILIES, Outlier, family
from tramo.regressors.regimes import whole_effect
from tramo.regressors.seasonal import FixedSeasonal

_GROUPS = {
    "trading_days": "trading_days",
    "leap_year": "trading_days",
    "moving_holiday": "holidays",
}


def effects_left_in(
    fit: RegArima, asked: Collection[str], own_names: Collection[str]
) -> tuple[Regressor, ...]:
    """Those that `asked` names, and a fixed seasonal pattern, which X-11 estimates anew."""
    for name in asked:
        known = ("trading_days", "holidays", *FAMILIES, *own_names)
        require_choice("Each of X-11's left_in", name, known)
    return tuple(
        r
        for r in fit.regressors
        if isinstance(whole_effect(r), FixedSeasonal) or (asked and _group(r) in asked)
    )


def _group(regressor: Regressor) -> str:
    if isinstance(regressor, Outlier):
        return family(regressor.kind)
    return _GROUPS.get(getattr(whole_effect(regressor), "kind", ""), regressor.names[0])
