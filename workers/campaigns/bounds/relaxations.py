"""The best of the bounds that take milliseconds and no solver."""

import math

from models.campaigns.timing import Timing, Visits
from workers.campaigns.bounds.assignment import least_makespan
from workers.campaigns.bounds.capacity import least_well_cost


def least_cost(timing: Timing, alone: Visits) -> float:
    """No schedule costs less, whatever its breach. `alone` has each activity's earliest days."""
    problem = timing.problem
    if problem.objective == "makespan":
        return least_makespan(timing, alone)
    if not problem.wells:
        return -math.inf
    cost = least_well_cost(timing, alone)
    return math.ceil(cost - 1e-6) if all(w.weight == int(w.weight) for w in problem.wells) else cost
