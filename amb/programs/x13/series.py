"""The series and transform specs."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from amb.programs.x13.data import Folder, has_data, read_data
from amb.programs.x13.syntax import SHORT_YEARS, Argument, Block
from amb.series.dates import period_index
from amb.series.effects import Prior
from tramo import InputError, Span
from tramo.arrays import Array
from tramo.span import PERIODS

MISSING_CODE = -99999.0


@dataclass(frozen=True, eq=False)
class Source:
    """The series within its span, and the part of that on which the model is estimated."""

    y: "pd.Series[float]"
    span: Span
    model_span: Span
    year_offset: int  # what was added to the file's years
    data_start: int  # before any span; regressors and priors without a start begin there too

    def options(self) -> dict[str, Any]:
        span, part = self.span, self.model_span
        return {
            "model_from": span.label(part.start) if part.start > span.start else None,
            "model_until": span.label(part.stop - 1) if part.stop < span.stop else None,
        }


def read_series(block: Block, folder: Folder, default_name: str) -> Source:
    if not block:
        raise InputError("The file has no series spec.")
    period = int(block.word("period", [str(period) for period in PERIODS], "12"))
    data = read_data(block, folder, period, 1, None)
    span = narrowed(data.span, block.get("span"))
    values = data.values[span.start - data.span.start :, 0][: span.length]
    code = argument.number() if (argument := block.get("missingcode")) else MISSING_CODE
    power = argument.whole(-9, 9) if (argument := block.get("divpower")) else 0
    values = np.where(values == code, np.nan, values) / 10.0**power
    if np.isnan(values).all():
        raise data.source.error("all values are missing.")
    source = source_of(block, values, span, default_name, SHORT_YEARS * data.short_years)
    return replace(source, data_start=data.span.start)


def source_of(block: Block, values: Array, span: Span, default_name: str, offset: int) -> Source:
    """`block` is a series or a composite spec."""
    label = block.get("name") or block.get("title")
    name = label.one().text.strip() if label else ""
    y = pd.Series(values, period_index(span), name=name or default_name)
    return Source(y, span, narrowed(span, block.get("modelspan")), offset, span.start)


def narrowed(span: Span, argument: Argument | None) -> Span:
    """The part of `span` from one date to another. An end of 0.dec is the latest December."""
    if argument is None:
        return span
    begin, end = argument.pair()
    first = argument.date(span.period, begin) if begin else span.start
    last = span.stop - 1
    if end and end.text.startswith("0."):
        place = argument.date(span.period, end._replace(text=f"200{end.text}"))
        last -= (last - place) % span.period
    elif end:
        last = argument.date(span.period, end)
    if not span.start <= first <= last < span.stop:
        raise argument.error(f"it must run forward and lie within {span}.")
    return Span(span.period, first, last - first + 1)


def read_transform(block: Block) -> str | None:
    """One of log, logit, none and auto; None if the file is silent."""
    if power := block.get("power"):
        if block.get("function") or power.number() not in (0, 1):
            raise power.error("only 0 (logs) and 1 (levels) are supported, and without function.")
        return "none" if power.number() else "log"
    word = block.word("function", ("log", "logistic", "none", "auto"), "")
    return "logit" if word == "logistic" else word or None


def read_priors(block: Block, folder: Folder, source: Source, ratios: bool | None) -> list[Prior]:
    """`ratios` tells whether the adjustment is multiplicative; None if that is still open."""
    if not has_data(block):
        return []
    kinds = _listed(block, "type", ("permanent", "perm", "temporary", "temp"), "permanent")
    modes = _listed(block, "mode", ("percent", "ratio", "diff"), "percent")
    modes = modes * len(kinds) if len(modes) == 1 else modes
    if len(kinds) not in (1, 2) or len(modes) != len(kinds):
        raise block.error("it takes one or two prior adjustments, with a type and a mode for each.")
    if ratios is not None and any((mode == "diff") == ratios for mode in modes):
        raise block.error(
            "prior adjustments need mode = diff in an additive adjustment, and percent or ratio "
            "in a multiplicative one."
        )
    span = source.span
    data = read_data(block, folder, span.period, len(kinds), source.data_start)
    data.require_cover(span)
    labels = [span.label(ordinal) for ordinal in range(data.span.start, data.span.stop)]
    priors = []
    for kind, mode, column in zip(kinds, modes, data.values.T, strict=True):
        values = zip(labels, (column / 100 if mode == "percent" else column).tolist(), strict=True)
        try:
            priors.append(Prior(values, "amount" if mode == "diff" else "factor", kind[0] == "p"))
        except InputError as error:
            raise data.source.error(str(error)) from None
    return priors


def _listed(block: Block, name: str, choices: tuple[str, ...], default: str) -> list[str]:
    return argument.words(choices) if (argument := block.get(name)) else [default]
