"""The arrays that the tabu kernels work on, and the timing of one activity.

Activities, vessels, places and wells are numbers. A schedule is an `order` of all activities,
each after those that it waits for, and a `home` vessel for each.
"""

from typing import NamedTuple

from workers.kernels.jit import inlined, kernel
from workers.kernels.records import Table, record

NONE = -1
NEVER = 2**60


ACTIVITY = record(
    "ready",
    "place",
    "well",  # one of its own if it has none
    "opens",  # the goal that waits for it, or NONE
    *("first_link", "last_link", "first_follower", "last_follower"),  # the last is not included
    *("start", "end"),  # as last timed
)
LINK = record("activity", "lag", "from_start")
VESSEL = record("first_free", "first_place", "speed", "free", "place")
GOAL = record("floor", "counts_from", "counts_until", "opening", real=("weight",))


class Tables(NamedTuple):
    """A problem as arrays, with the days of the schedule that was timed last."""

    activities: Table
    links: Table
    followers: Table
    vessels: Table
    goals: Table  # the wells whose opening counts
    days: Table  # by activity and vessel; 0 where it may not go
    trips: Table  # by speed, place and place
    well_ends: Table


@inlined
def clear(tables: Tables) -> None:
    for vessel in tables.vessels:
        vessel.free, vessel.place = vessel.first_free, vessel.first_place
    for goal in tables.goals:
        goal.opening = goal.floor
    for well in range(len(tables.well_ends)):
        tables.well_ends[well] = 0


@inlined
def released(tables: Tables, number: int, home: int) -> int:
    """The first start that the vessel, the release and the links allow."""
    activity, vessel = tables.activities[number], tables.vessels[home]
    day: int = vessel.free + tables.trips[vessel.speed, vessel.place, activity.place]
    day = max(day, activity.ready)
    for index in range(activity.first_link, activity.last_link):
        link = tables.links[index]
        before = tables.activities[link.activity]
        day = max(day, (before.start if link.from_start else before.end) + link.lag)
    return day


@inlined
def book(tables: Tables, number: int, home: int, day: int) -> None:
    """Start the activity on this day, or as soon after it as its well is idle."""
    activity, vessel = tables.activities[number], tables.vessels[home]
    activity.start = max(day, tables.well_ends[activity.well])
    end = activity.start + tables.days[number, home]
    activity.end = vessel.free = tables.well_ends[activity.well] = end
    vessel.place = activity.place
    if activity.opens != NONE:
        goal = tables.goals[activity.opens]
        goal.opening = max(goal.opening, end)


@inlined
def cost_of(tables: Tables) -> float:
    cost = 0.0
    for goal in tables.goals:
        cost += goal.weight * max(0, min(goal.opening, goal.counts_until) - goal.counts_from)
    return cost


@kernel
def time_order(tables: Tables, order: Table, home: Table) -> float:
    """Time a schedule, and return its cost."""
    clear(tables)
    for number in order:
        book(tables, number, home[number], released(tables, number, home[number]))
    return cost_of(tables)


@inlined
def waits_for(tables: Tables, later: int, earlier: int) -> bool:
    activity = tables.activities[later]
    for index in range(activity.first_link, activity.last_link):
        if tables.links[index].activity == earlier:
            return True
    return False
