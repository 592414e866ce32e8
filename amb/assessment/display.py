"""The verdict and its tests on one screen, as text and as HTML."""

import math
import textwrap
from collections.abc import Sequence
from html import escape
from itertools import groupby

from amb.assessment.battery import Row
from amb.series.formats import WIDTH
from diagnostics.outcome import Outcome

_LEGEND = "* fails at 5%, as one test in twenty does by chance. The verdict asks for more evidence."
_COLOURS = {"good": "#1a7f37", "check": "#9a6700", "bad": "#cf222e"}


def _cells(outcome: Outcome) -> tuple[str, str, str]:
    """The statistic, the p-value and a remark."""
    if not outcome.made:
        return "", "", outcome.note
    p = outcome.p_value
    shown = "" if math.isnan(p) else "<0.001" if p < 0.001 else f"{p:.3f}"
    remark = f"{'*' if outcome.flagged else ' '} {outcome.note}"
    return f"{outcome.statistic:.3g}", shown, remark.rstrip()


def text(heading: str, verdict: str, reasons: Sequence[str], tests: Sequence[Row]) -> str:
    lines = [f"{heading}: {verdict}"]
    lines += [
        textwrap.fill(r, WIDTH, initial_indent="  - ", subsequent_indent="    ") for r in reasons
    ]
    for group, rows in groupby(tests, lambda row: row.group):
        lines += ["", f"{group:<38}{'statistic':>10}{'p':>8}"]
        for row in rows:
            layout = "{:>10}{:>8} {}" if row.outcome.made else " {2}"
            lines.append(f"  {row.title:<36}{layout.format(*_cells(row.outcome))}".rstrip())
    return "\n".join([*lines, "", _LEGEND])


def html(heading: str, verdict: str, reasons: Sequence[str], tests: Sequence[Row]) -> str:
    left, body = ' style="text-align:left"', []
    for group, rows in groupby(tests, lambda row: row.group):
        body.append(f"<tr><th{left}>{group}</th><th>statistic</th><th>p</th><th></th></tr>")
        for row in rows:
            statistic, p, remark = map(escape, _cells(row.outcome))
            cells = f"<td>{statistic}</td><td>{p}</td><td{left}>{remark}</td>"
            body.append(f"<tr><td{left}>{row.title}</td>{cells}</tr>")
    items = "".join(f"<li>{escape(reason)}</li>" for reason in reasons)
    return (
        f"<div><p>{escape(heading)}: "
        f'<strong style="color:{_COLOURS[verdict]}">{verdict}</strong></p><ul>{items}</ul>'
        f"<table>{''.join(body)}</table><p><small>{_LEGEND}</small></p></div>"
    )
