"""Times and scores routes. This restates `models/voyages/terms.py`; tests hold it to that."""

import math

from models.voyages.facts import LOAD_TOLERANCE
from workers.kernels.jit import inlined, kernel
from workers.kernels.records import Table, unsigned
from workers.voyages.kernels.calendar import calendar_end
from workers.voyages.kernels.expected import estimate_route
from workers.voyages.kernels.tables import BREAK, NEVER, NONE, Penalties, SearchState, Tables
from workers.voyages.kernels.well_costs import adopt_ends, total_cost

_MOST_OVERLOAD = 1.3  # how far a voyage may be overloaded, where that has a penalty


@inlined
def most_load(vessel: Table, penalties: Penalties) -> float:
    capacity: float = vessel.capacity
    return capacity * _MOST_OVERLOAD if penalties.overload else capacity


@inlined
def _next_voyage(
    nodes: Table, first: int, size: int, assignments: Table, capacity: float
) -> tuple[int, int, int, int, int, int, float]:
    """Load nodes from `first` on. Up to `slack`, its setup can end without passing any limit."""
    assignment = assignments[unsigned(nodes[unsigned(first)])]
    load, ready, days, cargo, moved = (
        assignment.load,
        assignment.ready,
        assignment.days,
        assignment.type,
        assignment.moved,
    )
    slack = assignment.safe_end - days
    last = first + 1
    while last < size and nodes[unsigned(last)] != BREAK:
        assignment = assignments[unsigned(nodes[unsigned(last)])]
        if load + assignment.load - capacity > LOAD_TOLERANCE:
            break
        load += assignment.load
        ready = max(ready, assignment.ready)
        days += assignment.days
        cargo |= assignment.type
        moved += assignment.moved
        slack = min(slack, assignment.safe_end - days)
        last += 1
    return last, ready, days, cargo, moved, slack, load


@inlined
def _record_ends(
    tables: Tables, state: SearchState, row: int, vessel: int, first: int, last: int, worked: int
) -> None:
    """Add what a voyage's activities cost by their ends. Its setup ends on working day `worked`."""
    terms, nodes, changes = state.terms[row], state.nodes[row], state.changes[row]
    own, changed = tables.vessels[vessel], terms.changes
    breach = shift = 0
    for index in range(first, last):
        node = unsigned(nodes[unsigned(index)])
        for number in range(node, node + unsigned(tables.activities[node].size)):
            activity = tables.activities[number]
            worked += activity.days
            end = calendar_end(tables.outages, own, worked)
            breach += max(0, end - activity.deadline)
            shift += abs(end - activity.origin_end) if activity.origin_end != NEVER else 0
            if activity.slot != NONE:
                change = changes[unsigned(changed)]
                change.well, change.slot, change.end = activity.well, activity.slot, end
                changed += end != state.ends[unsigned(activity.slot)]
            elif end > activity.effective_due:
                _record_delay(state, row, activity.well, end - activity.effective_due)
    terms.breach += breach
    terms.shift += shift
    terms.changes = changed


@inlined
def _record_delay(state: SearchState, row: int, number: int, days: int) -> None:
    terms, well = state.terms[row], state.wells[number]
    if days > well.external_delay:
        late = state.lates[row, terms.lates]
        late.well, late.days = number, days - well.external_delay
        terms.lates += 1
        terms.well_cost += well.price * late.days


@inlined
def _kept_promise(
    tables: Tables, nodes: Table, first: int, last: int, vessel: int, start: int
) -> float:
    """The charge that a voyage saves by being just as it was promised."""
    head = tables.activities[nodes[first]]
    kept = (
        head.promise_size == last - first and head.origin == vessel and start < head.promise_before
    )
    for index in range(first + 1, last):
        kept &= tables.activities[unsigned(nodes[unsigned(index)])].promise == head.promise
    return float(head.promise_charge) if kept else 0.0


