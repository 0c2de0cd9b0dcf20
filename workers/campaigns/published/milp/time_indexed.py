"""The time-indexed model of Carrilho (2019), section 3.2: one binary for each start day."""

from models.campaigns.problem import CampaignProblem
from workers.campaigns.attempt import Attempt
from workers.campaigns.linear.matrix import Matrix, spread
from workers.campaigns.published.milp import indexed_base
from workers.campaigns.published.milp.indexed_base import Choices, Size, Starts
from workers.method import Budget, Result


def solve(problem: CampaignProblem, budget: Budget, *, narrow: bool = True) -> Result:
    attempt = Attempt(problem, budget)
    return indexed_base.solve(attempt, "time-indexed model", size, _build, narrow=narrow)


def size(starts: Starts) -> Size:
    counts = starts.last - starts.first + 1
    rows = (starts.vessel.max() + 1) * ((starts.last + starts.days).max() - starts.first.min())
    return Size(int(counts.sum()), int(rows), int(counts.astype(float) @ (starts.days + 1)))


def _build(matrix: Matrix, problem: CampaignProblem, legal: Starts) -> Choices:
    stretch, day = spread(legal.first, legal.last - legal.first + 1)
    starts = legal.take(stretch)._replace(first=day, last=day)
    x = indexed_base.choose(matrix, problem, starts)

    # (3-4): on each day, a vessel has at most one activity under way.
    first_day = day.min()
    horizon = (day + starts.days).max() - first_day
    busy = matrix.rows(len(problem.vessels) * horizon, upper=1).reshape(-1, horizon)
    choice, worked = spread(day - first_day, starts.days)
    matrix.put(busy[starts.vessel[choice], worked], x[choice])
    return Choices(starts, x)
