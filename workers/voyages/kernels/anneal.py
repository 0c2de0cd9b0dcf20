"""Simulated annealing of one subproblem's routes."""

from typing import NamedTuple

import numpy as np

from workers.kernels.clock import now
from workers.kernels.jit import kernel
from workers.kernels.records import Table
from workers.kernels.rng import Rng, below
from workers.voyages.kernels.evaluate import load_best
from workers.voyages.kernels.exchange import commit, delta_cost
from workers.voyages.kernels.moves import draw, is_valid
from workers.voyages.kernels.rank import WORST, Rank, beats, keep, planned_total, rank_of
from workers.voyages.kernels.tables import Penalties, SearchState, Tables

# Quantiles of the exponential distribution spare the loop a logarithm.
_EXPONENTIAL_SAMPLES = -np.log((np.arange(1024) + 0.5) / 1024)
_NODES_PER_CLOCK = 16_384  # a move takes time in proportion to the length of its routes
_HOT_PART = 0.1
_MIN_STEPS = 32  # of temperature


class Cooling(NamedTuple):
    """A run's cooling schedule, and when it ends."""

    initial_temperature: float
    final_temperature: float
    moves: int
    deadline: float  # if time is short, it cools faster
    goal: Rank  # it stops at this or better
    fresh: bool  # whether it forgets the routes that it has while it is hot
    ceiling: tuple[int, float]  # it keeps no routes whose breach and `planned_total` exceed these


@kernel
def anneal(
    tables: Tables, state: SearchState, penalties: Penalties, cooling: Cooling, mix: Table, rng: Rng
) -> int:
    """Search from `best`, and leave the best routes found there. Returns the moves tried."""
    vessels = len(tables.vessels)
    delay = load_best(tables, state, penalties)
    best = rank_of(state, vessels, penalties, delay)
    batch = 1 + min(cooling.moves // _MIN_STEPS, _NODES_PER_CLOCK // state.nodes.shape[1])
    began = now()
    tried = 0
    while beats(cooling.goal, best) and began < cooling.deadline:
        progress = max(tried / cooling.moves, (now() - began) / (cooling.deadline - began))
        if progress >= 1:
            break
        temperature = (
            cooling.initial_temperature
            * (cooling.final_temperature / cooling.initial_temperature) ** progress
        )
        if cooling.fresh and progress < _HOT_PART:
            best = WORST
        tried += batch
        for _ in range(batch):
            one, other = draw(tables, state, rng, mix[below(rng, len(mix))])
            if not is_valid(one, other):
                continue
            threshold = temperature * _EXPONENTIAL_SAMPLES[below(rng, len(_EXPONENTIAL_SAMPLES))]
            change, after = delta_cost(tables, state, penalties, one, other, delay, threshold)
            if change > threshold:
                continue
            commit(tables, state, penalties, one, other)
            delay = after
            current = rank_of(state, vessels, penalties, delay)
            if not beats(current, best):
                continue
            if (current[0], planned_total(state, vessels, penalties)) <= cooling.ceiling:
                best = current
                keep(state, state.best, 0, vessels)
    return tried
