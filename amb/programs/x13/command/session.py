"""One call of the command: its spec files in turn, and the files that each leaves."""

import os
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

from amb.io.output.targets import replacing
from amb.programs.x13 import vocabulary
from amb.programs.x13.command.arguments import Arguments
from amb.programs.x13.command.composite import Composite, is_component
from amb.programs.x13.data import Folder
from amb.programs.x13.formats import lines_of
from amb.programs.x13.output import messages
from amb.programs.x13.output.diagnostics import udg_text
from amb.programs.x13.output.layout import plain
from amb.programs.x13.output.tables import Tables
from amb.programs.x13.running import Run, job_of
from amb.programs.x13.series import read_series
from amb.programs.x13.syntax import Argument, Blocks, Token, parse
from amb.programs.x13.translation import has_model
from tramo import InputError

MOST_ENTRIES = 10_000  # of a metafile
# The tables that -g stores, by their keywords in the graphics metafile.
_GRAPHICS = {
    "series": "ori:a1 cad:a18 oad:a19 ador:b1",
    "model": "mdlest:est fct:fct bct:bct rtd:td rhol:hol otl:otl",
    "x11": "irrwt:c17 xtrm:c20 si:d8 rsi:d9 sf:d10 sa:d11 trn:d12 irr:d13 caf:d16 mori:e1 msa:e2 "
    "mirr:e3 arat:e18",
    "seats": "setsf:s10 setsa:s11 settrn:s12 setirr:s13 setcaf:s16",
}


class Entry(NamedTuple):
    spec: str
    output: str
    data: str | None = None  # the file that a data metafile puts in the place of the spec's


