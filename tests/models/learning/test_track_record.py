"""What is learned from a stored plan's reports, of either kind."""

from datetime import timedelta

import pytest

from models.learning.disruptions import fit_disruptions
from models.learning.track_record import ASSUMED_FINISH, ASSUMED_START, past_work
from models.registry import parse_plan
from models.store.track_record import track_record
from tests.support.events import event
from tests.support.plans import TODAY, day, entry
from tests.support.stored import StoredPlan


def plan_of(kind, count=4, vessels=("V1",), **keys):
    """Activities of 10 days in a row on V1, from tomorrow, with nothing between them."""
    names = [f"A{n}" for n in range(1, count + 1)]
    document = {
        "name": "small",
        "kind": kind,
        "vessels": [{"id": name, "family": "north"} for name in vessels],
        "activities": [
            {"id": name, "type": "line", "days": 10} | keys.get(name, {}) for name in names
        ],
        "schedule": [entry("V1", 1 + 10 * n, name) for n, name in enumerate(names)],
    }
    rules = {"rules": {"setup_days": {"line": 0}, "return_days": 0}}
    return parse_plan(document | (rules if kind == "voyages" else {"start": day(0)}))


@pytest.fixture(params=["voyages", "campaign"])
def kind(request):
    return request.param


class Fleet(StoredPlan):
    def on(self, offset, kind, **data):
        self.today = TODAY + timedelta(offset)
        self.apply(event(kind, **data))

    def record(self):
        with self.database.read() as session:
            return track_record(session, self.name)

    def cases(self, assumed=False):
        work = past_work(self.record(), self.today, (), assumed=assumed)
        return [(case.days, case.planned) for case in work.cases], dict(work.left_out)

    def figures(self, offset):
        found = fit_disruptions(self.record(), TODAY + timedelta(offset))
        return {figure.vessel or figure.key: figure.value for figure in found}


@pytest.fixture
def fleet(database, kind):
    fleet = Fleet(database, "small").load(plan_of(kind))
    fleet.on(1, "voyage.started", activity="A1", on=day(1))
    return fleet


def test_real_days_leave_out_outages_and_planned_days_leave_out_delays(fleet):
    fleet.on(2, "activity.delayed", activity="A1", days=4)
    fleet.on(3, "vessel.down", vessel="V1", from_=day(3), until=day(5))
    fleet.on(4, "activity.delayed", activity="A2", days=5)
    fleet.on(18, "activity.finished", activity="A1", on=day(18))
    fleet.load(fleet.plan())  # an export, which holds the delays
    fleet.on(30, "activity.finished", activity="A2", on=day(30))

    assert fleet.cases() == ([(15, 10), (12, 10)], {})


def test_an_estimate_counts_if_it_came_before_the_start_and_still_stands(fleet):
    fleet.on(2, "activity.changed", activity={"id": "A1", "days": 12})
    fleet.on(3, "activity.changed", activity={"id": "A2", "days": 14})
    fleet.on(4, "activity.changed", id="typo", activity={"id": "A2", "days": 41})
    fleet.apply(event("event.retracted") | {"data": {"id": "typo"}})
    fleet.on(12, "activity.finished", activity="A1", on=day(12))
    fleet.on(27, "activity.finished", activity="A2", on=day(27))

    assert fleet.cases() == ([(12, 10), (15, 14)], {})


def test_a_finish_that_is_taken_back_or_assumed_is_no_case_nor_is_the_work_after_it(fleet):
    fleet.on(9, "activity.finished", id="wrong", activity="A1", on=day(8))
    fleet.apply(event("event.retracted") | {"data": {"id": "wrong"}})
    fleet.on(22, "activity.finished", activity="A2", on=day(22))
    fleet.on(35, "activity.finished", activity="A3", on=day(35))

    assert fleet.cases() == ([(13, 10)], {ASSUMED_FINISH: 1, ASSUMED_START: 1})
    assert fleet.cases(assumed=True) == ([(10, 10), (12, 10), (13, 10)], {})


def test_new_work_is_measured_against_the_days_that_it_came_with(database, kind):
    fleet = Fleet(database, "small").load(plan_of(kind, 1))
    fleet.today = TODAY + timedelta(20)
    new = {"id": "N", "type": "line", "days": 6}
    fleet.send(
        event("activity.added", activity=new), event("activity.delayed", activity="N", days=2)
    )
    fleet.on(21, "voyage.started", activity="N", on=day(21))
    fleet.on(29, "activity.finished", activity="N", on=day(29))

    assert fleet.cases()[0] == [(9, 6)]


def test_breakdowns_weather_and_late_releases(database, kind):
    releases = {f"A{n}": {"release": day(10 * n - 9)} for n in (2, 3, 4, 5, 6)}
    fleet = Fleet(database, "small").load(plan_of(kind, 40, ("V1", "V2"), **releases))

    def down(first, days, vessel="V1", **keys):
        return event(
            "vessel.down", vessel=vessel, from_=day(first), until=day(first + days - 1), **keys
        )

    fleet.send(
        *(down(100 + 20 * n, days) for n, days in enumerate((2, 4, 9))),
        down(170, 30, planned=True),
        down(210, 50, id="wrong"),
        *(down(306, 10, vessel, reason="Waiting on weather") for vessel in ("V1", "V2")),
        *(event("release.shifted", activity=f"A{n}", release=day(10 * n - 3)) for n in (2, 3, 4)),
    )
    fleet.apply(event("event.retracted") | {"data": {"id": "wrong"}})

    found = fleet.figures(364)

    years = (2 * 365 - 15 - 30 - 20) / 365
    assert found["breakdowns_per_year"] == pytest.approx((3 + 1) / (years + 0.5), abs=0.01)
    assert found["V2"] < found["breakdowns_per_year"] < found["V1"] < 3
    assert found["breakdown_days"] == [2, 8]  # their mean is 5
    assert found["weather"]["jul"] < 0.02 < 0.2 < found["weather"]["jan"] < 10 / 31
    assert (found["late_releases"], found["late_release_days"]) == (0.35, [6, 6])
    assert fleet.figures(5) == {}
