"""Travel and outages, restated from `models.campaigns.travel` and `calendar`."""

import math

from workers.campaigns.kernels.tables import NONE, Tables
from workers.kernels.jit import inlined, kernel
from workers.kernels.records import Record, Table


@inlined
def trip_days(tables: Tables, vessel: int, origin: int, destination: int) -> int:
    here, there = tables.sites[origin], tables.sites[destination]
    if here.well != NONE and there.well != NONE:
        listed = _listed(tables.trips, here.first_trip, here.last_trip, there.well)
        if listed != NONE:
            return listed
    east, north, speed = here.x - there.x, here.y - there.y, tables.vessels[vessel].speed
    days = math.sqrt(east * east + north * north) / speed
    if not days > 0:
        return 0
    whole: int = math.ceil(days)
    if not 1e-9 < whole - days < 1 - 1e-9:
        # So close to a whole day, the last bit decides: round as the rules do.
        whole = math.ceil(math.hypot(east, north) / speed)
    return whole


@kernel
def _listed(trips: Table, low: int, high: int, well: int) -> int:
    while low < high:
        middle = (low + high) // 2
        if trips[middle].well == well:
            return int(trips[middle].days)
        if trips[middle].well < well:
            low = middle + 1
        else:
            high = middle
    return NONE


@kernel
def work(outages: Table, vessel: Record, start: int, days: int) -> int:
    """The end of so many days of work or travel, which unplanned outages pause."""
    for index in range(vessel.first_pause, vessel.last_pause):
        pause = outages[index]
        if days == 0 or start + days <= pause.down:
            break
        if pause.up > start:
            days -= max(0, pause.down - start)
            start = pause.up
    return start + days


@kernel
def fit(outages: Table, vessel: Record, ready: int, days: int) -> tuple[int, int]:
    """The earliest start and end that keep clear of planned outages."""
    start = work(outages, vessel, ready, 1) - 1
    end = work(outages, vessel, start, days)
    for index in range(vessel.first_planned, vessel.last_planned):
        planned = outages[index]
        if planned.down >= end:
            break
        if planned.up > start:
            start = work(outages, vessel, planned.up, 1) - 1
            end = work(outages, vessel, start, days)
    return start, end


@kernel
def start_to_reach(outages: Table, vessel: Record, end: int, days: int) -> int:
    """The first start from which so many days of work end no sooner than `end`."""
    day = work(outages, vessel, end - 1, 1)
    for index in range(vessel.last_pause - 1, vessel.first_pause - 1, -1):
        pause = outages[index]
        if pause.up < day:
            if day - pause.up >= days:
                break
            day, days = pause.down, days - (day - pause.up)
    return day - days