@dataclass
class Session:
    arguments: Arguments
    say: Callable[[str], None]
    composite: Composite = field(default_factory=Composite)
    inputs: list[Path] = field(default_factory=list)
    log: list[str] = field(default_factory=list)

    def run(self) -> int:
        """The number of spec files that failed. One failure does not stop the others."""
        given = self.arguments
        self.say(f" {messages.BANNER}\n")
        entries = list(self._entries())
        outputs = [os.path.normcase(os.path.abspath(entry.output)) for entry in entries]
        if len(set(outputs)) < len(outputs):
            raise InputError("Two lines of the metafile have the same output name.")
        failures = sum(not self._run(entry) for entry in entries)
        name = given.metafile or given.data_metafile
        stem = _without(_without(name, ".mta"), ".dta") if name else entries[0].output
        log = messages.document("".join(self.log), given.as_html)
        self._write({stem + ("_log.html" if given.as_html else ".log"): log})
        return failures

    def _entries(self) -> Iterator[Entry]:
        given = self.arguments
        spec = _without(given.spec or "", ".spc")
        if given.metafile:
            for name, output in self._listed(given.metafile, ".mta"):
                yield Entry(_without(name, ".spc"), output or _without(name, ".spc"))
        elif given.data_metafile:
            for name, output in self._listed(given.data_metafile, ".dta"):
                yield Entry(spec, output or os.path.splitext(name)[0], name)
        else:
            yield Entry(spec, given.output or spec)

    def _listed(self, name: str, ending: str) -> Iterator[tuple[str, str]]:
        """Each line's file and output name, in quotes if they have spaces."""
        file = _without(name, ending) + ending
        lines = [
            line for line in lines_of(Folder((Path(),), self.inputs).read(file)) if line.strip()
        ]
        if not 0 < len(lines) <= MOST_ENTRIES:
            raise InputError(f"{file} must list from 1 to {MOST_ENTRIES:,} files.")
        for line in lines:
            words = [
                word.strip('"').replace("\\", "/") for word in re.findall(r'"[^"]+"|\S+', line)
            ]
            if len(words) > 2 or "\0" in line:
                raise InputError(f"The line {line!r:.80} of {file} must hold one name or two.")
            yield words[0], "".join(words[1:])

    def _run(self, entry: Entry) -> bool:
        name = plain(entry.spec, 300)
        self.say(f"  Reading input spec file from {name}.spc")
        self.log.append(f"\n {plain(entry.output, 300)}\n")
        try:
            files, text, said = self._outcome(entry)
            self._write(files | self._reports(entry, text, said))
        except InputError as error:
            self.composite.failed.append(name)
            said = [("ERROR", str(error))]
            self.say(messages.paragraphs(said))
            self.log.append(messages.paragraphs(said))
            self._write(self._reports(entry, "\n" + messages.paragraphs(said), said))
            return False
        if not self.arguments.quiet and said:
            self.say(messages.paragraphs(said).rstrip())
        self.say(f" Execution complete for {name}.spc\n")
        return True

    def _reports(self, entry: Entry, text: str, said: list[messages.Message]) -> dict[str, str]:
        as_html = self.arguments.as_html
        out, err = (".html", "_err.html") if as_html else (".out", ".err")
        return {
            entry.output + out: messages.document(text, as_html),
            entry.output + err: messages.err_text(entry.spec, said, as_html),
        }

    def _outcome(self, entry: Entry) -> tuple[dict[str, str], str, list[messages.Message]]:
        """The tables by path, the main output's text, and the messages."""
        given, stem = self.arguments, Path(entry.output).name
        folder = Folder((Path(), Path(entry.spec).parent), self.inputs)
        blocks = _with_data(
            parse(Folder((Path(),), self.inputs).read(entry.spec + ".spc")), entry.data
        )
        series, component = blocks["series"], is_component(blocks["series"])
        summed_only = component and (given.composite_only or _is_unadjusted(blocks))
        vocabulary.check(Blocks(series=series) if summed_only else blocks)
        if blocks["composite"] and not series:
            source = self.composite.source(blocks["composite"], stem)
        else:
            source = read_series(series, folder, stem)
        job = None if summed_only else job_of(blocks, folder, source)
        run = Run.of(blocks, job) if job and not given.check_only else None
        if component:
            self.composite.add(series, source, run)
        if run is None:
            return {}, "", [("NOTE", "The series was read, and not adjusted.")]
        if blocks["composite"] and not given.composite_only:
            ratios = Tables(run.result.adjustment, run.job.output).ratios
            run = replace(run, tables={**run.tables, **self.composite.indirect(ratios)})
        texts, notes = run.saved(stem)
        run = replace(run, notes=notes)
        files = {f"{entry.output}.{name}": text for name, text in texts.items()}
        if given.summary:
            files[f"{entry.output}.udg"] = udg_text(run, stem)
        if given.graphics:
            files |= _graphics(run, os.path.join(given.graphics, stem))
        self.log.append(messages.log_entry(run))
        return files, messages.out_text(run), [("NOTE", note) for note in notes]

    def _write(self, files: dict[str, str]) -> None:
        with replacing([Path(name) for name in files], protect=set(self.inputs)) as drafts:
            for draft, text in zip(drafts, files.values(), strict=True):
                draft.write_text(text, encoding="utf-8")


def _without(name: str, ending: str) -> str:
    """X-13 adds the ending itself. A name that has it already is taken too."""
    has_it = name.lower().endswith(ending) and not os.path.isfile(name + ending)
    return name[: -len(ending)] if has_it else name


def _with_data(blocks: Blocks, data: str | None) -> Blocks:
    series = blocks["series"]
    if data and series:
        series.arguments.pop("data", None)
        token = Token("text", data, series.line)
        series.arguments["file"] = Argument("series", "file", series.line, [token])
    return blocks


def _is_unadjusted(blocks: Blocks) -> bool:
    """The two ways in which X-13 is told to take a component as it is."""
    kind = blocks["x11"].get("type")
    summary = kind and kind.one().text.lower() == "summary"
    return not has_model(blocks) and bool(summary or not (blocks["x11"] or blocks["seats"]))


def _graphics(run: Run, base: str) -> dict[str, str]:
    stem = Path(base).name
    present = {"series": True, "model": run.has_model, **run.blocks}
    pairs = [
        pair.split(":")
        for spec, own in _GRAPHICS.items()
        if present.get(spec)
        for pair in own.split()
    ]
    texts = run.texts([name for _, name in pairs], stem)
    listing = "".join(f"{key:<10} {base}.{name}\n" for key, name in pairs if name in texts)
    texts |= {"gmt": listing, "udg": udg_text(run, stem)}
    return {f"{base}.{name}": text for name, text in texts.items()}
