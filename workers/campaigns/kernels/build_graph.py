"""Builds the graph of a schedule."""

from workers.campaigns.kernels.calendar import trip_days
from workers.campaigns.kernels.tables import NONE, Sheet, Table, Tables
from workers.campaigns.kernels.timing import earliest
from workers.kernels.jit import kernel
from workers.kernels.raw_arrays import bare


@kernel
def load(tables: Tables, sheet: Sheet, wells: Table, last_on_well: Table) -> None:
    """Link and time a blank sheet's nodes in its `order`, with activities on their `best` vessels.

    `wells` has each activity's row of `last_on_well`, or NONE if no list orders its well.
    """
    tables, sheet = bare(tables), bare(sheet)
    nodes = sheet.nodes
    for rank in range(len(sheet.order)):
        number = sheet.order[rank]
        node = nodes[number]
        if number < tables.activities:
            vessel = sheet.best[number].vessel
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
        node.start, node.end = earliest(tables, sheet, number)
