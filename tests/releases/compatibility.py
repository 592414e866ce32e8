"""An interface as plain data, and what a later one breaks of it.

An interface is a dict from a path, such as "amb.Result.bands" or "$ amb adjust --country", to
an entry. The entry has a "kind" and, where they apply:

    parameters: in order, each as "name KIND", with " optional" if it has a default.
    options:    names that a `**options` is known to take.
    items:      the strings in a constant, such as the names of the policies.
    unpacks:    the fields of a named tuple, to which nothing can be added.

Where a thing is defined, and what an unexported class is called, are no part of it.
"""

import inspect
from dataclasses import fields, is_dataclass
from inspect import Parameter
from typing import NamedTuple

_PROTOCOLS = {
    *("__call__", "__contains__", "__getitem__", "__iter__", "__len__", "_repr_html_"),
    *("__add__", "__mul__", "__rmul__", "__sub__", "__truediv__"),
}
_POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")
_BY_NAME = ("POSITIONAL_OR_KEYWORD", "KEYWORD_ONLY")
# What can take the place of *args and of **options.
_SPELLED_OUT = {"VAR_POSITIONAL": _POSITIONAL, "VAR_KEYWORD": _BY_NAME}


class Slot(NamedTuple):
    name: str
    kind: str
    optional: bool

    @classmethod
    def parse(cls, text):
        name, kind, *optional = text.split()
        return cls(name, kind, bool(optional))

    def __str__(self):
        return f"{self.name} {self.kind}" + " optional" * self.optional


def describe(path, thing):
    """The entries of one exported name."""
    if inspect.ismodule(thing):
        return {path: {"kind": "module"}}
    if inspect.isclass(thing):
        return {path: _class(thing)} | _members(path, thing)
    if inspect.isroutine(thing):
        return {path: {"kind": "function", "parameters": _parameters(thing)}}
    entry = {"kind": "value"}
    if isinstance(thing, tuple | list | dict) and all(isinstance(x, str) for x in thing):
        entry["items"] = list(thing)
    return {path: entry}


def describe_instance(path, instance):
    """The entries of something that users are given, and do not build."""
    entry = {"kind": "value"}
    if hasattr(instance, "_fields"):
        entry["unpacks"] = list(instance._fields)
    own = [name for name in getattr(instance, "__dict__", ()) if not name.startswith("_")]
    attributes = {f"{path}.{name}": {"kind": "value"} for name in own}
    return {path: entry} | attributes | _members(path, type(instance))


def _class(cls):
    entry = {"kind": "class"}
    if issubclass(cls, Exception):  # what an `except` clause catches it by
        entry["items"] = [base.__name__ for base in cls.__mro__[1:-2]]
    if hasattr(cls, "_fields"):
        entry["unpacks"] = list(cls._fields)
    if inspect.isfunction(cls.__init__) or inspect.isfunction(cls.__new__):
        entry["parameters"] = _parameters(cls)
    return entry


def _members(path, cls):
    built_in = {*dir(object), *(dir(tuple) if issubclass(cls, tuple) else ())}
    built_in |= {*dir(Exception)} if issubclass(cls, Exception) else set()
    names = {*dir(cls), *(f.name for f in (fields(cls) if is_dataclass(cls) else ()))}
    public = (name for name in names - built_in if name[0] != "_" or name in _PROTOCOLS)
    return {f"{path}.{name}": _member(cls, name) for name in sorted(public)}


def _member(cls, name):
    member = inspect.getattr_static(cls, name, None)
    if name in _PROTOCOLS and name != "__call__":
        return {"kind": "method"}  # Python passes the arguments, whatever they are called
    if isinstance(member, classmethod | staticmethod):
        return {"kind": "function", "parameters": _parameters(getattr(cls, name))}
    if inspect.isfunction(inspect.unwrap(member)):
        return {"kind": "method", "parameters": _parameters(member)[1:]}
    return {"kind": "value"}  # a field and a property read alike


def _parameters(function):
    own = inspect.signature(function).parameters.values()
    return [str(Slot(p.name, p.kind.name, p.default is not Parameter.empty)) for p in own]


def describe_command(path, command, parent=None):
    """The entries of a Typer command, its flags and its subcommands."""
    context = command.context_class(command, parent=parent, **command.context_settings)
    slots, entries = [], {}
    for parameter in command.get_params(context):
        optional = not parameter.required
        if parameter.param_type_name == "argument":
            slots.append(Slot(parameter.name, "POSITIONAL_OR_KEYWORD", optional))
            kind, names, many = "argument", [parameter.name], parameter.nargs == -1
        else:
            kind = "switch" if parameter.is_flag else "flag with a value"
            names, many = [*parameter.opts, *parameter.secondary_opts], parameter.multiple
            slots += [] if optional else [Slot(names[0], "KEYWORD_ONLY", False)]
        for name in names:
            entries[f"{path} {name}"] = {"kind": kind} | ({"items": ["repeats"]} if many else {})
    # Of the flags only the required are parameters, so that a new one of them is noticed.
    entry = {"kind": "command", "parameters": [str(slot) for slot in slots]}
    for name, below in getattr(command, "commands", {}).items():
        entries |= describe_command(f"{path} {name}", below, context)
    return {path: entry} | entries


def breaks(old, new):
    """Each way in which a program written for the interface `old` could fail with `new`."""
    found = []
    for path, before in old.items():
        problems = _entry_breaks(before, new[path]) if path in new else ["it is gone"]
        found += [f"{path}: {problem}" for problem in problems]
    return found


def _entry_breaks(old, new):
    if old["kind"] != new["kind"]:
        yield f"its kind was {old['kind']} and is {new['kind']}"
        return
    yield from (f"{x!r} is gone" for x in old.get("items", ()) if x not in new.get("items", ()))
    if "unpacks" in old and old["unpacks"] != new.get("unpacks"):
        yield f"it no longer unpacks as {', '.join(old['unpacks'])}"
    if "parameters" in old:
        before, after = ([Slot.parse(x) for x in e.get("parameters", ())] for e in (old, new))
        if old["kind"] == "command":
            # A flag has an entry of its own, which tells whether it is gone.
            before = [slot for slot in before if slot.kind in _POSITIONAL or slot in after]
        yield from _parameter_breaks(before, after, old.get("options", ()))


def _parameter_breaks(old, new, options):
    by_name = {slot.name: slot for slot in new if slot.kind in _BY_NAME}
    positional = [slot for slot in new if slot.kind in _POSITIONAL]
    kept = set()
    for at, slot in enumerate(old):
        if slot.kind in _SPELLED_OUT:
            continue
        in_place = positional[at] if at < len(positional) else None
        now = in_place if slot.kind == "POSITIONAL_ONLY" else by_name.get(slot.name)
        kept.add(now)
        if now is None:  # a **options would take the name, but nothing says that it is used
            yield f"the parameter {slot.name} is gone"
        elif slot.kind in _POSITIONAL and now != in_place:
            yield f"the parameter {slot.name} is no longer at position {at + 1}"
        elif slot.optional and not now.optional:
            yield f"the parameter {slot.name} is now required"
    added = [slot for slot in new if slot not in kept and slot.kind not in _SPELLED_OUT]
    yield from (f"the new parameter {slot.name} is required" for slot in added if not slot.optional)
    for slot in old:
        if slot.kind in _SPELLED_OUT and all(slot.kind != now.kind for now in new):
            if not any(now.kind in _SPELLED_OUT[slot.kind] for now in added):
                yield f"nothing takes the place of {slot.name}"
            elif slot.kind == "VAR_KEYWORD":
                yield from (f"the option {name} is gone" for name in options if name not in by_name)
