"""The moves. Each edits the graph around one activity, and returns False if it cannot be made."""

from workers.campaigns.kernels.edits import gather_teams, last_before, lift, put, send, suits_links
from workers.campaigns.kernels.journal import join, touch
from workers.campaigns.kernels.tables import NEVER, NONE, Sheet, Tables
from workers.kernels.jit import inlined, spliced
from workers.kernels.rng import Chance, below

INSERT, SWAP, SEND, CROSS, VISIT, HOME, SLIDE = range(7)


@spliced
def propose(tables: Tables, sheet: Sheet, move: int, activity: int, chance: Chance) -> bool:
    if move == SWAP:
        made = _swap(tables, sheet, activity, chance)
    elif move == CROSS:
        made = _cross(tables, sheet, activity, chance)
    elif move == HOME:
        made = _home(tables, sheet, activity)
    elif move == SEND:
        made = _send(tables, sheet, activity, chance)
    else:
        made = _insert(tables, sheet, activity, move, chance)
    return made and gather_teams(tables, sheet)


@inlined
def _near(sheet: Sheet, activity: int, chance: Chance) -> int:
    """A node, most often one that starts at about the same time."""
    count = len(sheet.order)
    reach = min(count, (2 + len(sheet.loads)) << below(chance, 4)) if below(chance, 8) else count
    low = max(0, sheet.ranks[activity] - reach)
    high = min(count, sheet.ranks[activity] + reach + 1)
    return int(sheet.order[low + below(chance, high - low)])


@inlined
def _any_vessel(tables: Tables, activity: int, chance: Chance) -> int:
    site = tables.sites[activity]
    return int(
        tables.options[site.first_option + below(chance, site.last_option - site.first_option)]
    )


@inlined
def _run(tables: Tables, sheet: Sheet, activity: int, chance: Chance) -> tuple[int, int]:
    """A few activities in a row: this one, often with those at its place, sometimes with more."""
    nodes, sites = sheet.nodes, tables.sites
    first = last = activity
    draw = below(chance, 16)
    if draw < 10 and sites[activity].neighbour != NONE:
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
def _holds(sheet: Sheet, first: int, last: int, number: int) -> bool:
    """Whether a node is part of a run."""
    while first != number and first != last:
        first = sheet.nodes[first].next
    return first == number


@spliced
def _insert(tables: Tables, sheet: Sheet, activity: int, move: int, chance: Chance) -> bool:
    """Move a run next to an activity: any, one at its place, or one on its own route."""
    nodes = sheet.nodes
    first, last = _run(tables, sheet, activity, chance)
    behind = below(chance, 2)
    if move == VISIT:
        other = tables.sites[activity].neighbour
        for _ in range(below(chance, 4) if other != NONE else 0):
            other = tables.sites[other].neighbour
    elif move == SLIDE:
        other = last if behind else first
        for _ in range(1 + below(chance, 1 + below(chance, 4))):
            if other < tables.activities:
                other = nodes[other].next if behind else nodes[other].previous
    else:
        other = _near(sheet, activity, chance)
    vessel = NONE if other == NONE else nodes[other].vessel
    if vessel == NONE or not tables.days[activity, vessel]:
        return False
    ahead = nodes[other].next == NONE or not (behind or other >= tables.berths)
    after = nodes[other].previous if ahead else other
    if _holds(sheet, nodes[first].previous, last, after):
        return False
    if not suits_links(tables, sheet, first, last, after, nodes[after].next):
        return False
    lift(sheet, first, last)
    return put(tables, sheet, first, last, after, nodes[after].end)


