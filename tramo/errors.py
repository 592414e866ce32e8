"""The error that all four packages raise for input that the user can put right."""

from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches


class InputError(ValueError):
    """Input that the user can put right. The message names the cause and what would work."""


def suggestion(word: object, known: Iterable[object]) -> str:
    """A sentence that offers the nearest known word, with a leading space; or nothing."""
    by_lower = {str(name).lower(): str(name) for name in known}
    close = get_close_matches(str(word).lower(), by_lower, n=1)
    return f" Did you mean {by_lower[close[0]]!r}?" if close else ""


def require_choice(name: str, value: object, choices: Collection[object]) -> None:
    """Refuses a `value` of the option `name` that is not one of `choices`."""
    # Types are compared too, since 1 == True.
    if not any(isinstance(value, type(choice)) and value == choice for choice in choices):
        listed = ", ".join(map(repr, choices))
        raise InputError(
            f"{name} must be one of {listed}; got {value!r}.{suggestion(value, choices)}"
        )


@contextmanager
def naming(place: object) -> Iterator[None]:
    """Says where an `InputError` arose."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
