"""The bounds that need a solver: as a method of their own, and as the first step of others."""

from collections.abc import Iterator

from models.campaigns.problem import CampaignProblem
from workers.campaigns.attempt import Answer, Attempt
from workers.campaigns.bounds.production import upper2, upper3
from workers.campaigns.bounds.whole_assignment import least_whole_makespan
from workers.campaigns.solver_process import last_in_time, memory
from workers.search import Effort, Result

_SHARE = 0.15  # of a search's time, at most
_LEAST_SECONDS = 0.25  # less would be spent on starting the solver
_BYTES_AN_OPTION = 4000  # of an activity on a vessel


def solve(problem: CampaignProblem, effort: Effort) -> Result:
    """Searches nothing."""
    attempt = Attempt(problem, effort)
    _raise_floor(attempt, attempt.seconds_left)
    return attempt.result(Answer(attempt.given))


def bounded(problem: CampaignProblem, effort: Effort) -> Attempt:
    """An attempt that has spent some of its time, if it has a time limit, on its bound."""
    attempt = Attempt(problem, effort)
    if effort.iterations is None and (seconds := _SHARE * attempt.seconds_left) >= _LEAST_SECONDS:
        _raise_floor(attempt, seconds)
    return attempt


def _raise_floor(attempt: Attempt, seconds: float) -> None:
    timing, problem = attempt.timing, attempt.problem
    fits = _BYTES_AN_OPTION * len(problem.activities) * len(problem.vessels) < memory()

    def costs() -> Iterator[float]:
        if problem.objective == "makespan":
            effort = attempt.effort.model_copy(update={"seconds": seconds * 0.9})
            yield least_whole_makespan(timing, effort)
        else:
            yield (quick := upper2(timing))
            yield max(quick, upper3(timing))

    unproven = timing.cost(attempt.given) > attempt.floor.cost
    if problem.objective in ("makespan", "production") and unproven and fits:
        attempt.raise_floor(last_in_time(costs, seconds, 0.0))
