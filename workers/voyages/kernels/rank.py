"""Compares a crew's routes by the order of schedules, and keeps the best."""

from workers.kernels.jit import inlined
from workers.kernels.records import Table
from workers.voyages.kernels.tables import BREAK, Prices, Sheet

_SAME_COST = 1e-12  # relative

Standing = tuple[int, float, int, int]  # breach, cost, moved, shift
WORST: Standing = (2**62, 0.0, 0, 0)  # also that of routes with an overload


@inlined
def standing(sheet: Sheet, vessels: int, prices: Prices, delay: float) -> Standing:
    breach = overrun = idle = moved = shift = 0
    for vessel in range(vessels):
        terms = sheet.terms[vessel]
        if terms.overloads:
            return WORST
        breach += terms.breach
        overrun += terms.overrun
        idle += terms.idle
        moved += terms.moved
        shift += terms.shift
    cost = delay + prices.overrun * overrun + prices.idle * idle + prices.move_cost * moved
    return breach, cost, moved, shift


@inlined
def beats(one: Standing, other: Standing) -> bool:
    if one[0] != other[0]:
        return one[0] < other[0]
    if abs(one[1] - other[1]) > _SAME_COST * one[1]:
        return one[1] < other[1]
    return one[2] < other[2] or (one[2] == other[2] and one[3] < other[3])


@inlined
def keep(sheet: Sheet, kept: Table, first: int, last: int) -> None:
    """Copy the current routes of a range of vessels."""
    for vessel in range(first, last):
        for index in range(kept.shape[1]):
            used = index < sheet.terms[vessel].stops
            kept[vessel, index] = sheet.stops[vessel, index] if used else BREAK
