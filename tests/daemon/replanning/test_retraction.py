"""Taking back stored events."""

import json
import shutil
from contextlib import closing
from datetime import timedelta

import pytest

from models.days import Horizon
from models.errors import InputError
from models.events.envelope import new_event
from models.events.retraction.three_way import marks_of
from models.store import actions, inbox
from models.store.database import Database
from models.store.event_log import to_undo
from models.store.versions import plan_row
from tests.support.campaigns import small_campaign
from tests.support.events import event
from tests.support.plans import FIXTURES, TODAY, day, entry, entry_of, routes, small_plan
from tests.support.stored import StoredPlan


@pytest.fixture
def sqlite(tmp_path):
    with closing(Database(f"sqlite:///{tmp_path}/tieback.db")) as database:
        yield database


def fleet():
    return small_plan(
        {"A": {"days": 10, "well": "W"}, "B": 10, "C": 5},
        [entry("V1", -8, "A"), entry("V1", 9, "B", "C")],
        wells=[{"id": "W", "due": day(20)}],
    )


@pytest.fixture
def stored(sqlite):
    return StoredPlan(sqlite, "small").load(fleet())


def retraction(target, id=None, **data):
    return new_event("event.retracted", "", {"id": target, **data}, source="planner", id=id)


def delay(name, days, id=None):
    return event("activity.delayed", id=id, activity=name, days=days)


def due(days, id, hour):
    return event("due.changed", id=id, hour=hour, well="W", due=day(days))


EVERY_TYPE = [
    delay("A", 90),
    event("activity.finished", activity="C", on=day(-1)),
    event("activity.progressed", activity="A", remaining_days=30),
    event("activity.reopened", activity="A"),
    event("voyage.started", activity="B", on=day(-7), vessel="V2"),
    event("activity.added", activity={"id": "N", "days": 3}, well={"id": "X"}),
    event("activity.cancelled", activity="A"),
    event("activity.cancelled", activity="C"),
    event("activity.changed", activity={"id": "B", "days": 3, "load": 70}),
    event("activity.assigned", activity="A", vessel="V2"),
    event("activity.assigned", activity="C", vessel="V2"),
    event("activity.pinned", activity="B"),
    event("release.shifted", activity="A", release=day(30)),
    event("well.changed", well={"id": "W", "due": None}),
    event("rules.changed", rules={"return_days": 4}),
    event("vessel.down", vessel="V1", from_=day(-9), until=day(9), abort=True),
    event("vessel.contracted", vessel={"id": "V3", "family": "north"}),
]


@pytest.mark.parametrize("wrong", EVERY_TYPE, ids=lambda one: one["type"])
def test_the_version_before_comes_back_exactly_and_also_from_behind_another(stored, wrong):
    stored.apply(wrong, retraction(wrong["id"]))
    assert (stored.newest.number, stored.plan().to_json()) == (3, stored.plan(1).to_json())

    later = event("vessel.down", id="later", vessel="V2", from_=day(80), until=day(81))
    stored.apply(wrong | {"id": "again"}, later, retraction("again"))
    stored.apply(retraction("later"))
    assert stored.plan().same_as(stored.plan(1))


def test_later_events_are_kept_and_the_history_keeps_both(database):
    stored = StoredPlan(database, "small").load(fleet())
    stored.apply(delay("A", 90, "typo"), delay("A", 2))
    stored.today += timedelta(1)

    stored.apply(retraction("typo", id="undo"))

    assert stored.plan().activities[0].days == 12
    assert (stored.event("typo").outcome, stored.event("typo").retracted_by) == ("applied", "undo")


def test_a_retraction_can_be_taken_back_and_a_second_one_changes_nothing(stored):
    stored.apply(delay("A", 5, "e"), retraction("e", id="r"), retraction("r"))
    assert (stored.plan().activities[0].days, stored.event("e").retracted_by) == (15, None)

    assert "already taken back" in stored.apply(retraction("e"), retraction("e")).reason
    assert stored.plan().activities[0].days == 10


