"""The best of the bounds that take milliseconds and no solver."""

import math

from models.campaigns.timing import Timing, Visits
from workers.campaigns.bounds.assignment import makespan_bound
from workers.campaigns.bounds.capacity import well_cost_bound


def cost_bound(timing: Timing, alone: Visits) -> float:
    """No schedule costs less, whatever its breach. `alone` has each activity's earliest days."""
    problem = timing.problem
    if problem.objective == "makespan":
        return makespan_bound(timing, alone)
    if not problem.wells:
        return -math.inf
    cost = well_cost_bound(timing, alone)
    return math.ceil(cost - 1e-6) if all(w.weight == int(w.weight) for w in problem.wells) else cost
