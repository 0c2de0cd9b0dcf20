"""The days that work is expected to start and end, restated from `models.campaigns.expected`."""

import math

from workers.campaigns.kernels.calendar import fit, work
from workers.campaigns.kernels.tables import NONE, Objective, SearchState, Tables
from workers.kernels.estimate import LONG_AGO, Estimate, days_past, expected_end, held_back, later
from workers.kernels.jit import inlined, kernel
from workers.kernels.records import Record

_ROUNDING = 1e-6


@inlined
def _end(node: Record) -> Estimate:
    return node.expected_end, node.variance


@kernel
def expected_days(
    tables: Tables, state: SearchState, number: int, planned_start: int
) -> tuple[float, float, float]:
    """A node's expected start, its expected end, and the variance of that."""
    node = state.nodes[number]
    if number >= tables.activities:
        mean, variance = _finish_or_opening(tables, state, number)
        return mean, mean, variance
    vessel, overrun = tables.vessels[node.vessel], tables.overruns[number, node.vessel]
    start = _ready(tables, state, number, planned_start, node.days + overrun.mean)
    start, days = held_back(start, tables.releases[number]), node.days
    if vessel.first_pause != vessel.last_planned:
        day = math.floor(start[0] + _ROUNDING)
        first, after = fit(tables.outages, vessel, day, days)
        start, days = (float(first) if first > day else start[0], start[1]), after - first
    downtime = tables.downtime[node.vessel]
    mean, variance = expected_end(start, days, overrun, downtime, tables.weather, tables.fading)
    return start[0], mean, variance


@inlined
def _finish_or_opening(tables: Tables, state: SearchState, number: int) -> Estimate:
    node, fact = state.nodes[number], tables.facts[number]
    if node.previous != NONE:
        has_work = node.previous < tables.activities
        return _end(state.nodes[node.previous]) if has_work else (float(fact.ready), 0.0)
    opening = LONG_AGO
    for row in range(fact.first_link, fact.last_link):
        opening = later(opening, _end(state.nodes[tables.links[row].node]))
    return opening


@inlined
def _ready(
    tables: Tables, state: SearchState, number: int, planned_start: int, days: float
) -> Estimate:
    node, fact = state.nodes[number], tables.facts[number]
    limit = max(float(fact.ready), fact.first_end - days if fact.first_end else 0.0)
    start = later(_arrival(tables, state, node), (limit, 0.0))
    on_well = node.well_previous
    for row in range(fact.first_link, fact.last_link):
        link = tables.links[row]
        before, lag = state.nodes[link.node], link.lag - days * link.to_end
        is_loose = link.to_end or link.lag < 0
        if is_loose and before.start >= planned_start:
            day = (before.start if link.from_start else before.end) + lag, 0.0
        else:
            mean = before.expected_start if link.from_start else before.expected_end
            day = mean + lag, before.variance
        start = _after_both(start, day, before.vessel == node.vessel)
        if link.node == on_well and not (is_loose or link.from_start):
            on_well = NONE
    if on_well != NONE:
        before = state.nodes[on_well]
        start = _after_both(start, _end(before), before.vessel == node.vessel)
    return start


@inlined
def _after_both(start: Estimate, day: Estimate, on_one_vessel: bool) -> Estimate:
    return (day if day[0] > start[0] else start) if on_one_vessel else later(start, day)


@inlined
def _arrival(tables: Tables, state: SearchState, node: Record) -> Estimate:
    (free, variance), vessel = _end(state.nodes[node.previous]), tables.vessels[node.vessel]
    if vessel.first_pause == vessel.last_pause:
        return free + node.trip, variance
    day = math.floor(free + _ROUNDING)
    return free + (work(tables.outages, vessel, day, node.trip) - day), variance


@kernel
def expected_term(fact: Record, node: Record, target: int) -> float:
    first = max(fact.counts_from, target)
    days = days_past(_end(node), first, fact.variance)
    return float(
        fact.weight * (days - days_past(_end(node), max(first, fact.counts_until), fact.variance))
    )


@kernel
def expected_makespan(tables: Tables, state: SearchState, objective: Objective) -> float:
    last = float(objective.makespan_floor), 0.0
    for vessel in range(len(tables.vessels)):
        last = later(last, _end(state.nodes[tables.activities + vessel]))
    return last[0]
