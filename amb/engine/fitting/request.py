"""What a spec asks of the identification."""

from amb.engine.conventions import conventions_of
from amb.engine.fitting.disturbances import inside, sought, stated
from amb.engine.fitting.length_factors import fixed_factors
from amb.engine.fitting.pretest import with_pretests
from amb.settings.spec import Spec
from tramo import Span
from tramo.disturbances.kinds import SeasonalBreak
from tramo.identify.request import KINDS, USUAL_KINDS, OutlierSearch, Request
from tramo.regressors.calendar import calendar_choices
from tramo.regressors.outliers import Outlier


def request_for(
    spec: Spec, span: Span, interventions: list[Outlier], fixed: dict[str, float], notes: list[str]
) -> Request:
    choices, calendar_notes = calendar_choices(spec.calendar_options, span, spec.chooses_freely)
    notes += calendar_notes
    components = spec.regressor_components
    own = [
        r.tabulated(span, components.get(r.name, "irregular"), spec.centring_of(r.name))
        for r in spec.regressors
    ]
    choices, sure = with_pretests(choices, own, spec)
    automatic = KINDS if SeasonalBreak in sought(spec) else USUAL_KINDS
    search = OutlierSearch(
        kinds={"auto": automatic, "none": ()}.get(str(spec.outliers), tuple(spec.outliers)),
        critical_value=spec.critical_value,
        first=span.ordinal(spec.outliers_from) if spec.outliers_from else None,
        last=span.ordinal(spec.outliers_until) if spec.outliers_until else None,
    )
    shown = inside(spec, span, notes)
    ignored = {name for one in stated(spec, span) if one not in shown for name in one.names}
    return Request(
        log=spec.log,
        seasonal=_switch(spec.seasonal),
        mean=_switch(spec.mean),
        orders=spec.order_limits,
        calendar=choices,
        given=(*fixed_factors(fixed, spec.log), *interventions, *sure),
        disturbances=shown,
        sought=sought(spec),
        search=search,
        fixed={name: x for name, x in fixed.items() if name not in ignored},
        start=spec.starting_values,
        shrinkage=uses_shrinkage(spec),
        afresh=spec.chooses_freely,
        conventions=conventions_of(spec).regression,
        usable=conventions_of(spec).is_admissible,
    )


def uses_shrinkage(spec: Spec) -> bool:
    """Left to itself, only where the orders are not all given: a given model gets plain ML."""
    automatic = conventions_of(spec).shrinkage and not spec.order_limits.settled
    return automatic if spec.shrinkage == "auto" else bool(spec.shrinkage)


def _switch(value: str | bool) -> bool | None:
    return value if isinstance(value, bool) else None
