"""The best whole schedule so far, put together from each family's good schedules."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from models.kind import RouteEntry
from models.voyages.terms import VESSEL_TERMS
from workers.method import Result
from workers.voyages.bound import lower_bound, total_bound
from workers.voyages.encoding import ScoredRoute, score
from workers.voyages.instance import Instance

_POOL_SIZE = 16  # schedules kept for each family

OnImprovement = Callable[[float], None]  # is told the total of each better schedule


class Rank(NamedTuple):
    """The order of schedules, as `Draft.rank` has it."""

    breach: int
    cost: float
    moved: int
    shift: int


@dataclass(frozen=True, eq=False)
class FamilySchedule:
    """One schedule of a family."""

    routes: Mapping[str, ScoredRoute]
    breach: int
    total: float  # without its wells
    moved: int
    shift: int
    late: Mapping[str, int]


class Incumbent:
    """The best schedule of all families so far.

    Wells span families, so it need not hold the schedule that is best for a family alone. Each
    family therefore keeps a pool of schedules, none of which dominates another.
    """

    def __init__(self, instance: Instance, on_improvement: OnImprovement | None = None) -> None:
        self._on_improvement = on_improvement
        self._problem, self._sunk_total = instance.problem, instance.sunk_total
        self._prices, self._well_prices = instance.prices, instance.well_prices
        self.bounds = [lower_bound(instance, family) for family in instance.families]
        self.bound = total_bound(instance, self.bounds)
        self._family_of = {v.id: n for n, own in enumerate(instance.families) for v in own.vessels}
        self.sharing: dict[str, set[int]] = defaultdict(set)  # the families that work on a well
        for number, family in enumerate(instance.families):
            for well in filter(None, (activity.well for activity in family.activities)):
                self.sharing[well].add(number)

        given = {vessel.id: vessel.route for vessel in self._problem.vessels}
        self.chosen = [
            self.family_schedule(score(instance, own.vessels, given)) for own in instance.families
        ]
        self._pools = [[option] for option in self.chosen]
        self._given = self._rank_of(self.chosen, move_cost=0)[:2]
        self.rank = self._rank_of(self.chosen, self._problem.move_cost)

    @property
    def total(self) -> float:
        return self._rank_of(self.chosen, move_cost=0).cost

    @property
    def is_optimal(self) -> bool:
        """Whether breach and total both meet their bounds."""
        breach_bound = sum(own.breach for own in self.bounds)
        return self.rank.breach == breach_bound and self.total <= self.bound

    def routes(self, families: Iterable[int] | None = None) -> dict[str, list[RouteEntry]]:
        options = self.chosen if families is None else [self.chosen[n] for n in families]
        return {vessel: list(own.entries) for o in options for vessel, own in o.routes.items()}

    def result(self, iterations: int, seconds: float) -> Result:
        return Result(
            routes=self.routes(),
            iterations=iterations,
            seconds=seconds,
            bound=self.bound,
            optimal=self.is_optimal,
        )

    def family_schedule(self, routes: Mapping[str, ScoredRoute]) -> FamilySchedule:
        own = routes.values()
        return FamilySchedule(
            routes,
            breach=sum(route.breach for route in own),
            total=sum(
                self._prices[term.name] * sum(route.amounts[term.name] for route in own)
                for term in VESSEL_TERMS
            ),
            moved=sum(route.moved for route in own),
            shift=sum(route.shift for route in own),
            late=latest(route.late for route in own),
        )

    def goal(self, family: int) -> tuple[int, float]:
        """The least breach and cost that a family could have."""
        own, problem = self.bounds[family], self._problem
        return own.breach, self._prices["overrun"] * own.overrun + problem.move_cost * own.moved

    def gap(self, family: int) -> tuple[int, float]:
        """The most that could be gained in a family, if other families' work made no well late."""
        breach, cost = self.goal(family)
        own = self.rank_alone(self.chosen[family], {})
        return own.breach - breach, round(own.cost - cost, 6)

    def rank_alone(self, option: FamilySchedule, external_delay: Mapping[str, int]) -> Rank:
        """A family's share of the score, where wells are so many days late anyway."""
        delay = sum(
            self._well_prices[w] * max(0, days - external_delay.get(w, 0))
            for w, days in option.late.items()
        )
        cost = option.total + delay + self._problem.move_cost * option.moved
        return Rank(option.breach, round(cost, 6), option.moved, option.shift)

    def external_delay(self, vessels: Collection[str], wells: Iterable[str]) -> dict[str, int]:
        """How late these wells are through the work of all other vessels."""
        families = {family for well in wells for family in self.sharing[well]}
        routes = (item for family in families for item in self.chosen[family].routes.items())
        return latest(route.late for vessel, route in routes if vessel not in vessels)

    def offer(self, routes: Mapping[str, ScoredRoute]) -> None:
        """Take these routes if the whole is better with the other families' best responses."""
        trial = list(self.chosen)
        families = sorted({self._family_of[vessel] for vessel in routes})
        for family in families:
            old = self.chosen[family].routes
            trial[family] = self.family_schedule(
                {v: routes.get(v, route) for v, route in old.items()}
            )
            if _work(trial[family]) != _work(self.chosen[family]):
                return  # another subproblem took over some of this work meanwhile
        for family in families:
            self._remember(family, trial[family])
        self._best_responses(trial, families)
        rank = self._rank_of(trial, self._problem.move_cost)
        # Undoing a forced move saves its charge, but may not leave a worse total than was given.
        if rank >= self.rank or self._rank_of(trial, move_cost=0)[:2] > self._given:
            return
        self.chosen, self.rank = trial, rank
        if self._on_improvement:
            self._on_improvement(self.total)

    def _best_responses(self, trial: list[FamilySchedule], changed: list[int]) -> None:
        """Let each family that shares a late well, then the changed ones, pick from its pool."""
        wells = [w for f in changed for option in (trial[f], self.chosen[f]) for w in option.late]
        linked = sorted({other for well in wells for other in self.sharing[well]} - {*changed})
        for family in linked + changed if linked else ():
            external_delay = latest(option.late for n, option in enumerate(trial) if n != family)
            options = [trial[family], *self._pools[family]]
            trial[family] = min(options, key=lambda option: self.rank_alone(option, external_delay))

    def _remember(self, family: int, option: FamilySchedule) -> None:
        pool = self._pools[family]
        if not any(self._dominates(other, option) for other in pool):
            pool[:] = [other for other in pool if not self._dominates(option, other)] + [option]
            pool.sort(key=lambda other: self.rank_alone(other, {}))
            del pool[_POOL_SIZE:]

    def _dominates(self, one: FamilySchedule, other: FamilySchedule) -> bool:
        """Whether one is as good as the other, whatever the other families do."""
        return self.rank_alone(one, other.late) <= self.rank_alone(other, other.late)

    def _rank_of(self, options: list[FamilySchedule], move_cost: float) -> Rank:
        late = latest(option.late for option in options)
        delay = sum(self._well_prices[well] * days for well, days in late.items())
        total = round(self._sunk_total + delay + sum(option.total for option in options), 6)
        moved = sum(option.moved for option in options)
        return Rank(
            breach=sum(option.breach for option in options),
            cost=round(total + move_cost * moved, 6),
            moved=moved,
            shift=sum(option.shift for option in options),
        )


def latest(lates: Iterable[Mapping[str, int]]) -> dict[str, int]:
    """A well is as late as its latest work."""
    result: dict[str, int] = {}
    for late in lates:
        for well, days in late.items():
            result[well] = max(days, result.get(well, 0))
    return result


def _work(option: FamilySchedule) -> set[str]:
    return {
        a for route in option.routes.values() for entry in route.entries for a in entry.activities
    }
