"""Chooses the activities that moves focus on: those on critical paths, or those that changed."""

from workers.campaigns.kernels.tables import NONE, Penalties, SearchState, Tables
from workers.campaigns.kernels.timing import is_moved, shift, term
from workers.kernels.jit import inlined, kernel


@kernel
def focus_on_critical_paths(
    tables: Tables, state: SearchState, penalties: Penalties, at_breach: bool
) -> None:
    """Fill `focus`, with the critical paths to each breach, or else to each node that costs."""
    totals, seen = state.totals[0], state.may_advance
    totals.focused = 0
    for last in range(tables.first_start_node):
        node, fact = state.nodes[last], tables.facts[last]
        charged = node.breach > 0 if at_breach else term(tables, fact, node, penalties.target) > 0
        number = last if charged and _binding_predecessor(tables, state, last) != NONE else NONE
        while number != NONE and not seen[number]:
            if number < tables.activities:
                seen[number] = True
                state.focus[totals.focused] = number
                totals.focused += 1
            number = _binding_predecessor(tables, state, number)
    for row in range(totals.focused):
        seen[state.focus[row]] = False


@kernel
def focus_on_displaced(tables: Tables, state: SearchState) -> None:
    """Fill `focus` with the activities that are not where planners last saw them."""
    totals = state.totals[0]
    totals.focused = 0
    for activity in range(tables.activities):
        node, fact = state.nodes[activity], tables.facts[activity]
        if is_moved(fact, node) or shift(fact, node):
            state.focus[totals.focused] = activity
            totals.focused += 1


@inlined
def _binding_predecessor(tables: Tables, state: SearchState, number: int) -> int:
    """The activity that a node waits for longest, unless it starts as soon as it is ready."""
    nodes = state.nodes
    node, fact = nodes[number], tables.facts[number]
    predecessor, day = NONE, fact.ready
    if node.previous != NONE and node.previous < tables.activities:
        arrival = nodes[node.previous].end + node.trip
        if arrival > day:
            predecessor, day = node.previous, arrival
    if node.well_previous != NONE and nodes[node.well_previous].end > day:
        predecessor, day = node.well_previous, nodes[node.well_previous].end
    for row in range(fact.first_link, fact.last_link):
        link = tables.links[row]
        free = (nodes[link.node].start if link.from_start else nodes[link.node].end) + link.lag
        free -= node.days * link.to_end
        if free > day:
            predecessor, day = link.node, free
    return predecessor
