"""Times what a move changes, and nothing else.

Nodes are timed from their predecessors in rough order of start. One whose days change queues its
successors. The order only saves work: any order ends at the same days, unless the move has made
a cycle that gains days, which shows as a node that is timed again and again.
"""

import math

import numpy as np

from workers.campaigns.kernels.calendar import fit, start_to_reach, trip_days, work
from workers.campaigns.kernels.expected import expected_days, expected_term
from workers.campaigns.kernels.journal import touch
from workers.campaigns.kernels.tables import NONE, Penalties, SearchState, Tables
from workers.kernels.bits import lowest_bit
from workers.kernels.jit import inlined
from workers.kernels.records import Record

_MOST_TIMINGS = 6


@inlined
def earliest(tables: Tables, state: SearchState, number: int) -> tuple[int, int]:
    """A node's start and end, given those of its predecessors."""
    nodes = state.nodes
    node, fact = nodes[number], tables.facts[number]
    ready, first_end = fact.ready, fact.first_end
    for row in range(fact.first_link, fact.last_link):
        link = tables.links[row]
        before = nodes[link.node]
        day = (before.start if link.from_start else before.end) + link.lag
        if link.to_end:
            first_end = max(first_end, day)
        else:
            ready = max(ready, day)
    if number >= tables.activities:
        if node.previous != NONE and node.previous < tables.activities:
            ready = nodes[node.previous].end
        return ready, ready
    if node.well_previous != NONE:
        ready = max(ready, nodes[node.well_previous].end)
    vessel, free = tables.vessels[node.vessel], nodes[node.previous].end
    if vessel.first_pause == vessel.last_planned:
        start = max(ready, free + node.trip, first_end - node.days)
        return start, start + node.days
    if first_end > 0:
        ready = max(ready, start_to_reach(tables.outages, vessel, first_end, node.days))
    arrival = work(tables.outages, vessel, free, node.trip)
    return fit(tables.outages, vessel, max(ready, arrival), node.days)


@inlined
def term(tables: Tables, fact: Record, node: Record, target: int) -> float:
    if tables.is_uncertain and fact.weight:
        return expected_term(fact, node, target)
    days = min(node.end, fact.counts_until) - max(fact.counts_from, target)
    return float(fact.weight * max(0, days))


@inlined
def is_moved(fact: Record, node: Record) -> int:
    return int((fact.origin != NONE) & (fact.origin != node.vessel))


@inlined
def shift(fact: Record, node: Record) -> int:
    return 0 if fact.origin == NONE else int(abs(node.end - fact.origin_end))


@inlined
def own_charge(fact: Record, node: Record) -> float:
    return float(fact.notice_charge * is_moved(fact, node) + fact.date_charge * shift(fact, node))


@inlined
def evaluate_node(tables: Tables, state: SearchState, penalties: Penalties, number: int) -> float:
    """Set a node's breach and energy from its days. Returns the change in energy."""
    node, fact = state.nodes[number], tables.facts[number]
    breach = max(0, node.end - fact.deadline)
    energy = penalties.terms * node.adaptive_weight * term(tables, fact, node, penalties.target)
    if number < tables.activities:
        breach += max(0, node.start - fact.latest_start) + max(0, node.start - fact.pin)
        energy += penalties.end * node.end + penalties.load * (node.days + node.trip)
        if fact.origin != NONE:
            energy += penalties.moved * is_moved(fact, node) + penalties.shift * shift(fact, node)
            energy += penalties.terms * own_charge(fact, node)
    elif node.previous >= tables.first_start_node:
        breach = 0  # a vessel with no work passes no contract
    energy += penalties.breach * breach
    change: float = energy - node.energy
    node.breach, node.energy = breach, energy
    return change


