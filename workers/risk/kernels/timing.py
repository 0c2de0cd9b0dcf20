"""Times a network's steps in each of some worlds."""

from workers.kernels.jit import inlined, kernel
from workers.kernels.raw_arrays import bare
from workers.kernels.records import Record, Table
from workers.risk.kernels.calendar import (
    count_fair_days,
    counted,
    merge_outages,
    next_outage,
    start_to_reach,
    work,
)
from workers.risk.kernels.tables import LAST_DAY, NONE, Downtime, Tables, Worlds


@kernel
def time_worlds(
    network: Tables, worlds: Worlds, scratch: Downtime, traces: Table, ends: Table, first: int
) -> None:
    """Write each output's end to the columns of `ends` from `first` on.

    `traces` has a row for each world. If it has fewer, the later worlds share its last row.
    """
    tables, downtime = bare(network), bare(scratch)
    for world in range(len(worlds.days)):
        count_fair_days(worlds.bad_weather, world, downtime)
        for calendar in range(len(tables.calendars)):
            merge_outages(tables, worlds, world, downtime, calendar)
        trace = traces[min(world, len(traces) - 1)]
        for number in range(len(tables.steps)):
            step = tables.steps[number]
            _time_step(tables, worlds, world, downtime, step, trace, trace[number])
            if step.output != NONE:
                ends[step.output, first + world] = trace[number].end


@inlined
def _time_step(
    tables: Tables,
    worlds: Worlds,
    world: int,
    downtime: Downtime,
    step: Record,
    trace: Table,
    own: Record,
) -> None:
    days = step.setup + (step.days if step.draw == NONE else worlds.days[world, step.draw])
    ready, own.wait, own.release = step.earliest, NONE, NONE
    for index in range(step.first_wait, step.last_wait):
        wait = tables.waits[index]
        day = (trace[wait.step].start if wait.from_start else trace[wait.step].end) + wait.lag
        if wait.to_end and days:
            day = start_to_reach(downtime, step.pauses, day, days)
        if day >= ready:
            ready, own.wait = day, index
    for index in range(step.first_release, step.last_release):
        release = tables.releases[index]
        day = release.day
        if release.activity != NONE:
            day += worlds.release_slips[world, release.activity]
        elif release.link != NONE:
            day += worlds.linked_days[release.link, world]
        if day > ready:
            ready, own.wait, own.release = day, NONE, index
    start = ready if step.stops == NONE else _start_clear_of_stops(downtime, step, ready)
    end = min(work(downtime, step.calendar, start, days), LAST_DAY)
    own.ready, own.start, own.end, own.days = ready, start, end, days
    fair = counted(downtime, step.calendar, end) - counted(downtime, step.calendar, ready)
    own.weather = end - ready - fair


@kernel
def _start_clear_of_stops(downtime: Downtime, step: Record, ready: int) -> int:
    """By its planned days, since nobody knows on that day how long it will really take."""
    while True:
        start = work(downtime, step.pauses, ready, 1) - 1
        stop = downtime.outages[next_outage(downtime, step.stops, start)]
        if work(downtime, step.known_pauses, start, step.days) <= stop.down:
            return start
        ready = stop.up