def test_a_stale_event_is_reconsidered_and_a_rejected_one_is_not(stored):
    finish = event("activity.finished", id="finish", activity="A", on=day(0))
    stored.apply(due(25, "first", 1), due(99, "wrong", 5), finish)
    stored.send(due(30, "overtaken", 3), due(10, "older", 0), delay("A", 4, "refused"))

    row = stored.apply(retraction("finish"), retraction("wrong"))

    assert (str(stored.plan().wells[0].due), stored.plan().activities[0].days) == (day(30), 10)
    outcomes = [stored.event(id).outcome for id in ("overtaken", "older", "refused")]
    assert (outcomes, "overtaken" in row.reason) == (["applied", "stale", "rejected"], True)
    assert stored.send(due(31, "now in time", 4)).outcome == "applied"


def test_events_that_lose_their_target_are_named(stored):
    added = event("activity.added", id="new", activity={"id": "N", "days": 3})

    row = stored.apply(added, delay("N", 2, "orphan"), retraction("new"))

    assert ("orphan" in row.warnings[0], routes(stored.plan())) == (True, routes(fleet()))


def test_work_on_a_vessel_that_was_never_hired_is_planned_again(stored):
    hire = event("vessel.contracted", id="hire", vessel={"id": "V3", "family": "north"})
    stored.apply(hire, event("activity.assigned", activity="B", vessel="V3"))
    stored.apply(event("replan.requested", rebaseline=True), retraction("hire"))

    assert entry_of(stored.plan(), "B").vessel != "V3"


def test_across_a_load_only_what_it_left_unchanged_is_reverted(stored):
    edit = {"id": "B", "days": 30, "release": day(12)}
    stored.apply(event("activity.changed", id="edit", activity=edit))
    plan = stored.plan()
    stored.load(
        plan.but(
            activities=(plan.activities[0], plan.activities[1].but(days=7), plan.activities[2])
        )
    )

    row = stored.apply(delay("B", 1), retraction("edit"))

    assert stored.plan().activities[1].to_json() == {"id": "B", "days": 8}
    assert row.warnings == [
        "activity B days stays as it is, since the load of version 3 changed it"
    ]


def test_a_rollback_in_between_changes_nothing_about_the_facts(stored):
    stored.apply(delay("B", 9, "e"))
    actions.rollback(stored.database, "small", 1, Horizon(TODAY))

    stored.apply(retraction("e"))

    assert stored.plan().same_as(stored.plan(1))


def test_a_new_baseline_can_be_taken_back(stored):
    request = event("replan.requested", id="month", rebaseline=True)

    stored.apply(delay("A", 3), request, delay("A", 1), retraction("month"))

    assert stored.plan().baseline == stored.plan(1).baseline != stored.plan(3).baseline


def test_linked_plans_follow_a_retraction(sqlite):
    rigs = StoredPlan(sqlite, "rigs").load(small_campaign({"D": 10}, [entry("R1", 0, "D")]))
    waits = {"days": 5, "release_after": {"plan": "rigs", "activity": "D"}}
    vessels = StoredPlan(sqlite, "vessels").load(small_plan({"L": waits}, [entry("V1", 10, "L")]))

    starts = []
    for one in (delay("D", 20, "e"), retraction("e")):
        rigs.apply(one)
        vessels.replan()
        starts.append(str(entry_of(vessels.plan(), "L").start))

    assert starts == [day(30), day(10)]
    refused = vessels.send(retraction(vessels.newest.cause.events[-1].id))
    assert "retract its cause in that plan" in refused.reason
    assert (
        "L of vessels waited on D"
        in rigs.apply(event("activity.cancelled", activity="D")).warnings[0]
    )


def test_an_id_that_two_senders_used_needs_its_source(stored):
    stored.apply(delay("A", 1, "7"), delay("A", 2, "7") | {"source": "other"})

    assert "data.source: is missing" in stored.send(retraction("7")).reason
    stored.apply(retraction("7", source="other"))
    assert stored.plan().activities[0].days == 11


