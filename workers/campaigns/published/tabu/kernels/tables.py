"""The arrays that the tabu kernels work on, and the timing of one activity.

Activities, vessels, places and wells are numbers. A schedule is an `order` of all activities,
each after those that it waits for, and a `home` vessel for each.
"""

from typing import Any, NamedTuple

import numpy as np

from workers.kernels.jit import inlined, kernel

Table = Any  # an array, or an array of records whose fields Numba reads as attributes

NONE = -1
NEVER = 2**60


def _record(*whole: str, real: tuple[str, ...] = ()) -> np.dtype[np.void]:
    return np.dtype([(name, np.int64) for name in whole] + [(name, np.float64) for name in real])


ACTIVITY = _record(
    "ready",
    "place",
    "well",  # one of its own if it has none
    "opens",  # the goal that waits for it, or NONE
    *("first_link", "last_link", "first_follower", "last_follower"),  # the last is not included
    *("start", "end"),  # as last timed
)
LINK = _record("activity", "lag", "from_start")
VESSEL = _record("first_free", "first_place", "speed", "free", "place")
GOAL = _record("floor", "counts_from", "counts_until", "opening", real=("weight",))


class Field(NamedTuple):
    activities: Table
    links: Table
    followers: Table
    vessels: Table
    goals: Table  # the wells whose opening counts
    days: Table  # by activity and vessel; 0 where it may not go
    trips: Table  # by speed, place and place
    well_ends: Table


@inlined
def clear(field: Field) -> None:
    for vessel in field.vessels:
        vessel.free, vessel.place = vessel.first_free, vessel.first_place
    for goal in field.goals:
        goal.opening = goal.floor
    for well in range(len(field.well_ends)):
        field.well_ends[well] = 0


@inlined
def released(field: Field, number: int, home: int) -> int:
    """The first start that the vessel, the release and the links allow."""
    activity, vessel = field.activities[number], field.vessels[home]
    day: int = vessel.free + field.trips[vessel.speed, vessel.place, activity.place]
    day = max(day, activity.ready)
    for index in range(activity.first_link, activity.last_link):
        link = field.links[index]
        before = field.activities[link.activity]
        day = max(day, (before.start if link.from_start else before.end) + link.lag)
    return day


@inlined
def book(field: Field, number: int, home: int, day: int) -> None:
    """Start the activity on this day, or as soon after it as its well is idle."""
    activity, vessel = field.activities[number], field.vessels[home]
    activity.start = max(day, field.well_ends[activity.well])
    end = activity.start + field.days[number, home]
    activity.end = vessel.free = field.well_ends[activity.well] = end
    vessel.place = activity.place
    if activity.opens != NONE:
        goal = field.goals[activity.opens]
        goal.opening = max(goal.opening, end)


@inlined
def cost_of(field: Field) -> float:
    cost = 0.0
    for goal in field.goals:
        cost += goal.weight * max(0, min(goal.opening, goal.counts_until) - goal.counts_from)
    return cost


@kernel
def time_order(field: Field, order: Table, home: Table) -> float:
    """Time a schedule, and return its cost."""
    clear(field)
    for number in order:
        book(field, number, home[number], released(field, number, home[number]))
    return cost_of(field)


@inlined
def waits_for(field: Field, later: int, earlier: int) -> bool:
    activity = field.activities[later]
    for index in range(activity.first_link, activity.last_link):
        if field.links[index].activity == earlier:
            return True
    return False
