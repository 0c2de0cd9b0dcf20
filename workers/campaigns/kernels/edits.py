"""The edits that moves are made of. One that returns False must be undone."""

from workers.campaigns.kernels.journal import join, requeue_on_well, touch
from workers.campaigns.kernels.tables import NEVER, NONE, Sheet, Tables
from workers.kernels.jit import inlined, kernel, spliced


@inlined
def lift(sheet: Sheet, first: int, last: int) -> None:
    """Take a run of activities off its route. They stay linked to each other."""
    join(sheet, sheet.nodes[first].previous, sheet.nodes[last].next)


@kernel
def put(tables: Tables, sheet: Sheet, first: int, last: int, after: int, day: int) -> bool:
    """Put a lifted run behind a node, and among the work of its wells from about this day."""
    nodes, tally = sheet.nodes, sheet.tally[0]
    vessel, following = nodes[after].vessel, nodes[after].next
    join(sheet, after, first)
    join(sheet, last, following)
    activity = first
    while activity != following:
        if not tables.days[activity, vessel] or tally.placed == len(sheet.placed):
            return False
        touch(sheet, activity)
        nodes[activity].vessel = vessel
        sheet.placed[tally.placed] = activity
        tally.placed += 1
        requeue_on_well(sheet, activity, day)
        day += tables.days[activity, vessel]
        activity = nodes[activity].next
    return True


@inlined
def suits_links(
    tables: Tables, sheet: Sheet, first: int, last: int, after: int, before: int
) -> bool:
    """Whether a run between these nodes would lie between its links, and so make no cycle."""
    nodes = sheet.nodes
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
def last_before(tables: Tables, sheet: Sheet, vessel: int, day: int) -> int:
    """The vessel's last activity that starts before this day, or its berth."""
    nodes = sheet.nodes
    number: int = tables.berths + vessel
    while nodes[number].next < tables.activities and nodes[nodes[number].next].start < day:
        number = nodes[number].next
    return number


@kernel
def send(tables: Tables, sheet: Sheet, activity: int, vessel: int, day: int) -> bool:
    """Put an activity ahead of what its vessel and its well start on this day or later."""
    lift(sheet, activity, activity)
    return put(tables, sheet, activity, activity, last_before(tables, sheet, vessel, day), day)


@spliced
def gather_teams(tables: Tables, sheet: Sheet) -> bool:
    """Activities that must share a vessel follow those that the move took to another."""
    nodes, sites, tally = sheet.nodes, tables.sites, sheet.tally[0]
    for row in range(tally.touched):
        activity = sheet.touched[row]
        vessel, mate = nodes[activity].vessel, sites[activity].teammate
        if mate == NONE or vessel == sheet.journal[row].vessel:
            continue
        while mate != activity:
            strays = nodes[mate].vessel != vessel
            if strays and not send(tables, sheet, mate, vessel, nodes[mate].start):
                return False
            mate = sites[mate].teammate
    return True
