"""Makes a command of a function whose parameters may be shared groups of options."""

import inspect
from collections.abc import Callable, Sequence
from dataclasses import MISSING, Field, fields, is_dataclass
from typing import Any, get_args

import typer

# Exit statuses besides 0. Ctrl-C gives 130.
SOME_FAILED, BAD_INPUT, FAULT = 1, 2, 70


def new_app(help: str, examples: Sequence[str] = ()) -> typer.Typer:
    """A group of commands. Its help and errors are plain text, so no colour reaches a pipe."""
    return typer.Typer(
        help=help,
        epilog=_listed(examples),
        no_args_is_help=True,
        add_completion=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )


def add_command(
    app: typer.Typer, function: Callable[..., int | None], examples: Sequence[str] = ()
) -> None:
    """Adds `function` under its own name. What it returns is the exit status.

    A parameter whose type is a dataclass is a group of options: each field becomes an option or
    an argument, as its `Annotated` type says, and the function gets an instance.
    """
    own = inspect.signature(function).parameters
    groups: dict[str, Any] = {
        name: p.annotation for name, p in own.items() if is_dataclass(p.annotation)
    }
    members = {name: inspect.signature(group).parameters for name, group in groups.items()}

    def command(**values: Any) -> None:
        for name, group in groups.items():
            values[name] = group(**{field: values.pop(field) for field in members[name]})
        raise typer.Exit(function(**values) or 0)

    flat = [
        member.replace(kind=member.KEYWORD_ONLY)
        for name, parameter in own.items()
        for member in members.get(name, {name: parameter}).values()
    ]
    command.__signature__ = inspect.Signature(flat)  # type: ignore[attr-defined]
    command.__annotations__ = {parameter.name: parameter.annotation for parameter in flat}
    name = function.__name__.rstrip("_")  # a keyword, such as import, needs one
    app.command(name, help=inspect.getdoc(function), epilog=_listed(examples))(command)


def flags_in(*groups: Any) -> list[str]:
    """The flags by which groups of options differ from their defaults."""
    return [
        _flag(field)
        for group in groups
        for field in fields(group)
        if field.default is not MISSING and getattr(group, field.name) != field.default
    ]


def _flag(field: Field[Any]) -> str:
    named = get_args(field.type)[1].default  # inside `Annotated`, Typer keeps the first name there
    return named.split("/")[-1] if isinstance(named, str) else f"--{field.name.replace('_', '-')}"


def _listed(examples: Sequence[str]) -> str | None:
    # The mark \b keeps the lines of a paragraph from being filled.
    return "\b\nExamples:\n" + "\n".join(f"  {line}" for line in examples) if examples else None
