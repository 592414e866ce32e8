"""`amb workspace`: monthly releases from one file that keeps every vintage."""

from typing import Any

from amb.cli.commands import add_command, new_app
from amb.cli.workspace.deciding import accept, discard, publish, reject
from amb.cli.workspace.desk import desk
from amb.cli.workspace.importing import EXAMPLES as IMPORT_EXAMPLES
from amb.cli.workspace.importing import import_
from amb.cli.workspace.publishing import (
    create,
    edit,
    refresh,
    rescale,
    restore,
    retire,
    review,
    settle,
    withdraw,
)
from amb.cli.workspace.reading import export, log, report, workbook

_EXAMPLES: dict[Any, list[str]] = {
    create: ["create sales.amb sales.csv --country DE --policy partial --window 13"],
    import_: IMPORT_EXAMPLES,
    refresh: [
        "refresh sales.amb sales.csv --draft",
        "refresh sales.amb sales.csv --reopen 2018-01 --dry-run",
        "refresh sales.amb sales.csv --policy current",
    ],
    review: ["review sales.amb --series food"],
    edit: [
        "edit sales.amb --series food --add-interventions LS2020-04 --keep-model",
        "edit sales.amb --spec s.toml",
    ],
    desk: ["desk sales.amb", "desk sales.amb --no-browser --port 8123"],
    accept: ["accept sales.amb food fuel", "accept sales.amb --no-look"],
    reject: ["reject sales.amb food --note 'A strike, not a new pattern'"],
    publish: ["publish sales.amb"],
    discard: ["discard sales.amb"],
    withdraw: ["withdraw sales.amb --note 'August was sent by mistake'"],
    settle: ["settle sales.amb food --note 'To be corrected at the benchmark'"],
    rescale: ["rescale sales.amb --base 2021", "rescale sales.amb --series fuel --factor 0.001"],
    retire: ["retire sales.amb coal"],
    restore: ["restore sales.amb coal"],
    export: ["export sales.amb -o out --vintage 3", "export sales.amb -o out --cruncher"],
    workbook: ["workbook sales.amb -o release.xlsx --decimals 1 --base 2021"],
    report: ["report sales.amb -o release.html"],
    log: ["log sales.amb"],
}
app = new_app(
    "Publish release after release from one file that keeps every vintage.",
    examples=[f"amb workspace {_EXAMPLES[each][0]}" for each in (create, refresh, export)],
)
for _command, _lines in _EXAMPLES.items():
    add_command(app, _command, [f"amb workspace {line}" for line in _lines])