@inlined
def time_route(
    tables: Tables, state: SearchState, row: int, vessel: int, penalties: Penalties
) -> bool:
    """Fill in a row's terms, as this vessel would sail it. False if it may not."""
    own, terms, nodes = tables.vessels[vessel], state.terms[row], state.nodes[row]
    terms.breach = terms.shift = terms.lates = terms.changes = 0
    terms.well_cost, terms.cargo_charge = 0.0, own.promised
    size = terms.nodes
    for index in range(own.first_fixed, own.last_fixed):
        nodes[unsigned(size)] = tables.fixed[unsigned(index)]
        size += 1
    unfilled = excess = 0.0
    splits = free = idle = moved = overloads = first = voyages = 0
    while first < size:
        if nodes[first] == BREAK:
            first += 1
            continue
        last, ready, days, cargo, moves, slack, load = _next_voyage(
            nodes, first, size, tables.assignments[vessel], most_load(own, penalties)
        )
        start = max(free, ready)
        worked = start + tables.setups[cargo].before
        idle += start - free
        free = worked + days + tables.setups[cargo].after
        if free > own.must_end_by:
            return False
        if len(state.voyages):
            voyage = state.voyages[unsigned(voyages)]
            voyage.first, voyage.last = first, last
            voyage.start, voyage.worked, voyage.end = start, worked, free
            voyages += 1
        if worked > slack or penalties.shift > 0:
            day = calendar_end(tables.outages, own, start + 1) - 1
            terms.breach += max(0, day - tables.activities[nodes[first]].pin)
            _record_ends(tables, state, row, vessel, first, last, worked)
        if own.promised and first < terms.nodes:
            terms.cargo_charge -= _kept_promise(tables, nodes, first, last, vessel, start)
        moved += moves
        unfilled += 1 - min(1.0, load / own.capacity) ** 2
        if LOAD_TOLERANCE < load - own.capacity < math.inf:
            overloads += 1
            excess += load / own.capacity - 1
        splits += last < size and nodes[last] != BREAK
        first = last
    terms.end, terms.idle, terms.moved, terms.overloads = free, idle, moved, overloads
    _total_up(tables, terms, own, penalties)
    terms.splits = splits
    terms.energy += penalties.unfilled * unfilled + penalties.overload * excess
    if len(state.voyages):
        terms.slip = estimate_route(tables, state, row, vessel, voyages)
        terms.energy += penalties.weights.vessel_days * terms.slip
    return True


@inlined
def _total_up(tables: Tables, terms: Table, vessel: Table, penalties: Penalties) -> None:
    terms.overrun, terms.vessel_days = vessel.overrun_if_unused, vessel.days_worked
    if terms.end:
        end = calendar_end(tables.outages, vessel, terms.end)
        terms.overrun = max(0, end - vessel.closes)
        terms.vessel_days += end - vessel.opens
        terms.breach += max(0, end - vessel.until)
    if penalties.shift == 0:
        terms.shift = 0
    energy = 0.0
    for term in range(len(penalties.weights)):
        energy += penalties.weights[term] * terms.amounts[term]
    terms.energy = (
        energy
        + penalties.breach * terms.breach
        + (penalties.move_cost + penalties.move_penalty) * terms.moved
        + penalties.shift * terms.shift
        + terms.cargo_charge
    )


@inlined
def well_delay(state: SearchState, vessels: int, replaced: int, also_replaced: int) -> float:
    """The cost of the wells' delay, with the spare rows in place of up to two vessels' own."""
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
            for index in range(state.terms[row].lates):
                late = state.lates[row, index]
                well = state.wells[late.well]
                if clearing:
                    delay += well.price * well.late
                well.late = 0 if clearing else max(well.late, late.days)
    return delay


@inlined
def _sum_up(tables: Tables, state: SearchState, vessel: int, size: int) -> None:
    days, load = 0, 0.0
    for index in range(size):
        node = state.nodes[vessel, index]
        if node != BREAK:
            days += tables.activities[node].min_days
            load += tables.activities[node].line_load
        state.sums[vessel, index + 1].min_days = days
        state.sums[vessel, index + 1].line_load = load


@inlined
def adopt(tables: Tables, state: SearchState, penalties: Penalties, row: int, vessel: int) -> None:
    """Make a timed spare row a vessel's route, with one BREAK after each voyage."""
    nodes, route = state.nodes[row], state.nodes[vessel]
    capacity = most_load(tables.vessels[vessel], penalties)
    size, load = 0, 0.0
    for index in range(state.terms[row].nodes):
        node = nodes[index]
        if node != BREAK:
            load += tables.assignments[vessel, node].load
        if (
            size
            and route[size - 1] != BREAK
            and (node == BREAK or load - capacity > LOAD_TOLERANCE)
        ):
            route[size] = BREAK
            size += 1
            load = 0.0 if node == BREAK else tables.assignments[vessel, node].load
        if node != BREAK:
            route[size] = node
            state.places[node].vessel, state.places[node].index = vessel, size
            size += 1
    if size and route[size - 1] != BREAK:
        route[size] = BREAK
        size += 1
    _sum_up(tables, state, vessel, size)
    state.terms[vessel] = state.terms[row]
    state.terms[vessel].nodes = size
    for index in range(state.terms[row].lates):
        state.lates[vessel, index] = state.lates[row, index]
    adopt_ends(state, row)


@kernel
def restore(
    tables: Tables, state: SearchState, penalties: Penalties, nodes: Table, vessel: int
) -> bool:
    """Give a vessel these nodes, timed afresh. False if it may not sail them."""
    spare = len(tables.vessels)
    for index in range(len(nodes)):
        state.nodes[spare, index] = nodes[index]
    state.terms[spare].nodes = len(nodes)
    allowed = time_route(tables, state, spare, vessel, penalties)
    adopt(tables, state, penalties, spare, vessel)
    return allowed


@kernel
def load_best(tables: Tables, state: SearchState, penalties: Penalties) -> float:
    """Make `best` the current routes. Returns their wells' cost, or infinity for a broken rule."""
    for vessel in range(len(tables.vessels)):
        if not restore(tables, state, penalties, state.best[vessel], vessel):
            return math.inf
    return well_delay(state, len(tables.vessels), -1, -1) + total_cost(state)
