"""With milestones, leads and links to an end, the searches find what enumeration finds."""

from hypothesis import given

from models.campaigns.timing import Timing
from tests.support.campaigns import campaign_cases, every_rank, whole_problem
from tests.support.theses import run, seeded, steps
from workers.campaigns.bounds.quick import lower_bound


@seeded(25)
@given(campaign_cases(5, 2, loose=True))
def test_ils_and_exact_reach_the_optimum_and_the_bound_stays_below_it(case):
    plan, _ = case
    problem = whole_problem(plan)[1]
    if not plan.schedule or not problem.activities:
        return
    timing, best = Timing(problem), min(every_rank(problem))

    for result in (run("ils", plan, steps(20_000)), run("exact:cold", plan)):
        assert timing.rank(timing.read(result.routes))[:2] == best[:2]
    cost = timing.cost(timing.read(result.routes))
    assert lower_bound(timing).cost <= cost + 1e-6
