"""The edits that moves are made of. One that returns False must be undone."""

from workers.campaigns.kernels.journal import join, requeue_on_well, touch
from workers.campaigns.kernels.tables import NEVER, NONE, SearchState, Tables
from workers.kernels.jit import inlined, kernel, spliced


@inlined
def lift(state: SearchState, first: int, last: int) -> None:
    """Take a run of activities off its route. They stay linked to each other."""
    join(state, state.nodes[first].previous, state.nodes[last].next)


@kernel
def put(tables: Tables, state: SearchState, first: int, last: int, after: int, day: int) -> bool:
    """Put a lifted run behind a node, and among the work of its wells from about this day."""
    nodes, totals = state.nodes, state.totals[0]
    vessel, following = nodes[after].vessel, nodes[after].next
    join(state, after, first)
    join(state, last, following)
    activity = first
    while activity != following:
        if not tables.days[activity, vessel] or totals.placed == len(state.placed):
            return False
        touch(state, activity)
        nodes[activity].vessel = vessel
        state.placed[totals.placed] = activity
        totals.placed += 1
        requeue_on_well(state, activity, day)
        day += tables.days[activity, vessel]
        activity = nodes[activity].next
    return True


@inlined
def suits_links(
    tables: Tables, state: SearchState, first: int, last: int, after: int, before: int
) -> bool:
    """Whether a run between these nodes would lie between its links, and so make no cycle."""
    if tables.has_loose_links:
        return True  # only timing the move can tell
    nodes = state.nodes
    low = nodes[after].start if after < tables.activities else -NEVER
    high = nodes[before].start if before < tables.activities else NEVER
    vessel, begins, ends = nodes[first].vessel, nodes[first].start, nodes[last].start
    activity = first
    while True:
        fact = tables.facts[activity]
        for row in range(fact.first_link, fact.last_link):
            other = nodes[tables.links[row].node]
            if other.start > high and not (other.vessel == vessel and other.start >= begins):
                return False
        for row in range(fact.first_follower, fact.last_follower):
            other = nodes[tables.followers[row]]
            if (
                other.start < low
                and other.days
                and not (other.vessel == vessel and other.start <= ends)
            ):
                return False
        if activity == last:
            return True
        activity = nodes[activity].next


@inlined
def last_before(tables: Tables, state: SearchState, vessel: int, day: int) -> int:
    """The vessel's last activity that starts before this day, or its start node."""
    nodes = state.nodes
    number: int = tables.first_start_node + vessel
    while nodes[number].next < tables.activities and nodes[nodes[number].next].start < day:
        number = nodes[number].next
    return number


@kernel
def send(tables: Tables, state: SearchState, activity: int, vessel: int, day: int) -> bool:
    """Put an activity ahead of what its vessel and its well start on this day or later."""
    lift(state, activity, activity)
    return put(tables, state, activity, activity, last_before(tables, state, vessel, day), day)


@spliced
def keep_same_vessel_groups(tables: Tables, state: SearchState) -> bool:
    """Activities that must share a vessel follow those that the move took to another."""
    nodes, sites, totals = state.nodes, tables.sites, state.totals[0]
    for row in range(totals.touched):
        activity = state.touched[row]
        vessel, other = nodes[activity].vessel, sites[activity].next_on_same_vessel
        if other == NONE or vessel == state.journal[row].vessel:
            continue
        while other != activity:
            is_apart = nodes[other].vessel != vessel
            if is_apart and not send(tables, state, other, vessel, nodes[other].start):
                return False
            other = sites[other].next_on_same_vessel
    return True
