"""The bounds that need a solver: as a method of their own, and as the first step of others."""

from collections.abc import Iterator

from models.campaigns.problem import CampaignProblem
from workers.campaigns.attempt import Answer, Attempt
from workers.campaigns.bounds.integer_assignment import integer_makespan_bound
from workers.campaigns.bounds.production import upper2, upper3
from workers.campaigns.solver_process import last_in_time, memory
from workers.method import Budget, Result

_SHARE = 0.15  # of a search's time, at most
_LEAST_SECONDS = 0.25  # less would be spent on starting the solver
_BYTES_AN_OPTION = 4000  # of an activity on a vessel


def solve(problem: CampaignProblem, budget: Budget) -> Result:
    """Searches nothing."""
    attempt = Attempt(problem, budget)
    _raise_bound(attempt, attempt.seconds_left)
    return attempt.result(Answer(attempt.given))


def bounded(problem: CampaignProblem, budget: Budget) -> Attempt:
    """An attempt that has spent some of its time, if it has a time limit, on its bound."""
    attempt = Attempt(problem, budget)
    if budget.iterations is None and (seconds := _SHARE * attempt.seconds_left) >= _LEAST_SECONDS:
        _raise_bound(attempt, seconds)
    return attempt


def _raise_bound(attempt: Attempt, seconds: float) -> None:
    timing, problem = attempt.timing, attempt.problem
    fits = _BYTES_AN_OPTION * len(problem.activities) * len(problem.vessels) < memory()

    def costs() -> Iterator[float]:
        if problem.objective == "makespan":
            budget = attempt.budget.model_copy(update={"seconds": seconds * 0.9})
            yield integer_makespan_bound(timing, budget)
        else:
            yield (quick := upper2(timing))
            yield max(quick, upper3(timing))

    unproven = timing.cost(attempt.given) > attempt.bound.cost
    if problem.objective in ("makespan", "production") and unproven and fits:
        attempt.raise_bound(last_in_time(costs, seconds, 0.0))
