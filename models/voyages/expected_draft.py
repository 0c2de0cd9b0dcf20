"""A repaired `whole_plan` that states its risks, and so is judged by its expected total."""

import heapq
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property

from models.expected.build import MomentsBuilder
from models.expected.estimate import Estimate
from models.expected.moments import Moments
from models.kind import Candidate, Routes
from models.voyages.expected import ExpectedRoute, Work, expected_route, well_end
from models.voyages.preferences import WellCost
from models.voyages.problem import VoyageProblem
from models.voyages.score import activity_ends
from models.voyages.timing import Voyage
from models.voyages.whole_plan_draft import WholePlanDraft

# Later replans pack voyages more tightly, and so win back this share of the slip, up to a limit.
_RECOVERED, _MOST_RECOVERY = 0.35, 0.04


class ExpectedDraft(WholePlanDraft):
    """Limits and charges stay with the planned days, which are also those that are published."""

    @cached_property
    def repaired(self) -> Candidate:
        return self._with_expected(self._candidate(self._cut), {})

    def problem(
        self, groups: Collection[str], *, move_cost: float, rivals: Collection[str] = ()
    ) -> VoyageProblem:
        problem = super().problem(groups, move_cost=move_cost)
        if not self._moments:
            return problem
        inside = dict.fromkeys(activity.id for activity in problem.activities)
        problem.moments = self._moments.of_part([v.id for v in problem.vessels], inside)
        for well in problem.wells:
            others = (name for name in self._facts.well_work[well.id] if name not in inside)
            well.other_estimates = heapq.nlargest(2, map(self._estimates.__getitem__, others))
            well.variance = self._well_variances[well.id]
        return problem

    def total(self, routes: Routes) -> tuple[int, float]:
        breach, total = super().total(routes)
        return breach, round(total + self._expected_excess(self._voyages | self._verify(routes)), 6)

    def adopt(self, routes: Routes) -> Candidate:
        return self._with_expected(super().adopt(routes), routes)

    def _with_expected(self, candidate: Candidate, routes: Routes) -> Candidate:
        return replace(candidate, expected=self.total(routes)[1]) if self._moments else candidate

    def _extra_cost(
        self,
        voyages: Mapping[str, Sequence[Voyage]],
        ends: Mapping[str, int],
        moved: int,
        move_cost: float,
    ) -> float:
        return super()._extra_cost(voyages, ends, moved, move_cost) + self._expected_excess(voyages)

    def _expected_excess(self, voyages: Mapping[str, Sequence[Voyage]]) -> float:
        """The expected total less the planned one."""
        if not self._moments:
            return 0
        changed = {vessel: own for vessel, own in voyages.items() if own != self._voyages[vessel]}
        routes = {vessel: self._route(vessel, own) for vessel, own in changed.items()}
        ends = self._ends | activity_ends(voyage for own in changed.values() for voyage in own)
        estimates = self._estimates | {a: e for one in routes.values() for a, e in one.ends.items()}
        slip = sum(route.slip for route in (self._routes | routes).values())
        excess = self._facts.rules.prices["vessel_days"] * slip
        for well, cost in self._well_costs.items():
            work = self._facts.well_work[well]
            end = well_end(map(estimates.__getitem__, work))
            planned = max(0, self._day(max(map(ends.__getitem__, work))) - cost.due)
            excess += cost.price * (end.days_past(cost.due, self._well_variances[well]) - planned)
        return excess

    def _route(self, vessel: str, voyages: Sequence[Voyage]) -> ExpectedRoute:
        assert self._moments
        day = self._day
        own = (
            Voyage(v.cargo, day(v.start), v.setup, tuple(map(day, v.ends)), day(v.end))
            for v in voyages
        )
        opens = day(self._cut.vessels[vessel].window.opens)
        return expected_route(self._moments, self._work, vessel, opens, own)

    def _well_cost(self, well: str) -> WellCost:
        """The estimates take the place of its margin."""
        cost = super()._well_cost(well)
        return cost._replace(target=cost.due, margin=0) if self._moments else cost

    @cached_property
    def _routes(self) -> dict[str, ExpectedRoute]:
        return {vessel: self._route(vessel, own) for vessel, own in self._voyages.items()}

    @cached_property
    def _estimates(self) -> dict[str, Estimate]:
        """Of every activity's end in the repaired schedule."""
        assert self._moments
        estimates = {name: Estimate(self._day(end)) for name, end in self._ends.items()}
        for vessel, route in self._routes.items():
            estimates |= {name: end for name, _, end in self._frozen_ends(self._moments, vessel)}
            estimates |= route.ends
        return estimates

    @cached_property
    def _work(self) -> dict[str, Work]:
        voyages = self._voyages_of(self._voyages)
        activities = self._facts.activities
        return {a: Work(activities[a].days, self._ready(a, v)) for v in voyages for a in v.cargo}

    @cached_property
    def _well_variances(self) -> dict[str, float]:
        return {w: self._builder.shared_variance(cost.due) for w, cost in self._well_costs.items()}

    @cached_property
    def _builder(self) -> MomentsBuilder:
        activities = self._facts.activities
        builder = MomentsBuilder(self._cut.plan, self._cut.horizon.start, today=0)
        for name, home in self._homes.items():
            vessels = [home, *self._allowed(name)]
            builder.add(activities[name], dict.fromkeys(vessels, activities[name].days))
        for vessel in self._voyages:
            for name, end in self._frozen_work(vessel):
                if end >= activities[name].days and not activities[name].is_reported:
                    builder.add(activities[name], {vessel: activities[name].days})
        return builder

    @cached_property
    def _moments(self) -> Moments | None:
        recovery = min(max(0, _RECOVERED * self._builder.mean_slip), _MOST_RECOVERY)
        if moments := self._builder.build(recovery=recovery):
            for vessel, own in self._cut.vessels.items():
                ends = list(self._frozen_ends(moments, vessel))
                planned, end = ends[-1][1:] if ends else (0, Estimate(0))
                moments.free[vessel] = end.after(self._day(own.window.opens) - planned)
        return moments

    def _frozen_work(self, vessel: str) -> list[tuple[str, int]]:
        """What is still to end, with its planned end."""
        ends = activity_ends(voyage for _, voyage in self._cut.vessels[vessel].frozen)
        return [(name, self._day(end)) for name, end in ends.items() if self._day(end) > 0]

    def _frozen_ends(self, moments: Moments, vessel: str) -> Iterator[tuple[str, int, Estimate]]:
        """The same with its expected end. Begun work takes its reported days, bar outages."""
        planned, now = 0, Estimate(0)
        for name, end in self._frozen_work(vessel):
            risk, days = moments.activities.get(name), self._facts.activities[name].days
            overrun = risk.on(vessel, days) if risk else Estimate(0)
            now = moments.end(vessel, now, max(0, end - planned), overrun)
            planned = max(planned, end)
            yield name, planned, now
