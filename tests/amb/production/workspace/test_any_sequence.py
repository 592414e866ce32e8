"""Random sequences of all commands, beside a workspace that never saw what was withdrawn."""

import shutil
import tempfile
from contextlib import suppress
from pathlib import Path

import numpy as np
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule
from pandas.testing import assert_frame_equal

import amb
from amb.production.policies import POLICIES
from amb.settings.plan import Plan
from amb.settings.spec_file import plan_to_values
from tests.tables import monthly_table

TABLE = monthly_table(3, 130)
SPEC = amb.Spec(arima="(0 1 1)(0 1 1)", trading_days="none", easter="none")
SCHEME = {"both": {"sum": ["s0", "s1"]}, "top": {"sum": {"both": 1, "s1": 0.5}}}
FIGURES = ("raw", "sa", "trend", "seasonal", "calendar", "forecast_factors", "sa_forced")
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

    # These rules bring about what they need. With preconditions, short sequences hardly reach them.

    def with_a_draft(self):
        if not self.own.has_draft:
            data = self.delivery(1)
            self.both(lambda w: w.refresh(data, draft=True))

    def without_a_draft(self):
        if self.own.has_draft:
            self.end_the_draft("publish")

    @rule(series=st.none() | PART, base=st.sampled_from([None, 2002]))
    def rescale(self, series, base):
        self.without_a_draft()
        self.both(lambda w: w.rescale(series, None if base else 0.5, base=base))

    @rule(decisions=st.lists(st.tuples(st.sampled_from(["reject", "accept"]), PART), max_size=3))
    def decide(self, decisions):
        self.with_a_draft()
        for command, series in decisions:
            self.both(lambda w: getattr(w, command)(series, note="Why"))  # noqa: B023

    @rule(command=st.sampled_from(["publish", "discard"]))
    def end_the_draft(self, command):
        self.with_a_draft()
        draft = self.own.vintage("draft")
        self.both(lambda w: getattr(w, command)())
        assert command == "discard" or self.own.vintage().sa.equals(draft.sa)

    @rule(to=st.sampled_from([None, None, 1]))
    def withdraw(self, to):
        if self.own.has_draft or len(self.copies) == 1:
            self.end_the_draft("publish")
        self.own.withdraw("A mistake", to=to)
        del self.copies[to or -1 :]
        self.twin.path.write_bytes(self.copies[-1])

    @invariant()
    def old_vintages_never_change(self):
        for number in range(1, self.own.vintage().number + 1):
            state = self.own.vintage(number)._state  # all that its tables are made from
            entries = {
                name: (x.status, x.failure, x.released, x.report, dict(x.figures))
                for name, x in state.entries.items()
            }
            now = state.span, plan_to_values(state.plan), state.decisions, entries
            assert self.published.setdefault(number, now) == now, number

    @invariant()
    def aggregates_add_up_or_are_flagged_and_withdrawals_leave_no_trace(self):
        for which in (None, "draft")[: 1 + self.own.has_draft]:
            vintage, twin = self.own.vintage(which), self.twin.vintage(which)
            for x in map(vintage.table, ("sa", "trend", "calendar_adjusted")):
                for name, parts in (("both", x.s0 + x.s1), ("top", x.both + 0.5 * x.s1)):
                    weight = vintage.plan.aggregates[name].scale
                    if ((x[name] / (weight * parts) - 1).abs() > 1e-8).any():
                        look = vintage.series.loc[name, "look"]
                        assert "add up" in look or name in vintage.failures
            # To rounding, since the factors of releases long past are computed again.
            for name in FIGURES:
                own, other = vintage.table(name), twin.table(name)
                if not own.equals(other):
                    assert_frame_equal(own, other, rtol=1e-9, atol=1e-9)


TestOffice = Office.TestCase
TestOffice.settings = settings(max_examples=10, stateful_step_count=14)
