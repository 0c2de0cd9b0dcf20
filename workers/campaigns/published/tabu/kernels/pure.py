"""One scan of pure tabu search: another vessel for an activity, or another place in the order."""

from typing import NamedTuple

import numpy as np

from workers.campaigns.published.tabu.kernels.tables import (
    NONE,
    Field,
    Table,
    time_order,
    waits_for,
)
from workers.kernels.clock import now
from workers.kernels.jit import inlined, kernel
from workers.kernels.rng import Chance, below

VESSEL_MOVE, PLACE_MOVE = 0, 1
MOVE = np.dtype(
    [("cost", np.float64), *((name, np.int64) for name in ("activity", "kind", "to", "ties"))]
)


class Scan(NamedTuple):
    order: Table
    home: Table
    index: Table  # of each activity in the order
    priority: Table  # the activities, in the order to try them
    tabu: Table  # by activity and kind of move
    cost: float  # of this schedule
    record: float  # the best cost so far
    deadline: float


@kernel
def choose_move(field: Field, scan: Scan, chosen: Table, chance: Chance) -> None:
    """The first move that beats the record, tabu or not, or else the best that is not tabu."""
    move = chosen[0]
    move.cost, move.activity, move.ties = np.inf, NONE, 0
    for number in scan.priority:
        _try_vessels(field, scan, number, chosen, chance)
        _try_places(field, scan, number, -1, chosen, chance)
        _try_places(field, scan, number, 1, chosen, chance)
        if move.cost < scan.record or now() > scan.deadline:
            return


@inlined
def _try_vessels(field: Field, scan: Scan, number: int, chosen: Table, chance: Chance) -> None:
    own = scan.home[number]
    for vessel in range(len(field.vessels)):
        if vessel != own and field.days[number, vessel]:
            scan.home[number] = vessel
            _weigh(field, scan, number, VESSEL_MOVE, vessel, chosen, chance)
    scan.home[number] = own


@kernel
def _try_places(
    field: Field, scan: Scan, number: int, step: int, chosen: Table, chance: Chance
) -> None:
    """Only passing work of the same vessel or well changes the schedule."""
    order, well = scan.order, field.activities[number].well
    at = own = scan.index[number]
    while 0 <= at + step < len(order):
        other = order[at + step]
        if waits_for(field, number, other) if step < 0 else waits_for(field, other, number):
            break
        order[at], order[at + step] = other, number
        at += step
        if scan.home[other] == scan.home[number] or field.activities[other].well == well:
            _weigh(field, scan, number, PLACE_MOVE, at, chosen, chance)
    while at != own:
        order[at], order[at - step] = order[at - step], number
        at -= step


@kernel
def _weigh(
    field: Field, scan: Scan, number: int, kind: int, to: int, chosen: Table, chance: Chance
) -> None:
    move = chosen[0]
    if move.cost < scan.record:
        return
    cost = time_order(field, scan.order, scan.home)
    # Moves that change no opening abound, and would keep the search from ever climbing out.
    if cost == scan.cost or cost > move.cost or (scan.tabu[number, kind] and cost >= scan.record):
        return
    move.ties = move.ties + 1 if cost == move.cost else 1
    if not below(chance, move.ties):
        move.cost, move.activity, move.kind, move.to = cost, number, kind, to
