"""Times and scores routes. This restates `models/voyages/score.py`, and tests hold it to that."""

import math

from models.voyages.facts import LOAD_TOLERANCE
from workers.kernels.jit import inlined, kernel
from workers.kernels.records import Table
from workers.voyages.kernels.tables import BREAK, NEVER, Prices, Sheet, Tables

_STRETCH = 1.3  # how far a voyage may be overloaded, where that has a price


@inlined
def calendar_end(outages: Table, vessel: Table, worked: int) -> int:
    end: int = vessel.opens + worked
    for index in range(vessel.first_outage, vessel.last_outage):
        if outages[index].after >= worked:
            break
        end += outages[index].days
    return end


@inlined
def most_load(vessel: Table, prices: Prices) -> float:
    capacity: float = vessel.capacity
    return capacity * _STRETCH if prices.overload else capacity


@inlined
def _next_voyage(
    stops: Table, first: int, size: int, duties: Table, capacity: float
) -> tuple[int, int, int, int, int, int, float]:
    """Load stops from `first` on. Its slack is the latest end of the setup that harms nothing."""
    duty = duties[stops[first]]
    load, ready, days, cargo, moved = duty.load, duty.ready, duty.days, duty.type, duty.moved
    slack = duty.safe_end - days
    last = first + 1
    while last < size and stops[last] != BREAK:
        duty = duties[stops[last]]
        if load + duty.load - capacity > LOAD_TOLERANCE:
            break
        load += duty.load
        ready = max(ready, duty.ready)
        days += duty.days
        cargo |= duty.type
        moved += duty.moved
        slack = min(slack, duty.safe_end - days)
        last += 1
    return last, ready, days, cargo, moved, slack, load


@inlined
def _charge(tables: Tables, sheet: Sheet, row: int, vessel: int, stop: int, worked: int) -> int:
    """Charge a stop's activities for their ends. Returns the last one, in working days."""
    terms = sheet.terms[row]
    for number in range(stop, stop + tables.activities[stop].size):
        activity = tables.activities[number]
        worked += activity.days
        end = calendar_end(tables.outages, tables.vessels[vessel], worked)
        terms.breach += max(0, end - activity.deadline)
        terms.shift += abs(end - activity.origin_end) if activity.origin_end != NEVER else 0
        if end > activity.mark:
            well = sheet.wells[activity.well]
            days = end - activity.mark - well.grace
            if days > 0:
                late = sheet.lates[row, terms.lates]
                late.well, late.days = activity.well, days
                terms.lates += 1
                terms.exposure += well.price * days
    return worked


@inlined
def time_route(tables: Tables, sheet: Sheet, row: int, vessel: int, prices: Prices) -> bool:
    """Fill in a row's terms, as this vessel would sail it. False if it may not."""
    own, terms, stops = tables.vessels[vessel], sheet.terms[row], sheet.stops[row]
    terms.breach = terms.shift = terms.lates = 0
    terms.exposure = 0.0
    size = terms.stops
    unfilled = excess = 0.0
    splits = free = idle = moved = overloads = first = 0
    while first < size:
        if stops[first] == BREAK:
            first += 1
            continue
        last, ready, days, cargo, moves, slack, load = _next_voyage(
            stops, first, size, tables.duties[vessel], most_load(own, prices)
        )
        start = max(free, ready)
        worked = start + tables.setups[cargo].before
        idle += start - free
        free = worked + days + tables.setups[cargo].after
        if free > own.must_end_by:
            return False
        if worked > slack or prices.shift > 0:
            day = calendar_end(tables.outages, own, start + 1) - 1
            terms.breach += max(0, day - tables.activities[stops[first]].pin)
            for index in range(first, last):
                worked = _charge(tables, sheet, row, vessel, stops[index], worked)
        moved += moves
        unfilled += 1 - min(1.0, load / own.capacity) ** 2
        if LOAD_TOLERANCE < load - own.capacity < math.inf:
            overloads += 1
            excess += load / own.capacity - 1
        splits += last < size and stops[last] != BREAK
        first = last
    terms.end, terms.idle, terms.moved, terms.overloads = free, idle, moved, overloads
    _price(tables, terms, own, prices)
    terms.splits = splits
    terms.energy += prices.unfilled * unfilled + prices.overload * excess
    return True


