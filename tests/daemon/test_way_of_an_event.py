"""Events published with plain XADD to a running `tieback up`."""

import json
from datetime import date

import pytest

from models import limits
from models.days import Horizon
from models.registry import kind_named, kind_of
from tests.support.events import event
from tests.support.plans import TODAY, day, entry, fixture, routes, small_plan
from tests.support.service import wait_for


@pytest.fixture
def name(request):
    return request.node.originalname


def fleet():
    """A 13-vessel year whose families share no well, so that an event touches only its own."""
    plan = kind_named("voyages").generate(
        name="fleet", vessels=13, start=date(2027, 1, 1), days=365, seed=3
    )
    families = {vessel.id: vessel.family for vessel in plan.vessels}
    family = {a: families[entry.vessel] for entry in plan.schedule for a in entry.activities}
    owner = {activity.well: family[activity.id] for activity in plan.activities}
    own = [a if owner[a.well] == family[a.id] else a.but(well=None) for a in plan.activities]
    return plan.but(activities=tuple(own))


def test_a_breakdown_becomes_a_better_stored_and_announced_version(running, name):
    before = running.load(fleet(), name)

    row = running.publish(event("vessel.down", name, vessel="V03", from_=day(0), until=day(11)))

    assert (row.outcome, row.version) == ("applied", 2)
    version, now = running.versions(name)[-1], running.plan(name)
    assert version.score["total"] < version.repaired["total"]
    assert (version.search.groups, version.degraded) == (("F1",), False)
    assert "V03 is down" in version.cause.summary
    report = kind_of(now).check(now, Horizon(TODAY))
    assert (report.broken, report.score.total) == ((), version.score["total"])

    def started(plan):
        return {(e.vessel, e.start, e.activities) for e in plan.schedule if e.start < TODAY}

    assert started(now) == started(before)
    for vessel in (vessel.id for vessel in before.vessels if vessel.family != "F1"):
        assert routes(now)[vessel] == routes(before)[vessel]

    wait_for(lambda: len(running.announcements(name)) >= 2)
    assert [(a["type"], a["data"]["version"]) for a in running.announcements(name)] == [
        ("tieback.version.published", 1),
        ("tieback.version.published", 2),
    ]


def test_on_a_replanned_plan_an_event_with_no_effect_moves_nothing(running, name):
    running.load(fleet(), name)
    running.publish(event("vessel.down", name, vessel="V03", from_=day(0), until=day(11)))
    replanned = running.plan(name)

    nothing = running.publish(event("activity.delayed", name, activity="A0010", days=0))
    far_off = event("vessel.down", name, vessel="V01", from_="2029-01-01", until="2029-01-09")
    distant = running.publish(far_off)

    assert (nothing.outcome, nothing.version, distant.version) == ("applied", 2, 3)
    assert running.versions(name)[-1].search.groups == ()
    assert running.plan(name).schedule == replanned.schedule


@pytest.mark.parametrize("schedule", [[], [entry("V1", -3, "A")]], ids=["empty", "frozen"])
def test_a_horizon_with_nothing_to_move_is_not_searched(running, name, schedule):
    name += str(len(schedule))
    running.load(small_plan({"A": 30} if schedule else {}, schedule), name)
    running.xadd(event("vessel.down", name, vessel="V2", from_=day(1), until=day(2)))

    assert running.publish(event("replan.requested", name)).outcome == "applied"

    assert [version.search.groups for version in running.versions(name)] == [(), ()]


