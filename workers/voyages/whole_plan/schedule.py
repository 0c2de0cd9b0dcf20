"""The best schedule so far under `whole_plan`, and the test that a better one must pass."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from typing import NamedTuple

from models.voyages.preferences import Promise, cargo_charge
from workers.voyages.encoding import ScoredRoute, score
from workers.voyages.incumbent import Rank
from workers.voyages.instance import Instance

_ROUNDING = 1e-7  # in a total


class Share(NamedTuple):
    """What some vessels, and the wells that they work on, add to the rank and to the total."""

    rank: Rank
    total: float


class Schedule:
    """Routes are ranked by expected cost and charges, but may not worsen the given total."""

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
        self.ends = self._ends_of(self.routes)
        given = self.share(self.routes)
        self.breach, self.total = given.rank.breach, problem.fixed_total + given.total
        self._given = self.breach, self.total

    def share(self, vessels: Collection[str]) -> Share:
        return self._share({vessel: self.routes[vessel] for vessel in vessels}, self.ends)

    def ceiling(self, vessels: Collection[str]) -> tuple[int, float]:
        """The worst breach and total that these vessels' share may have."""
        share, (breach, total) = self.share(vessels), self._given
        return (
            share.rank.breach + breach - self.breach,
            share.total + total - self.total + _ROUNDING,
        )

    def offer(self, routes: Mapping[str, ScoredRoute]) -> float | None:
        """Take the routes if they are better. Returns the fall in cost, or None if not taken."""
        old = {vessel: self.routes[vessel] for vessel in routes}
        if all(route.entries == old[vessel].entries for vessel, route in routes.items()):
            return None
        if set(_work(routes)) != set(_work(old)):
            return None  # another run took over some of this work meanwhile
        ends = self.ends | self._ends_of(routes)
        before, after = self._share(old, self.ends), self._share(routes, ends)
        breach = self.breach + after.rank.breach - before.rank.breach
        total = self.total + after.total - before.total
        if after.rank >= before.rank or (breach, total - 2 * _ROUNDING) > self._given:
            return None
        self.routes.update(routes)
        self.ends, self.breach, self.total = ends, breach, total
        return abs(before.rank.cost - after.rank.cost) + before.rank.breach - after.rank.breach

    def _ends_of(self, routes: Mapping[str, ScoredRoute]) -> dict[str, int]:
        ends: dict[str, int] = {}
        for vessel, route in routes.items():
            ends |= self.instance.ends(vessel, route.entries)
        return ends

    def _share(self, routes: Mapping[str, ScoredRoute], ends: Mapping[str, int]) -> Share:
        instance, own = self.instance, routes.values()
        total = sum(instance.prices[t] * days for r in own for t, days in r.amounts.items())
        moved = sum(route.moved for route in own)
        cost = total + instance.problem.move_cost * moved
        for vessel, route in routes.items():
            cost += cargo_charge(self.promises[vessel], route.entries)
        for name in sorted({instance.activities[a].well or "" for a in _work(routes)} - {""}):
            well = self.well_costs[name]
            days = [*instance.wells[name].other_ends, *(ends[a] for a in self.well_work[name])]
            cost += well.of(days)
            total += well.price * max(0, max(days) - well.due)
        breach, shift = sum(route.breach for route in own), sum(route.shift for route in own)
        return Share(Rank(breach, round(cost, 6), moved, shift), total)


def _work(routes: Mapping[str, ScoredRoute]) -> Iterable[str]:
    return (a for route in routes.values() for entry in route.entries for a in entry.activities)