def test_undo_means_the_newest_report_that_still_stands(stored):
    def newest():
        with stored.database.read() as session:
            return to_undo(session, "small", None, None).id

    stored.apply(delay("A", 1, "first"), delay("A", 1, "second"), event("replan.requested"))
    stored.send(delay("nothing", 1))
    for id in ("second", "first"):
        assert newest() == id
        stored.apply(retraction(id))
    with pytest.raises(InputError, match="nothing to undo"):
        newest()


def test_a_stamp_far_ahead_that_the_first_release_stored_blocks_nothing(stored):
    with stored.database.write() as session:
        plan_row(session, "small").memory = {"stamps": {"well\tW\tdue": 3.3e9}}

    assert stored.send(due(30, "e", 0)).outcome == "applied"


def test_every_event_that_the_first_release_applied_can_be_taken_back(tmp_path):
    shutil.copy(FIXTURES / "releases" / "7745fdd" / "tieback.db", tmp_path)
    with closing(Database(f"sqlite:///{tmp_path}/tieback.db")) as database:
        with database.read() as session:
            rows = inbox.list_events(session, None)
        rows = [
            row
            for row in rows
            if row.source != "tieback/links" and row.outcome in ("applied", "stale")
        ]
        assert len({row.type for row in rows}) >= 13
        plans = {name: StoredPlan(database, name) for name in {row.plan for row in rows}}
        for row in rows:
            plans[row.plan].apply(retraction(row.id, source=row.source))

        for stored in plans.values():
            first, last = (
                json.loads(plan.model_dump_json(include={"vessels", "wells", "activities"}))
                for plan in (stored.plan(1), stored.plan())
            )
            for activity in (*first["activities"], *last["activities"]):
                del activity["linked_release"]
            assert last == first
            assert marks_of(stored.plan()) == marks_of(stored.plan(1))


def test_a_rollback_plans_reopened_work_that_the_old_version_had_cut_short(stored):
    stored.today += timedelta(5)
    stored.apply(event("voyage.started", activity="B", on=day(4)))
    assert entry_of(stored.plan(), "A").assumed_done
    stored.apply(event("activity.reopened", activity="A"))

    actions.rollback(stored.database, "small", 2, Horizon(stored.today))

    assert not entry_of(stored.plan(), "A").assumed_done


@pytest.mark.parametrize(
    "mark",
    [event("voyage.started", activity="C", on=day(0)), event("activity.pinned", activity="C")],
    ids=lambda one: one["type"],
)
def test_a_start_or_a_pin_is_taken_off_the_voyage_that_its_activity_has_left(stored, mark):
    stored.apply(mark, event("activity.cancelled", activity="C"), retraction(mark["id"]))

    assert marks_of(stored.plan()) == {}


def test_a_whole_voyage_comes_back_when_its_reopening_is_taken_back(sqlite):
    plan = small_plan(
        {"A": 10, "B": 10, "C": 20}, [entry("V1", -29, "A", "B"), entry("V1", -2, "C")]
    )
    stored = StoredPlan(sqlite, "small").load(plan)
    stored.apply(event("activity.reopened", id="e", activity="A"))
    stored.today += timedelta(1)

    stored.apply(retraction("e"))

    assert stored.plan().same_as(stored.plan(1))


def test_a_handover_follows_the_progress_report_that_is_taken_back(stored):
    progress = event("activity.progressed", id="e", activity="A", remaining_days=30)

    stored.apply(progress, event("activity.assigned", activity="A", vessel="V2"), retraction("e"))

    assert stored.plan().activities[0].days == 8


def test_a_return_that_now_ends_another_outage_is_named(stored):
    for id, first, last in (("old", -7, -6), ("wrong", -2, 9)):
        stored.apply(event("vessel.down", id=id, vessel="V1", from_=day(first), until=day(last)))

    row = stored.apply(event("vessel.restored", vessel="V1", on=day(0)), retraction("wrong"))

    assert "the outage old grows" in row.warnings[0]
