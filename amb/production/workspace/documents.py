"""Settings as JSON, each kept once however many series and vintages have it."""

import hashlib
import json
import sqlite3
from typing import Any

from amb.settings.spec import Spec
from amb.settings.spec_values import spec_from_values
from tramo.errors import InputError
from tramo.regressors.calendar import Calendar

# A list or a table under one of these keys is a document of its own, and {"document": digest}
# stands in its place.
_SHARED = ("spec", "model", "fixed", "notes", "calendar", "moving_holidays", "regressors")


def as_json(value: Any) -> str:
    return json.dumps(value, separators=(",", ":"))


class Documents:
    """The table of documents, for one transaction."""

    def __init__(self, connection: sqlite3.Connection) -> None:
        self._connection = connection
        self._specs: dict[str, Spec] = {}
        self._calendars: dict[str, Calendar] = {}

    def put(self, value: Any) -> str:
        text = as_json(self._packed(value))
        digest = hashlib.sha256(text.encode()).hexdigest()[:32]
        self._connection.execute("INSERT OR IGNORE INTO documents VALUES (?, ?)", (digest, text))
        return digest

    def _packed(self, value: Any) -> Any:
        if not isinstance(value, dict):
            return value
        return {
            key: {"document": self.put(entry)} if _is_shared(key, entry) else self._packed(entry)
            for key, entry in value.items()
        }

    def stored(self, digest: str) -> Any:
        """A document with its references left as they are."""
        query = "SELECT json FROM documents WHERE digest = ?"
        if not (row := self._connection.execute(query, (digest,)).fetchone()):
            raise InputError("The workspace has lost a document. Restore it from a copy.")
        return json.loads(row[0])

    def get(self, digest: str) -> Any:
        return self.unpacked(self.stored(digest))

    def unpacked(self, value: Any) -> Any:
        if not isinstance(value, dict):
            return value
        return {
            key: self.get(entry["document"]) if _is_shared(key, entry) else self.unpacked(entry)
            for key, entry in value.items()
        }

    def spec(self, digest: str) -> Spec:
        """Many specs share a calendar, whose dates take longer to check than all the rest."""
        if digest not in self._specs:
            values = self.stored(digest)
            shared = values.pop("calendar", None)
            own = {"calendar": self._calendar(shared["document"])} if shared else {}
            self._specs[digest] = spec_from_values(self.unpacked(values) | own)
        return self._specs[digest]

    def _calendar(self, digest: str) -> Calendar:
        if digest not in self._calendars:
            self._calendars[digest] = Calendar.from_dict(self.get(digest))
        return self._calendars[digest]


def _is_shared(key: str, entry: Any) -> bool:
    return key in _SHARED and isinstance(entry, dict | list)
