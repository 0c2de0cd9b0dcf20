"""Edits the graph in place, and remembers how to take an edit back."""

from workers.campaigns.kernels.tables import NONE, SearchState
from workers.kernels.jit import inlined


@inlined
def touch(state: SearchState, number: int) -> None:
    """Call this before changing a node."""
    if not state.nodes[number].timings:
        totals = state.totals[0]
        state.journal[totals.touched] = state.nodes[number]
        state.touched[totals.touched] = number
        totals.touched += 1
        state.nodes[number].timings = 1


@inlined
def undo(state: SearchState) -> None:
    totals = state.totals[0]
    for row in range(totals.touched):
        state.nodes[state.touched[row]] = state.journal[row]
    totals.touched = totals.placed = 0


@inlined
def join(state: SearchState, earlier: int, later: int) -> None:
    """Make two nodes neighbours on a route."""
    touch(state, earlier)
    touch(state, later)
    state.nodes[earlier].next = later
    state.nodes[later].previous = earlier


@inlined
def _join_on_well(state: SearchState, earlier: int, later: int) -> None:
    if earlier != NONE:
        touch(state, earlier)
        state.nodes[earlier].well_next = later
    if later != NONE:
        touch(state, later)
        state.nodes[later].well_previous = earlier


@inlined
def requeue_on_well(state: SearchState, activity: int, day: int) -> None:
    """Put an activity before the work on its well that starts on this day or later."""
    nodes = state.nodes
    earlier, later = nodes[activity].well_previous, nodes[activity].well_next
    while earlier != NONE and nodes[earlier].start >= day:
        earlier, later = nodes[earlier].well_previous, earlier
    while later != NONE and nodes[later].start < day:
        earlier, later = later, nodes[later].well_next
    if earlier != nodes[activity].well_previous:
        _join_on_well(state, nodes[activity].well_previous, nodes[activity].well_next)
        _join_on_well(state, earlier, activity)
        _join_on_well(state, activity, later)
