"""The published search of Cunha (2017), on the same evaluation as the default. It is a baseline."""

import math
from functools import cache

import numpy as np

from models.voyages.problem import VoyageProblem
from models.voyages.terms import VESSEL_TERMS
from workers.kernels.clock import now
from workers.kernels.records import Table
from workers.kernels.rng import seeded
from workers.method import Budget, Result
from workers.voyages.encoding import Subproblem, score
from workers.voyages.incumbent import Incumbent, OnImprovement
from workers.voyages.instance import Instance, empty_problem
from workers.voyages.kernels.cunha import FAMILY, Run, iterate
from workers.voyages.kernels.evaluate import load_best
from workers.voyages.kernels.rank import WORST
from workers.voyages.kernels.tables import NEVER, Penalties

PATIENCE = 250  # μ: the rounds with no better schedule after which a family stops
_BREACH = 1e4  # in days of the dearest term; the thesis has no breach


def solve(
    problem: VoyageProblem,
    budget: Budget,
    on_improvement: OnImprovement | None = None,
    patience: int = PATIENCE,
) -> Result:
    """An iteration is one round of all families. It runs on one thread."""
    began = now()
    instance = Instance(problem)
    incumbent = Incumbent(instance, on_improvement)
    vessels = [vessel for family in instance.families for vessel in family.vessels]
    given = incumbent.routes()
    subproblem = Subproblem(
        instance, vessels, given, effective_dues={well.id: well.due for well in problem.wells}
    )
    external_delay = {well.id: max(0, well.floor - well.due) for well in problem.wells}
    state = subproblem.state(given, external_delay, {})

    terms = (instance.prices[term.name] for term in VESSEL_TERMS)
    dearest = max(*terms, problem.move_cost, *instance.well_prices.values()) or 1
    penalties = Penalties.of(problem, _BREACH * dearest)
    run = Run(
        families=_families(instance),
        kept=state.best.copy(),
        min_late=_min_late(instance, subproblem.wells, external_delay),
        patience=patience,
        min_gain=dearest * 1e-9,
        deadline=math.inf if budget.seconds is None else began + budget.seconds,
    )
    load_best(subproblem.tables, state, penalties)
    rng = seeded(budget.seed)
    limit = NEVER if budget.iterations is None else min(NEVER, budget.iterations)
    best = WORST
    rounds = 0
    while True:
        done, found = iterate(subproblem.tables, state, penalties, run, best, limit - rounds, rng)
        rounds += done
        if found == best:
            return incumbent.result(rounds, now() - began)
        best = found
        incumbent.offer(score(instance, vessels, subproblem.routes(state)))


@cache
def warm() -> None:
    """Load or compile the kernels, by running them with nothing to do."""
    solve(empty_problem(), Budget())


def _families(instance: Instance) -> Table:
    rows = []
    vessels = placed = 0
    for family in instance.families:
        nodes = instance.nodes(family.activities)
        spans = vessels, vessels + len(family.vessels), placed, placed + len(nodes)
        rows.append((*spans, 0, not instance.can_change(family), math.inf))
        _, vessels, _, placed = spans
    return np.array(rows, FAMILY)


def _min_late(instance: Instance, wells: list[str], external_delay: dict[str, int]) -> Table:
    """The thesis's least delay of each well, which knows releases and setups but no windows."""
    late = dict.fromkeys(wells, 0)
    for activity in instance.problem.activities:
        if well := activity.well:
            days = (
                activity.ready
                + instance.lead(activity)
                - instance.wells[well].due
                - external_delay[well]
            )
            late[well] = max(late[well], days)
    return np.array(list(late.values()), np.int64)
