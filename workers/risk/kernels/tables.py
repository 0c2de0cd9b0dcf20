"""The arrays that the simulation works on. They restate `models.simulation.network`.

Days count from the as-of day. A `first_x` and `last_x` pair is a range of the table `x`s, without
its last row.
"""

from typing import NamedTuple

import numpy as np

from workers.kernels.records import Table, record

NONE = -1
NEVER = 2**40
LAST_DAY = 2**30  # no result lies further, so that each fits in 32 bits


def _compact(*fields: str) -> np.dtype[np.void]:
    """In 32 bits, so that a year's steps stay in the processor's first cache."""
    return np.dtype([(name, np.int32) for name in fields])


STEP = _compact(
    "earliest",
    "setup",
    "days",  # as planned
    "draw",  # its column of the real days, or NONE
    "calendar",  # the outages that pause it
    # A step that avoids stops has three more calendars. For any other, `stops` is NONE.
    "stops",
    "pauses",
    "known_pauses",  # those that were not sampled: all that is known when it is to start
    "first_wait",
    "last_wait",
    "first_release",
    "last_release",
    "output",  # its row of the results, or NONE
    "activity",  # the numbers of the two drivers that its losses count for
    "vessel",
)
WAIT = _compact("step", "lag", "from_start", "to_end")
# Its day, plus the activity's slip or else the days of a linked plan; and its number as a driver.
RELEASE = _compact("day", "activity", "link", "driver")
CALENDAR = record("vessel", "first_known", "last_known")  # no vessel: no breakdowns and no weather
CALENDAR_STATE = record("has_weather", "first_outage", "cursor")  # the outage looked at last
OUTAGE = record("down", "up")

# What a step did in one world. It waited last for `wait`, or else for `release`, or for neither.
TRACE = _compact("wait", "release", "ready", "start", "end", "days", "weather")


class Tables(NamedTuple):
    """A network. Threads share it, and never write to it."""

    steps: Table  # each after those that it waits for
    waits: Table
    releases: Table
    calendars: Table
    known: Table  # outages


class Worlds(NamedTuple):
    """What was sampled, by world."""

    days: Table
    release_slips: Table
    linked_days: Table
    breakdown_starts: Table
    breakdown_ends: Table
    bad_weather: Table


class Downtime(NamedTuple):
    """One world's outages. Each thread has its own."""

    outages: Table  # each calendar's lie in order and apart, between two that never come
    calendars: Table  # their states
    fair_before: Table  # by day: how many days before it have fair weather
    fair_days: Table  # those days, in order
