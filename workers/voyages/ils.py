"""The default search: anneals one family after another, again and again."""

import math
from functools import cache

import numpy as np

from models.voyages.plan import SetupDays, Weights
from models.voyages.problem import VoyageProblem
from workers.kernels.chance import seeded
from workers.kernels.clock import now
from workers.search import Effort, Result
from workers.voyages.crew import Crew
from workers.voyages.facts import Facts
from workers.voyages.incumbent import Incumbent
from workers.voyages.kernels import moves
from workers.voyages.kernels.anneal import Cooling, anneal
from workers.voyages.kernels.tables import Prices

MOVES_PER_ITERATION = 2_000
_MIX = np.repeat(np.arange(moves.HOME + 1), (4, 8, 4, 1, 1, 1, 1))


def solve(problem: VoyageProblem, effort: Effort) -> Result:
    began = now()
    deadline = math.inf if effort.seconds is None else began + effort.seconds
    budget = math.inf if effort.iterations is None else effort.iterations * MOVES_PER_ITERATION
    facts = Facts(problem)
    incumbent = Incumbent(facts)
    weights = problem.weights
    heat = max(weights.overrun, weights.idle, weights.well_delay) or 1.0
    prices = Prices(weights.overrun, weights.idle, problem.move_cost, 10 * heat, heat / 1e3, 0.0)
    tried = turn = 0
    while tried < budget and now() < deadline and turn < 400:
        open_ = [n for n in range(len(facts.families)) if incumbent.gap(n) > (0, 0)]
        open_ = [n for n in open_ if facts.families[n].activities]
        if not open_:
            break
        family = open_[turn % len(open_)]
        routes = incumbent.routes([family])
        crew = Crew(facts, facts.families[family].vessels, routes)
        sheet = crew.sheet(routes, incumbent.grace(routes, crew.wells))
        goal = (*incumbent.goal(family), 2**40, 0)
        cooling = Cooling(2 * heat, heat / 10, 200 * crew.size**2, deadline, goal)
        tried += anneal(crew.tables, sheet, prices, cooling, _MIX, seeded(effort.seed, turn))
        incumbent.offer(crew.read(sheet))
        turn += 1
    return Result(
        routes=incumbent.routes(),
        iterations=tried // MOVES_PER_ITERATION,
        seconds=now() - began,
        bound=incumbent.bound,
        optimal=incumbent.is_optimal,
    )


@cache
def warm() -> None:
    """Load the kernels, or compile them, by running them on a crew with nothing to do."""
    problem = VoyageProblem(
        setup_days=SetupDays(),
        return_days=0,
        weights=Weights(),
        move_cost=0,
        vessels=[],
        activities=[],
        wells=[],
        locked=[],
        fixed_total=0,
    )
    crew = Crew(Facts(problem), [], {})
    sheet = crew.sheet({}, {})
    cooling = Cooling(1.0, 1.0, 1, 0.0, (0, 0.0, 0, 0))
    anneal(crew.tables, sheet, Prices(*[0.0] * len(Prices._fields)), cooling, _MIX, seeded(0))
    crew.read(sheet)
