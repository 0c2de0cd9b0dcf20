"""Spends the whole effort on the production bounds, and searches nothing."""

from collections.abc import Iterator

from models.campaigns.problem import CampaignProblem
from workers.campaigns.relaxations.production import upper2, upper3
from workers.campaigns.theses.apart import last_in_time
from workers.campaigns.theses.attempt import Answer, Attempt
from workers.search import Effort, Result


def solve(problem: CampaignProblem, effort: Effort) -> Result:
    attempt = Attempt(problem, effort)
    breach = attempt.layout.breach(attempt.given)
    least_cost = least_lost(attempt, attempt.seconds_left)
    return attempt.result(Answer(attempt.given, least_cost, within=breach))


def least_lost(attempt: Attempt, seconds: float) -> float:
    """A lower bound on the cost of a production problem, whatever the breach."""

    def costs() -> Iterator[float]:
        best = 0.0
        for relaxation in (upper2, upper3):
            best = max(best, relaxation(attempt.layout))
            yield best

    return last_in_time(costs, seconds, 0.0)
