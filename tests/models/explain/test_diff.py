from models.days import Horizon
from models.explain.diff import diff
from models.replanning.rollback import roll_back
from tests.support.events import after, event
from tests.support.plans import TODAY, day, entry, entry_of, routes, small_plan

HORIZON = Horizon(TODAY)
WELLS = [{"id": "W", "due": day(25)}]
ACTIVITIES = {"A": 5, "B": {"days": 5, "well": "W"}}


def between(old, new):
    return diff(old, HORIZON, new, HORIZON)


def test_a_diff_says_which_activity_went_where_and_what_the_well_gained():
    old = small_plan(ACTIVITIES, [entry("V1", 0, "A"), entry("V1", 12, "B")], wells=WELLS)
    new = small_plan(ACTIVITIES, [entry("V1", 0, "A"), entry("V2", 0, "B")], wells=WELLS)

    changes = between(old, new)

    assert [change.words() for change in changes.activities] == [
        f"B (W) moves from V1 to V2 and ends 12 days earlier: {day(6)} to {day(10)}"
    ]
    assert [well.words() for well in changes.wells] == [
        f"W gains 12 days: done on {day(10)}, on time"
    ]


def test_a_diff_names_the_facts_that_changed():
    old = small_plan(ACTIVITIES, [entry("V1", 0, "A"), entry("V1", 12, "B")], wells=WELLS)
    events = [
        event("vessel.down", vessel="V2", from_=day(1), until=day(2), reason="crane"),
        event("activity.delayed", activity="B", days=7),
        event("activity.pinned", activity="A"),
    ]

    changes = between(old, after(old, *events))

    assert changes.facts == (
        f"V2 is down from {day(1)} until {day(2)}: crane",
        "B: days is 12 (was 5)",
        f"the entry of V1 with A is pinned to {day(0)}",
    )
    assert changes.wells[0].words() == f"W loses 7 days: done on {day(29)}, 4 days late"


def test_corrections_and_what_follows_from_them_are_listed_apart():
    old = small_plan(
        ACTIVITIES, [entry("V1", 0, "A", setup_days=3), entry("V2", 0, "B")], wells=WELLS
    )

    changes = between(old, after(old, event("activity.delayed", activity="B", days=1)))

    assert [finding.rule for finding in changes.corrections] == ["setup"]
    assert {c.activity: c.correction for c in changes.activities} == {"A": True, "B": False}


def test_a_rollback_restores_vessels_and_order_but_keeps_pins_and_newer_work():
    activities = dict.fromkeys("ABC", 5)
    old = small_plan(activities, [entry("V1", 0, "A"), entry("V1", 12, "B"), entry("V1", 24, "C")])
    moved = [entry("V1", 0, "B", "A"), entry("V2", 0, "N"), entry("V2", 20, "C", pinned=True)]
    current = small_plan(activities | {"A": 9, "N": 2}, moved)

    plan = roll_back(current, old, HORIZON).plan

    assert routes(plan) == {"V1": [["A"], ["B"]], "V2": [["N"], ["C"]]}
    assert (str(entry_of(plan, "B").start), str(entry_of(plan, "C").start)) == (day(16), day(20))
