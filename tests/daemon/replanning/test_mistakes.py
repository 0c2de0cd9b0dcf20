"""Typos, corrections and retractions, late and out of order, leave the facts of the truth alone."""

import os
from contextlib import closing
from datetime import timedelta
from itertools import combinations, count
from random import Random

import pytest

from models.days import Horizon, first_day
from models.events.envelope import new_event
from models.registry import kind_of
from models.store.database import Database
from tests.support.events import NOON, replan
from tests.support.reports import Reporter, busy_plan
from tests.support.stored import StoredPlan

SEEDS = range(int(os.environ.get("TIEBACK_TEST_HISTORIES", 3)))
STEPS = 40


def facts(plan):
    keys = plan.model_dump(include={"rules", "vessels", "wells", "activities"})
    for vessel in keys["vessels"]:
        vessel["outages"] = sorted(vessel["outages"], key=lambda outage: outage["id"])
    for activity in keys["activities"]:
        activity["after"] = sorted({link["activity"] for link in activity.get("after", ())})
    return {
        key: sorted(one, key=lambda o: o["id"]) if key != "rules" else one
        for key, one in keys.items()
    }


def past(plan, today):
    return {(e.vessel, e.start, e.end, e.activities) for e in plan.schedule if e.start < today}


class History:
    """Two stored plans. `true` gets only true reports, in order; `messy` gets the rest as well."""

    def __init__(self, database, random, kind):
        plan = busy_plan(random, kind)
        self.true, self.messy = (StoredPlan(database, n).load(plan) for n in ("true", "messy"))
        self.random, self.clock = random, count()
        self.outstanding = {}  # by what is wrong: the step that mends it

    def step(self):
        roll = self.random.random()
        if roll < 0.2:
            self.true.today = self.messy.today = self.true.today + timedelta(
                self.random.randint(1, 6)
            )
        elif roll < 0.35 and self.outstanding:
            self.outstanding.pop(self.random.choice(sorted(self.outstanding)))()
        else:
            report = Reporter(self.random, self.messy.plan(), self.messy.today).draw()
            if report.about not in self.outstanding:
                ways = [self.tell, self.tell_wrong] + [self.mistype, self.overtake] * bool(
                    report.typo
                )
                self.random.choice(ways)(report)

    def event(self, report, *changes):
        data = dict(report.data)
        for keys in changes:
            data |= keys or {}
        time = NOON + timedelta(seconds=next(self.clock))
        return new_event(report.type, "", data, source="ops") | {"time": time.isoformat()}

    def to_true(self, event, row):
        """Where the two schedules let only one plan take an event, it counts as not sent."""
        if row.outcome == "rejected":
            return False
        own = self.true.send(event | {"source": "truth"})
        taken = [
            (
                one.outcome,
                *map((one.circumstances or {}).get, ("no_effect", "days_done")),
            )
            for one in (row, own)
        ]
        if taken[0] != taken[1] or taken[0][2]:
            self.retract(self.messy, row.id)
            if own.outcome != "rejected":
                self.retract(self.true, own.id)
        return taken[0] == taken[1]

    def retract(self, plan, id):
        plan.apply(new_event("event.retracted", "", {"id": id}, source="planner"))

    def tell(self, report):
        event = self.event(report)
        self.to_true(event, self.messy.send(event))

    def tell_wrong(self, report):
        before = self.messy.plan()
        row = self.messy.send(self.event(report, report.typo))
        if row.outcome == "applied" and self.random.random() < 0.4:
            self.retract(self.messy, row.id)
            assert self.messy.plan().same_as(before) or self.messy.newest.number == row.version
        elif row.outcome == "applied":
            self.outstanding[report.about] = lambda: self.retract(self.messy, row.id)

    def mistype(self, report):
        before, today = self.messy.plan(), self.messy.today
        typo = self.messy.send(self.event(report, report.typo))
        if typo.outcome != "applied":
            return

        def correct():
            row = self.messy.send(self.event(report, report.correction))
            agreed = self.to_true(self.event(report), row)
            if not agreed:
                self.retract(self.messy, typo.id)
            return agreed

        if self.random.random() < 0.3:
            self.outstanding[report.about] = correct
        elif correct():
            alone = replan(before, self.event(report) | {"subject": "messy"}, today=today)
            if alone.verdicts[0].outcome == "applied":
                assert past(self.messy.plan(), today) == past(alone.draft.repaired.plan, today)

    def overtake(self, report):
        """An older report of the same thing comes after the newer."""
        if report.correction or report.type == "vessel.contracted":
            return
        older, newer = self.event(report, report.typo), self.event(report)
        if self.to_true(newer, self.messy.send(newer)):
            assert self.messy.send(older).outcome in ("stale", "rejected")

    def check(self):
        plan, horizon = self.messy.plan(), self.messy.newest.horizon
        if not self.outstanding:
            assert facts(plan) == facts(self.true.plan())
        report, timeline = (f(plan, horizon) for f in (kind_of(plan).check, kind_of(plan).timeline))
        assert (report.broken, report.outlook.unscheduled) == ((), ())
        activities = {activity.id: activity for activity in plan.activities}

        def is_reported(slot):
            return slot.entry.started or any(
                activities[a].is_reported for a in slot.entry.activities
            )

        for lane in timeline.lanes:
            for one, other in combinations(lane.slots, 2):
                assert one.end <= other.start or (is_reported(one) and is_reported(other))
        for name, at in timeline.placements.items():
            if finished := activities[name].finished_on:
                assert at.span.end == first_day(finished) + 1
            assert not at.slot.entry.started or at.slot.start == first_day(at.slot.entry.start)
        again = replan(plan, today=horizon.as_of, days=horizon.days).draft.repaired.plan
        assert past(again, horizon.as_of) == past(plan, horizon.as_of)


def reported_starts(plan):
    return {a: (e.vessel, e.start) for e in plan.schedule if e.started for a in e.activities}


@pytest.mark.parametrize("kind", ["voyages", "campaign"])
@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.long
def test_mistakes_leave_no_trace_in_the_facts(tmp_path, kind, seed):
    with closing(Database(f"sqlite:///{tmp_path}/tieback.db")) as database:
        history = History(database, Random(seed), kind)
        for _ in range(STEPS):
            history.step()
            history.check()
        for mend in list(history.outstanding.values()):
            mend()
        history.outstanding.clear()
        history.check()

        # Reported work stays where it is while time passes.
        plan, today = history.messy.plan(), history.messy.today
        for days in (1, 20, 45):
            later = replan(plan, today=today + timedelta(days)).draft.repaired.plan
            assert reported_starts(later) == reported_starts(plan)
            assert kind_of(later).check(later, Horizon(today + timedelta(days))).broken == ()
