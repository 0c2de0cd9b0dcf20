"""Keeps the true score, the loads and the order in step with the moves that are accepted."""

from workers.campaigns.kernels.tables import NEVER, Judge, Prices, Rank, Record, Sheet, Tables
from workers.campaigns.kernels.timing import is_moved, price, shift, term
from workers.kernels.jit import inlined, kernel


@inlined
def _count(tables: Tables, sheet: Sheet, number: int, node: Record, sign: int) -> None:
    tally, fact = sheet.tally[0], tables.facts[number]
    tally.breach += sign * node.breach
    tally.terms += sign * term(fact, node.end, -NEVER)
    if number < tables.activities:
        tally.ends += sign * node.end
        tally.moved += sign * is_moved(fact, node)
        tally.shift += sign * shift(fact, node)
        sheet.loads[node.vessel] += sign * (node.days + node.trip)


@inlined
def commit(tables: Tables, sheet: Sheet) -> None:
    """Keep the move in hand."""
    tally = sheet.tally[0]
    for row in range(tally.touched):
        number = sheet.touched[row]
        node = sheet.nodes[number]
        node.turns = 0
        if number < tables.berths:
            _count(tables, sheet, number, sheet.journal[row], -1)
            _count(tables, sheet, number, node, 1)
            if node.start != sheet.journal[row].start:
                _rerank(sheet, number, len(sheet.order))
    tally.touched = tally.placed = 0


@inlined
def _rerank(sheet: Sheet, number: int, count: int) -> None:
    """Slide a node to its start's place among the first `count` of the order."""
    nodes, order, ranks = sheet.nodes, sheet.order, sheet.ranks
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
def recount(tables: Tables, sheet: Sheet, prices: Prices) -> None:
    """Price, count and sort all nodes afresh: prices change, and sums of fractions drift."""
    tally = sheet.tally[0]
    tally.breach = tally.ends = tally.moved = tally.shift = tally.terms = 0
    for vessel in range(len(sheet.loads)):
        sheet.loads[vessel] = 0
    for rank in range(len(sheet.order)):
        number = sheet.order[rank]
        price(tables, sheet, prices, number)
        _count(tables, sheet, number, sheet.nodes[number], 1)
        _rerank(sheet, number, rank + 1)


@inlined
def makespan(tables: Tables, sheet: Sheet, judge: Judge) -> int:
    last = judge.makespan_floor
    for vessel in range(len(tables.vessels)):
        last = max(last, sheet.nodes[tables.activities + vessel].end)
    return last


@inlined
def rank_of(tables: Tables, sheet: Sheet, judge: Judge) -> Rank:
    tally = sheet.tally[0]
    cost = float(makespan(tables, sheet, judge)) if judge.is_makespan else tally.terms
    tie = tally.ends if judge.is_makespan else 0
    return tally.breach, cost + judge.move_cost * tally.moved, tie, tally.moved, tally.shift


@inlined
def beats(rank: Rank, other: Rank) -> bool:
    """Costs that differ only by rounding are equal."""
    if rank[0] != other[0]:
        return rank[0] < other[0]
    if abs(rank[1] - other[1]) > 5e-7 + 1e-13 * abs(other[1]):
        return rank[1] < other[1]
    return (rank[2], rank[3], rank[4]) < (other[2], other[3], other[4])


@inlined
def save(sheet: Sheet) -> None:
    for activity in range(len(sheet.best)):
        sheet.best[activity].vessel = sheet.nodes[activity].vessel
        sheet.best[activity].start = sheet.nodes[activity].start
