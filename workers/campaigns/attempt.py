"""One run of a method: its clock, what it finds and proves, and the result made of that."""

import math
import time
from collections.abc import Mapping
from typing import NamedTuple

from models.campaigns.facts import Visit
from models.campaigns.problem import CampaignProblem
from models.campaigns.timing import Timing
from workers.campaigns.bounds.quick import lower_bound
from workers.campaigns.rule_coverage import is_charged, own_charges
from workers.method import Budget, Result, Status

_SOLVER_NOISE = 1e-5


class Answer(NamedTuple):
    """What a method has found and proved."""

    visits: Mapping[str, Visit] | None = None
    cost_bound: float = -math.inf  # with charges, of the schedules whose breach is `within`
    within: int = 0
    breach_bound: int = 0
    iterations: int = 0

    def joined(self, other: "Answer", timing: Timing) -> "Answer":
        """The better schedule and the better proofs of two runs on one model."""
        found = [visits for visits in (self.visits, other.visits) if visits is not None]
        return self._replace(
            visits=min(found, key=timing.rank, default=None),
            cost_bound=max(self.cost_bound, other.cost_bound),
            breach_bound=0 if found else max(self.breach_bound, other.breach_bound),
            iterations=self.iterations + other.iterations,
        )


INFEASIBLE = Answer(breach_bound=1)


class Attempt:
    """A problem with its clock, its given schedule and its best lower bound so far."""

    def __init__(self, problem: CampaignProblem, budget: Budget) -> None:
        self._began = time.monotonic()
        self.problem, self.budget = problem, budget
        self.timing = Timing(problem)
        self.given = self.timing.given()
        self.bound = lower_bound(self.timing)
        amounts = [
            problem.move_cost,
            *own_charges(problem),
            *(well.weight for well in problem.wells),
        ]
        self.has_whole_costs = all(amount == int(amount) for amount in amounts)

    @property
    def seconds_left(self) -> float:
        limit = math.inf if self.budget.seconds is None else self.budget.seconds
        return max(0.0, self._began + limit - time.monotonic())

    def may_go_on(self, iterations: int) -> bool:
        most = self.budget.iterations
        return self.seconds_left > 0 and (most is None or iterations < most)

    def raise_bound(self, cost_bound: float) -> None:
        """Take a solver's lower bound on the cost of any schedule, whatever its breach."""
        rounded = self._rounded(cost_bound, self.timing.cost(self.given))
        self.bound = self.bound._replace(cost=max(self.bound.cost, rounded))

    def schedule(self, homes: Mapping[str, str], starts: Mapping[str, float]) -> dict[str, Visit]:
        """A solver's vessels and order, timed by the rules themselves."""
        return self.timing.time(((a, homes[a]) for a in self.timing.sort(starts)[0]), starts)

    def result(self, answer: Answer) -> Result:
        """The better of the given schedule and the method's own, with all that is proved."""
        timing, own = self.timing, answer.visits
        best = self.given if own is None else min(self.given, own, key=timing.rank)
        breach, cost = timing.breach(best), timing.cost(best)
        breach_bound = max(answer.breach_bound, self.bound.breach)
        cost_bound = self.bound.cost
        if breach <= answer.within and not is_charged(self.problem):
            cost_bound = max(cost_bound, self._rounded(answer.cost_bound, cost))
        missed = Status.NOT_FOUND if own is None or timing.breach(own) else None
        return Result(
            routes=timing.routes(best),
            iterations=answer.iterations,
            seconds=time.monotonic() - self._began,
            bound=self.problem.total(cost_bound),
            optimal=breach <= breach_bound and cost <= cost_bound + _SOLVER_NOISE,
            failure=Status.INFEASIBLE if breach_bound else missed,
            own_total=None if own is None else self.problem.total(timing.cost(own)),
        )

    def _rounded(self, cost_bound: float, cost: float) -> float:
        noise = _SOLVER_NOISE + 1e-9 * abs(cost)
        if abs(cost_bound - cost) <= noise:
            return cost
        if self.has_whole_costs and math.isfinite(cost_bound):
            return math.ceil(cost_bound - noise)
        return cost_bound - noise
