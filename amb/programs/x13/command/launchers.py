"""Scripts under the Census program's usual names, which start `amb x13`."""

import os
import shlex
import sys
from pathlib import Path

from amb.io.output.targets import replacing
from tramo import InputError

_NAMES = ("x13as", "x13as_ascii", "x12a", "x13ashtml", "x13as_html")
_MARK = "Starts amb in place of X-13ARIMA-SEATS."


def install(folder: Path) -> list[Path]:
    """Never over a file that is not such a script, which might be the real program."""
    scripts = dict(_script(folder, name) for name in _NAMES)
    for path in scripts:
        if path.is_file():
            with path.open("rb") as file:
                if _MARK.encode() not in file.read(200):
                    raise InputError(f"{path} exists, and is not amb's. Choose another folder.")
    with replacing(list(scripts)) as drafts:
        for draft, text in zip(drafts, scripts.values(), strict=True):
            draft.write_text(text, encoding="utf-8")
            draft.chmod(0o755)
    return list(scripts)


def _script(folder: Path, name: str) -> tuple[Path, str]:
    # -P keeps the caller's folder off the import path.
    command = "-P -m amb x13" + " --html" * name.endswith("html")
    if os.name == "nt":
        python = sys.executable.replace("%", "%%")
        return folder / f"{name}.cmd", f'@rem {_MARK}\n@"{python}" {command} %*\n'
    return (
        folder / name,
        f'#!/bin/sh\n# {_MARK}\nexec {shlex.quote(sys.executable)} {command} "$@"\n',
    )
