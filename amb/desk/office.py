"""The workspace that a desk serves, and the command lines that stand for its actions."""

import shlex
from dataclasses import dataclass
from pathlib import Path

from starlette.requests import Request

from amb.production.workspace import Workspace
from amb.progress import Progress


@dataclass(frozen=True)
class Office:
    path: Path  # as the user typed it, so that commands work in the same folder
    wait: float

    @staticmethod
    def of(request: Request) -> "Office":
        office: Office = request.app.state.office
        return office

    def opened(self, stamp: str | None = None, progress: Progress = False) -> Workspace:
        """With a `stamp`, it refuses to work on anything but what the user has seen."""
        return Workspace(self.path, wait=self.wait, progress=progress, unchanged_since=stamp)

    def command(self, name: str, *arguments: str, **options: object) -> str:
        """An option is left out if it is empty, a switch if True, and repeated if it is a list."""
        flags = []
        for key, given in options.items():
            flag = f"--{key.replace('_', '-')}"
            for value in filter(None, given if isinstance(given, list) else [given]):
                flags += [flag] if value is True else [flag, str(value)]
        places = [str(self.path), *arguments]
        dashed = any(place.startswith("-") for place in places)
        words = [*flags, "--", *places] if dashed else [*places, *flags]
        return shlex.join(["amb", "workspace", name, *words])
