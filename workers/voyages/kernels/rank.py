"""Compares a subproblem's routes by the order of schedules, and keeps the best."""

from workers.kernels.jit import inlined
from workers.kernels.records import Table
from workers.voyages.kernels.tables import BREAK, Penalties, SearchState
from workers.voyages.kernels.well_costs import total_delay

_SAME_COST = 1e-12  # relative

Rank = tuple[int, float, int, int]  # breach, cost, moved, shift
WORST: Rank = (2**62, 0.0, 0, 0)  # also that of routes with an overload


@inlined
def rank_of(state: SearchState, vessels: int, penalties: Penalties, delay: float) -> Rank:
    breach = moved = shift = 0
    charge = 0.0
    for vessel in range(vessels):
        terms = state.terms[vessel]
        if terms.overloads:
            return WORST
        breach += terms.breach
        moved += terms.moved
        shift += terms.shift
        charge += terms.cargo_charge
    cost = _add_vessel_terms(state, vessels, penalties, delay)
    return breach, cost + penalties.move_cost * moved + charge, moved, shift


@inlined
def planned_total(state: SearchState, vessels: int, penalties: Penalties) -> float:
    """Under whole_plan, the subproblem's part of the plan's total, or of the expected one."""
    return _add_vessel_terms(state, vessels, penalties, total_delay(state))


@inlined
def _add_vessel_terms(state: SearchState, vessels: int, penalties: Penalties, cost: float) -> float:
    for term in range(len(penalties.weights)):
        amount = 0
        for vessel in range(vessels):
            amount += state.terms[vessel].amounts[term]
        cost += penalties.weights[term] * amount
    for vessel in range(vessels if len(state.voyages) else 0):
        cost += penalties.weights.vessel_days * state.terms[vessel].slip
    return cost


@inlined
def beats(one: Rank, other: Rank) -> bool:
    if one[0] != other[0]:
        return one[0] < other[0]
    if abs(one[1] - other[1]) > _SAME_COST * abs(one[1]):
        return one[1] < other[1]
    return one[2] < other[2] or (one[2] == other[2] and one[3] < other[3])


@inlined
def keep(state: SearchState, kept: Table, first: int, last: int) -> None:
    """Copy the current routes of a range of vessels."""
    for vessel in range(first, last):
        for index in range(kept.shape[1]):
            used = index < state.terms[vessel].nodes
            kept[vessel, index] = state.nodes[vessel, index] if used else BREAK
