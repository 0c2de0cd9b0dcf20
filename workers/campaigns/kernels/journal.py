"""Edits the graph in place, and remembers how to take an edit back."""

from workers.campaigns.kernels.tables import NONE, Sheet
from workers.kernels.jit import inlined


@inlined
def touch(sheet: Sheet, number: int) -> None:
    """Call this before changing a node."""
    if not sheet.nodes[number].turns:
        tally = sheet.tally[0]
        sheet.journal[tally.touched] = sheet.nodes[number]
        sheet.touched[tally.touched] = number
        tally.touched += 1
        sheet.nodes[number].turns = 1


@inlined
def undo(sheet: Sheet) -> None:
    tally = sheet.tally[0]
    for row in range(tally.touched):
        sheet.nodes[sheet.touched[row]] = sheet.journal[row]
    tally.touched = tally.placed = 0


@inlined
def join(sheet: Sheet, earlier: int, later: int) -> None:
    """Make two nodes neighbours on a route."""
    touch(sheet, earlier)
    touch(sheet, later)
    sheet.nodes[earlier].next = later
    sheet.nodes[later].previous = earlier


@inlined
def _join_on_well(sheet: Sheet, earlier: int, later: int) -> None:
    if earlier != NONE:
        touch(sheet, earlier)
        sheet.nodes[earlier].well_next = later
    if later != NONE:
        touch(sheet, later)
        sheet.nodes[later].well_previous = earlier


@inlined
def requeue_on_well(sheet: Sheet, activity: int, day: int) -> None:
    """Put an activity before the work on its well that starts on this day or later."""
    nodes = sheet.nodes
    earlier, later = nodes[activity].well_previous, nodes[activity].well_next
    while earlier != NONE and nodes[earlier].start >= day:
        earlier, later = nodes[earlier].well_previous, earlier
    while later != NONE and nodes[later].start < day:
        earlier, later = later, nodes[later].well_next
    if earlier != nodes[activity].well_previous:
        _join_on_well(sheet, nodes[activity].well_previous, nodes[activity].well_next)
        _join_on_well(sheet, earlier, activity)
        _join_on_well(sheet, activity, later)
