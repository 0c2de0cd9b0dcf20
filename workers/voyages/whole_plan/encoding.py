"""A subproblem with what `whole_plan` adds: the wells' expected costs and the promised voyages."""

import heapq
from collections.abc import Mapping, Sequence

import numpy as np

from models.expected.estimate import Estimate
from models.kind import Routes
from models.voyages.problem import ProblemVessel
from workers.kernels.estimate import ESTIMATE
from workers.voyages.encoding import Subproblem
from workers.voyages.kernels import tables as t
from workers.voyages.whole_plan.schedule import Schedule

_PARTNER_REACH = 2  # every well has a date to keep, so work seldom gains by going far


class WholePlanSubproblem(Subproblem):
    """Its moves take the voyages that start before `reach`. The later ones only shift."""

    def __init__(self, schedule: Schedule, vessels: Sequence[ProblemVessel], reach: float) -> None:
        routes = {vessel.id: schedule.routes[vessel.id].entries for vessel in vessels}
        self.near: Routes = {v: [e for e in own if e.start < reach] for v, own in routes.items()}
        far = {vessel: own[len(self.near[vessel]) :] for vessel, own in routes.items()}
        super().__init__(schedule.instance, vessels, self.near, fixed=far)
        self._moments = schedule.instance.problem.moments
        risks = self._risks(self._moments)
        self.tables = self.tables._replace(partner_reach=_PARTNER_REACH, risks=risks)
        numbers = {activity.id: number for number, activity in enumerate(self._work)}
        self._tabulate_wells(schedule, numbers)
        self._tabulate_promises(schedule, numbers)

    def state(
        self, routes: Routes, external_delay: Mapping[str, int], discounts: Mapping[str, float]
    ) -> t.SearchState:
        state = super().state(routes, external_delay, discounts)
        return state._replace(
            well_costs=self._well_costs.copy(),
            ends=self._ends.copy(),
            changes=np.zeros((len(state.terms), len(self._work)), t.CHANGE),
            estimates=self._estimates.copy(),
            voyages=np.zeros(len(self._work) + 1 if self._moments else 0, t.VOYAGE),
        )

    def _tabulate_wells(self, schedule: Schedule, numbers: Mapping[str, int]) -> None:
        slots = self.tables.activities["slot"]
        costs = []
        ends: list[int] = []
        estimates: list[Estimate] = []
        for name in self.wells:
            well, work, first = self._instance.wells[name], schedule.well_work[name], len(ends)
            own, others = [a for a in work if a in numbers], [a for a in work if a not in numbers]
            for activity in own:
                slots[numbers[activity]] = len(ends)
                ends.append(schedule.days.ends[activity])
            ends += heapq.nlargest(
                2, [*map(schedule.days.ends.__getitem__, others), *well.other_ends]
            )
            if self._moments:
                estimate = schedule.days.estimates.__getitem__
                estimates += map(estimate, own)
                estimates += heapq.nlargest(2, [*map(estimate, others), *well.other_estimates])
            cost = schedule.well_costs[name]
            curvature = cost.margin and 1 / (4 * cost.margin)
            costs.append((first, len(ends), 0, 0, curvature, well.variance, *cost))
        self._well_costs, self._ends = np.array(costs, t.WELL_COST), np.array(ends, np.int64)
        self._estimates = np.array(estimates, ESTIMATE)

    def _tabulate_promises(self, schedule: Schedule, numbers: Mapping[str, int]) -> None:
        activities = self.tables.activities
        far = {name for route in self._fixed.values() for cargo, _ in route for name in cargo}
        for row, vessel in zip(self.tables.vessels, self.vessels, strict=True):
            for promise in schedule.promises[vessel.id]:
                if far.issuperset(promise.activities):
                    continue  # no move changes whether it is kept
                row["promised"] += promise.charge
                nodes = self._instance.nodes(
                    map(self._instance.activities.__getitem__, promise.activities)
                )
                members = [numbers[node.id] for node in nodes if node.id in numbers]
                before = self._instance.workdays[vessel.id].before(promise.starts_before)
                for number in members:
                    activity = activities[number]
                    activity["promise"], activity["promise_charge"] = members[0], promise.charge
                    activity["promise_size"], activity["promise_before"] = len(nodes), before
