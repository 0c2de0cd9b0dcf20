"""The wells' costs under `whole_plan`, restated from `models/voyages/preferences.py`.

Every well costs something, so a move evaluates only those whose ends it changes.
"""

from models.voyages.preferences import LONG_DELAY_DAYS, LONG_DELAY_WIDTH
from workers.kernels.estimate import LONG_AGO, days_past, later
from workers.kernels.jit import inlined
from workers.kernels.records import Record, unsigned
from workers.voyages.kernels.tables import NEVER, SearchState


@inlined
def _ramp(days: float, width: float, curvature: float) -> float:
    inside = min(max(days + width, 0.0), 2 * width)
    return inside * inside * curvature + max(0.0, days - width)


@inlined
def _last_two(state: SearchState, well: Record) -> tuple[int, int]:
    last = runner_up = -NEVER
    for slot in range(well.first_slot, well.last_slot):
        end = state.ends[unsigned(slot)]
        runner_up = max(runner_up, min(last, end))
        last = max(last, end)
    return last, runner_up


@inlined
def _expected_delay(state: SearchState, well: Record) -> float:
    last = runner_up = LONG_AGO
    for slot in range(well.first_slot, well.last_slot):
        end = state.estimates[unsigned(slot)].mean, state.estimates[unsigned(slot)].variance
        if end > last:
            last, runner_up = end, last
        elif end > runner_up:
            runner_up = end
    return days_past(later(last, runner_up), well.due, well.variance)


@inlined
def _cost(state: SearchState, well: Record) -> float:
    last, runner_up = _last_two(state, well)
    if len(state.estimates):
        cost = well.price * _expected_delay(state, well)
    else:
        expected = last + _ramp(runner_up - last, well.margin, well.curvature)
        cost = well.price * _ramp(expected - well.target, well.margin, well.curvature)
    if last - well.due > LONG_DELAY_DAYS - LONG_DELAY_WIDTH:
        days = last - well.due - LONG_DELAY_DAYS
        cost += well.long_price * _ramp(days, LONG_DELAY_WIDTH, 1 / (4 * LONG_DELAY_WIDTH))
    cost += well.date_price * abs(last - well.promised)
    return float(cost)


@inlined
def _swap_ends(state: SearchState, first_row: int, rows: int) -> None:
    for row in range(first_row, first_row + rows):
        for index in range(state.terms[row].changes):
            change = state.changes[unsigned(row), unsigned(index)]
            slot = unsigned(change.slot)
            change.end, state.ends[slot] = state.ends[slot], change.end
            if len(state.estimates):
                estimate = state.estimates[slot]
                change.mean, estimate.mean = estimate.mean, change.mean
                change.variance, estimate.variance = estimate.variance, change.variance
            state.well_costs[unsigned(change.well)].seen = 0


@inlined
def cost_change(state: SearchState, first_row: int, rows: int) -> float:
    """How much more the wells would cost with the ends of these spare rows."""
    _swap_ends(state, first_row, rows)
    added = 0.0
    for row in range(first_row, first_row + rows):
        for index in range(state.terms[row].changes):
            well = state.well_costs[unsigned(state.changes[unsigned(row), unsigned(index)].well)]
            if not well.seen:
                well.seen = 1
                added += _cost(state, well) - well.cost
    _swap_ends(state, first_row, rows)
    return added


@inlined
def adopt_ends(state: SearchState, row: int) -> None:
    _swap_ends(state, row, 1)
    for index in range(state.terms[row].changes):
        well = state.well_costs[state.changes[row, index].well]
        well.cost = _cost(state, well)


@inlined
def total_cost(state: SearchState) -> float:
    total = 0.0
    for number in range(len(state.well_costs)):
        well = state.well_costs[number]
        well.cost = _cost(state, well)
        total += well.cost
    return total


@inlined
def total_delay(state: SearchState) -> float:
    """The wells' part of the plan's total, which is the expected one if it states its risks."""
    total = 0.0
    for number in range(len(state.well_costs)):
        well = state.well_costs[number]
        if len(state.estimates):
            total += well.price * _expected_delay(state, well)
        else:
            total += well.price * max(0, _last_two(state, well)[0] - well.due)
    return total
