"""A spec as plain values that TOML and JSON can hold, and back, without loss.

Both ways follow the dataclasses' fields, so a new setting needs no code here.
"""

import math
from collections.abc import Mapping
from dataclasses import MISSING, Field, fields, is_dataclass, replace
from typing import Any

from amb.settings.spec import DEFAULT, Spec
from tramo.errors import InputError, suggestion

# TOML has no null. This key lists the settings that go back to amb's own default.
UNSET = "unset"


def spec_to_values(spec: Spec, base: Spec = DEFAULT) -> dict[str, Any]:
    """The settings in which `spec` differs from `base`."""
    return differences(spec, base)


def spec_from_values(values: Mapping[str, Any], base: Spec = DEFAULT) -> Spec:
    """`base` with these settings. A table such as x11 changes only the keys that it names."""
    if not isinstance(values, Mapping):
        raise InputError(f"Settings come as a table of options by name; got {values!r:.80}.")
    try:
        return _changed(base, values, "")  # type: ignore[no-any-return]
    except (TypeError, AttributeError) as error:
        raise InputError(f"One of {', '.join(values)} has the wrong type: {error}") from error


def differences(settings: Any, base: Any = None) -> dict[str, Any]:
    """The fields of a dataclass that differ from those of `base`, or from their defaults."""
    values: dict[str, Any] = {}
    for field in fields(settings):
        own = getattr(settings, field.name)
        other = _default(field) if base is None else getattr(base, field.name)
        if own is other or own == other:
            continue
        if own is None:
            values.setdefault(UNSET, []).append(field.name)
        elif _merges(own) and _merges(other):
            values[field.name] = differences(own, other)
        else:
            values[field.name] = plain(own)
    return values


def plain(value: Any) -> Any:
    """Any setting as text, numbers, truth values, lists and dicts."""
    if hasattr(value, "to_dict"):
        return value.to_dict()
    if is_dataclass(value):
        return differences(value)
    if isinstance(value, Mapping):
        return {str(key): plain(entry) for key, entry in value.items()}
    if isinstance(value, tuple) and set(map(type, value)) == {float} and not math.isnan(sum(value)):
        return list(value)  # a regressor's values, which are many
    if isinstance(value, list | tuple):
        return dict(value) if _are_named_numbers(value) else [plain(entry) for entry in value]
    if isinstance(value, float) and math.isnan(value):  # JSON has no NaN; float() reads this
        return "nan" if math.copysign(1, value) > 0 else "-nan"
    return value


def _are_named_numbers(entries: Any) -> bool:
    named = all(isinstance(e, tuple) and list(map(type, e)) == [str, float] for e in entries)
    return named and 0 < len(entries) == len(dict(entries))


def _default(field: Field[Any]) -> Any:
    return field.default if field.default_factory is MISSING else field.default_factory()


def _merges(value: object) -> bool:
    """Whether it is a group of independent settings. A calendar is one whole."""
    return is_dataclass(value) and not hasattr(value, "to_dict")


def _changed(base: Any, values: Mapping[str, Any], prefix: str) -> Any:
    known = {field.name: field for field in fields(base)}
    given = dict(values)
    unset = given.pop(UNSET, [])
    unset = [unset] if isinstance(unset, str) else list(unset)
    for name in (*given, *unset):
        if name not in known:
            raise InputError(
                f"There is no option {prefix + str(name)!r}.{suggestion(name, known)} "
                f"The options are {', '.join(known)}."
            )
    for name, value in given.items():
        if isinstance(value, Mapping) and _merges(getattr(base, name)) and name not in unset:
            given[name] = _changed(getattr(base, name), value, f"{prefix}{name}.")
    changes = {name: _default(known[name]) for name in unset} | given
    return replace(base, **changes) if changes else base
