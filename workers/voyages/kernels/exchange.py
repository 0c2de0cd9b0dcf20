"""The one move that all others are cases of: two segments of nodes change places."""

import math
from typing import NamedTuple

from models.voyages.facts import LOAD_TOLERANCE
from workers.kernels.jit import inlined
from workers.kernels.records import Table
from workers.voyages.kernels.evaluate import adopt, most_load, time_route, well_delay
from workers.voyages.kernels.tables import BREAK, LINE, MIXED, Penalties, SearchState, Tables
from workers.voyages.kernels.well_costs import cost_change

JOINED, OPENS, CLOSES, APART = 0, 1, 2, 3  # the BREAKs that a segment gets where it lands
_ROUNDING = 1e-6  # of a voyage, in a difference of sums of loads


class Segment(NamedTuple):
    """Nodes `first` up to, not including, `last` of a route. An empty one is a place to insert."""

    vessel: int
    first: int
    last: int
    breaks: int


@inlined
def _copy(row: Table, size: int, route: Table, first: int, last: int) -> int:
    for index in range(first, last):
        row[size] = route[index]
        size += 1
    return size


@inlined
def _land(state: SearchState, row: Table, size: int, segment: Segment) -> int:
    row[size] = BREAK
    size += segment.breaks & OPENS
    size = _copy(row, size, state.nodes[segment.vessel], segment.first, segment.last)
    row[size] = BREAK
    return size + (segment.breaks >= CLOSES)


@inlined
def _splice(state: SearchState, spare: int, out: Segment, into: Segment) -> None:
    """Write the route that loses `out` and gains `into` in a spare row."""
    row, route = state.nodes[spare], state.nodes[out.vessel]
    rest = out.last
    size = _land(state, row, _copy(row, 0, route, 0, out.first), into)
    if into.vessel == out.vessel:
        rest = into.last
        size = _land(state, row, _copy(row, size, route, out.last, into.first), out)
    state.terms[spare].nodes = _copy(row, size, route, rest, state.terms[out.vessel].nodes)


@inlined
def _energy_bound(
    tables: Tables, state: SearchState, penalties: Penalties, out: Segment, into: Segment
) -> float:
    """What a vessel's work and its fewest voyages would cost after an exchange, in any order."""
    vessel, own, other = tables.vessels[out.vessel], state.sums[out.vessel], state.sums[into.vessel]
    whole, lost_from, lost_to = own[state.terms[out.vessel].nodes], own[out.first], own[out.last]
    days = whole.min_days + lost_from.min_days - lost_to.min_days
    days += other[into.last].min_days - other[into.first].min_days
    load = whole.line_load + lost_from.line_load - lost_to.line_load
    load += other[into.last].line_load - other[into.first].line_load
    voyages = math.ceil(load / (most_load(vessel, penalties) + LOAD_TOLERANCE) - _ROUNDING)
    setup = min(tables.setups[LINE].before, tables.setups[MIXED].before)
    days += voyages * (setup + tables.setups[LINE].after)
    overrun: int = vessel.overrun_if_unused + max(0, days - vessel.room)
    return float(penalties.weights.overrun) * overrun


@inlined
def delta_cost(
    tables: Tables,
    state: SearchState,
    penalties: Penalties,
    one: Segment,
    other: Segment,
    delay: float,
    threshold: float,
) -> tuple[float, float]:
    """The change in energy that an exchange would make, and the wells' cost after it.

    The change is infinite if the exchange breaks a rule, and may be if it exceeds the threshold.
    On one vessel, `one` comes first. The new routes are left in the spare rows.
    """
    spare, terms = len(tables.vessels), state.terms
    routes = 1 if one.vessel == other.vessel else 2
    change = -terms[one.vessel].energy - (routes - 1) * terms[other.vessel].energy
    well_cost = terms[one.vessel].well_cost + (routes - 1) * terms[other.vessel].well_cost
    most_gain = delay if len(state.well_costs) else min(delay, well_cost)
    ahead = 0.0  # the least that the second route will add
    if routes == 2:
        ahead = _energy_bound(tables, state, penalties, other, one)
        if (
            change + _energy_bound(tables, state, penalties, one, other) + ahead - most_gain
            > threshold
        ):
            return math.inf, delay
    for row in range(spare, spare + routes):
        out, into = (one, other) if row == spare else (other, one)
        _splice(state, row, out, into)
        if not time_route(tables, state, row, out.vessel, penalties):
            return math.inf, delay
        change += terms[row].energy
        well_cost += terms[row].well_cost
        if change + ahead - most_gain > threshold:
            return math.inf, delay
        ahead = 0.0
    if well_cost:
        after = well_delay(state, spare, one.vessel, other.vessel)
    else:
        after = delay + cost_change(state, spare, routes)
    return change + after - delay, after


@inlined
def commit(
    tables: Tables, state: SearchState, penalties: Penalties, one: Segment, other: Segment
) -> None:
    """Make the exchange that was evaluated last."""
    spare = len(tables.vessels)
    for turn in range(1 if one.vessel == other.vessel else 2):
        adopt(tables, state, penalties, spare + turn, other.vessel if turn else one.vessel)
