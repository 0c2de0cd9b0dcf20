"""Simulated annealing of one crew's routes."""

from typing import NamedTuple

import numpy as np

from workers.kernels.clock import now
from workers.kernels.jit import kernel
from workers.kernels.records import Table
from workers.kernels.rng import Rng, below
from workers.voyages.kernels.evaluate import settle
from workers.voyages.kernels.exchange import commit, weigh
from workers.voyages.kernels.moves import draw, is_real
from workers.voyages.kernels.rank import WORST, Standing, beats, keep, standing
from workers.voyages.kernels.tables import Prices, Sheet, Tables

# Quantiles of the exponential distribution spare the loop a logarithm.
_LUCK = -np.log((np.arange(1024) + 0.5) / 1024)
_STOPS_PER_CLOCK = 16_384  # a move takes time in proportion to the length of its routes
_HOT_PART = 0.1
_LEAST_STEPS = 32  # of temperature


class Cooling(NamedTuple):
    hot: float
    cold: float
    moves: int
    deadline: float  # if time is short, it cools faster
    goal: Standing  # it stops at this or better
    fresh: bool  # whether it forgets the routes that it has while it is hot


@kernel
def anneal(
    tables: Tables, sheet: Sheet, prices: Prices, cooling: Cooling, mix: Table, rng: Rng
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
        if cooling.fresh and progress < _HOT_PART:
            best = WORST
        tried += batch
        for _ in range(batch):
            one, other = draw(tables, sheet, rng, mix[below(rng, len(mix))])
            if not is_real(one, other):
                continue
            allowance = heat * _LUCK[below(rng, len(_LUCK))]
            change, after = weigh(tables, sheet, prices, one, other, delay, allowance)
            if change > allowance:
                continue
            commit(tables, sheet, prices, one, other)
            delay = after
            current = standing(sheet, vessels, prices, delay)
            if beats(current, best):
                best = current
                keep(sheet, sheet.best, 0, vessels)
    return tried
