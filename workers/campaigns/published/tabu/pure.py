"""Pure tabu search from H1: the field thesis's TabuPR."""

from functools import cache

import numpy as np

from models.campaigns.problem import CampaignProblem
from workers.campaigns.bounds.with_solver import bounded
from workers.campaigns.published.tabu.kernels.pure import MOVE, VESSEL_MOVE, choose_move
from workers.campaigns.published.tabu.kernels.tables import NONE
from workers.campaigns.published.tabu.state import Walk, rehearse, search
from workers.search import Effort, Result

_TENURE = 25


def solve(problem: CampaignProblem, effort: Effort) -> Result:
    """An iteration is one move, so none gives H1 alone."""
    return search(bounded(problem, effort), _step)


@cache
def warm() -> None:
    rehearse(_step)


def _step(walk: Walk) -> bool:
    scan, chosen = walk.scan(), np.zeros(1, MOVE)
    choose_move(walk.field, scan, chosen, walk.chance)
    _, activity, kind, to, _ = chosen[0].item()
    if activity == NONE:
        return False
    order, home = walk.order, walk.home
    if kind == VESSEL_MOVE:
        home[activity] = to
    else:
        order = np.insert(np.delete(order, scan.index[activity]), to, activity)
    walk.forbid(activity, kind, _TENURE)
    walk.move_to(order, home)
    return True
