import pytest

from models.days import Horizon
from models.registry import kind_of
from tests.support.events import after, event, replan
from tests.support.plans import TODAY, day, entry, entry_of, routes, small_plan


@pytest.fixture
def plan():
    """V1 is at sea: A is under way, and B and the manifold M are on board. C and D come later."""
    return small_plan(
        {
            "A": {"days": 10, "well": "W"},
            "B": {"days": 10, "well": "W"},
            "M": {"days": 5, "type": "manifold"},
            "C": 5,
            "D": {"days": 5, "release": day(3)},
            "S": 5,
        },
        [
            entry("V1", -12, "A", "B", "M"),
            entry("V1", 23, "C"),
            entry("V2", 3, "D"),
            entry("V3", 0, "S"),
        ],
        vessels=["V1", "V2", {"id": "V3", "family": "south"}],
        wells=[{"id": "W", "due": day(20)}],
    )


def start(plan, activity):
    return (entry_of(plan, activity).start - TODAY).days


def outages(plan):
    return [((o.from_ - TODAY).days, (o.until - TODAY).days) for o in plan.vessels[0].outages]


def down(first, last, **keys):
    return event("vessel.down", vessel="V1", from_=day(first), until=day(last), **keys)


def back(on, **keys):
    return event("vessel.restored", vessel="V1", on=day(on), **keys)


def one_by_one(plan, *events):
    memory, outcomes = None, []
    for one in events:
        work = replan(plan, one, memory=memory)
        plan, memory = work.draft.repaired.plan, work.memory
        outcomes.append(work.verdicts[0].outcome)
    return plan, outcomes


def test_a_delay_pushes_later_work_and_a_negative_one_pulls_it(plan):
    assert start(after(plan, event("activity.delayed", activity="A", days=4)), "C") == 27
    assert start(after(plan, event("activity.delayed", activity="A", days=-4)), "C") == 19


def test_a_reported_finish_overrides_days_and_outages_and_can_be_corrected(plan):
    done = after(plan, down(-2, -1), event("activity.finished", activity="A", on=day(-1)))
    assert start(done, "C") == 16

    assert start(after(done, event("activity.finished", activity="A", on=day(0))), "C") == 17


def test_work_reported_finished_is_history_even_if_the_calendar_had_not_sent_it(plan):
    done = after(plan, event("activity.finished", activity="D", on=day(-1)))

    at = kind_of(done).timeline(done, Horizon(TODAY)).placements["D"]
    assert (at.slot.part, at.span.end) == ("frozen", TODAY.toordinal())
    assert start(done, "D") == -11


def test_a_late_report_on_work_that_only_the_calendar_calls_finished_is_accepted():
    plan = small_plan({"A": 5, "B": 5}, [entry("V1", -15, "A"), entry("V1", -3, "B")])

    assert start(after(plan, event("activity.delayed", activity="A", days=5)), "B") == 2


def test_a_voyage_that_left_late_does_not_make_history_of_the_next_one():
    plan = small_plan({"A": 5, "B": 5}, [entry("V1", -15, "A"), entry("V1", -3, "B")])

    late = after(plan, event("voyage.started", activity="A", on=day(-1)))

    assert (start(late, "A"), start(late, "B"), entry_of(late, "A").started) == (-1, 11, True)


def test_new_work_brings_its_well_and_can_be_pinned_in_the_same_batch(plan):
    added = event("activity.added", activity={"id": "N", "days": 3}, well={"id": "X"})

    result = after(plan, added, event("activity.pinned", activity="N"))

    assert (result.activities[-1].well, result.wells[-1].id) == ("X", "X")
    assert entry_of(result, "N").pinned == entry_of(result, "N").start


def test_cancelled_work_leaves_the_plan_but_not_the_baseline(plan):
    result = after(plan, *(event("activity.cancelled", activity=a) for a in "BD"))

    assert (routes(result)["V1"], routes(result)["V2"]) == ([["A", "M"], ["C"]], [])
    assert result.baseline == plan.baseline


def test_a_pin_holds_its_start_until_it_is_freed(plan):
    sooner = event("activity.delayed", activity="A", days=-4)
    pinned = after(plan, event("activity.pinned", activity="C"), sooner)

    assert start(pinned, "C") == 23
    assert start(after(pinned, event("activity.unpinned", activity="C")), "C") == 19


def test_late_material_comes_off_its_voyage_unless_its_work_is_reported_begun(plan):
    late = (event("release.shifted", activity=a, release=day(1)) for a in "ABM")
    result = after(plan, event("voyage.started", activity="A", on=day(-12)), *late)

    assert routes(result)["V1"][0] == ["A"]
    assert entry_of(result, "B").vessel in ("V1", "V2")
    assert entry_of(result, "M").vessel == "V1"


def test_an_aborted_voyage_hands_back_what_it_has_not_begun(plan):
    result = after(plan, down(0, 59, abort=True))

    assert routes(result)["V1"][0] == ["A"]
    assert (entry_of(result, "B").vessel, entry_of(result, "M").vessel) == ("V2", "V1")


