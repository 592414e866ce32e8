"""The checks of a release can fail, and fail only for what would break a user."""

from dataclasses import dataclass
from typing import Annotated, NamedTuple

import pytest
import typer

from tests.releases.compatibility import breaks, describe, describe_command, describe_instance
from tests.releases.readings import differences


def between(old, new):
    return breaks(describe("x", old), describe("x", new))


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (lambda a, b=1: 0, lambda a, b=2, c=3, *, d=4: 0),
        (lambda a, b: 0, lambda a, b=1: 0),
        (lambda *, a, b=1: 0, lambda *, b=1, a: 0),
        (lambda *, a: 0, lambda a: 0),
        (lambda a, /: 0, lambda b: 0),
        (lambda a, **options: 0, lambda a, **settings: 0),
        (lambda a, **options: 0, lambda a, *, title="": 0),
        (lambda *args, **options: 0, lambda a=1, b=2: 0),
        (("a", "b"), ("a", "c", "b")),
    ],
)
def test_what_only_adds_passes(old, new):
    assert between(old, new) == []


@pytest.mark.parametrize(
    ("old", "new", "problem"),
    [
        (lambda a, b=1: 0, lambda a: 0, "the parameter b is gone"),
        (lambda a, b=1: 0, lambda a, c=1: 0, "the parameter b is gone"),
        (lambda *, b=1, **options: 0, lambda **options: 0, "the parameter b is gone"),
        (lambda a: 0, lambda a, /: 0, "the parameter a is gone"),
        (lambda a, b=1: 0, lambda a, c=1, b=1: 0, "the parameter b is no longer at position 2"),
        (lambda a, b=1: 0, lambda a, *, b=1: 0, "the parameter b is no longer at position 2"),
        (lambda a=1: 0, lambda a: 0, "the parameter a is now required"),
        (lambda a: 0, lambda a, *, b: 0, "the new parameter b is required"),
        (lambda **options: 0, lambda *, b: 0, "the new parameter b is required"),
        (lambda a, **options: 0, lambda a: 0, "nothing takes the place of options"),
        (lambda: 0, 1, "its kind was function and is value"),
        (("a", "b"), ("a",), "'b' is gone"),
    ],
)
def test_what_would_break_a_caller_fails(old, new, problem):
    assert f"x: {problem}" in between(old, new)


def test_options_that_are_spelled_out_must_all_be_there():
    old = describe("x", lambda **options: 0)
    old["x"]["options"] = ["a", "b"]
    assert breaks(old, describe("x", lambda *, a=1, b=2: 0)) == []
    assert breaks(old, describe("x", lambda *, a=1: 0)) == ["x: the option b is gone"]


def test_members_are_held_whatever_their_class_is_called():
    @dataclass
    class Old:
        sa: float
        trend: float
        _arrays: None = None

        def bands(self, level=0.95): ...

        def __len__(self): ...

    class New:
        sa = property(lambda self: 0.0)

        def bands(self): ...

    assert breaks(describe_instance("x", Old(0, 0)), describe_instance("x", New())) == [
        "x.trend: it is gone",
        "x.__len__: it is gone",
        "x.bands: the parameter level is gone",
    ]


def test_a_named_tuple_cannot_grow():
    class Old(NamedTuple):
        p: int

    class New(NamedTuple):
        p: int
        q: int = 0

    assert between(Old, New) == ["x: it no longer unpacks as p"]


def test_commands_are_held_by_their_flags_and_arguments():
    def command(function):
        app = typer.Typer(add_completion=False)
        app.command()(function)
        return describe_command("x", typer.main.get_command(app))

    required = Annotated[str, typer.Option()]

    def old(a: str, b: str, out: required, bands: bool = False, note: str = ""): ...
    def more(a: str, b: str, out: str = "", bands: bool = False, note: str = "", n: int = 1): ...
    def less(b: str, a: str, out: required, note: required, bands: str = ""): ...

    assert breaks(command(old), command(more)) == []
    assert breaks(command(old), command(less)) == [
        "x: the parameter a is no longer at position 1",
        "x: the parameter b is no longer at position 2",
        "x: the new parameter --note is required",
        "x --bands: its kind was switch and is flag with a value",
        "x --no-bands: it is gone",
    ]


def test_a_reading_may_gain_entries_but_not_lose_or_change_one():
    assert differences({"a": {"b": 0.1}}, {"a": {"b": 0.1, "c": 2}}) == []
    assert differences({"a": {"b": 0.3}, "c": 1}, {"a": {"b": 0.1 + 0.2}}) == [
        "/c: it is gone",
        "/a/b: was 0.3, is 0.30000000000000004",
    ]
