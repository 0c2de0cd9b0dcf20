"""What sizes a model: the days between which each activity lies in some best schedule."""

import math
from collections import Counter
from typing import NamedTuple

from models.campaigns.problem import CampaignProblem, ProblemActivity
from models.campaigns.timing import Timing, Visits
from workers.campaigns.bounds.quick import earliest_visits


class Window(NamedTuple):
    """The earliest and latest start and end of one activity."""

    first_start: int
    first_end: int
    last_start: int
    last_end: int


def windows_of(timing: Timing, known: Visits | None, breach: int = 0) -> dict[str, Window]:
    """For the schedules with at most this breach. One that is `known` may narrow them."""
    alone = earliest_visits(timing)
    horizon = horizon_of(timing.problem)
    slack = _slack(timing, known, alone) if known and not timing.breach(known) else {}
    windows = {}
    last_ends = {name: min(horizon, slack.get(name, horizon)) for name in alone}
    last_starts = dict(last_ends)
    for name, activity in reversed(timing.activities.items()):
        start, end = _limited(activity, last_starts[name], last_ends[name], breach)
        windows[name] = Window(alone[name].start, alone[name].end, start, end)
        for link in activity.after:
            lasts = last_starts if link.from_start else last_ends
            lasts[link.activity] = min(
                lasts[link.activity], (end if link.to_end else start) - link.lag
            )
    return windows


def is_empty(window: Window) -> bool:
    return window.first_start > window.last_start or window.first_end > window.last_end


def pairs_by_vessel(problem: CampaignProblem) -> int:
    """How many ordered pairs of activities could meet on a vessel, over all vessels."""
    work = Counter(vessel for activity in problem.activities for vessel in activity.days)
    return sum(count * count for count in work.values())


def horizon_of(problem: CampaignProblem) -> int:
    """No activity that starts as early as its order allows ends later than this.

    The theses add up durations alone, which cuts off schedules that travel or wait.
    """
    outages = [up for v in problem.vessels for _, up in (*v.pauses, *v.stops)]
    settled = max([0, *outages, *(v.free for v in problem.vessels)])
    settled = max([settled, *(max(a.ready, a.first_end or 0) for a in problem.activities)])
    trip = _longest_trip(problem)
    return settled + sum(
        max(a.days.values()) + max([trip, *(link.lag for link in a.after)])
        for a in problem.activities
    )


def _longest_trip(problem: CampaignProblem) -> int:
    places = [*(a.place for a in problem.activities), *(v.place for v in problem.vessels)]
    positions = [place.position for place in places if place.position]
    across = math.hypot(*(max(axis) - min(axis) for axis in zip(*positions, strict=True)))
    sailed = [math.ceil(across / vessel.speed) + 1 for vessel in problem.vessels if vessel.speed]
    return max([0, *sailed, *(days for _, _, days in problem.travel)])


def _limited(activity: ProblemActivity, start: int, end: int, breach: int) -> tuple[int, int]:
    if activity.deadline is not None:
        end = min(end, activity.deadline + breach)
    limits = [day + breach for day in (activity.latest_start, activity.pin) if day is not None]
    return min([start, end - min(activity.days.values()), *limits]), end


def _slack(timing: Timing, known: Visits, alone: Visits) -> dict[str, int]:
    """The ends past which a schedule would cost more than the known one."""
    problem = timing.problem
    moved = timing.rank(known).moved
    cost = math.floor(timing.cost(known) + problem.move_cost * moved + timing.own_charges(known))
    if problem.objective in ("makespan", "vessel_days"):
        before = sum(min(0, vessel.last_end) for vessel in problem.vessels)
        return dict.fromkeys(alone, cost - before)
    if problem.objective == "completion":
        spare = cost - sum(visit.end for visit in alone.values())
        return {name: visit.end + spare for name, visit in alone.items()}
    return {}
