"""The report of a move from JDemetra+."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from amb.report.page import Fact, Facts, Page, Section, Text
from amb.report.pages.overview import overview

SAME = 0.01  # percent: a distance that counts as none
_ON_REQUEST = (
    "processing",
    "key",
    "carried_over",
    "model",
    "review_model",
    "automatic_model",
    "cruncher_note",
)
_COLUMNS: dict[str, Mapping[str, Any]] = {
    "workspace": {"title": "workspace", "wide": True},
    "status": {"title": "status"},
    "from_cruncher": {"title": "from the cruncher (%)", "kind": "fixed"},
    "from_review": {"title": "a review (%)", "kind": "fixed"},
    "from_automatic": {"title": "automatic (%)", "kind": "fixed"},
    "not_carried_over": {"title": "not carried over", "kind": "long", "wide": True},
    **{name: {"title": name.replace("_", " "), "hidden": True} for name in _ON_REQUEST},
}
_MEANING = (
    "Each distance is the largest difference from vintage 1, in percent of the series' mean level: "
    "that of the output which the cruncher left in the workspace, that of a review with your own "
    "settings today, and that of a run with every choice left to amb. Choose a series to see all "
    "that was carried over, and the three models."
)


def page(account: pd.DataFrame, source: str) -> Page:
    """`account` has a row for each series, in the order to show."""
    failed, compared = account["status"] != "imported", account["from_cruncher"].dropna()
    same = f"{(compared <= SAME).sum():,} of {len(compared):,}" if len(compared) else "no output"
    cards = [
        Fact("Imported", f"{(~failed).sum():,}"),
        Fact("Failed", f"{failed.sum():,}", tone="bad" if failed.any() else ""),
        Fact("As the cruncher", same, f"within {SAME}%"),
        *(
            Fact(title, f"{account[column].median():.2f}%", "the median distance")
            for title, column in (("A review", "from_review"), ("Automatic", "from_automatic"))
            if account[column].notna().any()
        ),
    ]
    listed = overview(account.set_index("series"), _COLUMNS, (), lambda _: Page("", "", ()))
    opening = Section("", [Facts(cards), Text(_MEANING, "aside")])
    return Page("The move from JDemetra+", source, [opening], replace(listed, on_request=""))
