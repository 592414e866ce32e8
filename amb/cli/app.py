"""The command `amb`: its subcommands and its exit status."""

import gc
import io
import signal
import sys
import traceback
from collections.abc import Sequence
from importlib import import_module
from typing import Annotated, NoReturn

import typer

from amb.cli.commands import BAD_INPUT, FAULT, add_command, new_app
from amb.cli.console import say
from amb.version import __version__
from tramo.errors import InputError

COMMANDS = ("demo", "adjust", "compare", "revisions", "x13", "workspace")  # each is a module here


def application(words: Sequence[str] = ()) -> typer.Typer:
    """With all commands; or, to spare the others' imports, with the one that `words` start with."""
    app = new_app(
        "Seasonal adjustment with error bands: TRAMO-SEATS, with X-11 beside it.",
        examples=["amb demo", "amb adjust sales.xlsx -o out", "amb adjust --help"],
    )
    app.callback()(_options)
    for name in [name for name in words[:1] if name in COMMANDS] or COMMANDS:
        module = import_module(f"amb.cli.{name}")
        if name == "workspace":
            app.add_typer(module.app, name=name, short_help="Publish release after release.")
        elif name == "x13":
            app.command(name, context_settings=module.CONTEXT)(module.x13)
        else:
            add_command(app, getattr(module, name), module.EXAMPLES)
    return app


def _show_version(asked: bool) -> None:
    if asked:
        print(f"amb {__version__}")
        raise typer.Exit


def _options(
    version: Annotated[
        bool,
        typer.Option("--version", help="Show the version.", callback=_show_version, is_eager=True),
    ] = False,
) -> None:
    pass


def run(arguments: Sequence[str] | None = None) -> int:
    """Runs one command line and gives its exit status."""
    app = application(sys.argv[1:] if arguments is None else arguments)
    try:
        typer.main.get_command(app).main(arguments, prog_name="amb")
    except SystemExit as ended:
        return int(ended.code or 0)
    except InputError as error:
        say(f"Error: {error}", sys.stderr)
        return BAD_INPUT
    except MemoryError:
        print("Error: The memory is full. Take fewer series at a time.", file=sys.stderr)
        return BAD_INPUT
    except Exception:
        # Python's own status, 1, would say that output was written.
        traceback.print_exc()
        print("This is a fault in amb. Please report it with the lines above.", file=sys.stderr)
        return FAULT
    return 0


def main() -> NoReturn:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a series' name may be in any script
    # As an exception it ends the workers and removes the drafts, as Ctrl-C does.
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    status = run()
    gc.freeze()  # spares the collection at exit, which takes a fifth of a second
    sys.exit(status)
