"""Vintages that were stored in format 1, which recorded less."""

import json
from dataclasses import replace
from typing import TYPE_CHECKING

from amb.production.workspace.factor_tables import MIXED, MODES, with_factors
from amb.production.workspace.standing import with_source
from amb.production.workspace.state import RAW, SOURCE, Entry
from tramo import Span

if TYPE_CHECKING:
    from amb.production.workspace.storage import Storage


def completed(
    storage: "Storage", entries: dict[str, Entry], number: int, span: Span, releases: bool
) -> dict[str, Entry]:
    """With what later vintages store, as far as it follows from the history in the file."""
    query = "SELECT DISTINCT name FROM entries JOIN series ON series = id WHERE vintage <= ?"
    revised = storage.execute(f"{query} AND report LIKE '%revised in frozen%'", (number,))
    names, traced = {name for (name,) in revised} & entries.keys(), dict[str, Entry]()
    for earlier in range(1, number + 1) if names else ():
        for name, entry in storage.entries(earlier, span, False, names).items():
            traced[name] = with_source(entry, traced.get(name, Entry()), span)
    for name, entry in traced.items():
        if SOURCE in entry.figures:
            entries[name] = replace(entries[name], figures=entry.figures)
    for name, key, digest, report in storage.execute(
        "SELECT name, id, now.release, made.report FROM entries now "
        "JOIN series ON now.series = id "
        "JOIN entries made ON made.series = id AND made.vintage = now.released "
        "WHERE now.vintage = ? AND now.release IS NOT NULL",
        (number,),
    ).fetchall():
        if not (entry := entries.get(name, Entry())).figures:
            continue
        model = storage.documents.stored(storage.documents.stored(digest)["model"]["document"])
        found = {"factors": MODES.get(model["transform"], MIXED)}
        found |= {"verdict": json.loads(report).get("verdict", "")} if releases else {}
        entry = replace(entry, report={**found, **entry.report})
        raw = entry.figures[RAW].values
        if (
            factors := entry.release.factors
            if entry.release
            else storage.factors(key, entry.released, raw)
        ):
            entry = with_factors(entry, Entry(), factors, model["transform"], span)
        entries[name] = entry
    return entries
