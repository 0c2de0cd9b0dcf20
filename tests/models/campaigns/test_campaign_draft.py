"""Groups, footprints, and the judging of routes."""

import pytest

from models.kind import BrokenResultError, Origin, RouteEntry
from tests.support.campaigns import CAMPAIGNS, FROM_START, small_campaign, visits
from tests.support.plans import day, entry

SCHEDULE = [entry("N1", 0, "A"), entry("N1", 10, "B"), entry("S1", 0, "C")]


def draft(changes=(), *, schedule=SCHEDULE, south=(), origins=None, **keys):
    work = {"A": {"days": 10}, "B": {"days": 10, "well": "W"}, "C": {"days": 30}} | dict(changes)
    rigs = [{"id": "N1", "family": "north"}, {"id": "N2", "family": "north"}]
    rigs.append({"id": "S1", "family": "south"} | dict(south))
    plan = small_campaign(work, schedule, vessels=rigs, wells=[{"id": "W"}], **keys)
    return CAMPAIGNS.repair(plan, FROM_START, origins)


def legs(*names):
    return [RouteEntry((name,), index) for index, name in enumerate(names)]


@pytest.mark.parametrize(
    ("changes", "groups"),
    [
        ({}, ["north", "south"]),
        ({"C": {"days": 30, "after": ["A"]}}, ["north+south"]),
        ({"C": {"days": 30, "well": "W"}}, ["north+south"]),
        ({"new": {"days": 1}}, ["north+south"]),
        ({"new": {"days": 1, "family": "south"}}, ["north", "south"]),
        ({"C": {"days": 30, "well": "W", "finished_on": day(0)}}, ["north"]),
    ],
)
def test_links_wells_and_open_work_join_families(changes, groups):
    assert draft(changes).groups == groups


def test_work_taken_off_a_vessel_stays_in_its_family():
    origins = {"C": Origin("S1", FROM_START.start + 30)}

    result = draft(schedule=SCHEDULE[:2], south={"from": day(50)}, origins=origins)

    assert visits(result.repaired.plan)["C"] == ("S1", 50, 80)


def test_a_footprint_changes_only_with_what_the_group_must_plan_around():
    def down(first):
        return {"outages": [{"from": day(first), "until": day(first + 3)}]}

    before = draft()

    assert draft({"C": {"days": 99}}).footprint("north") == before.footprint("north")
    assert draft({"C": {"days": 99}}).footprint("south") != before.footprint("south")
    assert draft(south=down(30)).footprint("south") == before.footprint("south")
    assert draft(south=down(29)).footprint("south") != before.footprint("south")
    assert before.footprint("north+south") is None


def test_other_groups_set_a_floor_under_the_makespan_unless_they_are_searched_too():
    assert draft().problem(["north"], move_cost=0).makespan_floor == 30
    assert draft().problem(["north"], move_cost=0, rivals=["south"]).makespan_floor == 0


def test_routes_are_timed_afresh_in_their_order():
    routes = {"N1": [RouteEntry(("A",), 70)], "N2": [RouteEntry(("B",), 5)]}

    assert visits(draft().adopt(routes).plan)["B"] == ("N2", 0, 10)
    assert draft().rank(routes, 2) == (0, 30 + 2, 10 + 10 + 30, 1, 10)


def test_more_production_ranks_first():
    plan = small_campaign(
        {"A": 10, "B": {"days": 10, "well": "W"}},
        [entry("R1", 0, "A"), entry("R1", 10, "B")],
        wells=[{"id": "W", "rate": 3}],
        rules={"objective": "production", "production_until": day(29)},
    )
    repaired = CAMPAIGNS.repair(plan, FROM_START)

    assert repaired.rank({}, 0).cost == -30
    assert repaired.rank({"R1": legs("B", "A")}, 0).cost == -60


@pytest.mark.parametrize(
    ("changes", "routes", "words"),
    [
        ({}, {"X": []}, "unknown vessel"),
        ({}, {"N1": legs("A")}, "loses, adds or repeats"),
        ({}, {"N2": legs("A")}, "loses, adds or repeats"),
        ({}, {"N1": [RouteEntry(("A", "B"), 0)]}, "exactly one activity"),
        ({}, {"N1": legs("A"), "S1": legs("B", "C")}, "B may not go to S1"),
        ({"B": {"days": 1, "after": ["A"]}}, {"N1": legs("B", "A")}, "against a link"),
        (
            {"B": {"days": 1, "after": [{"activity": "A", "same_vessel": True}]}},
            {"N1": legs("A"), "N2": legs("B")},
            "B is not on the vessel",
        ),
    ],
)
def test_routes_that_break_a_rule_are_refused(changes, routes, words):
    with pytest.raises(BrokenResultError, match=words):
        draft(changes).rank(routes, 0)
