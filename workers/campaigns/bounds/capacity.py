"""A bound on what late wells cost: by each day, only so much work can have been done.

These are the capacity rows of the field thesis's Upper3, taken one day and one pool at a time.
Each is then a fractional knapsack: open the wells with the most weight for their work first.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from models.campaigns.problem import ProblemWell
from models.campaigns.timing import Timing, Visits
from workers.campaigns.bounds.pools import pools_of
from workers.campaigns.travel_matrix import Whole

# These keep the bound to some milliseconds: a large problem is sampled every few days.
_MOST_CELLS = 250_000
_MOST_POOLS = 8
_CAUTION = 1 - 1e-9  # against rounding


def work_to_open(timing: Timing, well: ProblemWell) -> dict[str, int]:
    """The well's own activities that end before it opens, each with the days that must follow."""
    tails = dict.fromkeys(well.opened_by, 0)
    waiting = list(tails)
    while waiting:
        activity = timing.activities[waiting.pop()]
        for link in activity.after:
            own = timing.activities[link.activity].place.well == well.id
            if own and not link.is_loose and link.activity not in tails:
                # Even a link from the start puts it first, since a well hosts one at a time.
                tails[link.activity] = tails[activity.id] + min(activity.days.values())
                waiting.append(link.activity)
    return tails


class _Demand(NamedTuple):
    """What the wells ask of one pool."""

    work: Whole  # by well
    tails: Whole  # by well: the days from the end of that work to its opening
    frees: Whole  # by vessel: the first day on which it can do any of that work


def well_cost_bound(timing: Timing, alone: Visits) -> float:
    wells = timing.problem.wells
    earliest = np.array([max(w.floor, *(alone[name].end for name in w.opened_by)) for w in wells])
    demands = list(_demands(timing, alone))
    costs = [timing.cost(alone) + _kept_shut(wells, earliest, demands) * _CAUTION]
    if all(well.counts_until is None for well in wells):
        costs += [_queued(wells, earliest, demand) * _CAUTION for demand in demands]
    return max(costs)


def _demands(timing: Timing, alone: Visits) -> Iterator[_Demand]:
    needs = [work_to_open(timing, well) for well in timing.problem.wells]
    pools = sorted(pools_of(timing.problem), key=lambda pool: -len(pool.activities))
    for vessels, names in pools[:_MOST_POOLS]:
        days = {name: min(timing.activities[name].days.values()) for name in names}
        shares = [{name: own[name] for name in own if name in days} for own in needs]
        if any(shares):
            head = min(alone[name].start for share in shares for name in share)
            yield _Demand(
                work=np.array([sum(days[name] for name in share) for share in shares]),
                tails=np.array([min(share.values(), default=0) for share in shares]),
                frees=np.array([max(head, timing.vessels[vessel].free) for vessel in vessels]),
            )


def _kept_shut(wells: list[ProblemWell], earliest: Whole, demands: list[_Demand]) -> float:
    """The cost of the days from the wells' earliest openings on, for lack of vessels."""
    weights = np.array([well.weight for well in wells])
    first = int(earliest.min())
    done = (d.frees.max() + d.tails.max() + d.work.sum() // len(d.frees) + 1 for d in demands)
    last = int(max([first, *done]))
    untils = np.array([last if w.counts_until is None else w.counts_until for w in wells])
    last = min(last, int(untils.max()))
    step = max(1, -(-(last - first) * len(wells) // _MOST_CELLS))

    # A sample stands for the days up to it, on the last of which the most can be open.
    sample = np.arange(first + step - 1, last, step)[:, None]
    since = np.maximum(earliest, [well.counts_from for well in wells])
    counts = (since <= sample - step + 1) & (sample < untils)
    shut = np.zeros(len(sample))
    for work, tails, frees in demands:
        order = np.argsort(work / weights)
        order = order[work[order] > 0]
        wanted = counts[:, order] * work[order]
        supply = np.maximum(sample - tails[order].min() - frees, 0).sum(axis=1, keepdims=True)
        undone = np.clip(wanted.cumsum(axis=1) - supply, 0, wanted)
        shut = np.maximum(shut, undone @ (weights[order] / work[order]))
    return step * float(shut.sum())


def _queued(wells: list[ProblemWell], earliest: Whole, demand: _Demand) -> float:
    """A bound for costs with no cap, which also knows that a well has one vessel at a time.

    The middle of each well's work is no sooner, on the weighted whole, than if the pool were one
    fast vessel. Half of the well's work and its tail follow that middle.
    """
    work, tails, frees = demand
    weights = np.array([well.weight for well in wells])
    order = np.argsort(work / weights)
    middles = np.empty(len(wells))
    middles[order] = frees.min() + (work[order].cumsum() - work[order] / 2) / len(frees)
    openings = np.where(work > 0, middles + work / 2 + tails, earliest)
    return float(weights @ (openings - [well.counts_from for well in wells]))
