import csv
from datetime import timedelta

import pytest
from hypothesis import given, settings

from models import limits
from models.days import Horizon
from models.kind import origins_of
from models.registry import parse_plan
from tests.support.campaigns import (
    CAMPAIGNS,
    FROM_START,
    OBJECTIVES,
    campaign_cases,
    every_rank,
    small_campaign,
    visits,
    whole_problem,
)
from tests.support.plans import FIXTURES, TODAY, day, entry, fixture
from workers.campaigns.bounds.quick import bound
from workers.campaigns.ils.solve import solve, warm
from workers.campaigns.kernels.anneal import anneal
from workers.campaigns.kernels.build_graph import load
from workers.method import Budget, Status

seeded = settings(max_examples=100, derandomize=True, deadline=None, database=None)
OPTIMA = list(csv.DictReader((FIXTURES / "drillships/optima.csv").read_text().splitlines()))


def counted(iterations, **keys):
    return Budget(seconds=None, iterations=iterations, **keys)


def searched(plan, iterations=50, horizon=FROM_START, move_cost=0):
    draft, problem = whole_problem(plan, horizon, move_cost)
    return draft.adopt(solve(problem, counted(iterations)).routes)


def field(objective="oil_loss"):
    plan = CAMPAIGNS.generate(name="field", vessels=5, start=TODAY, days=300, seed=3)
    return plan.but(rules=plan.rules.but(objective=objective))


@pytest.mark.parametrize("optima", OPTIMA, ids=lambda row: row["case"])
@pytest.mark.parametrize("goal", ["makespan", "vessel_days", "completion", "makespan_same_vessel"])
def test_it_finds_the_proven_optima_of_the_small_drillship_cases(optima, goal):
    document = fixture(f"drillships/{optima['case']}.json")
    document["rules"]["objective"] = goal.removesuffix("_same_vessel")
    for activity in document["activities"] if goal.endswith("same_vessel") else ():
        links = activity.get("after", ())
        activity["after"] = [{"activity": name, "same_vessel": True} for name in links]
    plan = parse_plan(document)

    score = searched(plan, 250, Horizon(plan.start)).score

    assert (score.breach, score.total) == (0, int(optima[goal]))
    if goal == "makespan":
        assert score.terms["completion"] == int(optima["completion_at_best_makespan"])


@seeded
@given(campaign_cases())
def test_a_result_is_no_worse_than_the_repair_and_changes_nothing_for_no_gain(case):
    draft, problem = whole_problem(*case, move_cost=1)

    result = solve(problem, counted(3))

    adopted = draft.adopt(result.routes)
    assert draft.rank(result.routes, 1) < draft.rank({}, 1) or adopted == draft.repaired
    report = CAMPAIGNS.check(adopted.plan, case[1])
    assert (report.score.total, report.score.breach) == (adopted.score.total, adopted.score.breach)


@seeded
@given(campaign_cases(most_activities=5, most_vessels=3))
def test_on_tiny_plans_it_matches_enumeration_down_to_the_last_tie_break(case):
    draft, problem = whole_problem(*case, move_cost=0.5)
    ranks = list(every_rank(problem.model_copy(update={"move_cost": 0})))
    cost_bound = min(rank.cost for rank in ranks)

    result = solve(problem, counted(60))

    best = min(rank._replace(cost=rank.cost + 0.5 * rank.moved) for rank in ranks)
    assert draft.rank(result.routes, 0.5) == pytest.approx(best)
    assert result.bound == bound(problem)
    assert (-result.bound if problem.maximised else result.bound) <= cost_bound + 1e-6
    assert not result.optimal or draft.rank(result.routes, 0).cost == pytest.approx(cost_bound)


@pytest.mark.parametrize("objective", ["makespan", "production"])
def test_a_seed_gives_one_schedule_at_any_number_of_threads(objective):
    _, problem = whole_problem(field(objective))

    results = [solve(problem, counted(20, seed=5, threads=n)) for n in (1, 2, 3)]

    assert results[0].routes == results[1].routes == results[2].routes
    assert results[0].routes != solve(problem, counted(20, seed=6)).routes
    assert 0 < results[0].iterations <= 21


