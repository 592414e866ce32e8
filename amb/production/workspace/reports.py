"""What a vintage did to one series, and whether someone should look at it."""

from typing import Any

import numpy as np

from amb.production.policies.release import percent_base
from amb.production.workspace.state import RAW, Entry, State, closed_periods
from tramo import Span
from tramo.arrays import Array

# In standard deviations of the adjusted series' change from one period to the next.
LARGE_MOVE, UNUSUAL_CHANGE = 1.0, 4.0


def percent_of(amounts: Array, figures: Array) -> Array:
    """In percent of `figures`, which may have gaps; of their mean size if some are not positive."""
    known, base = ~np.isnan(figures), figures.copy()
    if known.any():
        base[known] = percent_base(figures[known])
    return 100 * amounts / base


def report_of(name: str, entry: Entry, state: State, last: State) -> dict[str, Any]:
    """The entry's own report, with what follows from its figures and those before."""
    span, before = state.span, last.entries.get(name, Entry())
    report = {"action": entry.release.action if entry.release else "derived", **entry.report}
    look = list(report.get("look", ()))
    # Between reviews, a verdict that stays bad would crowd out the news.
    known = before.report.get("verdict") == "bad" and report["action"] != "review"
    if (fault := report.pop("fault", "")) and not known:
        look.append(f"The verdict is bad. {fault}")
    if "sa" in before.figures:
        old, new = before.over(span, "sa"), entry.over(span, "sa")
        raw = before.over(span, RAW), entry.over(span, RAW)
        revised = ~np.isnan(old) & (raw[0] != raw[1]) & ~(np.isnan(raw[0]) & np.isnan(raw[1]))
        closed = closed_periods(state.policy(name), entry.figures["sa"], span)
        report["new_periods"] = int((np.isnan(old) & ~np.isnan(new)).sum())
        report["revised_raw"] = int(revised.sum())
        report |= _largest_move(entry, old, new, span)
        look += _surprises(old, new, span)
        if ignored := int((revised & ~np.isnan(new))[:closed].sum()):
            look.append(f"Raw values were revised in frozen periods ({ignored}).")
        if lost := int((~np.isnan(old) & np.isnan(new)).sum()):
            look.append(f"{lost} published figures are dropped.")
        if closed < closed_periods(last.policy(name), before.figures["sa"], span):
            look.append("The new policy opens figures that were frozen.")
        if before.in_data and not entry.in_data:
            look.append("Its column is gone, so its raw figures are derived from its parts.")
    elif last.number:
        look.append("This is its first release.")
    return {key: x for key, x in (report | {"look": " ".join(look)}).items() if x}


def _largest_move(entry: Entry, old: Array, new: Array, span: Span) -> dict[str, Any]:
    moves = np.nan_to_num(percent_of(new - old, old))
    if not moves.any():
        return {}
    at = int(np.abs(moves).argmax())
    shares = {cause: percent_of(x.over(span), old)[at] for cause, x in entry.causes.items()}
    return {
        "moved": int(np.count_nonzero(moves)),
        "largest_move": float(moves[at]),
        "period": span.label(span.start + at),
        **{cause: float(share) for cause, share in shares.items()},
    }


def _surprises(old: Array, new: Array, span: Span) -> list[str]:
    """Moves and new figures that are large for this series."""
    if np.nanmin(old) > 0 and np.nanmin(new) > 0:
        old, new = np.log(old), np.log(new)
    steps = np.diff(old)
    if not len(steps := steps[~np.isnan(steps)]):
        return []
    drift = np.median(steps)
    usual = 1.4826 * np.median(np.abs(steps - drift))  # a standard deviation that outliers spare
    usual = max(usual, 1e-9 * np.nanmax(np.abs(old)))
    moves = np.nan_to_num(np.abs(new - old))
    jumps = np.nan_to_num(np.abs(np.diff(new, prepend=np.nan) - drift)) * np.isnan(old)
    findings = (
        (moves, LARGE_MOVE, "The figure of {} moved by more than a usual change."),
        (jumps, UNUSUAL_CHANGE, "The new figure of {} is far from the one before it."),
    )
    return [
        text.format(span.label(span.start + int(sizes.argmax())))
        for sizes, limit, text in findings
        if sizes.max() > limit * usual
    ]
