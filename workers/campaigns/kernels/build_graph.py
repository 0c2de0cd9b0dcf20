"""Builds the graph of a schedule."""

from workers.campaigns.kernels.calendar import trip_days
from workers.campaigns.kernels.expected import expected_days
from workers.campaigns.kernels.tables import NONE, SearchState, Tables
from workers.campaigns.kernels.timing import earliest
from workers.kernels.jit import kernel
from workers.kernels.raw_arrays import bare
from workers.kernels.records import Table


@kernel
def load(tables: Tables, state: SearchState, wells: Table, last_on_well: Table) -> None:
    """Link and time a blank state's nodes in its `order`, with activities on their `best` vessels.

    `wells` has each activity's row of `last_on_well`, or NONE if no list orders its well.
    """
    tables, state = bare(tables), bare(state)
    nodes = state.nodes
    for rank in range(len(state.order)):
        number = state.order[rank]
        node = nodes[number]
        if number < tables.activities:
            vessel = state.best[number].vessel
            finish = nodes[tables.activities + vessel]
            node.vessel, node.previous, node.next = (
                vessel,
                finish.previous,
                tables.activities + vessel,
            )
            nodes[node.previous].next = finish.previous = number
            node.days = tables.days[number, vessel]
            node.trip = trip_days(tables, vessel, node.previous, number)
            if wells[number] != NONE:
                node.well_previous, last_on_well[wells[number]] = (
                    last_on_well[wells[number]],
                    number,
                )
                if node.well_previous != NONE:
                    nodes[node.well_previous].well_next = number
        node.start, node.end = earliest(tables, state, number)

    # A lead or a link to an end may come from a node that is later in the order.
    unsettled = tables.has_loose_links
    while unsettled:
        unsettled = False
        for rank in range(len(state.order)):
            node = nodes[state.order[rank]]
            start, end = earliest(tables, state, state.order[rank])
            unsettled |= start != node.start or end != node.end
            node.start, node.end = start, end

    for rank in range(len(state.order) if tables.is_uncertain else 0):
        node = nodes[state.order[rank]]
        days = expected_days(tables, state, state.order[rank], node.start)
        node.expected_start, node.expected_end, node.variance = days