def test_with_no_time_it_returns_the_given_routes():
    draft, problem = whole_problem(field())

    result = solve(problem, Budget(seconds=1e-9))

    assert (result.iterations, draft.adopt(result.routes)) == (0, draft.repaired)


@pytest.mark.parametrize(
    "plan",
    [
        small_campaign({}),
        small_campaign(
            {"A": 5, "B": 5}, [entry("R1", 9 * n, a, pinned=True) for n, a in enumerate("AB")]
        ),
        small_campaign({"A": 5, "B": 5}),
    ],
    ids=["empty", "all pinned", "at its bound"],
)
def test_it_returns_at_once_if_nothing_can_improve(plan):
    result = solve(whole_problem(plan)[1], counted(10**9))

    assert (result.iterations, result.optimal) == (0, True)


def test_it_reports_a_breach_that_no_schedule_avoids():
    plan = small_campaign({"A": {"days": 10, "deadline": day(4)}, "B": 3})

    assert solve(whole_problem(plan)[1], counted(5)).failure == Status.INFEASIBLE
    assert searched(plan).score.breach == 5


@pytest.mark.parametrize(("move_cost", "makespan", "moved"), [(0, 20, 1), (19, 20, 1), (21, 40, 0)])
def test_a_move_must_gain_more_than_it_costs(move_cost, makespan, moved):
    plan = small_campaign({"A": 20, "B": 20}, [entry("R1", 0, "A"), entry("R1", 20, "B")])

    score = searched(plan, move_cost=move_cost).score

    assert (score.total, score.moved) == (makespan, moved)


def test_a_replan_moves_only_what_buys_something():
    """One well is late, and the idle rig can take it. The other forty activities stay put."""
    work = {f"A{n}": 4 + n % 5 for n in range(40)} | {"L": {"days": 9, "well": "W"}}
    rigs = ["R0", "R1", "R2", "R3"]
    schedule = [entry(rigs[n % 4], n, name) for n, name in enumerate(work)]
    wells = [{"id": "W", "due": day(10)}]
    plan = small_campaign(
        work, schedule, vessels=[*rigs, "idle"], wells=wells, rules={"objective": "well_delay"}
    )
    plan = CAMPAIGNS.repair(plan, FROM_START).repaired.plan
    pinned = [e.but(pinned=e.start) if e.start == TODAY else e for e in plan.schedule]

    after = searched(plan.but(schedule=tuple(pinned)), 200)

    assert after.score.total == 0
    assert visits(after.plan) == visits(plan) | {"L": ("idle", 0, 9)}


def test_after_a_delay_it_beats_the_repair_of_a_good_schedule():
    good = searched(field(), 400).plan
    later = Horizon(TODAY + timedelta(20))
    timeline = CAMPAIGNS.timeline(good, later)
    running = next(
        a for a, at in timeline.placements.items() if at.span.start < later.start < at.span.end
    )
    delayed = [CAMPAIGNS.delayed(good, a, 40) if a.id == running else a for a in good.activities]
    draft = CAMPAIGNS.repair(good.but(activities=tuple(delayed)), later, origins_of(timeline))

    result = solve(draft.problem(draft.groups, move_cost=0), counted(100))

    assert draft.adopt(result.routes).score.total < draft.repaired.score.total


def test_the_largest_input_overflows_nothing():
    wells = [{"id": f"W{n}", "rate": limits.AMOUNT / (1 + n)} for n in range(8)]
    work = {f"A{n}": {"days": limits.DAYS - 4000 * n, "well": f"W{n}"} for n in range(8)}
    rules = {"objective": "oil_loss"}
    plan = small_campaign(work, vessels=["R1"], wells=wells, rules=rules)

    order = sorted(visits(searched(plan, move_cost=limits.WEIGHT).plan).items(), key=lambda v: v[1])

    by_gain = sorted(range(8), key=lambda n: -wells[n]["rate"] / work[f"A{n}"]["days"])
    assert [name for name, _ in order] == [f"A{n}" for n in by_gain]


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_no_search_compiles_anything_that_warming_did_not(objective):
    warm()

    solve(whole_problem(field(objective), move_cost=2)[1], counted(5))

    assert len(anneal.signatures) == len(load.signatures) == 1