@inlined
def _price(tables: Tables, terms: Table, vessel: Table, prices: Prices) -> None:
    terms.overrun = vessel.overrun_if_unused
    if terms.end:
        end = calendar_end(tables.outages, vessel, terms.end)
        terms.overrun = max(0, end - vessel.closes)
        terms.breach += max(0, end - vessel.until)
    if prices.shift == 0:
        terms.shift = 0
    terms.energy = (
        prices.overrun * terms.overrun
        + prices.idle * terms.idle
        + prices.breach * terms.breach
        + (prices.move_cost + prices.nudge) * terms.moved
        + prices.shift * terms.shift
    )


@inlined
def well_delay(sheet: Sheet, vessels: int, replaced: int, also_replaced: int) -> float:
    """The priced delay of the crew's wells, with the spare rows in place of up to two vessels'."""
    delay = 0.0
    for clearing in (False, True):
        for vessel in range(vessels):
            row = (
                vessels
                if vessel == replaced
                else vessels + 1
                if vessel == also_replaced
                else vessel
            )
            for index in range(sheet.terms[row].lates):
                late = sheet.lates[row, index]
                well = sheet.wells[late.well]
                if clearing:
                    delay += well.price * well.late
                well.late = 0 if clearing else max(well.late, late.days)
    return delay


@inlined
def _sum_up(tables: Tables, sheet: Sheet, vessel: int, size: int) -> None:
    days, load = 0, 0.0
    for index in range(size):
        stop = sheet.stops[vessel, index]
        if stop != BREAK:
            days += tables.activities[stop].least_days
            load += tables.activities[stop].line_load
        sheet.sums[vessel, index + 1].least_days = days
        sheet.sums[vessel, index + 1].line_load = load


@inlined
def adopt(tables: Tables, sheet: Sheet, prices: Prices, row: int, vessel: int) -> None:
    """Make a timed spare row a vessel's route, with one BREAK after each voyage."""
    stops, route = sheet.stops[row], sheet.stops[vessel]
    capacity = most_load(tables.vessels[vessel], prices)
    size, load = 0, 0.0
    for index in range(sheet.terms[row].stops):
        stop = stops[index]
        if stop != BREAK:
            load += tables.duties[vessel, stop].load
        if (
            size
            and route[size - 1] != BREAK
            and (stop == BREAK or load - capacity > LOAD_TOLERANCE)
        ):
            route[size] = BREAK
            size += 1
            load = 0.0 if stop == BREAK else tables.duties[vessel, stop].load
        if stop != BREAK:
            route[size] = stop
            sheet.places[stop].vessel, sheet.places[stop].index = vessel, size
            size += 1
    if size and route[size - 1] != BREAK:
        route[size] = BREAK
        size += 1
    _sum_up(tables, sheet, vessel, size)
    sheet.terms[vessel] = sheet.terms[row]
    sheet.terms[vessel].stops = size
    for index in range(sheet.terms[row].lates):
        sheet.lates[vessel, index] = sheet.lates[row, index]


@kernel
def restore(tables: Tables, sheet: Sheet, prices: Prices, stops: Table, vessel: int) -> bool:
    """Give a vessel these stops, timed afresh. False if it may not sail them."""
    spare = len(tables.vessels)
    for index in range(len(stops)):
        sheet.stops[spare, index] = stops[index]
    sheet.terms[spare].stops = len(stops)
    allowed = time_route(tables, sheet, spare, vessel, prices)
    adopt(tables, sheet, prices, spare, vessel)
    return allowed


@kernel
def settle(tables: Tables, sheet: Sheet, prices: Prices) -> float:
    """Make `best` the current routes. Returns their wells' delay, or infinity for a broken rule."""
    for vessel in range(len(tables.vessels)):
        if not restore(tables, sheet, prices, sheet.best[vessel], vessel):
            return math.inf
    return well_delay(sheet, len(tables.vessels), -1, -1)
