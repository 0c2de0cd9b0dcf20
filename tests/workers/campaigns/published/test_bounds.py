"""The bounds: their worked values, and that none passes an optimum."""

import csv
from random import Random

import pytest

from models.campaigns.timing import Timing
from models.days import Horizon
from tests.support import theses as cases
from tests.support.campaigns import every_rank, small_campaign, whole_problem
from tests.support.plans import day
from workers.campaigns.bounds import production
from workers.campaigns.bounds.integer_assignment import integer_makespan_bound
from workers.campaigns.bounds.quick import bound
from workers.campaigns.solver_process import last_in_time

UPPERS = (production.upper0, production.upper2, production.upper3)


def apart(function):
    """HiGHS must not run in the process that later tests fork."""
    return last_in_time(lambda: [function()], 60, None)


def uppers(problem):
    return apart(lambda: [problem.total(upper(Timing(problem))) for upper in UPPERS])


def test_upper3_allows_the_preemption_that_gives_19():
    upper0, upper2, upper3 = uppers(whole_problem(cases.field_case_b())[1])
    assert upper0 == 6 * 1 + 7 * 2
    assert upper2 == pytest.approx(20)  # three vessels, so neither well waits
    assert 19 <= upper3 <= 20.001


def test_a_well_that_cannot_open_in_time_does_not_spoil_a_bound():
    stages = [[(4, ["R"]), (3, ["B"]), (1, ["R"])], [(30, ["R"]), (30, ["B"]), (30, ["R"])]]
    rules = {"objective": "production", "production_until": day(19)}
    problem = whole_problem(cases.staged_field(stages, [2, 50], ["R", "B"], **rules))[1]
    assert uppers(problem) == pytest.approx([24, 24, 24], abs=1e-3)


@pytest.mark.parametrize("seed", range(8))
def test_no_production_bound_passes_the_optimum_of_a_crowded_field(seed):
    """Long horizons have periods of several days, whose rounding must favour the bound."""
    random = Random(seed)
    unit = random.choice([1, 40])
    pools = [["R"], ["B"], ["R"]]
    stages = [[(random.randint(1, 9 * unit), p) for p in pools[:n]] for n in (3, 2, 1, 1)]
    rules = {"objective": "production", "production_until": day(random.randint(15, 40) * unit)}
    rates = [random.randint(1, 9) for _ in stages]
    problem = whole_problem(cases.staged_field(stages, rates, ["R", "B"], **rules))[1]
    upper0, *tighter = uppers(problem)
    optimum = -min(every_rank(problem)).cost
    assert optimum <= min(*tighter, bound(problem))
    assert bound(problem) < upper0


def test_on_one_rig_the_bound_on_oil_loss_is_the_optimum():
    """By rate for work the order is W2, W3, W1, and they wait 0, 2 and 7 days."""
    stages = [[(days, ["R"])] for days in (9, 2, 5)]
    plan = cases.staged_field(stages, [3, 4, 5], ["R"], objective="oil_loss")
    assert bound(whole_problem(plan)[1]) == 5 * 2 + 3 * 7


def test_the_assignment_bound_knows_which_vessel_is_fast_at_what():
    """R1 takes a day for each, R2 three: R1 does three of every four."""
    plan = small_campaign({f"A{n}": {"days": {"R1": 1, "R2": 3}} for n in range(40)})
    assert bound(whole_problem(plan)[1]) == 30


def test_whole_activities_tighten_the_assignment_bound():
    plan = small_campaign({"A": 10, "B": 10, "C": 10})
    assert bound(whole_problem(plan)[1]) == 15
    result = cases.run("bounds", plan)
    assert (result.bound, result.optimal) == (20, True)


def test_no_assignment_bound_passes_a_published_optimum():
    with (cases.DRILLSHIPS / "optima.csv").open() as table:
        rows = list(csv.DictReader(table))[::3]
    for row in rows:
        plan = cases.drillships(row["case"])
        problem = whole_problem(plan, Horizon(plan.start))[1]
        whole = apart(lambda p=problem: integer_makespan_bound(Timing(p), cases.UNHURRIED))
        assert max(bound(problem), round(whole)) <= int(row["makespan"])
