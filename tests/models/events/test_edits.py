"""Edits, a planner's moves, warnings, and work that a new fact fetches from the tail."""

import pytest

from tests.support.campaigns import small_campaign, visits
from tests.support.events import after, event, replan
from tests.support.plans import TODAY, day, entry, entry_of, routes, small_plan


@pytest.fixture
def plan():
    """T lies beyond the horizon, with its well due just after it."""
    return small_plan(
        {"A": {"days": 9, "release": day(2)}, "B": 5, "T": {"days": 10, "well": "W"}},
        [entry("V1", 2, "A", "B"), entry("V1", 150, "T")],
        vessels=["V1", "V2", {"id": "V3", "family": "south"}],
        wells=[{"id": "W", "due": day(170)}],
        rules={"weights": {"idle": 0.5}},
    )


def start(plan, name):
    return (entry_of(plan, name).start - TODAY).days


def test_an_edit_changes_only_its_keys_and_null_resets_one(plan):
    result = after(
        plan,
        event("activity.changed", activity={"id": "A", "release": None, "load": 10}),
        event("well.changed", well={"id": "W", "weight": 3}),
        event("rules.changed", rules={"weights": {"overrun": 1}, "move_cost": None}),
    )

    assert result.activities[0].to_json() == {"id": "A", "days": 9, "load": 10}
    assert result.wells[0].to_json() == {"id": "W", "due": day(170), "weight": 3}
    assert result.rules.to_json() == {"weights": {"idle": 0.5, "overrun": 1}}


def test_an_edit_and_the_event_for_its_key_go_by_their_times(plan):
    newer = event("activity.changed", hour=2, activity={"id": "A", "release": day(9)})

    work = replan(plan, newer, event("release.shifted", hour=1, activity="A", release=day(4)))

    assert [verdict.outcome for verdict in work.verdicts] == ["applied", "stale"]


@pytest.mark.parametrize(
    ("bad", "words"),
    [
        (event("activity.changed", activity={"days": 3}), "data.activity.id: is missing"),
        (event("activity.changed", activity={"id": "A", "dais": None}), 'did you mean "days"'),
        (event("activity.changed", activity={"id": "A", "days": None}), "days: is missing"),
        (event("activity.changed", activity={"id": "A", "well": "X"}), "unknown well"),
        (event("activity.changed", activity={"id": "A", "finished_on": day(9)}), "has not come"),
        (event("activity.changed", activity={"id": "A", "load": 900}), "can carry 900"),
        (event("rules.changed", rules={"weights": {"idel": 1}}), 'did you mean "idle"'),
        (event("activity.added", activity={"id": "N", "days": 1}, before=["A"]), "has no links"),
        (event("activity.assigned", activity="A", vessel="V2", start=day(-1)), "is past"),
        (event("event.retracted", id="r") | {"data": {"id": "x"}}, 'no event "x" has come'),
    ],
)
def test_an_edit_that_cannot_be_made_is_rejected_with_its_cause(plan, bad, words):
    (verdict,) = replan(plan, bad).verdicts

    assert (verdict.outcome, words in verdict.reason) == ("rejected", True)


def test_a_list_that_an_edit_replaces_says_what_it_lost():
    rigs = small_campaign({"A": 1, "B": 1, "C": {"days": 1, "after": ["A", "B"]}})

    (verdict,) = replan(
        rigs, event("activity.changed", activity={"id": "C", "after": ["B"]})
    ).verdicts

    assert verdict.reason == 'after of C no longer has ["A"]'


def test_links_pass_through_cancelled_work_with_their_lags():
    first = {"activity": "A", "lag": 2, "from": "start"}
    work = {
        "A": 9,
        "B": {"days": 1, "after": [first]},
        "C": {"days": 1, "after": [{"activity": "B", "lag": 3}]},
    }

    result = after(small_campaign(work), event("activity.cancelled", activity="B"))

    assert result.activities[1].to_json()["after"] == [first | {"lag": 5}]


def test_a_planner_s_move_is_pinned_and_goes_ahead_of_what_is_in_its_way(plan):
    moved = after(plan, event("activity.assigned", activity="T", vessel="V1", start=day(5)))

    assert routes(moved)["V1"] == [["T"], ["A", "B"]]
    assert (start(moved, "T"), entry_of(moved, "T").pinned) == (5, entry_of(moved, "T").start)


def test_a_move_with_no_day_takes_the_first_and_warns_if_it_leaves_the_family(plan):
    work = replan(plan, event("activity.assigned", activity="B", vessel="V3"))

    assert entry_of(work.draft.repaired.plan, "B").pinned == TODAY
    assert work.verdicts[0].warnings == ["B leaves its family, north"]


def test_a_slower_rig_takes_its_own_days_for_the_share_that_is_left():
    rigs = small_campaign(
        {"A": {"days": {"R1": 20, "R2": 40}}}, [entry("R1", -15, "A")], start=day(-15)
    )

    result = after(rigs, event("activity.assigned", activity="A", vessel="R2"))

    assert visits(result) == {"A (part 1)": ("R1", -15, 0), "A": ("R2", 0, 10)}


