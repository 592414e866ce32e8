"""The disturbances as a spec states them."""

from numbers import Integral

from amb.series.dates import label_of
from tramo.errors import InputError, require_choice

KINDS = ("turbulent", "noisy_months", "volatility_changes", "seasonal_breaks")
MOST = 20  # of one kind


def _entries(name: str, value: object) -> list[object]:
    if value is None:
        return []
    entries = list(value) if isinstance(value, list | tuple | set | range) else [value]
    if len(entries) > MOST:
        raise InputError(f"{name} has {len(entries)} entries; the limit is {MOST}.")
    return entries


def sought_from(name: str, value: object) -> str | tuple[str, ...]:
    if isinstance(value, str) and value in ("auto", "none"):
        return value
    for kind in (kinds := _entries(name, value)):
        require_choice(f"{name}, unless it is 'auto' or 'none', lists kinds, and each", kind, KINDS)
    return tuple(kind for kind in KINDS if kind in kinds) or "none"


def stretches_from(name: str, value: object) -> tuple[str, ...]:
    found = set()
    for entry in _entries(name, value):
        if not isinstance(entry, str) or entry.count(":") != 1:
            raise InputError(
                f"{name} lists stretches such as '2020-03:2021-06', or '2020-03:' for one that is "
                f"still going on; got {entry!r:.80}."
            )
        first, last = entry.split(":")
        end = label_of(f"The end of a {name} stretch", last) if last.strip() else ""
        found.add(f"{label_of(f'The start of a {name} stretch', first)}:{end}")
    return tuple(sorted(found))


def periods_from(name: str, value: object) -> tuple[str, ...]:
    return tuple(sorted({label_of(name, entry) for entry in _entries(name, value)}))


def months_from(name: str, value: object) -> tuple[int, ...]:
    months = set()
    for entry in _entries(name, value):
        if isinstance(entry, bool) or not (isinstance(entry, Integral) and 1 <= int(entry) <= 12):
            raise InputError(f"{name} lists months from 1 to 12, as [12, 1, 2]; got {entry!r:.80}.")
        months.add(int(entry))
    return tuple(sorted(months))


NORMAL_FORMS = {
    "disturbances": sought_from,
    "turbulent": stretches_from,
    "noisy_months": months_from,
    "volatility_changes": periods_from,
    "seasonal_breaks": periods_from,
}
