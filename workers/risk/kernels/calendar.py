"""One world's outages, and work around them, restated from `models.days.Calendar`.

Bad weather would be dozens of outages in every calendar. So a calendar that it affects counts fair
days only: a day becomes the number of fair days before it, and `day_of` turns that back.
"""

from workers.kernels.jit import inlined, kernel
from workers.kernels.records import Table
from workers.risk.kernels.tables import NEVER, NONE, Downtime, Tables, Worlds


@inlined
def count_fair_days(bad_weather: Table, world: int, downtime: Downtime) -> None:
    count, days = 0, bad_weather.shape[1]
    for day in range(days):
        downtime.fair_before[day], downtime.fair_days[count] = count, day
        count += 1 - bad_weather[world, day]
    downtime.fair_before[days], downtime.fair_days[count] = count, days


@inlined
def counted(downtime: Downtime, calendar: int, day: int) -> int:
    """A day as this calendar counts it. Outside the sampled days, all weather is fair."""
    if not downtime.calendars[calendar].has_weather:
        return day
    sampled = min(max(day, 0), len(downtime.fair_before) - 1)
    return int(downtime.fair_before[sampled] + day - sampled)


@inlined
def _day_of(downtime: Downtime, calendar: int, count: int) -> int:
    if not downtime.calendars[calendar].has_weather:
        return count
    sampled = min(max(count, 0), downtime.fair_before[len(downtime.fair_before) - 1])
    return int(downtime.fair_days[sampled] + count - sampled) if count >= 0 else count


@inlined
def merge_outages(
    tables: Tables, worlds: Worlds, world: int, downtime: Downtime, number: int
) -> None:
    """Join a calendar's known outages with its vessel's breakdowns."""
    calendar, outages = tables.calendars[number], downtime.outages
    vessel, known, breakdown = calendar.vessel, calendar.first_known, 0
    breakdowns = 0 if vessel == NONE else worlds.breakdown_starts.shape[2]
    last = downtime.calendars[number].first_outage
    outages[last].down = outages[last].up = -NEVER
    downtime.calendars[number].cursor = last + 1
    while True:
        down = up = NEVER
        if breakdown < breakdowns:
            down = worlds.breakdown_starts[world, vessel, breakdown]
            up = worlds.breakdown_ends[world, vessel, breakdown]
        if known < calendar.last_known and (up == down or tables.known[known].down < down):
            down, up = tables.known[known].down, tables.known[known].up
            known += 1
        elif up == down:  # it has no more of either
            outages[last + 1].down = outages[last + 1].up = NEVER
            return
        else:
            breakdown += 1
        down, up = counted(downtime, number, down), counted(downtime, number, up)
        if down > outages[last].up:
            last += 1
            outages[last].down, outages[last].up = down, up
        else:
            outages[last].up = max(outages[last].up, up)


@inlined
def next_outage(downtime: Downtime, calendar: int, day: int) -> int:
    """The first that is not over by this day, as the calendar counts it."""
    index: int = downtime.calendars[calendar].cursor
    while downtime.outages[index - 1].up > day:
        index -= 1
    while downtime.outages[index].up <= day:
        index += 1
    downtime.calendars[calendar].cursor = index
    return index


@inlined
def work(downtime: Downtime, calendar: int, start: int, days: int) -> int:
    """The end of so many days of work."""
    if days == 0:
        return start
    outages, now = downtime.outages, counted(downtime, calendar, start)
    index = next_outage(downtime, calendar, now)
    while now + days > outages[index].down:
        days -= max(0, outages[index].down - now)
        now = outages[index].up
        index += 1
    return _day_of(downtime, calendar, now + days - 1) + 1


@kernel
def start_to_reach(downtime: Downtime, calendar: int, end: int, days: int) -> int:
    """The first start from which so many days of work end no sooner than `end`."""
    outages = downtime.outages
    day = counted(downtime, calendar, work(downtime, calendar, end - 1, 1))
    index = next_outage(downtime, calendar, day - 1) - 1
    while day - outages[index].up < days:
        day, days = outages[index].down, days - (day - outages[index].up)
        index -= 1
    return _day_of(downtime, calendar, day - days)