def test_a_start_on_another_vessel_takes_the_entry_there(plan):
    result = after(plan, event("voyage.started", activity="B", on=day(0), vessel="V2"))

    assert (entry_of(result, "B").vessel, entry_of(result, "B").started) == ("V2", True)


@pytest.mark.parametrize(
    ("kind", "data", "doubtful"),
    [
        ("activity.delayed", {"activity": "A", "days": 81}, True),
        ("activity.delayed", {"activity": "A", "days": 30}, False),
        ("activity.delayed", {"activity": "T", "days": 50}, True),
        ("activity.added", {"activity": {"id": "N", "days": 90}}, True),
        ("activity.added", {"activity": {"id": "N", "days": 50}}, False),
        ("activity.progressed", {"activity": "A", "remaining_days": 90}, True),
        ("activity.changed", {"activity": {"id": "A", "days": 90}}, True),
        ("due.changed", {"well": "W", "due": "2072-03-10"}, True),
        ("due.changed", {"well": "W", "due": day(400)}, False),
        ("vessel.down", {"vessel": "V1", "from_": day(5), "until": "2037-03-20"}, True),
        ("vessel.down", {"vessel": "V1", "from_": day(5), "until": day(300)}, False),
        ("voyage.started", {"activity": "B", "on": "2007-03-10"}, True),
    ],
)
def test_the_implausible_is_applied_with_a_warning(plan, kind, data, doubtful):
    (verdict,) = replan(plan, event(kind, **data)).verdicts

    assert (verdict.outcome, bool(verdict.warnings)) == ("applied", doubtful)


@pytest.mark.parametrize(("rate", "doubtful"), [(300, True), (900_000, False), (30_000_000, True)])
def test_a_day_rate_far_from_the_fleets_gets_a_warning(plan, rate, doubtful):
    plan = plan.but(vessels=tuple(vessel.but(day_rate=250_000) for vessel in plan.vessels))
    charter = event("vessel.contracted", vessel={"id": "V9", "family": "north", "day_rate": rate})

    assert bool(replan(plan, charter).verdicts[0].warnings) == doubtful


@pytest.mark.parametrize(
    ("kind", "data", "last_day"),
    [
        ("well.changed", {"well": {"id": "W", "due": day(130)}}, 130),
        ("activity.changed", {"activity": {"id": "T", "deadline": day(100)}}, 100),
        ("vessel.down", {"vessel": "V1", "from_": day(140), "until": day(200)}, 170),
        ("vessel.contracted", {"vessel": {"id": "V1", "until": day(120)}}, 170),
        ("activity.delayed", {"activity": "A", "days": 160}, 170),
    ],
)
def test_a_fact_that_makes_tail_work_late_or_illegal_fetches_it(plan, kind, data, last_day):
    work = replan(plan, event(kind, **data))
    result = work.draft.repaired.plan

    assert (entry_of(result, "T").end - TODAY).days <= last_day + 1  # the return does not count
    assert result.baseline == plan.baseline
    assert "T is fetched" in work.verdicts[0].reason


def test_tail_work_stays_if_it_is_in_time_or_if_work_is_only_shifted(plan):
    assert start(after(plan, event("due.changed", well="W", due=day(166))), "T") == 150
    pushed = after(plan, event("activity.delayed", activity="A", days=160), shift_only=True)
    assert routes(pushed) == routes(plan)


def test_a_move_that_same_vessel_forbids_is_rejected():
    work = {"A": 9, "B": {"days": 5, "after": [{"activity": "A", "same_vessel": True}]}}
    rigs = small_campaign(work, [entry("R1", -3, "A"), entry("R1", 6, "B")], start=day(-3))

    (verdict,) = replan(rigs, event("activity.assigned", activity="B", vessel="R2")).verdicts

    assert (verdict.outcome, "same_vessel ties B to R1" in verdict.reason) == ("rejected", True)


@pytest.mark.parametrize(
    "estimate",
    [
        {"kind": "activity.changed", "activity": {"id": "A", "days": 20}},
        {"kind": "activity.progressed", "activity": "A", "remaining_days": 20},
    ],
    ids=lambda one: one["kind"],
)
@pytest.mark.parametrize("hours", [(1, 2), (2, 1)])
def test_a_delay_and_a_new_estimate_give_the_same_in_either_order_of_arrival(estimate, hours):
    plan = small_plan({"A": 10}, [entry("V1", -8, "A")])
    events = (
        event(**estimate, hour=hours[0]),
        event("activity.delayed", hour=hours[1], activity="A", days=5),
    )

    assert after(plan, *events).same_as(after(plan, *reversed(events)))


def test_a_docking_that_gets_a_deadline_leaves_its_baseline_start():
    plan = small_plan({"M": {"type": "maintenance", "days": 10}}, [entry("V1", 200, "M")])

    result = after(plan, event("activity.changed", activity={"id": "M", "deadline": day(120)}))

    assert 0 < start(result, "M") <= 111
