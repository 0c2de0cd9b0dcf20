"""What holds for every method."""

import pytest
from hypothesis import given

from models import limits
from models.days import Horizon
from models.replanning.merge import merge
from tests.support.plans import TODAY, day, entry, small_plan
from tests.workers.voyages.support import (
    appendix,
    cargoes,
    drafts,
    example,
    given_routes,
    iterations,
    move_costs,
    repair,
    seeded,
    whole,
)
from workers.method import Budget
from workers.registry import METHODS_BY_KIND, load


@pytest.fixture(scope="module", params=METHODS_BY_KIND["voyages"].methods)
def solve(request):
    return load("voyages", request.param)


@seeded(50)
@given(drafts(), move_costs)
def test_a_search_keeps_every_rule_and_is_never_worse_than_the_repair(solve, draft, move_cost):
    problem = whole(draft, move_cost)

    result = solve(problem, iterations(30))

    rank = draft.rank(result.routes, move_cost)  # refuses lost work, other families and the like
    assert result.routes.keys() == given_routes(problem).keys()
    assert rank < draft.rank({}, move_cost) or cargoes(result.routes) == cargoes(
        given_routes(problem)
    )
    assert result.bound <= draft.rank(result.routes, 0).cost + 1e-6
    assert not merge(draft, {"all": result.routes}, move_cost).refused


def test_the_worked_example_comes_to_its_best(solve):
    draft = example()

    result = solve(whole(draft), iterations(200))

    assert draft.repaired.score.total == 9.25
    assert draft.adopt(result.routes).score.total == 0.45
    assert cargoes(result.routes) == {"V1": [], "V2": [["A2", "A3"]]}


def test_a_seed_gives_one_schedule_at_any_number_of_threads(solve):
    problem = whole(appendix())

    first, *others = (solve(problem, iterations(200, seed=3, threads=n)) for n in (1, 2, 5))

    assert all(other.routes == first.routes for other in others)


@pytest.mark.parametrize("seconds", [0, 1e-9, 0.003])
def test_next_to_no_time_still_gives_a_valid_schedule(solve, seconds):
    draft = appendix()

    result = solve(whole(draft), Budget(seconds=seconds, threads=2))

    assert draft.rank(result.routes, 0) <= draft.rank({}, 0)
    assert result.bound <= 0.7


@pytest.mark.parametrize("schedule", [[entry("V1", -5, "A")], [entry("V1", 20, "A", pinned=True)]])
def test_nothing_is_searched_if_all_is_frozen_or_locked(solve, schedule):
    problem = whole(repair(small_plan({"A": 200}, schedule)))

    result = solve(problem, Budget(seconds=3600))

    assert result.iterations == 0
    assert cargoes(result.routes) == cargoes(given_routes(problem))


def test_a_breach_is_avoided_at_any_cost(solve):
    plan = small_plan(
        {"A": {"days": 30, "well": "W"}, "B": {"days": 30, "deadline": day(64)}},
        [entry("V1", 0, "A", "B")],
        vessels=["V1"],
        wells=[{"id": "W", "due": day(35), "weight": limits.WEIGHT}],
    )
    draft = repair(plan)

    result = solve(whole(draft), iterations(200))

    assert draft.repaired.score.breach == 1
    assert draft.rank(result.routes, 0).breach == 0


def test_a_pinned_entry_of_the_tail_is_not_pushed(solve):
    plan = small_plan(
        {"A": 40, "B": 40, "C": 5},
        [entry("V1", 0, "A", "B"), entry("V2", 30, "C", pinned=True)],
    )
    draft = repair(plan, Horizon(TODAY, 20))

    result = solve(whole(draft), iterations(100))

    assert cargoes(result.routes)["V2"] == []


def test_the_largest_inputs_overflow_nothing(solve):
    work = {"days": limits.DAYS, "load": limits.AMOUNT / 3, "well": "W"}
    plan = small_plan(
        dict.fromkeys("ABCD", work),
        [entry("V1", 0, *"ABCD")],
        vessels=[{"id": name, "capacity": limits.AMOUNT} for name in ("V1", "V2")],
        wells=[{"id": "W", "due": str(limits.FIRST_DAY), "weight": limits.WEIGHT}],
        rules={"weights": dict.fromkeys(("well_delay", "overrun", "idle"), limits.WEIGHT)},
    )
    draft = repair(plan, Horizon(TODAY, limits.DAYS))

    result = solve(whole(draft), iterations(200))

    assert [len(cargo) for route in cargoes(result.routes).values() for cargo in route] == [2, 2]
    assert result.bound <= draft.rank(result.routes, 0).cost
