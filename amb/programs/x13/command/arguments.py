"""The arguments of the Census program."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from tramo import InputError

_NAMED = {"-i": "spec", "-o": "output", "-m": "metafile", "-d": "data_metafile", "-g": "graphics"}
_SWITCHES = {
    "-s": "summary",
    "-c": "composite_only",
    "-v": "check_only",
    "-q": "quiet",
    "--html": "as_html",
}
_PRINTING = ("-n", "-w", "-p", "-r", "-t")  # they lay out X-13's own main output, or time it


@dataclass(frozen=True)
class Arguments:
    """Files go by their names without an ending."""

    spec: str | None = None
    output: str | None = None
    metafile: str | None = None
    data_metafile: str | None = None
    graphics: str | None = None
    summary: bool = False
    composite_only: bool = False
    check_only: bool = False
    quiet: bool = False
    as_html: bool = False


def parse_arguments(words: Sequence[str]) -> Arguments:
    """A flag and its name may come as one word, as "-m list"."""
    rest = [
        part
        for word in words
        for part in (word.split(None, 1) if re.match(r"-\w\s", word) else [word])
    ]
    names, switches, plain = dict[str, str](), dict[str, bool](), list[str]()
    while rest:
        flag = (word := rest.pop(0)).lower()
        if flag in _NAMED:
            if not rest or rest[0].startswith("-") or _NAMED[flag] in names:
                raise InputError(f"The flag {flag} takes one name, once.")
            names[_NAMED[flag]] = rest.pop(0)
        elif flag in _SWITCHES:
            switches[_SWITCHES[flag]] = True
        elif not flag.startswith("-"):
            plain.append(word)
        elif flag not in _PRINTING:
            known = " ".join([*_NAMED, *_SWITCHES, *_PRINTING])
            raise InputError(f"There is no flag {word!r:.40}. The flags are {known}.")
    for role in ("output",) if "metafile" in names else ("spec", "output"):
        if plain and role not in names:
            names[role] = plain.pop(0)
    if plain:
        raise InputError(
            f"{plain[0]!r:.80} is one name too many; give a spec file and an output name."
        )
    if ("spec" in names) == ("metafile" in names) or {"metafile", "data_metafile"} <= names.keys():
        raise InputError("Give either a spec file (-i NAME, or NAME) or a metafile (-m NAME).")
    return Arguments(**names, **switches)  # type: ignore[arg-type]
