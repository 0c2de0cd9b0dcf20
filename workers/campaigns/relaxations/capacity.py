"""A bound on what late wells cost: by each day, only so much work can have been done.

These are the capacity rows of the field thesis's Upper3, taken one day and one pool at a time.
Each is then a fractional knapsack: open the wells with the most weight for their work first.
"""

import numpy as np

from models.campaigns.layout import Layout, Visits
from models.campaigns.problem import ProblemWell
from workers.campaigns.relaxations.pools import pools_of

# These keep the bound to some milliseconds: a large problem is sampled every few days.
_MOST_CELLS = 250_000
_MOST_POOLS = 8


def work_to_open(layout: Layout, well: ProblemWell) -> dict[str, int]:
    """The well's own activities that end before it opens, each with the days that must follow."""
    tails = dict.fromkeys(well.opened_by, 0)
    waiting = list(tails)
    while waiting:
        activity = layout.activities[waiting.pop()]
        for link in activity.after:
            own = layout.activities[link.activity].place.well == well.id
            if own and link.activity not in tails:
                # Even a link from the start puts it first, since a well hosts one at a time.
                tails[link.activity] = tails[activity.id] + min(activity.days.values())
                waiting.append(link.activity)
    return tails


def least_well_cost(layout: Layout, alone: Visits) -> float:
    wells = layout.problem.wells
    if not wells:
        return 0.0
    weights = np.array([well.weight for well in wells])
    earliest = np.array([max(w.floor, *(alone[name].end for name in w.opened_by)) for w in wells])
    needs = [work_to_open(layout, well) for well in wells]
    days = {name: min(layout.activities[name].days.values()) for own in needs for name in own}
    pools = sorted(pools_of(layout.problem), key=lambda pool: -len(pool.activities))[:_MOST_POOLS]

    # A well can be kept shut only from its earliest opening until all pools have done their work.
    supplies = []
    last = first = int(earliest.min())
    for vessels, names in pools:
        if needed := days.keys() & names:
            work = np.array([sum(days[name] for name in own if name in needed) for own in needs])
            head = min(alone[name].start for name in needed)
            tail = min(own[name] for own in needs for name in own if name in needed)
            frees = np.array([max(head, layout.vessels[v].free) + tail for v in vessels])
            supplies.append((work, frees))
            last = max(last, int(frees.max() + work.sum() // len(frees)) + 1)
    untils = np.array([last if w.counts_until is None else w.counts_until for w in wells])
    last = min(last, int(untils.max()))
    step = max(1, -(-(last - first) * len(wells) // _MOST_CELLS))

    # A sample stands for the days up to it, on the last of which the most can be open.
    sample = np.arange(first + step - 1, last, step)[:, None]
    since = np.maximum(earliest, [well.counts_from for well in wells])
    counts = (since <= sample - step + 1) & (sample < untils)
    shut = np.zeros(len(sample))
    for work, frees in supplies:
        order = np.argsort(work / weights)
        order = order[work[order] > 0]
        wanted = counts[:, order] * work[order]
        supply = np.maximum(sample - frees, 0).sum(axis=1, keepdims=True)
        undone = np.clip(wanted.cumsum(axis=1) - supply, 0, wanted)
        shut = np.maximum(shut, undone @ (weights[order] / work[order]))
    return layout.cost(alone) + step * float(shut.sum()) * (1 - 1e-9)
