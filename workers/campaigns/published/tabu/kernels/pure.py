"""One scan of pure tabu search: another vessel for an activity, or another place in the order."""

from typing import NamedTuple

import numpy as np

from workers.campaigns.published.tabu.kernels.tables import NONE, Tables, time_order, waits_for
from workers.kernels.clock import now
from workers.kernels.jit import inlined, kernel
from workers.kernels.records import Table
from workers.kernels.rng import Rng, below

VESSEL_MOVE, PLACE_MOVE = 0, 1
MOVE = np.dtype(
    [("cost", np.float64), *((name, np.int64) for name in ("activity", "kind", "to", "ties"))]
)


class Scan(NamedTuple):
    """The current schedule and the tabu list, for one scan of the neighbourhood."""

    order: Table
    home: Table
    index: Table  # of each activity in the order
    priority: Table  # the activities, in the order to try them
    tabu: Table  # by activity and kind of move
    cost: float  # of this schedule
    best_cost: float
    deadline: float


@kernel
def choose_move(tables: Tables, scan: Scan, chosen: Table, rng: Rng) -> None:
    """The first move that beats the best cost, tabu or not, or else the best that is not tabu."""
    move = chosen[0]
    move.cost, move.activity, move.ties = np.inf, NONE, 0
    for number in scan.priority:
        _try_vessels(tables, scan, number, chosen, rng)
        _try_places(tables, scan, number, -1, chosen, rng)
        _try_places(tables, scan, number, 1, chosen, rng)
        if move.cost < scan.best_cost or now() > scan.deadline:
            return


@inlined
def _try_vessels(tables: Tables, scan: Scan, number: int, chosen: Table, rng: Rng) -> None:
    own = scan.home[number]
    for vessel in range(len(tables.vessels)):
        if vessel != own and tables.days[number, vessel]:
            scan.home[number] = vessel
            _evaluate(tables, scan, number, VESSEL_MOVE, vessel, chosen, rng)
    scan.home[number] = own


@kernel
def _try_places(
    tables: Tables, scan: Scan, number: int, step: int, chosen: Table, rng: Rng
) -> None:
    """Only passing work of the same vessel or well changes the schedule."""
    order, well = scan.order, tables.activities[number].well
    at = own = scan.index[number]
    while 0 <= at + step < len(order):
        other = order[at + step]
        if waits_for(tables, number, other) if step < 0 else waits_for(tables, other, number):
            break
        order[at], order[at + step] = other, number
        at += step
        if scan.home[other] == scan.home[number] or tables.activities[other].well == well:
            _evaluate(tables, scan, number, PLACE_MOVE, at, chosen, rng)
    while at != own:
        order[at], order[at - step] = order[at - step], number
        at -= step


@kernel
def _evaluate(
    tables: Tables, scan: Scan, number: int, kind: int, to: int, chosen: Table, rng: Rng
) -> None:
    move = chosen[0]
    if move.cost < scan.best_cost:
        return
    cost = time_order(tables, scan.order, scan.home)
    # Moves that change no opening abound, and would keep the search from ever climbing out.
    if (
        cost == scan.cost
        or cost > move.cost
        or (scan.tabu[number, kind] and cost >= scan.best_cost)
    ):
        return
    move.ties = move.ties + 1 if cost == move.cost else 1
    if not below(rng, move.ties):
        move.cost, move.activity, move.kind, move.to = cost, number, kind, to
