"""Lets a worker use the caller's answers from the holidays package in place of its own.

Every look-up in that package is marked `lendable`. While a worker has `borrowed` answers, a
look-up that is not among them raises `NotLent`, and the caller can send that `answer` as well.
"""

import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import wraps
from typing import Any, TypeVar, cast

Lookup = TypeVar("Lookup", bound=Callable[..., Any])
Question = tuple[str, ...]  # the name of a look-up, and its arguments

_lookups: dict[str, Callable[..., Any]] = {}


class NotLent(BaseException):
    """No `Exception`, since no handler of faults may take it for one. It holds the question."""


@dataclass
class _Loan:
    """What the running jobs of this process share, as they share its caches."""

    lender: str | None = None  # the caller's release, or None while the installed one serves
    answers: dict[Question, Any] = field(default_factory=dict)
    jobs: int = 0
    turn: threading.Condition = field(default_factory=threading.Condition)


_loan = _Loan()


def installed_release() -> str:
    from holidays.version import __version__

    return f"holidays {__version__}"


def release() -> str:
    """The release whose dates are in use."""
    return _loan.lender or installed_release()


def lendable(lookup: Lookup) -> Lookup:
    _lookups[lookup.__name__] = lookup

    @wraps(lookup)
    def ask(*arguments: str) -> Any:
        if _loan.lender is None:
            return lookup(*arguments)
        if (question := (lookup.__name__, *arguments)) not in _loan.answers:
            raise NotLent(question)
        return _loan.answers[question]

    return cast("Lookup", ask)


def answer(question: Question) -> Any:
    """In plain values, which need nothing from the holidays package where they arrive."""
    found = _lookups[question[0]](*question[1:])
    return found.detached() if hasattr(found, "detached") else found


@contextmanager
def borrowed(callers_release: str, answers: dict[Question, Any]) -> Iterator[None]:
    """Runs a job on the caller's dates. Jobs for different releases take turns."""
    lender = None if callers_release == installed_release() else callers_release
    with _loan.turn:
        _loan.turn.wait_for(lambda: _loan.lender == lender or not _loan.jobs)
        _switch(lender)
        _loan.answers.update(answers)
        _loan.jobs += 1
    try:
        yield
    finally:
        with _loan.turn:
            _loan.jobs -= 1
            if not _loan.jobs:
                _switch(None)
                _loan.turn.notify_all()


def _switch(lender: str | None) -> None:
    """Any cache may hold something derived from the other release's dates, so all are emptied."""
    if lender == _loan.lender:
        return
    _loan.lender, _loan.answers = lender, {}
    for name, module in list(sys.modules.items()):
        if name.partition(".")[0] in ("amb", "tramo"):
            for value in list(vars(module).values()):
                if hasattr(type(value), "cache_clear"):
                    value.cache_clear()
