"""The default search of a campaign. `workers.ils` has its loop, and `phases` its steps."""

from functools import cache

from models.campaigns.problem import CampaignProblem
from models.campaigns.timing import Timing
from workers.campaigns.bounds.quick import lower_bound
from workers.campaigns.encoding import Encoding
from workers.campaigns.ils.parameters import ParameterChooser
from workers.campaigns.ils.phases import phases
from workers.campaigns.ils.rounds import Rounds, evaluate
from workers.ils import Limits, iterated_local_search
from workers.method import Budget, Result, Status

MOVES_PER_ITERATION = 2_000


def solve(problem: CampaignProblem, budget: Budget) -> Result:
    limits = Limits(budget, MOVES_PER_ITERATION)
    timing = Timing(problem)
    visits, bound = timing.given(), lower_bound(timing)
    encoding, chooser = Encoding(timing), ParameterChooser(problem)
    given = evaluate(encoding, encoding.encode(visits), chooser.main)
    # The kernels leave out of the cost what no schedule changes.
    charges = problem.move_cost * given.rank[3] + timing.own_charges(visits)
    constant = timing.cost(visits) + charges - given.rank[1]
    # The bound is on the planned days. Of an expected cost, only its sign is known.
    is_certain = problem.moments is None
    cost_bound = float(bound.cost - constant) if is_certain else 0.0
    tie = bound.ends if problem.objective == "makespan" else 0
    ideal = bound.breach, cost_bound + problem.move_cost * bound.moved, tie, bound.moved, 0
    rounds = Rounds(encoding, given, limits)
    if given.rank[0] > bound.breach or any(a.pin is None for a in problem.activities):
        for phase in phases(problem, chooser, rounds, ideal):
            iterated_local_search(phase, budget)
    breach, cost, _, moved, _ = rounds.rank
    gap = cost - problem.move_cost * moved - cost_bound
    return Result(
        routes=encoding.routes(rounds.schedule),
        iterations=limits.iterations(rounds.tried),
        seconds=limits.elapsed,
        bound=problem.total(bound.cost) if is_certain else None,
        optimal=is_certain and breach <= bound.breach and gap <= 5e-7 + 1e-13 * abs(cost),
        failure=Status.INFEASIBLE if bound.breach else None,
    )


@cache
def warm() -> None:
    """Load the kernels, or compile them, by running them on a problem with no work."""
    problem = CampaignProblem(
        objective="makespan",
        move_cost=0,
        vessels=[],
        activities=[],
        wells=[],
        travel=[],
        makespan_floor=0,
        fixed_total=0,
    )
    solve(problem, Budget(seconds=None, iterations=1))
