"""One run of a method: its clock, what it finds and proves, and the result made of that."""

import math
import time
from collections.abc import Mapping
from typing import NamedTuple

from models.campaigns.facts import Visit
from models.campaigns.problem import CampaignProblem
from models.campaigns.timing import Timing
from workers.campaigns.bounds.quick import least
from workers.campaigns.rule_coverage import is_charged
from workers.search import Effort, Result, Status

_SOLVER_NOISE = 1e-5


class Answer(NamedTuple):
    """What a method has found and proved."""

    visits: Mapping[str, Visit] | None = None
    least_cost: float = -math.inf  # with charges, of the schedules whose breach is `within`
    within: int = 0
    least_breach: int = 0
    iterations: int = 0

    def joined(self, other: "Answer", timing: Timing) -> "Answer":
        """The better schedule and the better proofs of two runs on one model."""
        found = [visits for visits in (self.visits, other.visits) if visits is not None]
        return self._replace(
            visits=min(found, key=timing.rank, default=None),
            least_cost=max(self.least_cost, other.least_cost),
            least_breach=0 if found else max(self.least_breach, other.least_breach),
            iterations=self.iterations + other.iterations,
        )


INFEASIBLE = Answer(least_breach=1)


class Attempt:
    def __init__(self, problem: CampaignProblem, effort: Effort) -> None:
        self._began = time.monotonic()
        self.problem, self.effort = problem, effort
        self.timing = Timing(problem)
        self.given = self.timing.given()
        self.floor = least(self.timing)
        amounts = [problem.move_cost, *(well.weight for well in problem.wells)]
        self.has_whole_costs = all(amount == int(amount) for amount in amounts)

    @property
    def seconds_left(self) -> float:
        limit = math.inf if self.effort.seconds is None else self.effort.seconds
        return max(0.0, self._began + limit - time.monotonic())

    def may_go_on(self, iterations: int) -> bool:
        most = self.effort.iterations
        return self.seconds_left > 0 and (most is None or iterations < most)

    def raise_floor(self, least_cost: float) -> None:
        """Take a solver's lower bound on the cost of any schedule, whatever its breach."""
        rounded = self._rounded(least_cost, self.timing.cost(self.given))
        self.floor = self.floor._replace(cost=max(self.floor.cost, rounded))

    def schedule(self, homes: Mapping[str, str], starts: Mapping[str, float]) -> dict[str, Visit]:
        """A solver's vessels and order, timed by the rules themselves."""
        return self.timing.time((name, homes[name]) for name in self.timing.sort(starts)[0])

    def result(self, answer: Answer) -> Result:
        """The better of the given schedule and the method's own, with all that is proved."""
        timing, own = self.timing, answer.visits
        best = self.given if own is None else min(self.given, own, key=timing.rank)
        breach, cost = timing.breach(best), timing.cost(best)
        least_breach = max(answer.least_breach, self.floor.breach)
        least_cost = self.floor.cost
        if breach <= answer.within and not is_charged(self.problem):
            least_cost = max(least_cost, self._rounded(answer.least_cost, cost))
        missed = Status.NOT_FOUND if own is None or timing.breach(own) else None
        return Result(
            routes=timing.routes(best),
            iterations=answer.iterations,
            seconds=time.monotonic() - self._began,
            bound=self.problem.total(least_cost),
            optimal=breach <= least_breach and cost <= least_cost + _SOLVER_NOISE,
            failure=Status.INFEASIBLE if least_breach else missed,
            own_total=None if own is None else self.problem.total(timing.cost(own)),
        )

    def _rounded(self, least_cost: float, cost: float) -> float:
        noise = _SOLVER_NOISE + 1e-9 * abs(cost)
        if abs(least_cost - cost) <= noise:
            return cost
        if self.has_whole_costs and math.isfinite(least_cost):
            return math.ceil(least_cost - noise)
        return least_cost - noise
