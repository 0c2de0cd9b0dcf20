"""Which families an event searches, and how their results are merged."""

import pytest

from models.kind import RouteEntry
from models.replanning.prepare import Scope
from tests.support.events import event, replan
from tests.support.plans import day, entry, routes, small_plan

VESSELS = ["N1", "N2", {"id": "S1", "family": "south"}, {"id": "S2", "family": "south"}]


@pytest.fixture
def plan():
    """W is done by A in the north on day 20; its line B in the south ends on day 15."""
    return small_plan(
        {
            "X": 5,
            "A": {"days": 3, "well": "W"},
            "Y": 1,
            "B": {"days": 2, "well": "W"},
            "T": 5,
        },
        [
            entry("N1", 0, "X"),
            entry("N1", 12, "A"),
            entry("S1", 0, "Y"),
            entry("S1", 8, "B"),
            entry("N2", 100, "T"),
        ],
        vessels=VESSELS,
        wells=[{"id": "W", "due": day(10)}],
    )


def legs(**by_vessel):
    return {
        vessel: [RouteEntry(list(cargo), 0) for cargo in own] for vessel, own in by_vessel.items()
    }


@pytest.mark.parametrize(
    ("kind", "data", "groups"),
    [
        ("activity.delayed", {"activity": "B", "days": 1}, ("south",)),
        ("activity.delayed", {"activity": "B", "days": 9}, ("north", "south")),
        ("activity.delayed", {"activity": "T", "days": 9}, ()),
        ("activity.delayed", {"activity": "A", "days": 0}, ()),
        ("release.shifted", {"activity": "A", "release": day(-5)}, ()),
        ("vessel.down", {"vessel": "S2", "from_": day(200), "until": day(210)}, ()),
        ("vessel.contracted", {"vessel": {"id": "S3", "family": "south"}}, ("south",)),
        ("due.changed", {"well": "W", "due": day(3)}, ("north", "south")),
        ("replan.requested", {}, ("north", "south")),
    ],
)
def test_an_event_searches_only_the_families_that_it_touches(plan, kind, data, groups):
    assert replan(plan, event(kind, **data)).scope.groups == groups


def test_moves_are_charged_for_events_but_not_in_a_requested_replan(plan):
    assert replan(plan, event("activity.delayed", activity="B", days=1)).move_cost == 0.1
    assert replan(plan, event("replan.requested")).move_cost == 0


def test_results_that_only_help_together_are_kept_together(plan):
    work = replan(plan, scope=Scope(full=True))

    merged = work.conclude({"north": legs(N1=["A", "X"]), "south": legs(S1=["B", "Y"])})

    assert (work.draft.repaired.score.total, merged.candidate.score.total) == (6.0, 0)


def test_a_result_that_buys_nothing_beside_the_others_is_dropped(plan):
    work = replan(plan, scope=Scope(full=True))

    merged = work.conclude({"north": legs(N1=["X", "A"]), "south": legs(S1=["B", "Y"])})

    assert merged.candidate.plan.same_as(plan)


@pytest.mark.parametrize(
    ("result", "words"),
    [
        (legs(N1=["A"]), "loses, adds or repeats"),
        (legs(N1=["A", "X", "A"]), "loses, adds or repeats"),
        (legs(N1=["X"], S2=["A"]), "may not go"),
        (legs(N1=["X"], N9=["A"]), "unknown vessel"),
    ],
)
def test_a_result_that_breaks_a_rule_is_refused(plan, result, words):
    merged = replan(plan, scope=Scope(full=True)).conclude({"north": result})

    assert words in merged.refused["north"]
    assert routes(merged.candidate.plan) == routes(plan)


def test_a_result_may_not_push_a_pinned_entry_of_the_tail():
    schedule = [entry("N1", 0, "A"), entry("N2", 0, "B"), entry("N2", 30, "T", pinned=True)]
    plan = small_plan({"A": 20, "B": 10, "T": 5}, schedule, vessels=VESSELS)

    merged = replan(plan, days=28).conclude({"north": legs(N1=[], N2=["BA"])})

    assert "pinned entry in the tail" in merged.refused["north"]
