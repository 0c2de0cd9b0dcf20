"""A bound on the makespan from assignment alone: order, links and limits are left out.

An activity takes a vessel its days and its shortest approach. This is a Lagrangian bound: with any
multipliers on the vessels' days, the days up to the makespan weigh at least as much as all
activities on their cheapest vessels. Equal multipliers give the usual bound, and the best ones that
of the linear relaxation.
"""

import math

import numpy as np
from numpy.typing import NDArray

from models.campaigns.timing import Timing, Visits
from workers.campaigns.travel_matrix import TravelMatrix

Reals = NDArray[np.float64]

# These keep the bound to some milliseconds.
_ROUNDS = 100
_MOST_WORK = 1_000_000  # pairs of an activity and a vessel, over all rounds
_MOST_TRIPS = 600_000


def makespan_bound(timing: Timing, alone: Visits) -> int:
    problem = timing.problem
    if not 0 < len(problem.activities) * len(problem.vessels) <= _MOST_WORK / 10:
        return 0
    return math.ceil(_best_lagrangian_bound(*loads_of(timing, alone)) - 1e-6)


def loads_of(timing: Timing, alone: Visits) -> tuple[Reals, Reals]:
    """The days that each activity takes each vessel, infinite if barred, and each first day."""
    problem = timing.problem
    days = np.array([[a.days.get(v, np.inf) for v in timing.vessels] for a in problem.activities])
    frees = np.array([vessel.free for vessel in problem.vessels], float)
    head = min(visit.start for visit in alone.values())
    approaches = _approaches(timing)
    # A vessel may sail before any work is released.
    longest = np.where(np.isfinite(days), approaches, 0).max(axis=0)
    return days + approaches, np.maximum(frees, head - longest)


def _approaches(timing: Timing) -> Reals:
    """By activity and vessel: the shortest trip from other work, or from where the vessel lies."""
    problem, trips = timing.problem, TravelMatrix(timing.problem)
    approaches = np.zeros((len(problem.activities), len(problem.vessels)))
    if len(trips.speeds) * len(trips.places) ** 2 > _MOST_TRIPS:
        return approaches
    visited, place, visitors = np.unique(trips.of_activity, return_inverse=True, return_counts=True)
    for speed in trips.speeds:
        days = trips.days(speed).astype(float)
        between = days[np.ix_(visited, visited)]
        lonely = np.flatnonzero(visitors == 1)
        between[lonely, lonely] = np.inf
        nearest = between.min(axis=0)[place]
        for number, vessel in enumerate(problem.vessels):
            if vessel.speed == speed:
                first = days[trips.of_vessel[number], trips.of_activity]
                approaches[:, number] = np.minimum(nearest, first)
    return approaches


def _best_lagrangian_bound(days: Reals, frees: Reals) -> float:
    """Subgradient steps, which raise the multiplier of each vessel that is overloaded."""
    by_free = np.argsort(frees)
    days, frees = days[:, by_free], frees[by_free]
    finite = np.where(np.isfinite(days), days, 0)
    multipliers = np.ones(len(frees))
    best = 0.0
    for step in np.geomspace(0.15, 0.002, min(_ROUNDS, _MOST_WORK // days.size)):
        weighted = days * multipliers
        cheapest = weighted.min(axis=1, keepdims=True)
        makespan = (
            (cheapest.sum() + np.cumsum(multipliers * frees)) / np.cumsum(multipliers)
        ).min()
        best = max(best, float(makespan))
        # Like activities would all jump together, so each is shared among its near-cheapest.
        shares = np.exp(np.maximum((1 - weighted / cheapest) / step, -30))
        loads = (finite * shares / shares.sum(axis=1, keepdims=True)).sum(axis=0)
        room = np.maximum(makespan - frees, 0)
        excess = (loads * room.sum() / loads.sum() - room) / room.max()
        multipliers *= np.exp(step * np.clip(excess, -1, 1))
    return best
