"""What the browser sends, checked; and a trial's form as the arguments of an edit."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from starlette.requests import Request

from amb.desk.office import Office
from tramo import InputError

_LARGEST = 1_000_000  # bytes
_OPTIONS = (
    *("method", "transform", "arima", "trading_days", "easter", "country"),
    *("disturbances", "policy"),
)


@dataclass(frozen=True)
class Form:
    values: Mapping[str, Any]

    @classmethod
    async def of(cls, request: Request) -> "Form":
        body = b""
        async for chunk in request.stream():
            if len(body := body + chunk) > _LARGEST:
                raise InputError(f"The request is larger than {_LARGEST:,} bytes.")
        try:
            values = json.loads(body)
        except (ValueError, RecursionError):
            values = None
        if not isinstance(values, dict):
            raise InputError("The request must be a JSON object.")
        return cls(values)

    def text(self, name: str) -> str:
        """As it was sent, since a series' name may end in a space; empty if it was not."""
        if not isinstance(value := self.values.get(name, ""), str):
            raise InputError(f"{name} must be text.")
        return value

    def words(self, name: str) -> list[str]:
        return [word.strip() for word in self.text(name).split(",") if word.strip()]

    def number(self, name: str) -> int | None:
        text = self.text(name).strip()
        if text and not (text.isdecimal() and len(text) < 10):
            raise InputError(f"{name} must be a whole number; got {text!r:.40}.")
        return int(text) if text else None

    def switch(self, name: str) -> bool:
        return bool(self.text(name))

    @property
    def stamp(self) -> str:
        if not (stamp := self.text("stamp")):
            raise InputError("The request does not say which state of the workspace it has seen.")
        return stamp

    def change(self) -> dict[str, Any]:
        """The arguments of `Workspace.trial` and `Workspace.edit`."""
        change: dict[str, Any] = {
            name: self.words(name) for name in ("add_interventions", "remove_interventions")
        }
        change |= {name: self.text(name).strip() for name in _OPTIONS}
        change = {name: value for name, value in change.items() if value}
        if change.get("easter", "").isdecimal():
            change["easter"] = self.number("easter")
        if "turbulent" in self.values:
            change["turbulent"] = self.words("turbulent")
        if not change:
            raise InputError("Nothing has been changed yet.")
        return change | {"keep_model": self.switch("keep_model")}

    def edit_command(self, office: Office) -> str:
        options = self.change()
        if "turbulent" in options:
            options["set"] = [f"turbulent={json.dumps(options.pop('turbulent'))}"]
        for name in options.keys() & {"add_interventions", "remove_interventions"}:
            options[name] = ",".join(options[name])
        series, note = self.text("series"), self.text("note")
        return office.command("edit", series=series, **options, draft=True, note=note)
