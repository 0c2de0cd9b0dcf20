"""Searches a whole plan. Change is charged in every run, so no phase has to undo any."""

from models.voyages.problem import VoyageProblem
from workers.ils import Limits, iterated_local_search
from workers.method import Budget, Result
from workers.voyages.bound import lower_bound, total_bound
from workers.voyages.ils.controller import Limit
from workers.voyages.instance import Instance
from workers.voyages.whole_plan.controller import WholePlanController
from workers.voyages.whole_plan.schedule import Schedule

MOVES_PER_ITERATION = 400  # a move times every later voyage and well, so it takes longer
_SEARCH_SHARE = 0.985  # of the time; the rest is for reading the last routes back


def solve(problem: VoyageProblem, budget: Budget) -> Result:
    limits = Limits(budget, MOVES_PER_ITERATION)
    instance = Instance(problem)
    schedule = Schedule(instance)
    bounds = [lower_bound(instance, family) for family in instance.families]
    bound = total_bound(instance, bounds)
    limit = Limit(limits.deadline(_SEARCH_SHARE), limits.moves(1))
    controller = WholePlanController(schedule, budget, limit)
    iterated_local_search(controller, budget)
    least_breach = sum(own.breach for own in bounds)
    meets_bound = schedule.breach == least_breach and round(schedule.total, 6) <= bound
    return Result(
        routes={vessel: list(route.entries) for vessel, route in schedule.routes.items()},
        iterations=limits.iterations(int(min(controller.spent, limit.moves))),
        seconds=limits.elapsed,
        bound=None if problem.moments else bound,  # it is on the planned days
        optimal=not problem.moments and meets_bound,
    )
