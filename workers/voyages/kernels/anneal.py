"""Simulated annealing of one crew's routes."""

from typing import NamedTuple

import numpy as np

from workers.kernels.chance import Chance, below
from workers.kernels.clock import now
from workers.kernels.jit import inlined, kernel
from workers.voyages.kernels.exchange import commit, weigh
from workers.voyages.kernels.moves import draw, is_real
from workers.voyages.kernels.tables import BREAK, Prices, Sheet, Table, Tables
from workers.voyages.kernels.timing import settle

# Quantiles of the exponential distribution spare the loop a logarithm.
_LUCK = -np.log((np.arange(1024) + 0.5) / 1024)
_STOPS_PER_CLOCK = 16_384  # a move takes time in proportion to the length of its routes
_LEAST_STEPS = 32  # of temperature
SAME_COST = 1e-12  # relative

Standing = tuple[int, float, int, int]  # breach, cost, moved, shift


class Cooling(NamedTuple):
    hot: float
    cold: float
    moves: int
    deadline: float  # if time is short, it cools faster
    goal: Standing  # it stops at this or better


@inlined
def standing(sheet: Sheet, vessels: int, prices: Prices, delay: float) -> Standing:
    breach = overrun = idle = moved = shift = 0
    for vessel in range(vessels):
        terms = sheet.terms[vessel]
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
    if abs(one[1] - other[1]) > SAME_COST * one[1]:
        return one[1] < other[1]
    return one[2] < other[2] or (one[2] == other[2] and one[3] < other[3])


@inlined
def keep(sheet: Sheet, vessels: int) -> None:
    """Copy the current routes to `best`."""
    for vessel in range(vessels):
        for index in range(sheet.best.shape[1]):
            used = index < sheet.terms[vessel].stops
            sheet.best[vessel, index] = sheet.stops[vessel, index] if used else BREAK


@kernel
def anneal(
    tables: Tables, sheet: Sheet, prices: Prices, cooling: Cooling, mix: Table, chance: Chance
) -> int:
    """Search from `best`, and leave the best routes found there. Returns the moves tried."""
    vessels = len(tables.vessels)
    delay = settle(tables, sheet, prices)
    best = standing(sheet, vessels, prices, delay)
    batch = 1 + min(cooling.moves // _LEAST_STEPS, _STOPS_PER_CLOCK // sheet.stops.shape[1])
    began = now()
    tried = 0
    while beats(cooling.goal, best) and began < cooling.deadline:
        progress = max(tried / cooling.moves, (now() - began) / (cooling.deadline - began))
        if progress >= 1:
            break
        heat = cooling.hot * (cooling.cold / cooling.hot) ** progress
        tried += batch
        for _ in range(batch):
            one, other = draw(tables, sheet, chance, mix[below(chance, len(mix))])
            if not is_real(one, other):
                continue
            allowance = heat * _LUCK[below(chance, len(_LUCK))]
            change, after = weigh(tables, sheet, prices, one, other, delay, allowance)
            if change > allowance:
                continue
            commit(tables, sheet, one, other)
            delay = after
            current = standing(sheet, vessels, prices, delay)
            if beats(current, best):
                best = current
                keep(sheet, vessels)
    return tried
