"""A cheap bound on the total: each activity as if alone, and work against the vessels' days."""

import heapq
from typing import NamedTuple

from models.campaigns.facts import Visit
from models.campaigns.problem import CampaignProblem
from models.campaigns.timing import Timing, lateness
from workers.campaigns.bounds.relaxations import cost_bound

_FAR = 2**62


class LowerBound(NamedTuple):
    """Lower bounds on the parts of a schedule's rank."""

    breach: int
    cost: float
    ends: int  # the sum of all ends
    moved: int


def bound(problem: CampaignProblem) -> float:
    """No schedule has a better total, whatever its breach. For production it is an upper bound."""
    return problem.total(lower_bound(Timing(problem)).cost)


def lower_bound(timing: Timing) -> LowerBound:
    problem = timing.problem
    alone = earliest_visits(timing)
    days = {a.id: min(a.days.values()) for a in problem.activities}
    ends = max(sum(visit.end for visit in alone.values()), _shortest_first(timing, alone, days))
    if problem.objective == "makespan":
        cost: float = _makespan(timing, alone, days)
    elif problem.objective == "vessel_days":
        cost = sum(vessel.last_end for vessel in problem.vessels) + sum(days.values())
    else:
        cost = ends if problem.objective == "completion" else timing.cost(alone)
    return LowerBound(
        breach=sum(lateness(timing.activities[name], visit) for name, visit in alone.items()),
        cost=max(cost, cost_bound(timing, alone)),
        ends=ends,
        moved=sum(a.origin is not None and a.origin not in a.days for a in problem.activities),
    )


def earliest_visits(timing: Timing) -> dict[str, Visit]:
    """Each activity's earliest start and earliest end, with no travel and no rival for a vessel."""
    visits: dict[str, Visit] = {}
    by_free = sorted(timing.problem.vessels, key=lambda vessel: vessel.free)
    for name, activity in timing.activities.items():
        ready, first_end = activity.ready, activity.first_end or 0
        for link in activity.after:
            before = visits[link.activity]
            day = (before.start if link.from_start else before.end) + link.lag
            if link.to_end:
                first_end = max(first_end, day)
            else:
                ready = max(ready, day)
        shortest, first_start, soonest_end = min(activity.days.values()), _FAR, _FAR
        for vessel in (vessel for vessel in by_free if vessel.id in activity.days):
            start, days = max(ready, vessel.free), activity.days[vessel.id]
            if start >= first_start and start + shortest >= soonest_end:
                break  # no vessel that is free later does better
            calendar = timing.calendars[vessel.id]
            if first_end > start:
                start = max(start, calendar.start_to_reach(first_end, days))
            start, end = calendar.fit(start, days)
            first_start, soonest_end = min(first_start, start), min(soonest_end, end)
        visits[name] = Visit("", first_start, soonest_end)
    return visits


def _makespan(timing: Timing, alone: dict[str, Visit], days: dict[str, int]) -> int:
    """Work that only some vessels may do must fit on those, between its head and its tail."""
    tails = dict.fromkeys(days, 0)  # the days that must follow an activity's end
    for name, activity in reversed(timing.activities.items()):
        for link in activity.after:
            if not link.from_start:
                tails[link.activity] = max(
                    tails[link.activity], link.lag + days[name] * (not link.to_end) + tails[name]
                )
    shares: dict[tuple[str, ...], list[str]] = {}
    for name, activity in timing.activities.items():
        shares.setdefault(tuple(activity.days), []).append(name)
    if days:
        shares[tuple(timing.vessels)] = list(days)
    last = max([timing.problem.makespan_floor, *(visit.end for visit in alone.values())])
    for vessels, names in shares.items():
        head = min(alone[name].start for name in names)
        frees = sorted(max(head, timing.vessels[vessel].free) for vessel in vessels)
        filled = _fill(frees, sum(days[name] for name in names))
        last = max(last, filled + min(tails[name] for name in names))
    return last


def _fill(frees: list[int], work: int) -> int:
    """The first day by which vessels that come free on these days, in order, have done the work."""
    levels = []
    for count, free in enumerate(frees, 1):
        work += free
        levels.append(-(-work // count))
    return min(levels)


def _shortest_first(timing: Timing, alone: dict[str, Visit], days: dict[str, int]) -> int:
    """The least sum of ends if any vessel could do anything at its best, from the first release."""
    head = min((visit.start for visit in alone.values()), default=0)
    frees = sorted(max(head, vessel.free) for vessel in timing.problem.vessels)
    ends = 0
    for length in sorted(days.values()):
        ends += heapq.heapreplace(frees, frees[0] + length) + length
    return ends
