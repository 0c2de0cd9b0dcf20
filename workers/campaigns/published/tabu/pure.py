"""Pure tabu search from H1: the field thesis's TabuPR."""

from functools import cache

import numpy as np

from models.campaigns.problem import CampaignProblem
from workers.campaigns.published.tabu.kernels.pure import MOVE, VESSEL_MOVE, choose_move
from workers.campaigns.published.tabu.kernels.tables import NONE
from workers.campaigns.published.tabu.state import TabuState, search, warm_up
from workers.campaigns.solver_bounds import bounded
from workers.method import Budget, Result

_TENURE = 25


def solve(problem: CampaignProblem, budget: Budget) -> Result:
    """An iteration is one move, so none gives H1 alone."""
    return search(bounded(problem, budget), _step)


@cache
def warm() -> None:
    warm_up(_step)


def _step(state: TabuState) -> bool:
    scan, chosen = state.scan(), np.zeros(1, MOVE)
    choose_move(state.tables, scan, chosen, state.rng)
    _, activity, kind, to, _ = chosen[0].item()
    if activity == NONE:
        return False
    order, home = state.order, state.home
    if kind == VESSEL_MOVE:
        home[activity] = to
    else:
        order = np.insert(np.delete(order, scan.index[activity]), to, activity)
    state.forbid(activity, kind, _TENURE)
    state.move_to(order, home)
    return True
