"""What is compared: specs by name, and their runs, which share a fit wherever they can."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from amb.engine.adjustment import Adjustment, run
from amb.engine.fitting.disturbances import sought
from amb.engine.preadjust import Preadjusted
from amb.series.observed import Observed
from amb.settings.spec import METHODS, Spec, with_options
from tramo.errors import InputError, require_choice

QUICK_METHODS = ("seats", "x11", "bv4", "classical")
MAX_ENTRIES = 20


def of_methods(methods: object, spec: Spec | None, options: Mapping[str, Any]) -> dict[str, Spec]:
    """One spec under each method. By default the quick ones, and the spec's own."""
    if "method" in options:
        raise InputError("compare takes a list of methods, as in methods=['seats', 'x11'].")
    if options.get("structural") is not None:
        options = {**options, "method": "structural"}
    base = with_options(spec, options)
    if methods is None:
        methods = dict.fromkeys((*QUICK_METHODS, base.method))
    if isinstance(methods, str) or not isinstance(methods, Iterable):
        raise InputError(f"methods takes a list, such as ['seats', 'x11']; got {methods!r:.80}.")
    names = list(methods)
    for name in names:
        require_choice("Each of methods", name, METHODS)
    _require_several("methods", names)
    for name in ("x11", "structural"):
        if options.get(name) is not None and name not in names:
            raise InputError(f"{name} settings do not apply, since methods leaves out {name!r}.")
    log = replace(base, method="x11", structural=None).log if "x11" in names else None
    if (
        log is not None and base.transform == "auto"
    ):  # X-11's mode implies the transform, and all are to share the fit
        base = replace(base, transform="log" if log else "none")
    own = {"structural": base.structural}
    return {name: replace(base, method=name, structural=own.get(name)) for name in names}


def of_specs(specs: object, spec: Spec | None, options: Mapping[str, Any]) -> dict[str, Spec]:
    """A dict changes the common spec and options; a whole `Spec` takes the common spec's place."""
    if not isinstance(specs, Mapping):
        raise InputError(
            "specs takes a dict by name, such as {'logs': {'transform': 'log'}, 'levels': "
            f"{{'transform': 'none'}}}}; got {specs!r:.80}."
        )
    _require_several("specs", [str(name) for name in specs])
    entries = {}
    for name, own in specs.items():
        if isinstance(own, Spec):
            entries[str(name)] = with_options(own, options)
        elif isinstance(own, Mapping):
            entries[str(name)] = with_options(spec, {**options, **own})
        else:
            raise InputError(f"specs must give {name!r} a Spec or a dict; got {own!r:.80}.")
    return entries


def _require_several(option: str, names: list[str]) -> None:
    if not 2 <= len(names) <= MAX_ENTRIES or len(set(names)) < len(names):
        raise InputError(
            f"{option} must name from 2 to {MAX_ENTRIES} different ones; got {names!r:.80}."
        )


@dataclass(frozen=True, eq=False)
class SharedFits:
    """Runs specs on one series, with one fit for all that differ only in the method.

    The structural method seeks no disturbances, so its fit may be another.
    """

    observed: Observed
    _fits: list[tuple[object, Preadjusted]] = field(default_factory=list)

    def run(self, spec: Spec) -> Adjustment:
        # X-11's mode bears on the fit where the transform is left open.
        open_mode = spec.x11 and spec.method == "x11" and spec.transform == "auto"
        mode = spec.x11.mode if spec.x11 and open_mode else "auto"
        key = mode, sought(spec), replace(spec, method="seats", x11=None, structural=None)
        fit = next((fit for known, fit in self._fits if known == key), None)
        if fit is None:
            adjustment = run(self.observed, spec)
            self._fits.append((key, adjustment.preadjusted))
            return adjustment
        return Adjustment.of(self.observed, spec, fit)
