"""Finds the activities that bind the objective: the charged ones, and all that hold them back."""

from workers.campaigns.kernels.tables import NONE, Prices, Sheet, Tables
from workers.campaigns.kernels.timing import is_moved, shift, term
from workers.kernels.jit import inlined, kernel


@kernel
def aim(tables: Tables, sheet: Sheet, prices: Prices, at_breach: bool) -> None:
    """Fill `aims`, for the breach or for the objective."""
    tally, seen = sheet.tally[0], sheet.hopeful
    tally.aimed = 0
    for last in range(tables.berths):
        node, fact = sheet.nodes[last], tables.facts[last]
        charged = node.breach > 0 if at_breach else term(fact, node.end, prices.target) > 0
        number = last if charged and _holder(tables, sheet, last) != NONE else NONE
        while number != NONE and not seen[number]:
            if number < tables.activities:
                seen[number] = True
                sheet.aims[tally.aimed] = number
                tally.aimed += 1
            number = _holder(tables, sheet, number)
    for row in range(tally.aimed):
        seen[sheet.aims[row]] = False


@kernel
def aim_at_strays(tables: Tables, sheet: Sheet) -> None:
    """Fill `aims` with the activities that are not where planners last saw them."""
    tally = sheet.tally[0]
    tally.aimed = 0
    for activity in range(tables.activities):
        node, fact = sheet.nodes[activity], tables.facts[activity]
        if is_moved(fact, node) or shift(fact, node):
            sheet.aims[tally.aimed] = activity
            tally.aimed += 1


@inlined
def _holder(tables: Tables, sheet: Sheet, number: int) -> int:
    """The activity that a node waits for longest, unless it starts as soon as it is ready."""
    nodes = sheet.nodes
    node, fact = nodes[number], tables.facts[number]
    holder, day = NONE, fact.ready
    if node.previous != NONE and node.previous < tables.activities:
        arrival = nodes[node.previous].end + node.trip
        if arrival > day:
            holder, day = node.previous, arrival
    if node.well_previous != NONE and nodes[node.well_previous].end > day:
        holder, day = node.well_previous, nodes[node.well_previous].end
    for row in range(fact.first_link, fact.last_link):
        link = tables.links[row]
        free = (nodes[link.node].start if link.from_start else nodes[link.node].end) + link.lag
        if free > day:
            holder, day = link.node, free
    return holder
