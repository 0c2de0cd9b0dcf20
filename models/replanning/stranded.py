"""Finds work that a breakdown left beyond the horizon, although its vessel is back.

A baseline agreed during a long breakdown holds that work in the tail. The horizon, as it rolls on,
would fetch it too late, and the vessel would stand idle meanwhile.
"""

from models import limits
from models.days import Calendar, Horizon
from models.plan import Plan
from models.registry import kind_of

_DAYS_BETWEEN_REPLANS = 7


def days_to_reach_stranded_work(before: Plan, after: Plan, horizon: Horizon) -> int | None:
    """The horizon that takes in such work, and as many days again as this one has."""
    was = {vessel.id: Calendar(vessel.outages) for vessel in before.vessels}
    now = {vessel.id: Calendar(vessel.outages) for vessel in after.vessels}
    changed = {name for name in was if was[name].outages != now[name].outages}
    if not changed:
        return None
    starts = []
    for lane in kind_of(after).timeline(after, horizon).lanes:
        name = lane.vessel.id
        tail = next((slot for slot in lane.slots if slot.part == "tail"), None)
        if name not in changed or tail is None or tail.hold.cause != "baseline":
            continue
        free = max([horizon.start, *(slot.end for slot in lane.slots if slot.part != "tail")])
        idle = now[name].working_days(free, tail.start)
        regained = idle > was[name].working_days(free, tail.start)
        if regained and idle >= horizon.days - _DAYS_BETWEEN_REPLANS:
            starts.append(tail.start)
    return min(max(starts) - horizon.start + horizon.days, limits.DAYS) if starts else None
