"""The moves. Each edits the graph around one activity, and returns False if it cannot be made."""

from workers.campaigns.kernels.edits import (
    keep_same_vessel_groups,
    last_before,
    lift,
    put,
    send,
    suits_links,
)
from workers.campaigns.kernels.journal import join, touch
from workers.campaigns.kernels.tables import NEVER, NONE, SearchState, Tables
from workers.kernels.jit import inlined, spliced
from workers.kernels.rng import Rng, below

INSERT, SWAP, SEND, CROSS, VISIT, HOME, SLIDE = range(7)


@spliced
def propose(tables: Tables, state: SearchState, move: int, activity: int, rng: Rng) -> bool:
    if move == SWAP:
        made = _swap(tables, state, activity, rng)
    elif move == CROSS:
        made = _cross(tables, state, activity, rng)
    elif move == HOME:
        made = _home(tables, state, activity)
    elif move == SEND:
        made = _send(tables, state, activity, rng)
    else:
        made = _insert(tables, state, activity, move, rng)
    return made and keep_same_vessel_groups(tables, state)


@inlined
def _near(state: SearchState, activity: int, rng: Rng) -> int:
    """A node, most often one that starts at about the same time."""
    count = len(state.order)
    reach = min(count, (2 + len(state.loads)) << below(rng, 4)) if below(rng, 8) else count
    low = max(0, state.ranks[activity] - reach)
    high = min(count, state.ranks[activity] + reach + 1)
    return int(state.order[low + below(rng, high - low)])


@inlined
def _any_vessel(tables: Tables, activity: int, rng: Rng) -> int:
    site = tables.sites[activity]
    return int(tables.options[site.first_option + below(rng, site.last_option - site.first_option)])


@inlined
def _run(tables: Tables, state: SearchState, activity: int, rng: Rng) -> tuple[int, int]:
    """A few activities in a row: this one, often with those at its place, sometimes with more."""
    nodes, sites = state.nodes, tables.sites
    first = last = activity
    draw = below(rng, 16)
    if draw < 10 and sites[activity].next_at_place != NONE:
        place = sites[activity].place
        while (
            nodes[first].previous < tables.activities
            and sites[nodes[first].previous].place == place
        ):
            first = nodes[first].previous
        while nodes[last].next < tables.activities and sites[nodes[last].next].place == place:
            last = nodes[last].next
    for _ in range((draw & 3 == 0) + (draw == 0)):
        if nodes[last].next < tables.activities:
            last = nodes[last].next
    return first, last


@inlined
def _holds(state: SearchState, first: int, last: int, number: int) -> bool:
    """Whether a node is part of a run."""
    while first != number and first != last:
        first = state.nodes[first].next
    return first == number


@spliced
def _insert(tables: Tables, state: SearchState, activity: int, move: int, rng: Rng) -> bool:
    """Move a run next to an activity: any, one at its place, or one on its own route."""
    nodes = state.nodes
    first, last = _run(tables, state, activity, rng)
    behind = below(rng, 2)
    if move == VISIT:
        other = tables.sites[activity].next_at_place
        for _ in range(below(rng, 4) if other != NONE else 0):
            other = tables.sites[other].next_at_place
    elif move == SLIDE:
        other = last if behind else first
        for _ in range(1 + below(rng, 1 + below(rng, 4))):
            if other < tables.activities:
                other = nodes[other].next if behind else nodes[other].previous
    else:
        other = _near(state, activity, rng)
    vessel = NONE if other == NONE else nodes[other].vessel
    if vessel == NONE or not tables.days[activity, vessel]:
        return False
    ahead = nodes[other].next == NONE or not (behind or other >= tables.first_start_node)
    after = nodes[other].previous if ahead else other
    if _holds(state, nodes[first].previous, last, after):
        return False
    if not suits_links(tables, state, first, last, after, nodes[after].next):
        return False
    lift(state, first, last)
    return put(tables, state, first, last, after, nodes[after].end)


