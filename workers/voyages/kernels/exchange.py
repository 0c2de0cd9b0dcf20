"""The one move that all others are cases of: two stretches of stops change places."""

import math
from typing import NamedTuple

from models.voyages.facts import LOAD_TOLERANCE
from workers.kernels.jit import inlined
from workers.kernels.records import Table
from workers.voyages.kernels.evaluate import adopt, most_load, time_route, well_delay
from workers.voyages.kernels.tables import BREAK, LINE, MIXED, Prices, Sheet, Tables

JOINED, OPENS, CLOSES, APART = 0, 1, 2, 3  # the BREAKs that a stretch gets where it lands
_ROUNDING = 1e-6  # of a voyage, in a difference of sums of loads


class Stretch(NamedTuple):
    """Stops `first` up to, not including, `last` of a route. An empty one is a place to insert."""

    vessel: int
    first: int
    last: int
    fence: int


@inlined
def _copy(row: Table, size: int, route: Table, first: int, last: int) -> int:
    for index in range(first, last):
        row[size] = route[index]
        size += 1
    return size


@inlined
def _land(sheet: Sheet, row: Table, size: int, stretch: Stretch) -> int:
    row[size] = BREAK
    size += stretch.fence & OPENS
    size = _copy(row, size, sheet.stops[stretch.vessel], stretch.first, stretch.last)
    row[size] = BREAK
    return size + (stretch.fence >= CLOSES)


@inlined
def _splice(sheet: Sheet, spare: int, out: Stretch, into: Stretch) -> None:
    """Write the route that loses `out` and gains `into` in a spare row."""
    row, route = sheet.stops[spare], sheet.stops[out.vessel]
    rest = out.last
    size = _land(sheet, row, _copy(row, 0, route, 0, out.first), into)
    if into.vessel == out.vessel:
        rest = into.last
        size = _land(sheet, row, _copy(row, size, route, out.last, into.first), out)
    sheet.terms[spare].stops = _copy(row, size, route, rest, sheet.terms[out.vessel].stops)


@inlined
def _least_energy(
    tables: Tables, sheet: Sheet, prices: Prices, out: Stretch, into: Stretch
) -> float:
    """What a vessel's work and its fewest voyages would cost after an exchange, in any order."""
    vessel, own, other = tables.vessels[out.vessel], sheet.sums[out.vessel], sheet.sums[into.vessel]
    whole, lost_from, lost_to = own[sheet.terms[out.vessel].stops], own[out.first], own[out.last]
    days = whole.least_days + lost_from.least_days - lost_to.least_days
    days += other[into.last].least_days - other[into.first].least_days
    load = whole.line_load + lost_from.line_load - lost_to.line_load
    load += other[into.last].line_load - other[into.first].line_load
    voyages = math.ceil(load / (most_load(vessel, prices) + LOAD_TOLERANCE) - _ROUNDING)
    setup = min(tables.setups[LINE].before, tables.setups[MIXED].before)
    days += voyages * (setup + tables.setups[LINE].after)
    overrun: int = vessel.overrun_if_unused + max(0, days - vessel.room)
    return prices.overrun * overrun


@inlined
def weigh(
    tables: Tables,
    sheet: Sheet,
    prices: Prices,
    one: Stretch,
    other: Stretch,
    delay: float,
    allowance: float,
) -> tuple[float, float]:
    """The change in energy that an exchange would make, and the wells' delay after it.

    The change is infinite if the exchange breaks a rule, and may be if it exceeds the allowance.
    On one vessel, `one` comes first. The new routes are left in the spare rows.
    """
    spare, terms = len(tables.vessels), sheet.terms
    routes = 1 if one.vessel == other.vessel else 2
    change = -terms[one.vessel].energy - (routes - 1) * terms[other.vessel].energy
    exposed = terms[one.vessel].exposure + (routes - 1) * terms[other.vessel].exposure
    hope = min(delay, exposed)
    ahead = 0.0  # the least that the second route will add
    if routes == 2:
        ahead = _least_energy(tables, sheet, prices, other, one)
        if change + _least_energy(tables, sheet, prices, one, other) + ahead - hope > allowance:
            return math.inf, delay
    for row in range(spare, spare + routes):
        out, into = (one, other) if row == spare else (other, one)
        _splice(sheet, row, out, into)
        if not time_route(tables, sheet, row, out.vessel, prices):
            return math.inf, delay
        change += terms[row].energy
        exposed += terms[row].exposure
        if change + ahead - hope > allowance:
            return math.inf, delay
        ahead = 0.0
    after = well_delay(sheet, spare, one.vessel, other.vessel) if exposed else delay
    return change + after - delay, after


@inlined
def commit(tables: Tables, sheet: Sheet, prices: Prices, one: Stretch, other: Stretch) -> None:
    """Make the exchange that was weighed last."""
    spare = len(tables.vessels)
    for turn in range(1 if one.vessel == other.vessel else 2):
        adopt(tables, sheet, prices, spare + turn, other.vessel if turn else one.vessel)
