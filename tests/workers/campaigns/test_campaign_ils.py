from hypothesis import given, settings

from tests.support.campaigns import campaign_cases, whole_problem
from workers.campaigns.ils import solve
from workers.search import Effort

seeded = settings(max_examples=100, derandomize=True, deadline=None, database=None)


@seeded
@given(campaign_cases())
def test_a_result_is_adopted_and_is_no_worse_than_the_repair(case):
    draft, problem = whole_problem(*case)

    result = solve(problem, Effort(seconds=None, iterations=3))

    assert draft.rank(result.routes, 0) <= draft.rank({}, 0)
    assert draft.adopt(result.routes).score.breach <= draft.repaired.score.breach
