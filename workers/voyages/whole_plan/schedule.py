"""The best schedule so far under `whole_plan`, and the test that a better one must pass."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from typing import NamedTuple

from models.expected.estimate import Estimate
from models.voyages.expected import Work, expected_route, well_end
from models.voyages.preferences import Promise, cargo_charge
from workers.voyages.encoding import ScoredRoute, score
from workers.voyages.incumbent import Rank
from workers.voyages.instance import Instance

_ROUNDING = 1e-7  # in a total


class Share(NamedTuple):
    """What some vessels, and the wells that they work on, add to the rank and to the total."""

    rank: Rank
    total: float


class Offer(NamedTuple):
    """What came of a run's routes."""

    taken: bool
    differs: bool  # in breach or cost, either way, from the routes that its vessels had


class _Days(NamedTuple):
    """What follows from the routes. The last two are empty unless the problem has moments."""

    ends: dict[str, int]
    estimates: dict[str, Estimate]
    slips: dict[str, float]  # by vessel

    def updated(self, new: "_Days") -> "_Days":
        return _Days(self.ends | new.ends, self.estimates | new.estimates, self.slips | new.slips)


class Schedule:
    """Routes are ranked by expected cost and charges, but may not worsen the given total.

    That is the expected total if the problem has moments, and else the planned one.
    """

    def __init__(self, instance: Instance) -> None:
        self.instance, problem = instance, instance.problem
        self.well_costs = {well.id: well.cost for well in problem.wells if well.cost}
        self.well_work: dict[str, list[str]] = defaultdict(list)
        for activity in (activity for activity in problem.activities if activity.well):
            self.well_work[str(activity.well)].append(activity.id)
        self.promises: dict[str, list[Promise]] = defaultdict(list)
        for promise in problem.promises:
            self.promises[promise.vessel].append(promise)
        self.routes = score(instance, problem.vessels, {v.id: v.route for v in problem.vessels})
        self._work = {a.id: Work(a.days, a.ready) for a in problem.activities if problem.moments}
        self.days = self._days_of(self.routes)
        given = self.share(self.routes)
        self.breach, self.total = given.rank.breach, problem.fixed_total + given.total
        self._given = self.breach, self.total

    def share(self, vessels: Collection[str]) -> Share:
        return self._share({vessel: self.routes[vessel] for vessel in vessels}, self.days)

    def ceiling(self, vessels: Collection[str]) -> tuple[int, float]:
        """The worst breach and total that these vessels' share may have."""
        share, (breach, total) = self.share(vessels), self._given
        return (
            share.rank.breach + breach - self.breach,
            share.total + total - self.total + _ROUNDING,
        )

    def offer(self, routes: Mapping[str, ScoredRoute]) -> Offer:
        """Take the routes if they are better."""
        old = {vessel: self.routes[vessel] for vessel in routes}
        if all(route.entries == old[vessel].entries for vessel, route in routes.items()):
            return Offer(taken=False, differs=False)
        if set(_work(routes)) != set(_work(old)):
            return Offer(taken=False, differs=False)  # another run took some of this work meanwhile
        days = self.days.updated(self._days_of(routes))
        before, after = self._share(old, self.days), self._share(routes, days)
        breach = self.breach + after.rank.breach - before.rank.breach
        total = self.total + after.total - before.total
        differs = (after.rank.breach, after.rank.cost) != (before.rank.breach, before.rank.cost)
        if after.rank >= before.rank or (breach, total - 2 * _ROUNDING) > self._given:
            return Offer(taken=False, differs=differs)
        self.routes.update(routes)
        self.days, self.breach, self.total = days, breach, total
        return Offer(taken=True, differs=differs)

    def _days_of(self, routes: Mapping[str, ScoredRoute]) -> _Days:
        instance, days = self.instance, _Days({}, {}, {})
        for vessel, route in routes.items():
            days.ends.update(instance.ends(vessel, route.entries))
            if moments := instance.problem.moments:
                opens = instance.workdays[vessel].opens
                voyages = instance.voyages(vessel, route.entries)
                ends, days.slips[vessel] = expected_route(
                    moments, self._work, vessel, opens, voyages
                )
                days.estimates.update(ends)
        return days

    def _share(self, routes: Mapping[str, ScoredRoute], days: _Days) -> Share:
        instance, own = self.instance, routes.values()
        total = sum(instance.prices[t] * days for r in own for t, days in r.amounts.items())
        total += instance.prices["vessel_days"] * sum(days.slips.get(v, 0) for v in routes)
        moved = sum(route.moved for route in own)
        cost = total + instance.problem.move_cost * moved
        for vessel, route in routes.items():
            cost += cargo_charge(self.promises[vessel], route.entries)
        for name in sorted({instance.activities[a].well or "" for a in _work(routes)} - {""}):
            well, others, work = self.well_costs[name], instance.wells[name], self.well_work[name]
            ends = [*others.other_ends, *(days.ends[a] for a in work)]
            planned = delay = max(0.0, max(ends) - well.due)
            if instance.problem.moments:
                end = well_end([*others.other_estimates, *(days.estimates[a] for a in work)])
                delay = end.days_past(well.due, others.variance)
            cost += well.of(ends) + well.price * (delay - planned)
            total += well.price * delay
        breach, shift = sum(route.breach for route in own), sum(route.shift for route in own)
        return Share(Rank(breach, round(cost, 6), moved, shift), total)


def _work(routes: Mapping[str, ScoredRoute]) -> Iterable[str]:
    return (a for route in routes.values() for entry in route.entries for a in entry.activities)