@spliced
def _swap(tables: Tables, sheet: Sheet, activity: int, chance: Chance) -> bool:
    """Two runs change places."""
    nodes = sheet.nodes
    other = _near(sheet, activity, chance)
    if other >= tables.activities or not tables.days[activity, nodes[other].vessel]:
        return False
    if nodes[other].start < nodes[activity].start:
        activity, other = other, activity
    first, last = _run(tables, sheet, activity, chance)
    other_first, other_last = _run(tables, sheet, other, chance)
    after, other_after = nodes[first].previous, nodes[other_first].previous
    if _holds(sheet, after, last, other_last) or _holds(sheet, other_first, other_last, last):
        return False
    if not (
        suits_links(tables, sheet, first, last, other_after, nodes[other_last].next)
        and suits_links(tables, sheet, other_first, other_last, after, nodes[last].next)
    ):
        return False
    day, other_day = nodes[first].start, nodes[other_first].start
    lift(sheet, first, last)
    lift(sheet, other_first, other_last)
    if other_after == last:
        other_after = other_last
    return put(tables, sheet, other_first, other_last, after, day) and put(
        tables, sheet, first, last, other_after, other_day + 1
    )


@spliced
def _send(tables: Tables, sheet: Sheet, activity: int, chance: Chance) -> bool:
    """Give an activity to any vessel that may do it, on a day between its links."""
    nodes, fact = sheet.nodes, tables.facts[activity]
    node, draw = nodes[activity], below(chance, 4)
    low, high = fact.ready, NEVER
    for row in range(fact.first_link, fact.last_link):
        low = max(low, nodes[tables.links[row].node].start + 1)
    for row in range(fact.first_follower, fact.last_follower):
        if tables.followers[row] < tables.activities:
            high = min(high, nodes[tables.followers[row]].start)
    if draw == 0:
        day = low + below(chance, max(1, node.start - low))
    elif draw == 1 and node.well_previous != NONE:
        day = nodes[node.well_previous].start
    elif draw == 2 and node.well_next != NONE:
        day = nodes[node.well_next].start + 1
    else:
        day = min(high, max(low, nodes[_near(sheet, activity, chance)].start + below(chance, 2)))
    return send(tables, sheet, activity, _any_vessel(tables, activity, chance), day)


@spliced
def _cross(tables: Tables, sheet: Sheet, activity: int, chance: Chance) -> bool:
    """Two vessels trade their work from this activity on: all of it, or up to some day."""
    nodes = sheet.nodes
    vessel, other_vessel = nodes[activity].vessel, _any_vessel(tables, activity, chance)
    if vessel == other_vessel:
        return False
    day = nodes[activity].start
    after = nodes[activity].previous
    other_after = last_before(
        tables, sheet, other_vessel, day - below(chance, nodes[activity].days)
    )
    until = NEVER if below(chance, 2) else day + 1 + below(chance, 8 * nodes[activity].days)
    other_first = nodes[other_after].next
    last, rest = _hand_over(tables, sheet, activity, other_vessel, until)
    other_last, other_rest = _hand_over(tables, sheet, other_first, vessel, until)
    join(sheet, other_after, activity)
    join(sheet, last, other_rest)
    if other_last == NONE:
        join(sheet, after, rest)
    else:
        join(sheet, after, other_first)
        join(sheet, other_last, rest)
    return True


@inlined
def _hand_over(
    tables: Tables, sheet: Sheet, number: int, vessel: int, until: int
) -> tuple[int, int]:
    """Give a vessel the activities from this node up to a day. Returns the last, and the next."""
    last = NONE
    while number < tables.activities and sheet.nodes[number].start < until:
        touch(sheet, number)
        sheet.nodes[number].vessel = vessel
        last, number = number, sheet.nodes[number].next
    return last, number


@spliced
def _home(tables: Tables, sheet: Sheet, activity: int) -> bool:
    """Put an activity back where planners last saw it."""
    fact = tables.facts[activity]
    if not 0 <= fact.origin < len(tables.vessels) or not tables.days[activity, fact.origin]:
        return False
    day = fact.origin_end - tables.days[activity, fact.origin]
    return send(tables, sheet, activity, fact.origin, day)
