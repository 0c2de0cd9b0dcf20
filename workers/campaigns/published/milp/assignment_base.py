"""What the order and routing MILPs share: a vessel and an end for each activity, and the costs."""

from functools import cache, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray
from ortools.math_opt.python import mathopt

from models.campaigns.problem import ProblemWell
from workers.campaigns.attempt import Answer, Attempt
from workers.campaigns.linear.mathopt_core import Engine
from workers.campaigns.published.milp import runner
from workers.campaigns.time_windows import Window
from workers.campaigns.travel_matrix import trip_days

Linear = Any  # a MathOpt variable, expression or number


class AssignmentModel:
    """`on[a][v]` says that activity `a` runs on vessel `v`."""

    def __init__(self, attempt: Attempt, windows: dict[str, Window]) -> None:
        self.attempt, self.timing, self.problem = attempt, attempt.timing, attempt.problem
        self.windows = windows
        self.trip = cache(partial(trip_days, self.timing))
        self.model = mathopt.Model()
        self.on: dict[str, dict[str, Linear]] = {}
        self.start: dict[str, Linear] = {}
        self.end: dict[str, Linear] = {}
        for name in self.timing.activities:
            self._place(name)
            self._link(name)

    def require(self, row: Any) -> None:
        self.model.add_linear_constraint(row)

    def binary(self) -> Linear:
        return self.model.add_binary_variable()

    def follows(self, before: str, name: str, trip: Linear, most: int, unless: Linear) -> None:
        """One activity starts a trip of at `most` so many days after another, if `unless` is 0."""
        big = max(0, self.windows[before].last_end + most - self.windows[name].first_start)
        self.require(self.start[name] >= self.end[before] + trip - big * unless)

    def share_vessel(self, one: str, other: str) -> None:
        for vessel in self.timing.vessels:
            if vessel in self.on[one] or vessel in self.on[other]:
                self.require(self.on[one].get(vessel, 0) == self.on[other].get(vessel, 0))

    def cost(self) -> Linear:
        """Every objective but `vessel_days`, which needs routes."""
        problem = self.problem
        if problem.objective == "completion":
            return mathopt.fast_sum(self.end.values())
        if problem.objective != "makespan":
            return mathopt.fast_sum(well.weight * self._days_lost(well) for well in problem.wells)
        makespan = self.model.add_integer_variable(lb=self.attempt.bound.cost)
        for end in self.end.values():
            self.require(makespan >= end)
        return makespan

    def charges(self) -> Linear:
        placed = [a for a in self.problem.activities if a.origin is not None]
        moved = mathopt.fast_sum(1 - self.on[a.id].get(a.origin or "", 0) for a in placed)
        return self.problem.move_cost * moved

    def minimise(self, goal: Linear, engine: Engine = Engine.HIGHS, share: float = 1) -> Answer:
        self.model.minimize(goal)
        return runner.answer(self.attempt, self.model.export_model(), self._decode, engine, share)

    def _place(self, name: str) -> None:
        window, days = self.windows[name], self.timing.activities[name].days
        on = self.on[name] = {vessel: self.binary() for vessel in days}
        start = self.model.add_variable(lb=window.first_start, ub=window.last_start)
        end = self.model.add_variable(lb=window.first_end, ub=window.last_end)
        self.start[name], self.end[name] = start, end
        vessels = [self.timing.vessels[vessel] for vessel in days]
        untils = {
            v.id: window.last_end if v.until is None else min(v.until, window.last_end)
            for v in vessels
        }
        self.require(mathopt.fast_sum(on.values()) == 1)
        self.require(end == start + mathopt.fast_sum(days[v] * on[v] for v in on))
        self.require(start >= mathopt.fast_sum(v.free * on[v.id] for v in vessels))
        self.require(end <= mathopt.fast_sum(untils[v] * on[v] for v in on))

    def _link(self, name: str) -> None:
        for link in self.timing.activities[name].after:
            mark = self.start if link.from_start else self.end
            self.require(self.start[name] >= mark[link.activity] + link.lag)
            if link.same_vessel:
                self.share_vessel(link.activity, name)

    def _days_lost(self, well: ProblemWell) -> Linear:
        fewest = well.cost(max(self.windows[name].first_end for name in well.opened_by))
        lost = self.model.add_variable(lb=round(fewest / well.weight))
        last = max(self.windows[name].last_end for name in well.opened_by)
        excused: Linear = 0
        if well.counts_until is not None and last > well.counts_until:
            too_late = self.binary()
            self.require(lost >= (well.counts_until - well.counts_from) * too_late)
            excused = (last - well.counts_until) * too_late
        for name in well.opened_by:
            self.require(lost >= self.end[name] - well.counts_from - excused)
        return lost

    def _decode(self, values: NDArray[np.float64]) -> tuple[dict[str, str], dict[str, float]]:
        homes = {name: max(on, key=lambda v: values[on[v].id]) for name, on in self.on.items()}
        return homes, {name: float(values[start.id]) for name, start in self.start.items()}
