"""Random sequences of all commands, beside a workspace that never saw what was withdrawn."""

import shutil
import tempfile
from contextlib import suppress
from pathlib import Path

import numpy as np
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule
from pandas.testing import assert_frame_equal

import amb
from amb.production.policies import POLICIES
from amb.settings.plan import Plan
from tests.tables import monthly_table

TABLE = monthly_table(3, 130)
SPEC = amb.Spec(arima="(0 1 1)(0 1 1)", trading_days="none", easter="none")
SCHEME = {"both": {"sum": ["s0", "s1"]}, "top": {"sum": {"both": 1, "s1": 0.5}}}
FIGURES = ("raw", "sa", "trend", "seasonal", "calendar", "forecast_factors")
PART = st.sampled_from(list(TABLE))


def opened(path):
    return amb.Workspace(path, workers=1, progress=False)


class Office(RuleBasedStateMachine):
    """`twin` gets the same commands, but a withdrawal puts back a copy of its earlier file."""

    @initialize(policy=st.sampled_from(POLICIES), window=st.sampled_from([13, 3, None]))
    def create(self, policy, window):
        self.folder = Path(tempfile.mkdtemp())
        policy = amb.Policy(policy, window=window, whole_years=window != 3)
        plan = Plan(default=SPEC, aggregates=SCHEME, policy=policy)
        self.own = amb.Workspace.create(self.folder / "own", TABLE[:70], plan, workers=1)
        self.twin = opened(shutil.copy(self.own.path, self.folder / "twin"))
        self.copies, self.published = [self.twin.path.read_bytes()], {}

    def teardown(self):
        if hasattr(self, "folder"):
            shutil.rmtree(self.folder)

    def both(self, command):
        """Either both refuse it, and nothing is stored, or both take it."""
        before, number = self.own.path.read_bytes(), self.twin.vintage().number
        try:
            command(self.own)
        except amb.InputError:
            assert self.own.path.read_bytes() == before
            with suppress(amb.InputError):
                command(self.twin)
                raise AssertionError("Only the workspace with a withdrawal refused.") from None
        else:
            command(self.twin)
        if self.twin.vintage().number > number:
            self.copies.append(self.twin.path.read_bytes())

    def delivery(self, periods):
        """The data as the workspace has them, in its unit, with more periods."""
        raw = self.own.vintage("draft" if self.own.has_draft else None).table("raw")
        raw = raw.reindex(columns=TABLE.columns).dropna(how="all")
        longer = TABLE[: len(raw) + periods] * (raw / TABLE).median().fillna(1)
        return raw.combine_first(longer)[TABLE.columns]

    @rule(
        periods=st.integers(0, 3),
        draft=st.booleans(),
        mishap=st.sampled_from(["", "", "typo", "gap", "late", "new"]),
        part=PART,
        back=st.integers(2, 40),
        reopen=st.sampled_from([None, None, "2003-01"]),
    )
    def refresh(self, periods, draft, mishap, part, back, reopen):
        data = self.delivery(periods)
        data.loc[data.index[-back], part] *= {"typo": 1.5, "gap": np.nan}.get(mishap, 1)
        data = data.drop(columns=part) if mishap == "late" else data
        data = data.assign(new=data[part] * 2) if mishap == "new" else data
        self.both(lambda w: w.refresh(data, draft=draft, reopen=reopen))

    @rule(draft=st.booleans(), series=st.none() | PART)
    def review(self, draft, series):
        self.both(lambda w: w.review(series=series, draft=draft))

    @rule(
        series=st.sampled_from([None, *TABLE, "both"]),
        change=st.sampled_from([
            {"policy": {"window": 40}},
            {"policy": {"window": 2, "whole_years": False}},
            {"policy": "current"},
            {"policy": "outlier"},
            {"transform": "none"},
            {"transform": "none", "keep_model": True},
            {"annual_totals": "additive"},
            {"add_interventions": "AO2006-03", "keep_model": True},
            {"turbulent": "2006-01:", "keep_model": True},
            {"remove_interventions": "AO2006-03"},
        ]),
    )  # fmt: skip
    def edit(self, series, change):
        self.both(lambda w: w.edit(series, **change))

    @rule(command=st.sampled_from(["retire", "restore", "settle"]), series=PART)
    def for_a_series(self, command, series):
        self.both(lambda w: getattr(w, command)(series))

    @precondition(lambda self: not self.own.has_draft)
    @rule(series=st.none() | PART, base=st.sampled_from([None, 2002]))
    def rescale(self, series, base):
        self.both(lambda w: w.rescale(series, None if base else 0.5, base=base))

    @precondition(lambda self: self.own.has_draft)
    @rule(decisions=st.lists(st.tuples(st.sampled_from(["reject", "accept"]), PART), max_size=3))
    def decide(self, decisions):
        for command, series in decisions:
            self.both(lambda w: getattr(w, command)(series, note="Why"))  # noqa: B023

    @precondition(lambda self: self.own.has_draft)
    @rule(command=st.sampled_from(["publish", "publish", "discard"]))
    def end_the_draft(self, command):
        draft = self.own.vintage("draft")
        self.both(lambda w: getattr(w, command)())
        assert command == "discard" or self.own.vintage().sa.equals(draft.sa)

    @precondition(lambda self: len(self.copies) > 1 and not self.own.has_draft)
    @rule()
    def withdraw(self):
        self.own.withdraw("A mistake")
        self.copies.pop()
        self.twin.path.write_bytes(self.copies[-1])

    @invariant()
    def old_vintages_never_change(self):
        for number in range(1, self.own.vintage().number + 1):
            vintage = self.own.vintage(number)
            now = {name: vintage.table(name) for name in FIGURES}
            for name, table in self.published.setdefault(number, now).items():
                assert now[name].equals(table), (number, name)

    @invariant()
    def aggregates_add_up_or_are_flagged_and_withdrawals_leave_no_trace(self):
        for which in (None, "draft")[: 1 + self.own.has_draft]:
            vintage, twin = self.own.vintage(which), self.twin.vintage(which)
            sa = vintage.sa
            for name, parts in (("both", sa.s0 + sa.s1), ("top", sa.both + 0.5 * sa.s1)):
                weight = vintage.plan.aggregates[name].scale
                if ((sa[name] / (weight * parts) - 1).abs() > 1e-8).any():
                    look = vintage.series.loc[name, "look"]
                    assert "add up" in look or name in vintage.failures
            # To rounding, since the factors of releases long past are computed again.
            for name in FIGURES:
                assert_frame_equal(vintage.table(name), twin.table(name), rtol=1e-9, atol=1e-9)


TestOffice = Office.TestCase
TestOffice.settings = settings(max_examples=10, stateful_step_count=14)
