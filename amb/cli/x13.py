"""`amb x13`: standing in for the Census program."""

from pathlib import Path
from typing import Annotated

import typer

from amb.cli.commands import BAD_INPUT, SOME_FAILED
from tramo import InputError

# The Census program's flags reach the command as plain words.
CONTEXT = {"ignore_unknown_options": True, "help_option_names": ["--help"]}


def x13(
    words: Annotated[list[str] | None, typer.Argument(metavar="[NAME [OUTPUT]] [FLAGS]")] = None,
    install: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Put launchers there, under the program's usual names."),
    ] = None,
) -> None:
    """Run X-13 spec files, with that program's arguments and output files.

    \b
    NAME, -i NAME  the spec file, without .spc
    -o NAME        the name of the output files
    -m NAME        a metafile, NAME.mta, which lists spec files
    -d NAME        a data metafile, NAME.dta, which lists data files for one spec
    -s             also write the diagnostics, .udg
    -g DIR         also write the tables for graphs there
    -c             sum a composite's components without adjusting them
    -v             only check the input
    -q             print no notes
    --html         write the reports as HTML, as x13ashtml does
    -n -w -p -r -t accepted; they change nothing here

    \b
    Examples:
      amb x13 sales -s
      amb x13 -m monthly
      amb x13 --install ~/x13
    """
    from amb.programs.x13.command import arguments, launchers, session
    from amb.programs.x13.output.messages import BANNER, paragraphs

    if install and words:
        raise InputError("--install takes a folder, and nothing else.")
    if install:
        print(f"Wrote {', '.join(path.name for path in launchers.install(install))} in {install}.")
    elif not set(words or ()) - {"--html"}:  # callers look for the program by running it bare
        print(f" {BANNER}\n Give a spec file or a metafile; amb x13 --help says how.")
    else:
        try:
            failures = session.Session(arguments.parse_arguments(words or ()), print).run()
        except InputError as error:
            print(paragraphs([("ERROR", str(error))]))  # where X-13's callers look for it
            raise typer.Exit(BAD_INPUT) from None
        raise typer.Exit(SOME_FAILED if failures else 0)
