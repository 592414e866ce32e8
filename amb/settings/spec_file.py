"""Spec files: TOML with a default spec, overrides by series, aggregates and annual totals."""

import codecs
import re
import tomllib
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import tomli_w

from amb.io.options import ReadOptions
from amb.io.output.targets import PathLike, write_text
from amb.io.reading import read
from amb.limits import MAX_BYTES
from amb.series.effects import regressors_from
from amb.settings.plan import ANNUAL_TOTALS, POLICY, Plan, options_among
from amb.settings.spec import Spec
from amb.settings.spec_values import plain, spec_from_values, spec_to_values
from tramo.errors import InputError, naming, require_choice, suggestion

FORMAT = 1
_SECTIONS = ("format", "default", "series", "aggregates")


def read_spec(path: PathLike, series: str | None = None) -> Spec:
    """The spec in a TOML file. If the file has settings by series, `series` names whose."""
    plan = read_plan(path)
    if plan.overrides and series not in plan.overrides:
        raise InputError(
            f"{path} has settings by series, and series={series!r} is none of them."
            f"{suggestion(series, plan.overrides)} amb.adjust_many takes the whole file."
        )
    return plan.spec_for(series)


def read_plan(path: PathLike) -> Plan:
    """All that a spec file holds."""
    path = Path(path)
    with naming(path):
        try:
            if path.stat().st_size > MAX_BYTES:
                raise InputError(f"The file is larger than the limit of {MAX_BYTES:,} bytes.")
            content = path.read_bytes()
        except OSError as error:
            raise InputError(f"Cannot read the spec file: {error.strerror}.") from None
        return plan_from_values(_parsed(content), path)


def _parsed(content: bytes) -> dict[str, Any]:
    wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))  # as PowerShell writes
    try:
        text = content.decode("utf-16" if wide else "utf-8-sig")
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"A spec file is TOML in UTF-8, and line {line} is not. Save it as UTF-8."
        ) from None
    try:
        return tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        # Quoted as Python does, which shows a no-break space for what it is.
        place = re.search(r"at line (\d+)", str(error))
        shown = text.split("\n")[int(place[1]) - 1].rstrip("\r")[:80] if place else ""
        quote = f" The line is {shown!r}." if shown else ""
        raise InputError(f"A spec file is TOML, and this is not: {error}.{quote}") from None


def write_spec(spec: Spec | Plan, path: PathLike, *, protect: Iterable[PathLike] = ()) -> Path:
    """Writes a spec, or a whole plan, as TOML. Only what differs from the defaults is written."""
    return write_text(path, spec_text(spec), protect=protect)


def spec_text(spec: Spec | Plan) -> str:
    return tomli_w.dumps(plan_to_values(spec if isinstance(spec, Plan) else Plan(default=spec)))


def plan_to_values(plan: Plan) -> dict[str, Any]:
    """The plan as values that TOML and JSON can hold."""
    extras = {ANNUAL_TOTALS: plan.annual_totals, POLICY: plan.policy}
    default = spec_to_values(plan.default) | _extras({k: v for k, v in extras.items() if v})
    series = {
        name: spec_to_values(plan.spec_for(name), plan.default) | _extras(own)
        for name, own in plan.overrides.items()
    }
    sections = {"default": default, "series": series, "aggregates": plain(plan.aggregates)}
    return {"format": FORMAT} | {name: table for name, table in sections.items() if table}


def _extras(settings: Mapping[str, Any]) -> dict[str, Any]:
    values = {POLICY: settings[POLICY]} if POLICY in settings else {}
    if ANNUAL_TOTALS in settings:
        totals = settings[ANNUAL_TOTALS]
        named = totals and {key.rstrip("_"): x for key, x in plain(totals).items()}
        values[ANNUAL_TOTALS] = {"method": totals.method} | named if totals else False
    return values


def plan_from_values(values: Mapping[str, Any], path: Path | None = None) -> Plan:
    """Undoes `plan_to_values`. Files of regressors are looked for beside `path`."""
    _check_format(values.get("format"))
    for key in values:
        if key in Spec.__dataclass_fields__:
            raise InputError(f"The option {key!r} belongs under [default] or [series.NAME].")
        require_choice("A section of a spec file", key, _SECTIONS)
    files = RegressorFiles(path.parent if path else Path())
    with naming("[default]"):
        default = files.resolved(_table(values.get("default", {})))
        spec = spec_from_values(options_among(default))
    with naming("[series]"):
        series = _table(values.get("series", {}))
    overrides = {}
    for name, own in series.items():
        with naming(f"[series.{name}]"):
            overrides[name] = files.resolved(_table(own))
    return Plan(
        default=spec,
        overrides=overrides,
        aggregates=values.get("aggregates", {}),
        annual_totals=default.get(ANNUAL_TOTALS),
        policy=default.get(POLICY, {}),
        sources=(*([path] if path else []), *files.paths),
    )


def _check_format(version: object) -> None:
    if type(version) is not int or version < 1:
        raise InputError(f"A spec file begins with its version: write 'format = {FORMAT}' on top.")
    if version > FORMAT:
        raise InputError(
            f"The file has format {version}, and this release of amb reads up to {FORMAT}. "
            "Upgrade amb."
        )


def _table(value: object) -> Mapping[str, Any]:
    if not isinstance(value, Mapping):
        raise InputError(f"Expected a table of settings; got {value!r:.80}.")
    return value


class RegressorFiles:
    """Reads the files that `regressors` names, each of them once."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._read: dict[tuple[Path, str], dict[str, Any]] = {}

    @property
    def paths(self) -> list[Path]:
        return [path for path, _ in self._read]

    def resolved(self, settings: Mapping[str, Any]) -> dict[str, Any]:
        """The settings with the columns of each file in the place of its name."""
        settings = dict(settings)
        if isinstance(settings.get("calendar_spec"), Mapping):
            settings["calendar_spec"] = self.resolved(settings["calendar_spec"])
        if "regressors" in settings:
            given = settings["regressors"]
            entries = given if isinstance(given, list) else [given]
            settings["regressors"] = [r for entry in entries for r in self._entry(entry)]
        return settings

    def _entry(self, entry: Any) -> list[Any]:
        options = {"file": entry} if isinstance(entry, str) else entry
        if not isinstance(options, Mapping) or "file" not in options:
            return [entry]
        options = dict(options)
        path, columns = self._folder / str(options.pop("file")), options.pop("columns", None)
        for key in options:
            known = ("file", "columns", *ReadOptions.__dataclass_fields__)
            require_choice("A key of a file of regressors", key, known)
        key = path, repr(options)
        if key not in self._read:
            self._read[key] = {r.name: r for r in regressors_from(read(path, **options))}
        found = self._read[key]
        names = found if columns is None else columns if isinstance(columns, list) else [columns]
        for name in names:
            require_choice(f"A column of {path}", name, found)
        return [found[name] for name in names]
