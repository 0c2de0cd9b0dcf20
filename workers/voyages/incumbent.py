"""The best whole schedule so far, put together from each family's good schedules."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from models.kind import RouteEntry
from workers.method import Result
from workers.voyages.bound import least, least_total
from workers.voyages.encoding import Scored, score
from workers.voyages.instance import Facts

_POOL_SIZE = 16  # schedules kept for each family

Watch = Callable[[float], None]  # is told the total of each better schedule


class Standing(NamedTuple):
    """The order of schedules, as `Draft.rank` has it."""

    breach: int
    cost: float
    moved: int
    shift: int


@dataclass(frozen=True, eq=False)
class Option:
    """One schedule of a family."""

    routes: Mapping[str, Scored]
    breach: int
    total: float  # without its wells
    moved: int
    shift: int
    late: Mapping[str, int]


class Incumbent:
    """Wells span families, so the best whole need not hold the schedule that is best alone."""

    def __init__(self, facts: Facts, watch: Watch | None = None) -> None:
        self._watch = watch
        self._problem, self._sunk_total = facts.problem, facts.sunk_total
        delay = facts.problem.weights.well_delay
        self._prices = {well.id: delay * well.weight for well in facts.problem.wells}
        self.least = [least(facts, family) for family in facts.families]
        self.bound = least_total(facts, self.least)
        self._family_of = {v.id: n for n, own in enumerate(facts.families) for v in own.vessels}
        self.sharing: dict[str, set[int]] = defaultdict(set)  # the families that work on a well
        for number, family in enumerate(facts.families):
            for well in filter(None, (activity.well for activity in family.activities)):
                self.sharing[well].add(number)

        given = {vessel.id: vessel.route for vessel in self._problem.vessels}
        self.chosen = [self.option(score(facts, own.vessels, given)) for own in facts.families]
        self._pools = [[option] for option in self.chosen]
        self._given = self._standing(self.chosen, move_cost=0)[:2]
        self.standing = self._standing(self.chosen, self._problem.move_cost)

    @property
    def total(self) -> float:
        return self._standing(self.chosen, move_cost=0).cost

    @property
    def is_optimal(self) -> bool:
        """Whether breach and total both meet their bounds."""
        least_breach = sum(own.breach for own in self.least)
        return self.standing.breach == least_breach and self.total <= self.bound

    def routes(self, families: Iterable[int] | None = None) -> dict[str, list[RouteEntry]]:
        options = self.chosen if families is None else [self.chosen[n] for n in families]
        return {vessel: list(own.legs) for o in options for vessel, own in o.routes.items()}

    def result(self, iterations: int, seconds: float) -> Result:
        return Result(
            routes=self.routes(),
            iterations=iterations,
            seconds=seconds,
            bound=self.bound,
            optimal=self.is_optimal,
        )

    def option(self, routes: Mapping[str, Scored]) -> Option:
        own, weights = routes.values(), self._problem.weights
        return Option(
            routes,
            breach=sum(route.breach for route in own),
            total=weights.overrun * sum(route.overrun for route in own)
            + weights.idle * sum(route.idle for route in own),
            moved=sum(route.moved for route in own),
            shift=sum(route.shift for route in own),
            late=latest(route.late for route in own),
        )

    def goal(self, family: int) -> tuple[int, float]:
        """The least breach and cost that a family could have."""
        own, problem = self.least[family], self._problem
        return own.breach, problem.weights.overrun * own.overrun + problem.move_cost * own.moved

    def gap(self, family: int) -> tuple[int, float]:
        """The most that could be gained in a family, if others hurry for its late wells too."""
        breach, cost = self.goal(family)
        own = self.alone(self.chosen[family], {})
        return own.breach - breach, round(own.cost - cost, 6)

    def alone(self, option: Option, grace: Mapping[str, int]) -> Standing:
        """A family's share of the score, where wells are so many days late anyway."""
        delay = sum(
            self._prices[w] * max(0, days - grace.get(w, 0)) for w, days in option.late.items()
        )
        cost = option.total + delay + self._problem.move_cost * option.moved
        return Standing(option.breach, round(cost, 6), option.moved, option.shift)

    def grace(self, vessels: Collection[str], wells: Iterable[str]) -> dict[str, int]:
        """How late these wells are through the work of all other vessels."""
        families = {family for well in wells for family in self.sharing[well]}
        routes = (item for family in families for item in self.chosen[family].routes.items())
        return latest(route.late for vessel, route in routes if vessel not in vessels)

    def offer(self, routes: Mapping[str, Scored]) -> None:
        """Take a crew's routes if they make a better whole, once other families have answered."""
        trial = list(self.chosen)
        families = sorted({self._family_of[vessel] for vessel in routes})
        for family in families:
            old = self.chosen[family].routes
            trial[family] = self.option({v: routes.get(v, route) for v, route in old.items()})
            if _work(trial[family]) != _work(self.chosen[family]):
                return  # another crew took over some of this work meanwhile
        for family in families:
            self._remember(family, trial[family])
        self._answer(trial, families)
        standing = self._standing(trial, self._problem.move_cost)
        # Undoing a forced move saves its charge, but may not leave a worse total than was given.
        if standing >= self.standing or self._standing(trial, move_cost=0)[:2] > self._given:
            return
        self.chosen, self.standing = trial, standing
        if self._watch:
            self._watch(self.total)

    def _answer(self, trial: list[Option], changed: list[int]) -> None:
        """Let each family that shares a late well, then the changed ones, pick from its pool."""
        wells = [w for f in changed for option in (trial[f], self.chosen[f]) for w in option.late]
        linked = sorted({other for well in wells for other in self.sharing[well]} - {*changed})
        for family in linked + changed if linked else ():
            grace = latest(option.late for n, option in enumerate(trial) if n != family)
            options = [trial[family], *self._pools[family]]
            trial[family] = min(options, key=lambda option: self.alone(option, grace))

    def _remember(self, family: int, option: Option) -> None:
        pool = self._pools[family]
        if not any(self._covers(other, option) for other in pool):
            pool[:] = [other for other in pool if not self._covers(option, other)] + [option]
            pool.sort(key=lambda other: self.alone(other, {}))
            del pool[_POOL_SIZE:]

    def _covers(self, one: Option, other: Option) -> bool:
        """Whether one is as good as the other, whatever the other families do."""
        return self.alone(one, other.late) <= self.alone(other, other.late)

    def _standing(self, options: list[Option], move_cost: float) -> Standing:
        late = latest(option.late for option in options)
        delay = sum(self._prices[well] * days for well, days in late.items())
        total = round(self._sunk_total + delay + sum(option.total for option in options), 6)
        moved = sum(option.moved for option in options)
        return Standing(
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


def _work(option: Option) -> set[str]:
    return {a for route in option.routes.values() for leg in route.legs for a in leg.activities}
