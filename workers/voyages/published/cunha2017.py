"""The published search of Cunha (2017), on the same evaluation as the default. It is a baseline."""

import math
from functools import cache

import numpy as np

from models.voyages.problem import VoyageProblem
from workers.kernels.clock import now
from workers.kernels.records import Table
from workers.kernels.rng import seeded
from workers.method import Budget, Result
from workers.voyages.encoding import Crew, score
from workers.voyages.incumbent import Incumbent, Watch
from workers.voyages.instance import Facts, empty_problem
from workers.voyages.kernels.cunha import FAMILY, Run, iterate
from workers.voyages.kernels.evaluate import settle
from workers.voyages.kernels.rank import WORST
from workers.voyages.kernels.tables import NEVER, Prices

PATIENCE = 250  # μ: the rounds with no better schedule after which a family stops
_BREACH = 1e4  # in days of the dearest term; the thesis has no breach


def solve(
    problem: VoyageProblem, budget: Budget, watch: Watch | None = None, patience: int = PATIENCE
) -> Result:
    """An iteration is one round of all families. It runs on one thread."""
    began = now()
    facts = Facts(problem)
    incumbent = Incumbent(facts, watch)
    vessels = [vessel for family in facts.families for vessel in family.vessels]
    given = incumbent.routes()
    crew = Crew(facts, vessels, given, marks={well.id: well.due for well in problem.wells})
    grace = {well.id: max(0, well.floor - well.due) for well in problem.wells}
    sheet = crew.sheet(given, grace, {})

    weights = problem.weights
    delays = (weights.well_delay * well.weight for well in problem.wells)
    dearest = max(weights.overrun, weights.idle, problem.move_cost, *delays) or 1
    prices = Prices.of(weights.overrun, weights.idle, problem.move_cost, _BREACH * dearest)
    run = Run(
        families=_families(facts),
        kept=sheet.best.copy(),
        least_late=_least_late(facts, crew.wells, grace),
        patience=patience,
        least_gain=dearest * 1e-9,
        deadline=math.inf if budget.seconds is None else began + budget.seconds,
    )
    settle(crew.tables, sheet, prices)
    rng = seeded(budget.seed)
    limit = NEVER if budget.iterations is None else min(NEVER, budget.iterations)
    best = WORST
    rounds = 0
    while True:
        done, found = iterate(crew.tables, sheet, prices, run, best, limit - rounds, rng)
        rounds += done
        if found == best:
            return incumbent.result(rounds, now() - began)
        best = found
        incumbent.offer(score(facts, vessels, crew.routes(sheet)))


@cache
def warm() -> None:
    """Load or compile the kernels, by running them with nothing to do."""
    solve(empty_problem(), Budget())


def _families(facts: Facts) -> Table:
    rows = []
    vessels = leaders = 0
    for family in facts.families:
        stops = facts.stops(family.activities)
        spans = vessels, vessels + len(family.vessels), leaders, leaders + len(stops)
        rows.append((*spans, 0, not facts.can_change(family), math.inf))
        _, vessels, _, leaders = spans
    return np.array(rows, FAMILY)


def _least_late(facts: Facts, wells: list[str], grace: dict[str, int]) -> Table:
    """The thesis's least delay of each well, which knows releases and setups but no windows."""
    late = dict.fromkeys(wells, 0)
    for activity in facts.problem.activities:
        if well := activity.well:
            days = activity.ready + facts.lead(activity) - facts.wells[well].due - grace[well]
            late[well] = max(late[well], days)
    return np.array(list(late.values()), np.int64)
