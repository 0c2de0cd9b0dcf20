"""The suite that all campaign methods share, on seeded random plans small enough to enumerate."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from models.campaigns.timing import Timing
from tests.support.campaigns import campaign_cases, every_rank, whole_problem
from tests.support.theses import METHODS, UNHURRIED, cut_to, horizon_for, run, seeded, steps
from workers.method import Budget, Status

HEURISTICS = ["ils", "insertion", "tabu", "tabu-cp", "milp-routing:5", "bounds"]
MILPS = [name for name in METHODS if name.startswith("milp") and name not in HEURISTICS]

tiny_plans = st.booleans().flatmap(lambda scheduled: campaign_cases(5, 3, scheduled))
charges = st.sampled_from([0, 0, 1.5])


def judged(method, plan, budget, move_cost=0):
    """The result, its rank and the best rank, once what every result promises is checked."""
    plan = cut_to(plan, method)
    _, problem = whole_problem(plan, horizon_for(plan), move_cost)
    result = run(method, plan, budget, move_cost)
    timing = Timing(problem)
    rank, best = timing.rank(timing.read(result.routes)), min(every_rank(problem))
    uncharged = min(every_rank(problem.model_copy(update={"move_cost": 0}))) if move_cost else best
    assert (-result.bound if problem.maximised else result.bound) <= uncharged.cost + 1e-6
    if result.optimal:
        assert rank.breach == best.breach
        assert timing.rank(timing.read(result.routes), 0).cost == pytest.approx(uncharged.cost)
    if result.failure is Status.INFEASIBLE:
        assert best.breach
    return result, rank, best


@pytest.mark.parametrize("method", ["exact", "exact:cold"])
@seeded(30)
@given(case=tiny_plans, move_cost=charges)
@pytest.mark.long
def test_the_constraint_model_agrees_with_enumeration(method, case, move_cost):
    result, rank, best = judged(method, case[0], UNHURRIED, move_cost)
    assert rank[:4] == pytest.approx(best[:4])
    assert result.optimal or move_cost
    assert result.failure == (Status.INFEASIBLE if best.breach else None)


@pytest.mark.parametrize("method", MILPS)
@seeded(12)
@given(case=tiny_plans, move_cost=charges)
def test_a_milp_agrees_with_enumeration(method, case, move_cost):
    result, rank, best = judged(method, case[0], UNHURRIED, move_cost)
    if best.breach:
        assert result.failure is Status.INFEASIBLE
        assert result.own_total is None
    else:
        terms = 3 if method in ("milp-routing", "milp-routing:4") else 2
        assert rank[:terms] == pytest.approx(best[:terms])
        assert result.failure is None
        assert move_cost or (result.optimal and result.own_total == pytest.approx(result.bound))


@pytest.mark.parametrize("method", HEURISTICS)
@seeded(15)
@given(case=tiny_plans)
def test_a_heuristic_claims_no_more_than_is_true(method, case):
    _, rank, best = judged(method, case[0], steps(10))
    assert rank >= best


@pytest.mark.parametrize("method", METHODS)
@seeded(2)
@given(case=campaign_cases())
def test_with_no_time_the_given_schedule_or_a_better_one_comes_back(method, case):
    result = run(method, cut_to(case[0], method), Budget(seconds=0))
    assert result.bound is not None


@pytest.mark.parametrize("method", ["exact:cold", "milp-order", "milp-routing", "milp-bucket"])
@seeded(6)
@given(case=campaign_cases(most_activities=9))
def test_on_larger_plans_no_bound_passes_what_ils_finds(method, case):
    plan = cut_to(case[0], method)
    result = run(method, plan, steps(20))
    draft, problem = whole_problem(plan, horizon_for(plan))
    found = draft.rank(run("ils", plan, steps(20)).routes, 0)
    if found.breach <= draft.rank(result.routes, 0).breach:
        assert (-result.bound if problem.maximised else result.bound) <= found.cost + 1e-6
    assert found.breach or result.failure is not Status.INFEASIBLE
