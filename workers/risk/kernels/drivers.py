"""Splits the variance of a date among its causes, along each world's critical path."""

from workers.kernels.jit import inlined, kernel
from workers.kernels.raw_arrays import bare
from workers.kernels.records import Table
from workers.risk.kernels.tables import NONE, Tables

WEATHER = 0  # its number among the drivers


@kernel
def add_covariances(
    network: Tables, planned: Table, traces: Table, lasts: Table, means: Table, sums: Table
) -> None:
    """Add each driver's covariance with the end of each of the steps `lasts`, times the worlds.

    In each world, a date's delay is a sum of what the drivers on its critical path lost.
    """
    tables = bare(network)
    for world in range(len(traces)):
        trace = traces[world]
        for row in range(len(lasts)):
            deviation = trace[lasts[row]].end - means[row]
            _walk_back(tables, planned, trace, lasts[row], deviation, sums[row])


@inlined
def _walk_back(
    tables: Tables, planned: Table, trace: Table, number: int, weight: float, sums: Table
) -> None:
    counts = True  # a step that is awaited for its start passes on none of its own losses
    while weight:
        step, own, plan = tables.steps[number], trace[number], planned[number]
        delay = own.ready - plan.ready
        if counts:
            overrun = own.days - plan.days
            sums[step.vessel] += weight * (own.end - plan.end - delay - overrun - own.weather)
            if own.weather:
                sums[WEATHER] += weight * own.weather
            if overrun and (own.wait == NONE or not tables.waits[own.wait].to_end):
                sums[step.activity] += weight * overrun
        if own.wait == NONE:
            # A release never comes early, but the work of a linked plan may.
            if own.release != NONE and (delay > 0 or tables.releases[own.release].link != NONE):
                sums[tables.releases[own.release].driver] += weight * delay
            return
        wait = tables.waits[own.wait]
        number, counts = wait.step, not wait.from_start
        before, as_planned = trace[number], planned[number]
        passed = before.end - as_planned.end if counts else before.start - as_planned.start
        if passed > delay and not wait.to_end:  # slack took up a part of it
            weight *= max(0, delay) / passed if passed > 0 else 0.0
