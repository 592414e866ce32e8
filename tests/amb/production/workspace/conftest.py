import pytest

import amb
from amb.settings.plan import Plan
from tests.tables import monthly_table


@pytest.fixture
def office(tmp_path):
    """Makes a workspace of s0, s1 and their total with a window of 13, by default to 2009-02."""
    names = iter(range(100))

    def made(policy="partial", data=None, scheme=None, **options):
        data = monthly_table(2, 120)[:98] if data is None else data
        spec = amb.Spec(**{"transform": "log", "arima": "(0 1 1)(0 1 1)"} | options)
        scheme = {"total": {"sum": ["s0", "s1"]}} if scheme is None else scheme
        plan = Plan(default=spec, aggregates=scheme, policy=amb.Policy(policy, window=13))
        return amb.Workspace.create(tmp_path / f"{next(names)}.amb", data, plan, workers=1)

    return made
