"""The ladder of structural models as one table."""

from typing import Any, Unpack

import numpy as np
import pandas as pd

from amb.engine.methods.structural.ladder import Rung, climb_ladder
from amb.engine.methods.structural.problem import hand_over
from amb.engine.preadjust import preadjust
from amb.series.observed import observe
from amb.settings.options import Options, shows_options
from amb.settings.spec import Spec, with_options
from amb.settings.structural import StructuralSettings
from diagnostics.residuals import ljung_box, residual_tests
from tramo.errors import InputError


@shows_options
def structural_ladder(
    y: Any,
    spec: Spec | None = None,
    *,
    start: object = None,
    period: int | None = None,
    **options: Unpack[Options],
) -> pd.DataFrame:
    """Fits models I to VII of Flaig (2003) and compares them. The arguments are those of `adjust`.

    A rung that adds nothing, as when its regressor was not given, is left out. So is one that the
    series cannot bear; `attrs["notes"]` says why, after the notes of the pre-adjustment.

    Returns:
        One row a rung: `size` (parameters and diffuse states), the normalised `loglik`, `aic`,
        `sic`, `ljung_box` (over one year) and `jarque_bera` of the standardised prediction
        errors, the root mean square `prediction_error`, `converged`, and which is `best` by AIC.
    """
    spec = with_options(spec, {"method": "structural", **options})
    settings = spec.structural or StructuralSettings()
    if spec.method != "structural" or settings.rung != "auto":
        raise InputError(
            "The ladder fits every rung of the structural method; leave out method and "
            "structural.rung."
        )
    preadjusted = preadjust(observe(y, start, period, spec.series_span), spec)
    handover = hand_over(preadjusted, spec, settings, on_demand=False)
    ladder = climb_ladder(handover.problem, settings)
    rows = [_row(rung) | {"best": rung is ladder.best} for rung in ladder.rungs]
    table = pd.DataFrame(rows, pd.Index([rung.name for rung in ladder.rungs], name="rung"))
    refused = [f"Rung {name} was left out. {error}" for name, error in ladder.refused.items()]
    table.attrs["notes"] = (*preadjusted.notes, *handover.notes, *refused)
    return table


def _row(rung: Rung) -> dict[str, float]:
    errors, deviations = rung.errors
    period = rung.fit.model.span.period
    return {
        "size": rung.size,
        "loglik": rung.normalised_loglik,
        "aic": rung.aic,
        "sic": rung.sic,
        "ljung_box": ljung_box(errors, period).statistic,
        "jarque_bera": residual_tests(errors, rung.y, period, 0)["normality"].statistic,
        "prediction_error": np.sqrt(np.nanmean((errors * deviations) ** 2)),
        "converged": rung.fit.converged,
    }
