"""One scan of the hybrid's insertion neighbourhood: any activity, to any place on any vessel.

A neighbour fixes each vessel's route and leaves the order within wells to greedy timing.
"""

from typing import NamedTuple

import numpy as np

from workers.campaigns.published.tabu.kernels.pure import Scan
from workers.campaigns.published.tabu.kernels.tables import (
    NEVER,
    NONE,
    Tables,
    book,
    clear,
    cost_of,
    released,
)
from workers.kernels.clock import now
from workers.kernels.jit import inlined, kernel
from workers.kernels.records import Table
from workers.kernels.rng import Rng, fraction

NEIGHBOUR = np.dtype(
    [
        *((name, np.float64) for name in ("cost", "draw")),
        *((name, np.int64) for name in ("activity", "vessel", "after")),
    ]
)
_EARLIER, _LATER = 1, 2


class Routes(NamedTuple):
    """Linked lists. After the activities come the vessels' own nodes, which head their routes."""

    next: Table
    side: Table  # scratch: whether an activity must be _EARLIER or _LATER than the one that moves
    waits: Table  # scratch: each activity's links that are not timed yet
    heads: Table  # scratch: each vessel's next activity
    days: Table  # scratch: when that may start, wells aside; NEVER while it waits
    timed: Table  # the activities, in the order that they were last timed


@kernel
def fill_pool(tables: Tables, scan: Scan, routes: Routes, pool: Table, rng: Rng) -> None:
    """Scan until the pool is full of neighbours that beat the record, or else keep the best."""
    for neighbour in pool:
        neighbour.cost, neighbour.draw, neighbour.activity = np.inf, 0.0, NONE
    for number in scan.priority:
        own, previous = scan.home[number], _take_out(tables, scan, routes, number)
        _mark_sides(tables, scan, routes, number)
        for vessel in range(len(tables.vessels)):
            if tables.days[number, vessel]:
                _try_route(tables, scan, routes, number, vessel, previous, pool, rng)
        _put_in(scan, routes, number, own, previous)
        if pool[_worst(pool)].cost < scan.best_cost or now() > scan.deadline:
            return


@kernel
def time_neighbour(
    tables: Tables, scan: Scan, routes: Routes, number: int, vessel: int, after: int
) -> float:
    """Greedy timing of one neighbour. The routes are left as they were."""
    own, previous = scan.home[number], _take_out(tables, scan, routes, number)
    _put_in(scan, routes, number, vessel, after)
    cost = _time_greedily(tables, scan.home, routes)
    routes.next[after] = routes.next[number]
    _put_in(scan, routes, number, own, previous)
    return cost


@inlined
def _take_out(tables: Tables, scan: Scan, routes: Routes, number: int) -> int:
    """Returns the node that it followed."""
    node: int = len(tables.activities) + scan.home[number]
    while routes.next[node] != number:
        node = routes.next[node]
    routes.next[node] = routes.next[number]
    return node


@inlined
def _put_in(scan: Scan, routes: Routes, number: int, vessel: int, after: int) -> None:
    routes.next[number], routes.next[after] = routes.next[after], number
    scan.home[number] = vessel


@kernel
def _mark_sides(tables: Tables, scan: Scan, routes: Routes, number: int) -> None:
    """A place before an earlier activity, or after a later one, would close a cycle."""
    side, at = routes.side, scan.index[number]
    for other in scan.order:
        side[other] = 0
    for index in range(at, -1, -1):
        other = scan.order[index]
        after = routes.next[other]
        if index == at or side[other] or (after != NONE and side[after]):
            side[other] = _EARLIER
            activity = tables.activities[other]
            for link in range(activity.first_link, activity.last_link):
                side[tables.links[link].activity] = _EARLIER
    for index in range(at, len(scan.order)):
        other = scan.order[index]
        if index == at or side[other]:
            if index != at and routes.next[other] != NONE:
                side[routes.next[other]] = _LATER
            activity = tables.activities[other]
            for follower in range(activity.first_follower, activity.last_follower):
                side[tables.followers[follower]] = _LATER


@kernel
def _try_route(
    tables: Tables,
    scan: Scan,
    routes: Routes,
    number: int,
    vessel: int,
    previous: int,
    pool: Table,
    rng: Rng,
) -> None:
    after = len(tables.activities) + vessel
    while after != NONE:
        before = routes.next[after]
        if after != previous and (before == NONE or routes.side[before] != _EARLIER):
            _put_in(scan, routes, number, vessel, after)
            cost = _time_greedily(tables, scan.home, routes)
            routes.next[after] = before
            if cost < scan.best_cost or not scan.tabu[number, 0]:
                worst, draw = pool[_worst(pool)], fraction(rng)
                if (cost, draw) < (worst.cost, worst.draw):
                    worst.cost, worst.draw = cost, draw
                    worst.activity, worst.vessel, worst.after = number, vessel, after
            if now() > scan.deadline:
                return
        after = NONE if before == NONE or routes.side[before] == _LATER else before


@inlined
def _worst(pool: Table) -> int:
    worst = 0
    for index in range(len(pool)):
        if (pool[index].cost, pool[index].draw) > (pool[worst].cost, pool[worst].draw):
            worst = index
    return worst


@kernel
def _time_greedily(tables: Tables, home: Table, routes: Routes) -> float:
    """Of the activities that head a route and wait for no link, start the earliest; repeat."""
    clear(tables)
    count = len(tables.activities)
    for number in range(count):
        activity = tables.activities[number]
        routes.waits[number] = activity.last_link - activity.first_link
    for vessel in range(len(tables.vessels)):
        _advance(tables, routes, vessel, routes.next[count + vessel])
    for step in range(count):
        vessel = _soonest(tables, routes)
        number = routes.timed[step] = routes.heads[vessel]
        book(tables, number, vessel, routes.days[vessel])
        activity = tables.activities[number]
        for index in range(activity.first_follower, activity.last_follower):
            follower = tables.followers[index]
            routes.waits[follower] -= 1
            if routes.heads[home[follower]] == follower:
                _advance(tables, routes, home[follower], follower)
        _advance(tables, routes, vessel, routes.next[number])
    return cost_of(tables)


@inlined
def _advance(tables: Tables, routes: Routes, vessel: int, head: int) -> None:
    routes.heads[vessel] = head
    waiting = head == NONE or routes.waits[head] > 0
    routes.days[vessel] = NEVER if waiting else released(tables, head, vessel)


@inlined
def _soonest(tables: Tables, routes: Routes) -> int:
    while True:
        soonest, day = 0, NEVER
        for vessel in range(len(tables.vessels)):
            if routes.days[vessel] < day:
                soonest, day = vessel, routes.days[vessel]
        idle = tables.well_ends[tables.activities[routes.heads[soonest]].well]
        if idle <= day:
            return soonest
        routes.days[soonest] = idle
