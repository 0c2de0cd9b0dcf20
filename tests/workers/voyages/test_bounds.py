"""The cheap bound and the exact method, held to an enumeration of all schedules."""

import subprocess
import sys

import pytest
from hypothesis import given

from tests.support.plans import day, entry, small_plan
from tests.workers.voyages.support import (
    appendix,
    drafts,
    every_rank,
    iterations,
    move_costs,
    repair,
    seeded,
    whole,
)
from workers.method import Budget, Status
from workers.voyages.bound import bound, lower_bound
from workers.voyages.exact.prove import Prover
from workers.voyages.exact.solve import solve as exact
from workers.voyages.ils import solve
from workers.voyages.incumbent import Incumbent
from workers.voyages.instance import Instance

small_drafts = drafts(most_activities=7, fewest_movable=2).filter(
    lambda draft: len(whole(draft).activities) <= 4
)


@seeded(120)
@given(small_drafts)
def test_no_schedule_goes_below_the_cheap_bounds(draft):
    problem = whole(draft)
    instance = Instance(problem)

    ranks = every_rank(draft, problem)

    families = [lower_bound(instance, family) for family in instance.families]
    assert bound(problem) <= min(rank.cost for rank in ranks) + 1e-6
    assert sum(own.breach for own in families) <= min(rank.breach for rank in ranks)
    assert sum(own.moved for own in families) <= min(rank.moved for rank in ranks)


@seeded(100)
@given(small_drafts)
def test_the_model_alone_finds_and_proves_the_best_schedule(draft):
    problem = whole(draft)
    instance = Instance(problem)
    incumbent = Incumbent(instance)

    proof = Prover(instance, incumbent, iterations(50_000), deadline=float("inf")).prove()

    best = min(every_rank(draft, problem))
    assert draft.rank(incumbent.routes(), 0)[:2] == pytest.approx(best[:2])
    assert proof[:2] == (pytest.approx(best.cost, abs=2e-6), True)
    assert (proof.failure == Status.INFEASIBLE) == (best.breach > 0)


@seeded(40)
@given(small_drafts, move_costs)
def test_the_exact_bound_is_on_the_total_whatever_moves_cost(draft, move_cost):
    result = exact(whole(draft, move_cost), iterations(50_000))

    assert result.bound <= min(every_rank(draft, whole(draft))).cost + 1e-6


@seeded(60)
@given(small_drafts)
def test_the_default_search_finds_the_best_of_a_small_plan(draft):
    problem = whole(draft)

    result = solve.solve(problem, iterations(300))

    assert draft.rank(result.routes, 0)[:2] == min(every_rank(draft, problem))[:2]


def test_exact_proves_the_optimum_of_the_thesis():
    draft = appendix()

    result = exact(whole(draft), iterations(50_000))

    assert draft.adopt(result.routes).score.total == 0.7
    assert (result.bound, result.optimal) == (0.7, True)


def test_exact_stops_once_it_has_its_proof():
    assert exact(whole(appendix()), Budget(seconds=3600, threads=2)).optimal


def test_the_bound_counts_the_fewest_voyages_against_the_windows():
    activities = {name: {"days": 60, "load": 60} for name in "ABC"}
    plan = small_plan(activities, [entry("V1", 0, "A", "B", end=day(89)), entry("V2", 0, "C")])

    assert bound(whole(repair(plan))) == pytest.approx(0.35 * (3 * (6 + 60 + 1) - 2 * 90))


def test_the_bound_counts_a_release_and_a_setup_against_a_due_date():
    plan = small_plan(
        {"A": {"days": 10, "well": "W", "release": day(20)}},
        [entry("V1", 20, "A")],
        wells=[{"id": "W", "due": day(30), "weight": 2}],
    )

    assert bound(whole(repair(plan))) == pytest.approx(0.6 * 2 * (20 + 6 + 10 - 31))


@pytest.mark.parametrize(("module", "absent"), [("bound", "numba"), ("ils", "ortools")])
def test_solvers_are_imported_only_where_they_are_used(module, absent):
    code = f"import sys, workers.voyages.{module}; sys.exit({absent!r} in sys.modules)"

    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