def test_bad_events_are_kept_as_rejected_and_hold_up_nothing(running, name):
    running.load(fixture("example.json"), name)
    good = event("activity.delayed", name, activity="A2", days=1)
    bad = {
        b"{not json": "line 1, column 2",
        b"\xff\x00\xfe\x80\x81": "UTF-8",
        b"[" * 5000: "nests",
        json.dumps(good | {"pad": "x" * limits.EVENT_BYTES}).encode(): "the limit is",
        json.dumps(good | {"id": "nul\x00"}).encode(): "id: must be text without control",
        json.dumps(good | {"id": "1", "subject": "nowhere"}).encode(): "unknown plan",
        json.dumps(good | {"id": "2", "type": "tieback.vessel.dwon"}).encode(): "vessel.down",
        json.dumps(event("activity.delayed", name, activity="A2", days=10**12)).encode(): "at most",
        json.dumps(event("activity.delayed", name, activity="A9", days=1)).encode(): "unknown act",
        json.dumps(event("due.changed", name, well="W1", due="9999-12-31")).encode(): "2999",
    }
    entries = {running.xadd(body): words for body, words in bad.items()}
    fieldless = running.redis.xadd(f"{running.settings.prefix}:events", {"body": "{}"}).decode()

    assert running.publish(good).version == 2

    for one, words in (entries | {fieldless: 'no field "event"'}).items():
        row = running.outcome(one)
        assert row.outcome == "rejected"
        assert words in row.reason


def test_a_repeat_has_no_second_effect_and_an_older_report_is_stale(running, name):
    running.load(fixture("example.json"), name)
    delay = event("activity.delayed", name, activity="A2", days=3)
    events = [
        delay,
        delay,
        event("due.changed", name, hour=2, well="W1", due=day(50)),
        event("due.changed", name, hour=1, well="W1", due=day(40)),
    ]

    outcomes = [running.publish(one).outcome for one in events]

    assert outcomes == ["applied", "duplicate", "applied", "stale"]
    plan = running.plan(name)
    assert (plan.activities[1].days, str(plan.wells[0].due)) == (15, day(50))


def test_a_requested_replan_searches_every_family_and_can_rebaseline(running, name):
    running.load(fleet(), name)
    running.publish(event("vessel.down", name, vessel="V11", from_=day(0), until=day(20)))

    running.publish(event("replan.requested", name, horizon_days=120, rebaseline=True))

    version, plan = running.versions(name)[-1], running.plan(name)
    assert (version.search.groups, version.horizon_days) == (("F1", "F2", "F3", "F4"), 120)
    assert plan.baseline == plan.schedule
    assert version.score["overrun"] == 0
    assert kind_of(plan).check(plan, version.horizon).score.total == version.score["total"]


def test_log_lines_name_the_plan_the_event_and_the_version(running, name):
    running.load(fixture("example.json"), name)
    running.publish(event("activity.delayed", name, id="logged", activity="A2", days=1))

    lines = wait_for(lambda: [x for x in running.logs("version committed") if x["plan"] == name])

    assert (lines[0]["event"], lines[0]["version"]) == ("logged", 2)
    assert all({"plan", "event", "version"} <= line.keys() for line in running.logs())


def test_publish_waits_for_outcomes_and_its_exit_code_tells_a_rejection(running, name):
    running.load(fixture("example.json"), name)
    events = [event("activity.delayed", name, activity=a, days=2) for a in ("A2", "A7")]

    ran = running.cli("publish", "-", "--wait", "--json", input="\n".join(map(json.dumps, events)))

    assert ran.code == 1
    assert [(row["outcome"], row["version"]) for row in ran.json] == [
        ("applied", 2),
        ("rejected", None),
    ]


def test_publish_sends_nothing_from_a_file_with_an_unreadable_event(running, name):
    running.load(fixture("example.json"), name)
    good = event("activity.delayed", name, activity="A2", days=2)
    nameless = {key: value for key, value in good.items() if key != "id"}

    ran = running.cli("publish", "-", input=json.dumps([good, nameless]))

    assert (ran.code, ran.err) == (2, "tieback: standard input: event 2: id: is missing; add it\n")
    assert running.publish(good).outcome == "applied"


def test_status_is_ready_and_counts_the_workers(running):
    ran = running.cli("status", "--json")

    assert (ran.code, ran.json["workers"], ran.json["daemons"]) == (0, 1, 1)
    assert ran.json["redis_url"] == running.settings.redis
