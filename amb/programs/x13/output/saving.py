"""The text of each table that is to be saved."""

from collections.abc import Iterable, Mapping

from amb.engine.adjustment import Adjustment
from amb.programs.x13.output import model
from amb.programs.x13.output.forecasts import backcast_table, forecast_table
from amb.programs.x13.output.layout import dated, heading
from amb.programs.x13.output.requests import Output
from amb.programs.x13.output.tables import Tables
from tramo import Span
from tramo.arrays import Array


def table_texts(
    adjustment: Adjustment,
    output: Output,
    names: Iterable[str],
    stem: str,
    ready: Mapping[str, Array],
) -> dict[str, str]:
    """By short name, for those that the run has. `ready` holds tables made elsewhere."""
    fit, tables, texts = adjustment.preadjusted.fit, Tables(adjustment, output), {}
    span, coverage = fit.span, output.coverage
    for name in names:
        if name in ("est", "mdl"):
            texts[name] = (model.est_text if name == "est" else model.mdl_text)(
                fit, adjustment.spec
            )
        elif name == "lks":
            texts[name] = model.lks_text(fit)
        elif name == "fct" and (count := output.horizon):
            ahead = Span(span.period, span.stop, count)
            texts[name] = dated(ahead, forecast_table(adjustment, count, coverage), output)
        elif name == "bct" and (count := output.backcasts):
            behind = Span(span.period, span.start - count, count)
            texts[name] = dated(behind, backcast_table(adjustment, count, coverage), output)
        elif found := (span, ready[name]) if name in ready else tables.column(name):
            texts[name] = dated(found[0], {heading(name, stem, output): found[1]}, output)
    return texts
