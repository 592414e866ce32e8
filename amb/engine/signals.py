"""The series that an adjustment gives, by name."""

KEPT = ("trend", "transitory", "irregular")
REMOVED = ("seasonal", "calendar", "stochastic_td", "prior")
# Each series of a result, as the components that make it up.
SIGNALS = {
    "y": (*KEPT, *REMOVED),
    "sa": KEPT,
    **{name: (name,) for name in ("trend", "seasonal", "calendar", "transitory", "irregular")},
    **{name: (name,) for name in ("stochastic_td", "prior")},
    "calendar_adjusted": (*KEPT, "seasonal", "stochastic_td", "prior"),
}
IN_UNITS = ("y", "sa", "trend", "calendar_adjusted", "modelled")  # in logs the others are factors