@spliced
def _swap(tables: Tables, state: SearchState, activity: int, rng: Rng) -> bool:
    """Two runs change places."""
    nodes = state.nodes
    other = _near(state, activity, rng)
    if other >= tables.activities or not tables.days[activity, nodes[other].vessel]:
        return False
    if nodes[other].start < nodes[activity].start:
        activity, other = other, activity
    first, last = _run(tables, state, activity, rng)
    other_first, other_last = _run(tables, state, other, rng)
    after, other_after = nodes[first].previous, nodes[other_first].previous
    if _holds(state, after, last, other_last) or _holds(state, other_first, other_last, last):
        return False
    if not (
        suits_links(tables, state, first, last, other_after, nodes[other_last].next)
        and suits_links(tables, state, other_first, other_last, after, nodes[last].next)
    ):
        return False
    day, other_day = nodes[first].start, nodes[other_first].start
    lift(state, first, last)
    lift(state, other_first, other_last)
    if other_after == last:
        other_after = other_last
    return put(tables, state, other_first, other_last, after, day) and put(
        tables, state, first, last, other_after, other_day + 1
    )


@spliced
def _send(tables: Tables, state: SearchState, activity: int, rng: Rng) -> bool:
    """Give an activity to any vessel that may do it, on a day between its links."""
    nodes, fact = state.nodes, tables.facts[activity]
    node, draw = nodes[activity], below(rng, 4)
    low, high = fact.ready, NEVER
    for row in range(fact.first_link, fact.last_link):
        low = max(low, nodes[tables.links[row].node].start + 1)
    for row in range(fact.first_follower, fact.last_follower):
        if tables.followers[row] < tables.activities:
            high = min(high, nodes[tables.followers[row]].start)
    if draw == 0:
        day = low + below(rng, max(1, node.start - low))
    elif draw == 1 and node.well_previous != NONE:
        day = nodes[node.well_previous].start
    elif draw == 2 and node.well_next != NONE:
        day = nodes[node.well_next].start + 1
    else:
        day = min(high, max(low, nodes[_near(state, activity, rng)].start + below(rng, 2)))
    return send(tables, state, activity, _any_vessel(tables, activity, rng), day)


@spliced
def _cross(tables: Tables, state: SearchState, activity: int, rng: Rng) -> bool:
    """Two vessels trade their work from this activity on: all of it, or up to some day."""
    nodes = state.nodes
    vessel, other_vessel = nodes[activity].vessel, _any_vessel(tables, activity, rng)
    if vessel == other_vessel:
        return False
    day = nodes[activity].start
    after = nodes[activity].previous
    other_after = last_before(tables, state, other_vessel, day - below(rng, nodes[activity].days))
    until = NEVER if below(rng, 2) else day + 1 + below(rng, 8 * nodes[activity].days)
    other_first = nodes[other_after].next
    last, rest = _hand_over(tables, state, activity, other_vessel, until)
    other_last, other_rest = _hand_over(tables, state, other_first, vessel, until)
    join(state, other_after, activity)
    join(state, last, other_rest)
    if other_last == NONE:
        join(state, after, rest)
    else:
        join(state, after, other_first)
        join(state, other_last, rest)
    return True


@inlined
def _hand_over(
    tables: Tables, state: SearchState, number: int, vessel: int, until: int
) -> tuple[int, int]:
    """Give a vessel the activities from this node up to a day. Returns the last, and the next."""
    last = NONE
    while number < tables.activities and state.nodes[number].start < until:
        touch(state, number)
        state.nodes[number].vessel = vessel
        last, number = number, state.nodes[number].next
    return last, number


@spliced
def _home(tables: Tables, state: SearchState, activity: int) -> bool:
    """Put an activity back where planners last saw it."""
    fact = tables.facts[activity]
    if not 0 <= fact.origin < len(tables.vessels) or not tables.days[activity, fact.origin]:
        return False
    day = fact.origin_end - tables.days[activity, fact.origin]
    return send(tables, state, activity, fact.origin, day)
