"""Turns the results of a replan's searches into its outcome, with a bound on how good that is."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from models.kind import Candidate
from models.replanning.prepare import Replan
from workers.method import Result, Status
from workers.registry import cheap_bound

_TOLERANCE = 1e-6


@dataclass(frozen=True)
class Conclusion:
    """The schedule that a replan ends with, and what is proved about it."""

    candidate: Candidate
    refused: dict[str, str]  # results that broke a rule, with the reason
    bound: float | None
    optimal: bool
    status: Status | None = None  # None if nothing was searched


def conclude(replan: Replan, answers: Mapping[str, Result | None]) -> Conclusion:
    """None stands for a search whose result never came."""
    results = {name: result for name, result in answers.items() if result}
    merged = replan.conclude({name: result.routes for name, result in results.items()})
    score, draft = merged.candidate.score, replan.draft
    # Nothing is proved about a new baseline, which is a new yardstick, or about an expected cost.
    if not results or replan.scope.rebaseline or draft.repaired.expected is not None:
        status = _status(results.values(), score.breach, optimal=False) if results else None
        return Conclusion(merged.candidate, merged.refused, None, optimal=False, status=status)
    first = next(iter(results.values()))
    # A method's own bound holds for the plan only if the method saw all of it.
    one_search = len(answers) == 1 and not merged.refused
    saw_all = one_search and set(replan.scope.groups) == set(draft.groups)
    if saw_all and first.bound is not None:
        bound: float | None = first.bound
    elif draft.least_gain and not replan.scope.full:
        bound = None  # a steady plan does not seek its least total, and an event should not wait
    else:
        bound = cheap_bound(draft.repaired.plan.kind, draft.problem(draft.groups, move_cost=0))
    met = bound is not None and abs(score.total - bound) <= _TOLERANCE
    optimal = met and (not score.breach or (saw_all and first.optimal))
    status = _status(results.values(), score.breach, optimal=optimal)
    return Conclusion(merged.candidate, merged.refused, bound, optimal, status)


def _status(results: Iterable[Result], breach: int, *, optimal: bool) -> Status:
    failures = {result.failure for result in results}
    if optimal:
        return Status.INFEASIBLE if breach else Status.OPTIMAL
    if Status.INFEASIBLE in failures:
        return Status.INFEASIBLE
    return Status.NOT_FOUND if breach or Status.NOT_FOUND in failures else Status.FEASIBLE