def test_an_outage_replaces_the_one_with_its_id(plan):
    events = [down(0, 5, id="first"), down(0, 9, outage="first"), down(30, 31)]

    assert outages(after(plan, *events)) == [(0, 9), (30, 31)]


@pytest.mark.parametrize(("on", "expected"), [(3, [(0, 2)]), (9, [(0, 8)]), (0, [])])
def test_a_return_shortens_extends_or_cancels_the_outage(plan, on, expected):
    assert outages(after(plan, down(0, 5), back(on))) == expected


@pytest.mark.parametrize("named", [{}, {"outage": "o"}])
def test_a_return_that_overtakes_its_breakdown_is_applied_then(plan, named):
    result, outcomes = one_by_one(plan, back(3, hour=2, **named), down(0, 30, hour=1, **named))

    assert (outages(result), outcomes) == ([(0, 2)], ["applied", "applied"])


def test_a_return_that_overtakes_its_breakdown_leaves_an_older_outage_as_it_was(plan):
    old, new, returned = down(-40, -38, hour=0), down(0, 30, hour=1), back(3, hour=2)

    for order in ((old, new, returned), (old, returned, new)):
        assert outages(one_by_one(plan, *order)[0]) == [(-40, -38), (0, 2)]


def test_an_older_estimate_of_an_outage_is_stale_after_the_return(plan):
    events = [down(0, 30, hour=0, outage="o"), back(3, hour=2), down(0, 20, hour=1, outage="o")]

    result, outcomes = one_by_one(plan, *events)

    assert (outages(result), outcomes[-1]) == ([(0, 2)], "stale")


def test_equal_times_go_by_arrival(plan):
    events = [event("due.changed", hour=1, well="W", due=day(d)) for d in (30, 40)]

    assert str(after(plan, *events).wells[0].due) == day(40)


def test_a_contract_adds_a_vessel_or_changes_only_the_keys_given(plan):
    changes = [{"id": "V4", "family": "south"}, {"id": "V1", "until": day(60)}]

    result = after(plan, down(0, 1), *(event("vessel.contracted", vessel=v) for v in changes))

    assert [vessel.id for vessel in result.vessels] == ["V1", "V2", "V3", "V4"]
    assert (str(result.vessels[0].until), outages(result)) == (day(60), [(0, 1)])


def test_the_highest_upstream_version_holds_and_never_overrides_late_material():
    link = {"days": 5, "release": day(10), "release_after": {"plan": "rigs", "activity": "R"}}
    plan = small_plan({"A": link}, [entry("V1", 10, "A")])

    def moved(version, to):
        return event("link.moved", activity="A", linked_release=day(to), version=version)

    result, outcomes = one_by_one(plan, moved(3, 20), moved(2, 30))
    assert (start(result, "A"), outcomes) == (20, ["applied", "stale"])
    assert start(after(result, moved(4, 1)), "A") == 10


@pytest.mark.parametrize(
    ("bad", "words"),
    [
        (event("vessel.down", vessel="v1", from_=day(0), until=day(1)), 'did you mean "V1"'),
        (down(5, 1), "is before from"),
        (down(0, 1, reson="x"), 'did you mean "reason"'),
        (event("activity.delayed", activity="C", days=-5), "would take 0 days"),
        (event("activity.delayed", activity="C", days="3"), "data.days: must be a whole number"),
        (event("activity.delayed", activity="S", days=1), "reported finished"),
        (event("activity.delayed", "other", activity="C", days=1), 'is for "other"'),
        (event("activity.cancelled", activity="S"), "has begun"),
        (event("activity.added", activity={"id": "A", "days": 1}), "already in the plan"),
        (event("activity.added", activity={"id": "N", "days": 1, "well": "Q"}), "unknown well"),
        (event("activity.added", activity={"id": "N", "days": 1, "load": 500}), "can carry 500"),
        (event("vessel.contracted", vessel={"id": "V9"}), "data.vessel.family: is missing"),
        (event("release.shifted", activity="C", release="2999-12-30"), "would run past"),
    ],
)
def test_a_bad_event_is_rejected_with_its_reason_and_the_rest_are_applied(plan, bad, words):
    finished = event("activity.finished", activity="S", on=day(0))
    delay = event("activity.delayed", activity="D", days=1)

    work = replan(plan, finished, bad, delay)

    assert [verdict.outcome for verdict in work.verdicts] == ["applied", "rejected", "applied"]
    assert words in work.verdicts[1].reason
    assert work.draft.repaired.plan.same_as(after(plan, finished, delay))


def test_a_repeat_within_one_batch_is_a_duplicate(plan):
    delay = event("activity.delayed", activity="C", days=2)

    work = replan(plan, delay, delay)

    assert [verdict.outcome for verdict in work.verdicts] == ["applied", "duplicate"]
    assert work.draft.repaired.plan.activities[3].days == 7
