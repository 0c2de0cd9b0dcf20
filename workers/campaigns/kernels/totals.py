"""Keeps the true score, the loads and the order in step with the moves that are accepted."""

from workers.campaigns.kernels.expected import expected_makespan
from workers.campaigns.kernels.tables import NEVER, Objective, Penalties, Rank, SearchState, Tables
from workers.campaigns.kernels.timing import evaluate_node, is_moved, own_charge, shift, term
from workers.kernels.jit import inlined, kernel
from workers.kernels.records import Record


@inlined
def _count(tables: Tables, state: SearchState, number: int, node: Record, sign: int) -> None:
    totals, fact = state.totals[0], tables.facts[number]
    totals.breach += sign * node.breach
    totals.terms += sign * term(tables, fact, node, -NEVER)
    if number < tables.activities:
        totals.ends += sign * node.end
        totals.moved += sign * is_moved(fact, node)
        totals.shift += sign * shift(fact, node)
        totals.charges += sign * own_charge(fact, node)
        state.loads[node.vessel] += sign * (node.days + node.trip)


@inlined
def commit(tables: Tables, state: SearchState) -> None:
    """Keep the current move."""
    totals = state.totals[0]
    for row in range(totals.touched):
        number = state.touched[row]
        node = state.nodes[number]
        node.timings = 0
        if number < tables.first_start_node:
            _count(tables, state, number, state.journal[row], -1)
            _count(tables, state, number, node, 1)
            if node.start != state.journal[row].start:
                _rerank(state, number, len(state.order))
    totals.touched = totals.placed = 0


@inlined
def _rerank(state: SearchState, number: int, count: int) -> None:
    """Slide a node to its start's place among the first `count` of the order."""
    nodes, order, ranks = state.nodes, state.order, state.ranks
    start, rank = nodes[number].start, ranks[number]
    while rank and nodes[order[rank - 1]].start > start:
        order[rank] = order[rank - 1]
        ranks[order[rank]] = rank
        rank -= 1
    while rank + 1 < count and nodes[order[rank + 1]].start < start:
        order[rank] = order[rank + 1]
        ranks[order[rank]] = rank
        rank += 1
    order[rank], ranks[number] = number, rank


@kernel
def recount(tables: Tables, state: SearchState, penalties: Penalties) -> None:
    """Evaluate, count and sort all nodes afresh: penalties change, and sums of fractions drift."""
    totals = state.totals[0]
    totals.breach = totals.ends = totals.moved = totals.shift = totals.terms = totals.charges = 0
    for vessel in range(len(state.loads)):
        state.loads[vessel] = 0
    for rank in range(len(state.order)):
        number = state.order[rank]
        evaluate_node(tables, state, penalties, number)
        _count(tables, state, number, state.nodes[number], 1)
        _rerank(state, number, rank + 1)


@inlined
def makespan(tables: Tables, state: SearchState, objective: Objective) -> int:
    """The last end, or else the last expected one."""
    last = objective.makespan_floor
    for vessel in range(len(tables.vessels)):
        finish = state.nodes[tables.activities + vessel]
        last = max(last, int(finish.expected_end) if tables.is_uncertain else finish.end)
    return last


@inlined
def rank_of(tables: Tables, state: SearchState, objective: Objective) -> Rank:
    totals = state.totals[0]
    cost = totals.terms
    if objective.is_makespan and tables.is_uncertain:
        cost = expected_makespan(tables, state, objective)
    elif objective.is_makespan:
        cost = float(makespan(tables, state, objective))
    tie = totals.ends if objective.is_makespan else 0
    return (
        totals.breach,
        cost + objective.move_cost * totals.moved + totals.charges,
        tie,
        totals.moved,
        totals.shift,
    )


@inlined
def beats(rank: Rank, other: Rank) -> bool:
    """Costs that differ only by rounding are equal."""
    if rank[0] != other[0]:
        return rank[0] < other[0]
    if abs(rank[1] - other[1]) > 5e-7 + 1e-13 * abs(other[1]):
        return rank[1] < other[1]
    return (rank[2], rank[3], rank[4]) < (other[2], other[3], other[4])


@inlined
def save(state: SearchState) -> None:
    for activity in range(len(state.best)):
        state.best[activity].vessel = state.nodes[activity].vessel
        state.best[activity].start = state.nodes[activity].start
