"""One world's outages, and work around them, restated from `models.days.Calendar`."""

from workers.kernels.jit import inlined, kernel
from workers.kernels.records import Table
from workers.risk.kernels.tables import NEVER, NONE, Downtime, Tables, Worlds


@inlined
def find_spells(bad_weather: Table, world: int, spells: Table, bad_days: Table) -> None:
    count = 0
    for day in range(bad_weather.shape[1]):
        bad = bad_weather[world, day]
        bad_days[day + 1] = bad_days[day] + bad
        if bad and count and spells[count - 1].up == day:
            spells[count - 1].up = day + 1
        elif bad:
            spells[count].down, spells[count].up = day, day + 1
            count += 1
    spells[count].down = NEVER


@inlined
def merge_outages(
    tables: Tables, worlds: Worlds, world: int, downtime: Downtime, number: int
) -> None:
    """Join a calendar's known outages with its vessel's breakdowns and the weather."""
    calendar, outages = tables.calendars[number], downtime.outages
    vessel, known, last = calendar.vessel, calendar.first_known, calendar.first_outage
    breakdowns = 0 if vessel == NONE else worlds.breakdown_starts.shape[2]
    breakdown = spell = 0
    outages[last].down = outages[last].up = -NEVER
    downtime.cursors[number] = last + 1
    while True:
        next_known = tables.known[known].down if known < calendar.last_known else NEVER
        next_spell = NEVER if vessel == NONE else downtime.spells[spell].down
        down = up = NEVER
        if breakdown < breakdowns:
            down = worlds.breakdown_starts[world, vessel, breakdown]
            up = worlds.breakdown_ends[world, vessel, breakdown]
            if up == down:  # it has no more
                down = up = NEVER
        if next_known < down and next_known <= next_spell:
            down, up = next_known, tables.known[known].up
            known += 1
        elif next_spell < down:
            down, up = next_spell, downtime.spells[spell].up
            spell += 1
        else:
            breakdown += 1
        if down > outages[last].up:
            last += 1
            outages[last].down, outages[last].up = down, up
        else:
            outages[last].up = max(outages[last].up, up)
        if down == NEVER:
            return


@inlined
def next_outage(outages: Table, cursors: Table, calendar: int, day: int) -> int:
    """The first that is not over by this day."""
    index: int = cursors[calendar]
    while outages[index - 1].up > day:
        index -= 1
    while outages[index].up <= day:
        index += 1
    cursors[calendar] = index
    return index


@inlined
def work(outages: Table, cursors: Table, calendar: int, start: int, days: int) -> int:
    """The end of so many days of work."""
    if days == 0:
        return start
    index = next_outage(outages, cursors, calendar, start)
    while start + days > outages[index].down:
        days -= max(0, outages[index].down - start)
        start = outages[index].up
        index += 1
    return start + days


@kernel
def start_to_reach(outages: Table, cursors: Table, calendar: int, end: int, days: int) -> int:
    """The first start from which so many days of work end no sooner than `end`."""
    day = work(outages, cursors, calendar, end - 1, 1)
    index = next_outage(outages, cursors, calendar, day - 1) - 1
    while day - outages[index].up < days:
        day, days = outages[index].down, days - (day - outages[index].up)
        index -= 1
    return day - days