@inlined
def measure(tables: Tables, state: SearchState) -> bool:
    """Set the trip and the days of each activity that a move touched. False if one may not go."""
    for row in range(state.totals[0].touched):
        number = state.touched[row]
        node, old = state.nodes[number], state.journal[row]
        if node.previous == old.previous and node.vessel == old.vessel:
            node.days, node.trip = old.days, old.trip  # a chain of moves may have led back here
        elif number < tables.activities:
            node.days = tables.days[number, node.vessel]
            if not node.days:
                return False
            node.trip = trip_days(tables, node.vessel, node.previous, number)
    return True


@inlined
def _enqueue(
    state: SearchState, number: int, may_advance: bool, word: int, advancing: int
) -> tuple[int, int]:
    """Returns the queue's first word that may hold a bit, and how many nodes may advance."""
    rank = state.ranks[number]
    state.queue[rank >> 6] |= 1 << (rank & 63)
    advancing += may_advance & (not state.may_advance[number])
    state.may_advance[number] |= may_advance
    return min(word, rank >> 6), advancing


@inlined
def retime(
    tables: Tables, state: SearchState, penalties: Penalties, threshold: float, tolerance: float
) -> float:
    """The change in energy that the current move makes; infinite if it exceeds `threshold`.

    Once no queued node might start sooner, the rest can only add to the energy. Before that,
    a move is given up when it has passed the threshold by `tolerance`.
    """
    nodes, totals, queue = state.nodes, state.totals[0], state.queue
    word, advancing = len(queue), 0
    for row in range(totals.touched):
        number, old = state.touched[row], state.journal[row]
        node = nodes[number]
        if (node.previous, node.well_previous, node.vessel) != (
            old.previous,
            old.well_previous,
            old.vessel,
        ):
            word, advancing = _enqueue(state, number, True, word, advancing)

    # A delay can bring work back to where it was.
    threshold += penalties.shift * totals.shift + penalties.terms * totals.charges
    change, early = 0.0, 0
    while word < len(queue):
        if early < totals.placed:
            number = state.placed[early]  # its rank is that of its old place
            early += 1
        elif queue[word]:
            number = state.order[(word << 6) + lowest_bit(queue[word])]
        else:
            word += 1
            continue
        rank = state.ranks[number]
        queue[rank >> 6] &= ~(1 << (rank & 63))
        advancing -= state.may_advance[number]
        state.may_advance[number] = False

        node = nodes[number]
        start, end = earliest(tables, state, number)
        same = start == node.start and end == node.end
        old_days = days = node.expected_start, node.expected_end, node.variance
        if tables.is_uncertain:
            days = expected_days(tables, state, number, start)
            # What follows a node that the move has placed depends on its vessel too.
            same &= days == old_days and node.timings != 1
        if same and not node.timings:
            continue
        touch(state, number)
        sooner = (start < node.start) | (end < node.end) | (days[1] < old_days[1])
        node.start, node.end = start, end
        node.expected_start, node.expected_end, node.variance = days
        change += evaluate_node(tables, state, penalties, number)
        if not same:
            node.timings += 1
            word, advancing = _enqueue_successors(tables, state, number, sooner, word, advancing)
        if node.timings > _MOST_TIMINGS or change > threshold + (tolerance if advancing else 0.0):
            _clear_queue(state, word)
            return math.inf
    return change


@inlined
def _enqueue_successors(
    tables: Tables, state: SearchState, number: int, sooner: bool, word: int, advancing: int
) -> tuple[int, int]:
    node, fact = state.nodes[number], tables.facts[number]
    if node.next != NONE:
        word, advancing = _enqueue(state, node.next, sooner, word, advancing)
    if node.well_next != NONE:
        word, advancing = _enqueue(state, node.well_next, sooner, word, advancing)
    for row in range(fact.first_follower, fact.last_follower):
        word, advancing = _enqueue(state, tables.followers[row], sooner, word, advancing)
    return word, advancing


@inlined
def _clear_queue(state: SearchState, first: int) -> None:
    for word in range(first, len(state.queue)):
        bits = np.int64(state.queue[word])
        state.queue[word] = 0
        while bits:
            state.may_advance[state.order[(word << 6) + lowest_bit(bits)]] = False
            bits &= bits - 1
