"""A composite series: the sum of a metafile's components, and its indirect adjustment."""

from dataclasses import dataclass, field

import numpy as np

from amb.programs.x13.running import Run
from amb.programs.x13.series import Source, source_of
from amb.programs.x13.syntax import Block
from tramo.arrays import Array

_OPERATIONS = {"add": np.add, "sub": np.subtract, "mult": np.multiply, "div": np.divide}


def is_component(series: Block) -> bool:
    return series.word("comptype", ("none", *_OPERATIONS), "none") != "none"


def _stages(run: Run) -> list[Array]:
    adjustment = run.result.adjustment
    values = adjustment.values()
    if not (run.blocks["x11"] or run.blocks["seats"]):
        return [values["y"]] * 4
    less = np.divide if adjustment.is_factor("prior") else np.subtract
    cleared = (less(values[name], values["prior"]) for name in ("y", "calendar_adjusted"))
    return [values["y"], *cleared, values["sa"]]


@dataclass
class Composite:
    """The components so far, joined in the metafile's order."""

    first: Source | None = None
    # The series; then without its permanent priors, its calendar effects too, and its seasonal too.
    totals: Array = field(default_factory=lambda: np.zeros((4, 1)))
    failed: list[str] = field(default_factory=list)

    def add(self, series: Block, source: Source, run: Run | None) -> None:
        """A component without a run enters as it is. As in X-13, none enters forced or rounded."""
        self.first = self.first or source
        if source.span != self.first.span:
            raise series.error(
                f"it covers {source.span}, and the first component {self.first.span}."
            )
        rows = _stages(run) if run else [source.y.to_numpy()] * 4
        weight = argument.number() if (argument := series.get("compwt")) else 1.0
        operation = _OPERATIONS[series.word("comptype", _OPERATIONS, "add")]
        with np.errstate(all="ignore"):
            totals = operation(self.totals, weight * np.array(rows))
        if weight <= 0 or not np.isfinite(totals).all():
            raise series.error(
                "a component needs a positive compwt, all its values, and no 0 to divide by."
            )
        self.totals = totals

    def source(self, block: Block, name: str) -> Source:
        if self.failed:
            raise block.error(f"it may lack a component, since {', '.join(self.failed)} failed.")
        if self.first is None:
            raise block.error("it needs series with a comptype before it in a metafile.")
        return source_of(block, self.totals[0], self.first.span, name, self.first.year_offset)

    def indirect(self, ratios: bool) -> dict[str, Array]:
        _, y, calendar_adjusted, sa = self.totals
        less = np.divide if ratios else np.subtract
        return {"isa": sa, "isf": less(calendar_adjusted, sa), "iaf": less(y, sa)}
