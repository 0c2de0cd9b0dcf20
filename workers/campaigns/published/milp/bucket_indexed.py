"""The bucket-indexed model of Carrilho (2019), section 4.3, corrected and in compact form.

A bucket is as long as the shortest activity. A binary `z` picks the early or the late part of the
bucket in which an activity starts, and a continuous `delay` the day within that part. The thesis's
shares of the first and last bucket, `u` and `v`, are linear in those two, and count days here.
"""

import numpy as np

from models.campaigns.problem import CampaignProblem
from workers.campaigns.attempt import Attempt
from workers.campaigns.linear.matrix import Matrix, spread
from workers.campaigns.published.milp import indexed_base
from workers.campaigns.published.milp.indexed_base import Choices, Size, Starts
from workers.method import Budget, Result


def solve(problem: CampaignProblem, budget: Budget, *, narrow: bool = True) -> Result:
    attempt = Attempt(problem, budget)
    return indexed_base.solve(attempt, "bucket-indexed model", size, _build, narrow=narrow)


def size(starts: Starts) -> Size:
    """Counted without listing the parts."""
    width = starts.days.min()
    early = width - starts.days % width

    def part_number(day: np.ndarray) -> np.ndarray:
        number: np.ndarray = day // width * (1 + (early < width)) + (day % width >= early)
        return number

    parts = part_number(starts.last) - part_number(starts.first) + 1
    buckets = (starts.last + starts.days).max() // width - starts.first.min() // width + 1
    rows = parts.sum() + 2 * (starts.vessel.max() + 1) * buckets
    entries = parts.astype(float) @ (2 * (starts.days // width) + 7)
    return Size(int(parts.sum()), int(rows), int(entries))


def _parts(legal: Starts, width: int) -> Starts:
    """Cuts the legal starts where the first bucket changes, and where the last does."""
    first = legal.first // width
    stretch, part = spread(2 * first, 2 * (legal.last // width - first + 1))
    starts, opens, late = legal.take(stretch), part // 2 * width, part % 2
    early = width - starts.days % width
    lo = np.maximum(starts.first, opens + late * early)
    hi = np.minimum(starts.last, opens + np.where(late, width, early) - 1)
    return starts._replace(first=lo, last=hi).take(lo <= hi)


def _build(matrix: Matrix, problem: CampaignProblem, legal: Starts) -> Choices:
    width = int(legal.days.min())
    starts = _parts(legal, width)
    vessel, start, end = starts.vessel, starts.first, starts.first + starts.days
    z = indexed_base.choose(matrix, problem, starts)

    # (4-2), (4-3): the start stays within its part.
    delay = matrix.variables(1, starts.last - start)
    within = matrix.rows(len(z), upper=0)
    matrix.put(within, delay)
    matrix.put(within, z, start - starts.last)

    zero = start.min() // width
    first, last = start // width - zero, end // width - zero
    count = len(problem.vessels) * (last.max() + 1)

    # (4-4): at most one activity starts in a bucket or passes through it.
    alone = matrix.rows(count, upper=1).reshape(len(problem.vessels), -1)
    choice, bucket = spread(first, last - first)
    matrix.put(alone[vessel[choice], bucket], z[choice])

    # (4-5): u, v and the activities that pass through fit in the bucket.
    load = matrix.rows(count, upper=width).reshape(len(problem.vessels), -1)
    matrix.put(load[vessel, first], z, width - start % width)
    matrix.put(load[vessel, first], delay, -1)
    matrix.put(load[vessel, last], z, end % width)
    matrix.put(load[vessel, last], delay)
    choice, bucket = spread(first + 1, last - first - 1)
    matrix.put(load[vessel[choice], bucket], z[choice], width)
    return Choices(starts, z, delay)
