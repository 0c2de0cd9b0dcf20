"""The default search: heats the best schedule so far and cools it, in ever longer rounds."""

import math
from functools import cache

import numpy as np

from models.campaigns.layout import Layout
from models.campaigns.problem import CampaignProblem
from workers.campaigns.bound import least
from workers.campaigns.encoding import Encoding
from workers.campaigns.kernels import tables as t
from workers.campaigns.kernels.anneal import Course, anneal
from workers.kernels.chance import seeded
from workers.kernels.clock import now
from workers.search import Effort, Result


def solve(problem: CampaignProblem, effort: Effort) -> Result:
    began = now()
    layout = Layout(problem)
    code, floor = Encoding(layout), least(layout)
    sheet = code.sheet(code.encode(layout.given()))
    unit = float(np.mean([w.weight for w in problem.wells] or [1.0]))
    prices = t.Prices(5 * unit, 1.0, -t.NEVER, 0.0, 0.0, 0.0, float(problem.move_cost), 0.0)
    moves = (effort.iterations or 10**9) * 2000 if problem.activities else 0
    deadline = math.inf if effort.seconds is None else began + effort.seconds
    goal = (floor.breach, float(floor.cost), 0, 0, 0)
    halt = np.zeros(1, np.bool_)
    course = Course(5 * unit, 0.1 * unit, moves, deadline, goal, 1, 0.3, np.arange(7), halt)
    tried, _ = anneal(code.tables, sheet, code.judge, prices, course, seeded(effort.seed))
    routes = code.routes(sheet.best)
    visits = layout.read(routes)
    return Result(
        routes=routes,
        iterations=tried // 2000,
        seconds=now() - began,
        bound=problem.total(floor.cost),
        optimal=layout.breach(visits) <= floor.breach and layout.cost(visits) <= floor.cost,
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
    solve(problem, Effort(seconds=None, iterations=1))
