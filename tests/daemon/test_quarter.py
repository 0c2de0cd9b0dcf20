"""Ninety-one days of a fleet's life, through the replanner, the store and a real worker."""

from collections import Counter
from datetime import UTC, date, datetime, time, timedelta
from random import Random

import pytest

from daemon.metrics import Metrics
from daemon.replanning.replanner import Replanner
from daemon.replanning.weekly import request_due_replans
from models.days import Horizon
from models.registry import kind_named, kind_of
from models.store import inbox, versions
from tests.support.disruptions import random_event
from tests.support.events import event
from workers.transport import Transport

FIRST_DAY = date(2027, 3, 10)
NAME = "quarter"
_ABOUT_THE_PAST = ("delayed", "finished", "started", "down", "restored", "cancelled", "shifted")


class Fleet:
    def __init__(self, service, plan):
        self.service, self.database = service, service.database
        service.start_server()
        service.start("worker")
        service.load(plan)
        self.transport = Transport(service.redis)
        self.metrics = Metrics(self.database, self.transport)
        with self.database.write() as session:
            versions.plan_row(session, NAME).weekly_slot = datetime.combine(FIRST_DAY, time(), UTC)

    def live_a_day(self, today, events, weekly="mon 06:00"):
        settings = self.service.backend.settings(
            today=today, weekly=weekly, iterations=10, event_seconds=30, replan_seconds=30
        )
        request_due_replans(self.database, settings, datetime.combine(today, time(12), UTC))
        with self.database.write() as session:
            inbox.record(session, [inbox.arrival_of(one) for one in events])
        assert not Replanner(settings, self.database, self.transport, self.metrics).run(NAME)
        return self.service.plan(NAME)


def year(vessels):
    return kind_named("voyages").generate(
        name=NAME, vessels=vessels, start=date(2027, 1, 1), days=365, seed=5
    )


def timeline(plan, today):
    return kind_of(plan).timeline(plan, Horizon(today))


@pytest.mark.long
def test_a_quarter_of_daily_events_loses_nothing_and_rewrites_no_history(embedded):
    random, plan = Random(11), year(13)
    fleet = Fleet(embedded, plan)
    expected = {activity.id for activity in plan.activities}

    for today in (FIRST_DAY + timedelta(number) for number in range(91)):
        events = [random_event(random, plan, today) for _ in range(random.randint(1, 3))]
        before, plan = timeline(plan, today), fleet.live_a_day(today, events)

        outcomes = {row.id: row.outcome for row in embedded.events(NAME)[-4:]}
        warned = {row.id: row.warnings for row in embedded.events(NAME)[-4:]}
        applied = [one for one in events if outcomes[one["id"]] == "applied"]
        for one in applied:
            if one["type"].endswith("added"):
                expected.add(one["data"]["activity"]["id"])
            if one["type"].endswith("cancelled") and not warned[one["id"]]:
                expected.remove(one["data"]["activity"])
        assert Counter(a for e in plan.schedule for a in e.activities) == Counter(expected)

        # A late report can show that work had not begun, whatever the calendar said. Then only
        # what was itself reported must stay where it is.
        reported = {
            one["data"].get("vessel") or before.placements[one["data"]["activity"]].vessel
            for one in applied
            if one["type"].endswith(_ABOUT_THE_PAST)
        }
        aborted = {one["data"]["vessel"] for one in applied if one["data"].get("abort")}
        taken_off = {name for name, at in before.placements.items() if at.vessel in aborted}
        taken_off |= {one["data"]["activity"] for one in applied if "release" in one["data"]}
        taken_off |= before.placements.keys() - expected
        finished = {activity.id for activity in plan.activities if activity.finished_on}
        now = timeline(plan, today).placements
        for name, at in before.placements.items():
            if at.slot.part != "frozen" or at.span.start >= today.toordinal():
                continue
            if at.vessel not in reported:
                assert (now[name].vessel, now[name].span.start) == (at.vessel, at.span.start)
            elif name in finished or (at.slot.entry.started and name not in taken_off):
                assert now[name].vessel == at.vessel

    history = embedded.versions(NAME)
    weekly = [row for row in embedded.events(NAME) if row.id.startswith("weekly")]
    assert (len(weekly), sum("rebaseline" in row.body for row in weekly)) == (13, 3)
    assert len(history) > 70
    for version in history[1:]:
        stored = embedded.plan(NAME, version.number)
        report = kind_of(stored).check(stored, version.horizon)
        assert (report.broken, report.score.total) == ((), version.score["total"])
        ranks = [(score["breach"], score["total"]) for score in (version.score, version.repaired)]
        assert ranks[0] <= ranks[1]


@pytest.mark.parametrize("days_down", [6, 22], ids=["same baseline", "across a new baseline"])
def test_a_long_breakdown_that_ends_early_gives_its_wells_their_dates_back(embedded, days_down):
    fleet = Fleet(embedded, year(11))  # V11 is alone in its family, so its work can only wait
    until, back = FIRST_DAY + timedelta(199), FIRST_DAY + timedelta(days_down)

    def latest_well(plan, today):
        late = kind_of(plan).check(plan, Horizon(today)).outlook.late_wells
        soon = today + timedelta(60)
        return max((well.days for well in late if well.critical and well.due < soon), default=0)

    breakdown = event("vessel.down", NAME, vessel="V11", from_=str(FIRST_DAY), until=str(until))
    assert latest_well(fleet.live_a_day(FIRST_DAY, [breakdown]), FIRST_DAY) > 150
    fleet.live_a_day(back - timedelta(1), [])
    assert ("rebaseline" in embedded.events(NAME)[-1].body) == (days_down == 22)

    plan = fleet.live_a_day(back, [event("vessel.restored", NAME, vessel="V11", on=str(back))])

    assert latest_well(plan, back) <= days_down
