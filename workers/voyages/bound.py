"""A cheap bound on the score: releases and setups for wells, work against windows for families."""

import math
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

from models.voyages.facts import LOAD_TOLERANCE
from models.voyages.problem import ProblemActivity, ProblemVessel, VoyageProblem
from workers.voyages.instance import Family, Instance

_ROUNDING = 1e-9  # a sum of loads depends a little on their order


class LowerBound(NamedTuple):
    """Lower bounds on one family's schedules. Any term that is not here is at least 0."""

    breach: int
    overrun: int
    moved: int
    vessel_days: int


def bound(problem: VoyageProblem) -> float:
    """No schedule has a smaller total, whatever its breach."""
    instance = Instance(problem)
    return total_bound(instance, [lower_bound(instance, family) for family in instance.families])


def total_bound(instance: Instance, families: list[LowerBound]) -> float:
    overrun = sum(family.overrun for family in families)
    days, prices = sum(family.vessel_days for family in families), instance.prices
    return round(
        instance.sunk_total + prices["overrun"] * overrun + prices["vessel_days"] * days, 6
    )


def lower_bound(instance: Instance, family: Family) -> LowerBound:
    work = family.activities
    overrun, days = _workload_bounds(instance, family)
    return LowerBound(
        breach=sum(_breach_bound(instance, activity) for activity in work),
        overrun=overrun,
        vessel_days=days + sum(vessel.days_worked for vessel in family.vessels),
        moved=sum(a.origin is not None and a.origin not in instance.allowed(a) for a in work),
    )


def _breach_bound(instance: Instance, activity: ProblemActivity) -> int:
    breach = 0
    if activity.deadline is not None:
        breach = instance.earliest_end(activity, activity.deadline) - activity.deadline
    voyage = instance.locked.get(activity.id)
    if voyage and voyage.pin is not None and voyage.activities[0] == activity.id:
        workdays = instance.workdays[activity.vessels[0]]
        breach += max(0, workdays.start(workdays.before(activity.ready)) - voyage.pin)
    return breach


def _workload_bounds(instance: Instance, family: Family) -> tuple[int, int]:
    """The least overrun, and the fewest days of work.

    For each release, the work that waits for it is set against the days that are left.
    """
    capacity = max(vessel.capacity for vessel in family.vessels) + LOAD_TOLERANCE
    backlog = _Backlog(instance, capacity * (1 + _ROUNDING))
    closing = [
        (instance.workdays[v.id], instance.workdays[v.id].before(v.closes)) for v in family.vessels
    ]
    excess = 0
    latest_first = sorted(family.activities, key=lambda activity: -activity.ready)
    for ready, activities in groupby(latest_first, key=lambda activity: activity.ready):
        for activity in activities:
            backlog.add(activity)
        left = [closes - workdays.before(ready) for workdays, closes in closing]
        # If every window has closed by then, the wait for the release is overrun too.
        room = sum(max(0, days) for days in left) or max(left)
        excess = max(excess, backlog.min_days() - room)
    return excess + sum(map(overrun_if_unused, family.vessels)), backlog.min_days()


def overrun_if_unused(vessel: ProblemVessel) -> int:
    return 0 if vessel.busy_until is None else max(0, vessel.busy_until - vessel.closes)


@dataclass
class _Loads:
    """Loads to be packed into voyages."""

    count: int = 0
    large: int = 0  # no two of these share a voyage
    share: float = 0  # of one voyage's capacity

    def add(self, share: float) -> None:
        self.count += 1
        self.large += share > 0.5
        self.share += share

    def fewest_voyages(self) -> int:
        return max(min(1, self.count), self.large, math.ceil(self.share))


class _Backlog:
    """Some of a family's activities, and the fewest vessel days in which they can be done."""

    def __init__(self, instance: Instance, capacity: float) -> None:
        self._instance, self._capacity = instance, capacity
        self._days = 0
        self._loads = {"line": _Loads(), "manifold": _Loads(), "any": _Loads()}

    def add(self, activity: ProblemActivity) -> None:
        self._days += activity.days
        if not self._instance.is_alone(activity):
            self._loads[activity.type].add(activity.load / self._capacity)
            self._loads["any"].add(activity.load / self._capacity)
        elif (cargo := self._instance.node_members(activity.id))[0] == activity.id:
            self._days += self._instance.setup(cargo) + self._instance.return_days(activity)

    def min_days(self) -> int:
        problem = self._instance.problem
        setup = problem.setup_days
        line, manifold, mixed = (
            days + problem.return_days for days in (setup.line, setup.manifold, setup.mixed)
        )
        lines, manifolds, voyages = (loads.fewest_voyages() for loads in self._loads.values())
        apart = lines * line + manifolds * manifold
        if not lines or not manifolds:
            # A mixed voyage may be the shortest kind, thanks to work outside this backlog.
            return self._days + min(apart, voyages * mixed)
        rest = (lines - 1) * min(line, mixed) + (voyages - lines) * min(line, manifold, mixed)
        return self._days + min(apart, mixed + rest)
