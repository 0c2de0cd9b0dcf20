"""The construction (HC) and swap descent (BL) of Brasil (2024), sections 6.1 and 6.2.

Limits are hard here: a place that breaches one is no place.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from models.campaigns.problem import CampaignProblem
from models.days import NEVER
from workers.campaigns.attempt import Answer, Attempt
from workers.campaigns.published.insertion.partial_routes import Lists, RouteTimer, Timed
from workers.method import Budget, Result


class _Trial(NamedTuple):
    """The smaller is the better."""

    makespan: int
    finish: int  # of the vessel that gets the work
    routes: Lists


def solve(problem: CampaignProblem, budget: Budget) -> Result:
    """An iteration is one swap, so none gives the construction alone."""
    attempt = Attempt(problem, budget)
    heuristic = _Heuristic(attempt)
    # The thesis says that pairs go in ascending order, but its worked example descends.
    built = heuristic.construct(descending=True) or heuristic.construct(descending=False)
    if built is None:
        return attempt.result(Answer())
    swaps = 0
    while attempt.may_go_on(swaps) and (better := heuristic.best_swap(built)):
        built, swaps = better, swaps + 1
    return attempt.result(Answer(heuristic.visits(built), iterations=swaps))


class _Heuristic:
    def __init__(self, attempt: Attempt) -> None:
        self._attempt, self._timing = attempt, attempt.timing
        self._activities = attempt.timing.activities
        self._timer = RouteTimer(attempt.timing)

    def visits(self, routes: Lists) -> Timed:
        timed = self._timer.time(routes)
        assert timed is not None
        return timed

    def construct(self, *, descending: bool) -> Lists | None:
        routes: Lists = {vessel: [] for vessel in self._timing.vessels}
        urgent = []
        for pair in self._pairs(descending=descending):
            if best := self._best_append(routes, pair):
                routes = best.routes
            else:
                urgent += pair
        placed = [name for route in routes.values() for name in route]
        workload = {name: sum(a.days.values()) for name, a in self._activities.items()}
        for name in placed:
            del workload[name]
        while workload:
            for name in workload:
                workload[name] += self._trips(placed, name)
            listed = sorted(workload, key=lambda name: self._latest(name) / workload[name])
            for name in dict.fromkeys([*(name for name in urgent if name in workload), *listed]):
                if best := self._best(routes, self._insertions(routes, name)):
                    routes, placed = best.routes, [name]
                    del workload[name]
                    break
            else:
                return None
        return routes

    def best_swap(self, routes: Lists) -> Lists | None:
        """The best exchange with an activity of the vessel that ends last, if it gains."""
        last = max(self.visits(routes).values(), key=lambda visit: visit.end, default=None)
        best = last and self._best(routes, self._swaps(routes, last.vessel), last.end - 1)
        return best.routes if best else None

    def _latest(self, name: str) -> int:
        activity = self._activities[name]
        limits = [day for day in (activity.latest_start, activity.pin) if day is not None]
        if activity.deadline is not None:
            limits.append(activity.deadline - min(activity.days.values()))
        return min(limits, default=NEVER)

    def _trips(self, placed: list[str], name: str) -> int:
        """What newly placed activities add to the divisor of (6.1)."""
        trip = self._timer.trip
        return sum(trip(v, other, name) for other in placed for v in self._activities[name].days)

    def _pairs(self, *, descending: bool) -> list[list[str]]:
        """The links that stand alone. Longer chains are inserted one activity at a time."""
        followers = self._timing.followers
        pairs = [
            [first, second]
            for first, (second, *others) in followers.items()
            if not (others or self._activities[first].after or second in followers)
            and len(self._activities[second].after) == 1
        ]
        return sorted(pairs, key=lambda pair: min(map(self._latest, pair)), reverse=descending)

    def _best_append(self, routes: Lists, pair: list[str]) -> _Trial | None:
        able = [v for v in routes if all(v in self._activities[name].days for name in pair)]
        empty = ({vessel: pair} for vessel in able if not routes[vessel])
        others = ({vessel: routes[vessel] + pair} for vessel in able if routes[vessel])
        return self._best(routes, empty) or self._best(routes, others)

    def _insertions(self, routes: Lists, name: str) -> Iterator[Lists]:
        placed = {other for route in routes.values() for other in route}
        activity = self._activities[name]
        if all(link.activity in placed for link in activity.after):
            for vessel in activity.days:
                route = routes[vessel]
                for index in range(len(route) + 1):
                    yield {vessel: [*route[:index], name, *route[index:]]}

    def _swaps(self, routes: Lists, last: str) -> Iterator[Lists]:
        for index, name in enumerate(routes[last]):
            for vessel in self._activities[name].days:
                first = index + 1 if vessel == last else 0
                for place, other in enumerate(routes[vessel][first:], first):
                    if last in self._activities[other].days:
                        changed = {own: list(routes[own]) for own in (last, vessel)}
                        changed[last][index], changed[vessel][place] = other, name
                        yield changed

    def _best(self, routes: Lists, changes: Iterable[Lists], most: int = NEVER) -> _Trial | None:
        """The first of the best changes, if one is feasible with a makespan of at `most` this."""
        best: _Trial | None = None
        alone = {v: self._timer.finish_alone(v, route) for v, route in routes.items()}
        for changed in changes:
            if not self._attempt.seconds_left:
                return None
            # Links between vessels only delay, so most changes need no timing of the whole.
            finishes = {v: self._timer.finish_alone(v, route) for v, route in changed.items()}
            receiver = next(iter(changed))
            hope = max((alone | finishes).values()), finishes[receiver]
            if hope[0] > most or hope[0] >= NEVER or (best and hope >= best[:2]):
                continue
            if timed := self._timer.time(routes | changed):
                makespan = max(visit.end for visit in timed.values())
                trial = _Trial(makespan, timed[changed[receiver][-1]].end, routes | changed)
                if makespan <= most and (not best or trial[:2] < best[:2]):
                    best = trial
        return best
