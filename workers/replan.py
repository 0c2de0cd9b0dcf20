"""One replan, from events to the new schedule. The daemon, what-ifs and files all call this."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

from models.days import Horizon
from models.events.envelope import Event
from models.plan import Plan
from models.replanning.prepare import Context, Replan, Scope, prepare
from workers import registry
from workers.conclusion import Conclusion, conclude
from workers.method import Budget, Result

# Searches a replan's groups, here or through the workers. None is a result that never came.
Searcher = Callable[[Replan], Mapping[str, Result | None]]


@dataclass(frozen=True)
class Replanned:
    """A finished replan: what was prepared, what the searches gave, and what came of both."""

    prepared: Replan
    results: dict[str, Result]
    conclusion: Conclusion
    unsearched: Scope | None  # the groups whose result never came, or was refused


def replan(
    plan: Plan,
    events: Sequence[Event],
    horizon: Horizon,
    search: Searcher,
    context: Context | None = None,
) -> Replanned:
    """Apply the events, repair, search, and keep what helps."""
    prepared = prepare(plan, events, horizon, context)
    scope = prepared.scope
    answers = search(prepared) if scope.groups else {}
    results = {group: result for group, result in answers.items() if result}
    if missing := [group for group in answers if group not in results]:
        # A repair is no schedule to agree on: the new baseline waits for the search.
        prepared = replace(prepared, scope=scope.model_copy(update={"rebaseline": False}))
    conclusion = conclude(prepared, answers)
    missing += conclusion.refused
    unsearched = scope.model_copy(update={"groups": tuple(missing)}) if missing else None
    return Replanned(prepared, results, conclusion, unsearched)


def search_in_process(prepared: Replan, method: str, budget: Budget) -> dict[str, Result]:
    """Search all the groups as one problem."""
    if method == registry.REPAIR:
        return {}
    kind = prepared.draft.repaired.plan.kind
    problem = prepared.draft.problem(prepared.scope.groups, move_cost=prepared.move_cost)
    registry.require_cover(kind, method, problem)  # before a compile that would be wasted
    return {"all": registry.load(kind, method)(problem, budget)}
