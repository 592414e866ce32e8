"""What a command says: results on standard output; progress, notes and warnings on the other."""

import json
import logging
import math
import os
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Any, TextIO

import pandas as pd
from typer import Option

MOST_LINES = 10


@dataclass(frozen=True, kw_only=True)
class Console:
    as_json: Annotated[bool, Option("--json", help="Print the result as JSON.")] = False
    quiet: Annotated[
        bool, Option("--quiet", "-q", help="Print only what went wrong, and JSON if asked for.")
    ] = False

    def __post_init__(self) -> None:
        logging.getLogger("amb").setLevel(logging.ERROR if self.quiet else logging.NOTSET)

    @property
    def progress(self) -> bool:
        return not self.quiet

    def note(self, *lines: str) -> None:
        if not self.quiet:
            self.warn(*lines)

    def warn(self, *lines: str) -> None:
        for line in lines:
            say(line, sys.stderr)

    def failed(self, failures: Mapping[Any, str], rest: str) -> None:
        self.warn(*shortened([f"Failed: {name!r}. {why}" for name, why in failures.items()], rest))

    def result(self, text: str, values: Mapping[str, Any]) -> None:
        """Prints `text` for a person, or `values` for a program."""
        if self.as_json:
            say(json.dumps(_strict(values), indent=2, default=str), sys.stdout)
        elif not self.quiet:
            say(text, sys.stdout)


def say(text: str, stream: TextIO) -> None:
    """A reader that has left, as `head` does, stops neither the work nor its exit status."""
    try:
        print(text, file=stream, flush=True)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def records(table: pd.DataFrame) -> list[dict[Any, Any]]:
    """A table for JSON, with its index."""
    return table.reset_index().to_dict("records")


def shortened(lines: Sequence[str], rest: str) -> list[str]:
    """The first few lines, and one that says where the `rest` are."""
    more = len(lines) - MOST_LINES
    return [*lines[:MOST_LINES], f"... and {more:,} more; {rest}."] if more > 1 else list(lines)


def _strict(value: Any) -> Any:
    """JSON has no NaN."""
    if isinstance(value, Mapping):
        return {str(key): _strict(entry) for key, entry in value.items()}
    if isinstance(value, list | tuple):
        return [_strict(entry) for entry in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
