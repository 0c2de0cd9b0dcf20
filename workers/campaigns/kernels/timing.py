"""Times what a move changes, and nothing else.

Nodes are timed from their predecessors in rough order of start. One whose days change queues its
successors. The order only saves work: any order ends at the same days, unless the move has made
a cycle, which shows as a node that is timed again and again.
"""

import math
from typing import Any

import numpy as np
from numba.cpython.unsafe import numbers

from workers.campaigns.kernels.calendar import fit, trip_days, work
from workers.campaigns.kernels.journal import touch
from workers.campaigns.kernels.tables import NONE, Prices, Record, Sheet, Tables
from workers.kernels.jit import inlined

_MOST_TURNS = 6
_lowest_bit: Any = numbers.trailing_zeros


@inlined
def earliest(tables: Tables, sheet: Sheet, number: int) -> tuple[int, int]:
    """A node's start and end, given those of its predecessors."""
    nodes = sheet.nodes
    node, fact = nodes[number], tables.facts[number]
    ready = fact.ready
    for row in range(fact.first_link, fact.last_link):
        link = tables.links[row]
        before = nodes[link.node]
        ready = max(ready, (before.start if link.from_start else before.end) + link.lag)
    if number >= tables.activities:
        if node.previous != NONE and node.previous < tables.activities:
            ready = nodes[node.previous].end
        return ready, ready
    if node.well_previous != NONE:
        ready = max(ready, nodes[node.well_previous].end)
    vessel, free = tables.vessels[node.vessel], nodes[node.previous].end
    if vessel.first_pause == vessel.last_stop:
        start = max(ready, free + node.trip)
        return start, start + node.days
    arrival = work(tables.outages, vessel, free, node.trip)
    return fit(tables.outages, vessel, max(ready, arrival), node.days)


@inlined
def term(fact: Record, end: int, target: int) -> float:
    return float(fact.weight * max(0, min(end, fact.counts_until) - max(fact.counts_from, target)))


@inlined
def is_moved(fact: Record, node: Record) -> int:
    return int((fact.origin != NONE) & (fact.origin != node.vessel))


@inlined
def shift(fact: Record, node: Record) -> int:
    return 0 if fact.origin == NONE else int(abs(node.end - fact.origin_end))


@inlined
def price(tables: Tables, sheet: Sheet, prices: Prices, number: int) -> float:
    """Set a node's breach and energy from its days. Returns the change in energy."""
    node, fact = sheet.nodes[number], tables.facts[number]
    breach = max(0, node.end - fact.deadline)
    energy = prices.terms * node.pressure * term(fact, node.end, prices.target)
    if number < tables.activities:
        breach += max(0, node.start - fact.latest_start) + max(0, node.start - fact.pin)
        energy += prices.end * node.end + prices.load * (node.days + node.trip)
        if fact.origin != NONE:
            energy += prices.moved * is_moved(fact, node) + prices.shift * shift(fact, node)
    elif node.previous >= tables.berths:
        breach = 0  # a vessel with no work passes no contract
    energy += prices.breach * breach
    change: float = energy - node.energy
    node.breach, node.energy = breach, energy
    return change


@inlined
def measure(tables: Tables, sheet: Sheet) -> bool:
    """Set the trip and the days of each activity that a move touched. False if one may not go."""
    for row in range(sheet.tally[0].touched):
        number = sheet.touched[row]
        node, old = sheet.nodes[number], sheet.journal[row]
        if node.previous == old.previous and node.vessel == old.vessel:
            node.days, node.trip = old.days, old.trip  # a chain of moves may have led back here
        elif number < tables.activities:
            node.days = tables.days[number, node.vessel]
            if not node.days:
                return False
            node.trip = trip_days(tables, node.vessel, node.previous, number)
    return True


@inlined
def _enqueue(sheet: Sheet, number: int, hopeful: bool, word: int, hopes: int) -> tuple[int, int]:
    """Returns the queue's first word that may hold a bit, and how many queued nodes are hopeful."""
    rank = sheet.ranks[number]
    sheet.queue[rank >> 6] |= 1 << (rank & 63)
    hopes += hopeful & (not sheet.hopeful[number])
    sheet.hopeful[number] |= hopeful
    return min(word, rank >> 6), hopes


@inlined
def retime(tables: Tables, sheet: Sheet, prices: Prices, limit: float, patience: float) -> float:
    """The change in energy that the move in hand makes; infinite if it cannot stay below `limit`.

    Once no queued node might start sooner, the rest can only add to the energy. Before that,
    a move is given up when it has passed the limit by `patience`.
    """
    nodes, tally, queue = sheet.nodes, sheet.tally[0], sheet.queue
    word, hopes = len(queue), 0
    for row in range(tally.touched):
        number, old = sheet.touched[row], sheet.journal[row]
        node = nodes[number]
        if (node.previous, node.well_previous, node.vessel) != (
            old.previous,
            old.well_previous,
            old.vessel,
        ):
            word, hopes = _enqueue(sheet, number, True, word, hopes)

    limit += prices.shift * tally.shift  # a delay can bring work back to where it was
    change, early = 0.0, 0
    while word < len(queue):
        if early < tally.placed:
            number = sheet.placed[early]  # its rank is that of its old place
            early += 1
        elif queue[word]:
            number = sheet.order[(word << 6) + _lowest_bit(queue[word])]
        else:
            word += 1
            continue
        rank = sheet.ranks[number]
        queue[rank >> 6] &= ~(1 << (rank & 63))
        hopes -= sheet.hopeful[number]
        sheet.hopeful[number] = False

        node = nodes[number]
        start, end = earliest(tables, sheet, number)
        same = start == node.start and end == node.end
        if same and not node.turns:
            continue
        touch(sheet, number)
        sooner = (start < node.start) | (end < node.end)
        node.start, node.end = start, end
        change += price(tables, sheet, prices, number)
        if not same:
            node.turns += 1
            word, hopes = _enqueue_successors(tables, sheet, number, sooner, word, hopes)
        if node.turns > _MOST_TURNS or change > limit + (patience if hopes else 0.0):
            _clear_queue(sheet, word)
            return math.inf
    return change


@inlined
def _enqueue_successors(
    tables: Tables, sheet: Sheet, number: int, sooner: bool, word: int, hopes: int
) -> tuple[int, int]:
    node, fact = sheet.nodes[number], tables.facts[number]
    if node.next != NONE:
        word, hopes = _enqueue(sheet, node.next, sooner, word, hopes)
    if node.well_next != NONE:
        word, hopes = _enqueue(sheet, node.well_next, sooner, word, hopes)
    for row in range(fact.first_follower, fact.last_follower):
        word, hopes = _enqueue(sheet, tables.followers[row], sooner, word, hopes)
    return word, hopes


@inlined
def _clear_queue(sheet: Sheet, first: int) -> None:
    for word in range(first, len(sheet.queue)):
        bits = np.int64(sheet.queue[word])
        sheet.queue[word] = 0
        while bits:
            sheet.hopeful[sheet.order[(word << 6) + _lowest_bit(bits)]] = False
            bits &= bits - 1
