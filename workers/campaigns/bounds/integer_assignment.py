"""The assignment bound on the makespan, with each activity wholly on one vessel."""

import numpy as np

from models.campaigns.timing import Timing
from workers.campaigns.bounds.assignment import loads_of
from workers.campaigns.bounds.quick import earliest_visits
from workers.campaigns.linear import mathopt_core
from workers.campaigns.linear.matrix import Matrix
from workers.method import Budget


def integer_makespan_bound(timing: Timing, budget: Budget) -> float:
    """Activities that take each vessel alike are counted, not placed one by one."""
    days, frees = loads_of(timing, earliest_visits(timing))
    sorts, counts = np.unique(days, axis=0, return_counts=True)
    sort, vessel = np.nonzero(np.isfinite(sorts))
    matrix = Matrix()
    makespan = matrix.variables([1], np.inf, integer=True)
    used = matrix.variables(np.zeros(len(frees)), 1, integer=True)
    taken = matrix.variables(0, counts[sort], integer=True)
    matrix.put(matrix.rows(len(counts), counts, counts)[sort], taken)

    only_if_used = matrix.rows(len(taken), upper=0)
    matrix.put(only_if_used, taken)
    matrix.put(only_if_used, used[vessel], -counts[sort])

    in_time = matrix.rows(len(frees), upper=0)
    matrix.put(in_time[vessel], taken, sorts[sort, vessel])
    matrix.put(in_time, used, frees)
    matrix.put(in_time, makespan, -1)
    return mathopt_core.minimise(matrix.model(), budget, gap=mathopt_core.WHOLE).bound
