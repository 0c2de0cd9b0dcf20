"""The terms of a schedule's rank, as whole-number expressions of a constraint model."""

import math
from collections.abc import Mapping
from typing import Any

from models.campaigns.problem import CampaignProblem, ProblemVessel, ProblemWell
from workers.campaigns.exact.constraints import Constraints, Expression
from workers.campaigns.rule_coverage import own_charges

_FINEST = 10**6  # totals are rounded to six decimals
_EXACT = 2**52  # beyond it, the solver's bound would be rounded


class ObjectiveTerms:
    """Builds each part of the rank as an expression of the model."""

    def __init__(self, constraints: Constraints) -> None:
        self._constraints = constraints
        self._model, self._problem = constraints.model, constraints.problem
        self._tasks = constraints.tasks
        self._horizon = max(window.last_end for window in constraints.windows.values())
        self.weights = ScaledWeights(self._problem, self._horizon)

    def breach(self) -> Expression:
        overruns = []
        for activity in self._problem.activities:
            task = self._tasks[activity.id]
            limits = [(task.start, activity.latest_start), (task.start, activity.pin)]
            limits.append((task.end, activity.deadline))
            overruns += [self._past(day, limit) for day, limit in limits if limit is not None]
        for vessel in self._problem.vessels:
            if vessel.until is not None:
                ends = self._ends_on(vessel)
                overrun = self._model.new_int_var(0, max(0, self._horizon - vessel.until), "")
                for end, on in ends:
                    self._model.add(overrun >= end - vessel.until).only_enforce_if(on)
                overruns.append(overrun)
        return sum(overruns)

    def cost(self) -> Expression:
        """With the charge for moves, in units of `1 / weights.scale`."""
        problem, weights = self._problem, self.weights
        if problem.objective == "makespan":
            cost = weights.scale * self._makespan()
        elif problem.objective == "vessel_days":
            cost = weights.scale * sum(map(self._finish, problem.vessels))
        elif problem.objective == "completion":
            cost = weights.scale * self.ends()
        else:
            ends = {name: task.end for name, task in self._tasks.items()}
            cost = weights.of_wells(self._model, ends)
        return cost + weights.whole(problem.move_cost) * self.moved() + self._own_charges()

    def _own_charges(self) -> Expression:
        charges, whole = [], self.weights.whole
        for activity in self._problem.activities:
            task, was = self._tasks[activity.id], activity.origin_end or 0
            if activity.notice_charge:
                moved = 1 - task.on.get(activity.origin or "", 0)
                charges.append(whole(activity.notice_charge) * moved)
            if activity.date_charge:
                shift = self._model.new_int_var(0, self._horizon + abs(was), "")
                self._model.add_abs_equality(shift, task.end - was)
                charges.append(whole(activity.date_charge) * shift)
        return sum(charges)

    def ends(self) -> Expression:
        return sum(task.end for task in self._tasks.values())

    def moved(self) -> Expression:
        origins = {a.id: a.origin for a in self._problem.activities if a.origin is not None}
        return sum(1 - self._tasks[name].on.get(origin, 0) for name, origin in origins.items())

    def _past(self, day: Expression, limit: int) -> Expression:
        days = self._model.new_int_var(0, max(0, self._horizon - limit), "")
        self._model.add(days >= day - limit)
        return days

    def _ends_on(self, vessel: ProblemVessel) -> list[tuple[Expression, Expression]]:
        tasks = [self._tasks[name] for name in self._constraints.work_of(vessel.id)]
        return [(task.end, task.on[vessel.id]) for task in tasks]

    def _makespan(self) -> Expression:
        floor = self._problem.makespan_floor
        makespan = self._model.new_int_var(floor, max(floor, self._horizon), "")
        self._model.add_max_equality(makespan, [floor, *(t.end for t in self._tasks.values())])
        for busy_until in self._constraints.busy_until.values():
            self._model.add(makespan >= busy_until)
        return makespan

    def _finish(self, vessel: ProblemVessel) -> Expression:
        finish = self._model.new_int_var(vessel.last_end, max(vessel.last_end, self._horizon), "")
        for end, on in self._ends_on(vessel):
            self._model.add(finish >= end).only_enforce_if(on)
        if vessel.last_end >= 0:
            self._model.add(finish >= self._constraints.busy_until[vessel.id])
        return finish


class ScaledWeights:
    """Scales weights to whole numbers. Any that stay fractional round down, so bounds hold."""

    def __init__(self, problem: CampaignProblem, horizon: int) -> None:
        self._wells, self._horizon = problem.wells, horizon
        amounts = [
            problem.move_cost,
            *own_charges(problem),
            *(well.weight for well in problem.wells),
        ]
        days = horizon - min([0, *(well.counts_from for well in problem.wells)])
        count = len(problem.activities) + len(problem.vessels)
        most = (sum(amounts) + count) * max(1, days, problem.makespan_floor)
        self.scale = 1
        while self.scale < _FINEST and most * self.scale * 10 < _EXACT:
            if all(math.isclose(a * self.scale, self.whole(a), rel_tol=1e-12) for a in amounts):
                break
            self.scale *= 10

    def whole(self, amount: float) -> int:
        return math.floor(amount * self.scale * (1 + 1e-14))

    def of_wells(self, model: Any, ends: Mapping[str, Expression]) -> Expression:
        return sum(self.whole(w.weight) * self._days_lost(model, w, ends) for w in self._wells)

    def _days_lost(
        self, model: Any, well: ProblemWell, ends: Mapping[str, Expression]
    ) -> Expression:
        first = max(well.floor, well.counts_from)
        opening = model.new_int_var(first, max(first, self._horizon), "")
        model.add_max_equality(opening, [first, *(ends[name] for name in well.opened_by)])
        if well.counts_until is None:
            return opening - well.counts_from
        last = max(well.counts_until, well.counts_from)
        counted = model.new_int_var(min(first, last), last, "")
        model.add_min_equality(counted, [opening, last])
        return counted - well.counts_from
