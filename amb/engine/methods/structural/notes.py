"""What a result says about its structural model."""

from amb.engine.methods.structural.ladder import Rung
from amb.engine.methods.structural.problem import Handover
from amb.engine.methods.structural.uncertainty import Uncertainty
from amb.settings.structural import StructuralSettings


def describe(
    rung: Rung, uncertainty: Uncertainty, handover: Handover, asked: StructuralSettings
) -> list[str]:
    notes = [_components(rung), *_missing_features(rung, handover, asked)]
    named = rung.fit.named
    status = dict(zip(named, uncertainty.status, strict=True))
    if bound := [f"{name} = {named[name]:g}" for name in named if status[name] == "at bound"]:
        notes.append(f"Structural parameters at a bound: {', '.join(bound)}.")
    if not rung.fit.converged:
        notes.append(
            "The estimation of the structural model did not converge; the figures come from the "
            "best parameters found, and the bands leave out their error. Try a lower rung or more "
            "starts."
        )
    return notes


def _components(rung: Rung) -> str:
    model, named = rung.fit.model, rung.fit.named
    cycles = [f"cycle_{cycle + 1}" for cycle in range(model.cycles)]
    years = [f"{named[f'{cycle}_years']:.1f}" for cycle in cycles if named[cycle] > 0]
    found = ["a trend", "a seasonal"]
    if years:
        found.append(f"{'cycles' if years[1:] else 'a cycle'} of {' and '.join(years)} years")
    drifting = [name for name in model.regressors if named[f"drift_{name}"] > 0]
    constant = [name for name in model.regressors if name not in drifting]
    for kind, names in (("drifting", drifting), ("constant", constant)):
        if names:
            found.append(f"{kind} effects of {', '.join(names)}")
    return f"The structural model (rung {rung.name}) has: {'; '.join(found)}. See details."


def _missing_features(rung: Rung, handover: Handover, asked: StructuralSettings) -> list[str]:
    """What the user asked for by name or the pre-adjustment found, and the model lacks."""
    calendar, problem, notes = rung.settings.calendar, handover.problem, []
    if calendar == "none":
        if any(name not in problem.own for r in handover.taken_over for name in r.names):
            notes.append(
                "The pre-adjustment found a calendar effect, but this structural model has none, "
                "so the effect stays in the adjusted series."
            )
    elif asked.rung != "auto" or asked.calendar != "auto":
        if calendar != "shared" and not handover.counts_days:
            notes.append("The rung's counts of days were left out, as the spec rules them out.")
        elif calendar == "bridging" and "bridging_days" not in rung.fit.model.regressors:
            notes.append("Bridging days were left out, since the calendar has no holidays.")
    if asked.rung == "IV" and not problem.own:
        notes.append("Rung IV adds the user's regressors, but there are none; it equals rung III.")
    return notes
