"""The constraint model of the well-development thesis (4.51-4.54), widened to every rule.

Each vessel has a clock that stops during its unplanned outages. Work and travel take their days
on that clock; links, wells and planned outages go by the calendar.
"""

from collections import defaultdict
from itertools import combinations
from typing import Any, NamedTuple

from ortools.sat.python import cp_model

from models.campaigns.problem import ProblemActivity, ProblemVessel
from models.campaigns.timing import Timing, Visits
from workers.campaigns.bounds.pools import pools_of
from workers.campaigns.rule_coverage import has_shortcuts, has_travel, unordered_wells
from workers.campaigns.time_windows import Window
from workers.campaigns.travel_matrix import trip_days

Expression = Any  # a CP-SAT variable, expression or number


class Task(NamedTuple):
    """The variables of one activity."""

    start: Expression
    end: Expression
    interval: Any
    on: dict[str, Expression]  # by vessel


class ClockSpan(NamedTuple):
    """An activity's start and end on one vessel's clock."""

    start: Expression
    end: Expression


class Constraints:
    """A CP-SAT model of a problem's hard rules, with no objective."""

    def __init__(self, timing: Timing, windows: dict[str, Window]) -> None:
        self.timing, self.problem, self.windows = timing, timing.problem, windows
        self.model = cp_model.CpModel()
        self.tasks: dict[str, Task] = {}
        self.busy_until: dict[str, Expression] = {}  # no vessel's last end is sooner; 0 if unused
        self._work: dict[str, list[str]] = defaultdict(list)
        self._sails = has_travel(self.problem)
        # Pairs search better, but only a circuit adds up the travel before a last end.
        self.by_last_ends = self.problem.objective in ("makespan", "vessel_days")
        self._in_pairs = not self.by_last_ends and not has_shortcuts(self.problem)
        self._orders: dict[tuple[str, str], Expression] = defaultdict(self._flag)
        for activity in self.problem.activities:
            self._add_task(activity)
            self._add_links(activity)
        for vessel in self.problem.vessels:
            self._add_vessel(vessel)
        for names in unordered_wells(self.problem):
            self.model.add_no_overlap(self.tasks[name].interval for name in names)
        # Redundant, but it reasons about a pool's capacity before any vessel is chosen.
        for vessels, names in pools_of(self.problem):
            intervals = [self.tasks[name].interval for name in names]
            self.model.add_cumulative(intervals, [1] * len(names), len(vessels))

    def suggest(self, visits: Visits) -> None:
        for name, task in self.tasks.items():
            self.model.add_hint(task.start, visits[name].start)
            for vessel, on in task.on.items():
                self.model.add_hint(on, vessel == visits[name].vessel)

    def work_of(self, vessel: str) -> list[str]:
        return self._work[vessel]

    def _add_task(self, activity: ProblemActivity) -> None:
        """(4.53)"""
        model, window, days = self.model, self.windows[activity.id], activity.days
        start = model.new_int_var(window.first_start, window.last_start, "")
        end = model.new_int_var(window.first_end, window.last_end, "")
        on = {vessel: model.new_bool_var("") for vessel in days}
        model.add_exactly_one(on.values())
        paused = max(sum(up - down for down, up in self.timing.vessels[v].pauses) for v in days)
        length = model.new_int_var(min(days.values()), max(days.values()) + paused, "")
        if not paused and len(set(days.values())) > 1:
            model.add(length == sum(days[vessel] * on[vessel] for vessel in days))
        interval = model.new_interval_var(start, length, end, "")
        self.tasks[activity.id] = Task(start, end, interval, on)
        for vessel in days:
            self._work[vessel].append(activity.id)

    def _add_links(self, activity: ProblemActivity) -> None:
        """(4.52)"""
        task = self.tasks[activity.id]
        if activity.first_end is not None:
            self.model.add(task.end >= activity.first_end)
        for link in activity.after:
            before = self.tasks[link.activity]
            mark = before.start if link.from_start else before.end
            self.model.add((task.end if link.to_end else task.start) >= mark + link.lag)
            for vessel, on in task.on.items() if link.same_vessel else ():
                self.model.add(on == before.on.get(vessel, 0))

    def _add_vessel(self, vessel: ProblemVessel) -> None:
        """(4.54)"""
        model = self.model
        clocked, intervals, load = {}, [], []
        for name in self._work[vessel.id]:
            task, days = self.tasks[name], self.timing.activities[name].days[vessel.id]
            on = task.on[vessel.id]
            start, end = clocked[name] = self._on_clock(vessel, task)
            model.add(task.start >= vessel.free).only_enforce_if(on)
            model.add(end == start + days).only_enforce_if(on)
            if vessel.pauses:
                length = task.interval.size_expr()
                own = model.new_optional_interval_var(task.start, length, task.end, on, "")
            else:
                own = model.new_optional_fixed_size_interval_var(task.start, days, on, "")
            intervals.append(own)
            load.append(days * on)
        intervals += [model.new_fixed_size_interval_var(a, b - a, "") for a, b in vessel.stops]
        model.add_no_overlap(intervals)
        used = model.new_bool_var("")
        model.add_max_equality(used, [0, *(self.tasks[name].on[vessel.id] for name in clocked)])
        if self._sails and self._in_pairs:
            self._add_pairs(vessel, clocked)
        elif self._sails and clocked:
            load += self._add_route(vessel, clocked, used)
        self.busy_until[vessel.id] = vessel.free * used + sum(load)

    def _on_clock(self, vessel: ProblemVessel, task: Task) -> ClockSpan:
        """No activity starts in a pause, and none ends in one or as it lifts."""
        start, end, on = task.start, task.end, task.on[vessel.id]
        for down, up in vessel.pauses:
            starts_after, ends_after = self.model.new_bool_var(""), self.model.new_bool_var("")
            self.model.add(task.start >= up).only_enforce_if(starts_after)
            self.model.add(task.start < down).only_enforce_if(~starts_after, on)
            self.model.add(task.end > up).only_enforce_if(ends_after)
            self.model.add(task.end <= down).only_enforce_if(~ends_after, on)
            self.model.add_bool_and(~starts_after, ~ends_after).only_enforce_if(~on)
            lost = up - max(down, vessel.free)
            start, end = start - lost * starts_after, end - lost * ends_after
        return ClockSpan(start, end)

    def _flag(self) -> Expression:
        return self.model.new_bool_var("")

    def _add_pairs(self, vessel: ProblemVessel, clocked: dict[str, ClockSpan]) -> None:
        """Travel between every two activities on the vessel, which is right without shortcuts."""
        model = self.model
        on = {name: self.tasks[name].on[vessel.id] for name in clocked}
        for name, (start, _) in clocked.items():
            first_trip = trip_days(self.timing, vessel.id, None, name)
            model.add(start >= vessel.free + first_trip).only_enforce_if(on[name])
        for one, other in combinations(clocked, 2):
            if trip := trip_days(self.timing, vessel.id, one, other):
                in_order = self._orders[one, other]
                for before, after, holds in ((one, other, in_order), (other, one, ~in_order)):
                    apart = model.add(clocked[after].start >= clocked[before].end + trip)
                    apart.only_enforce_if(holds, on[one], on[other])

    def _add_route(
        self, vessel: ProblemVessel, clocked: dict[str, ClockSpan], used: Expression
    ) -> list[Expression]:
        """A circuit from the vessel's place, node 0. Returns the days under way."""
        model = self.model
        nodes: dict[str | None, int] = {name: n for n, name in enumerate([None, *clocked])}
        arcs = [(0, 0, ~used)]
        sailed = []
        for name, (start, _) in clocked.items():
            node = nodes[name]
            arcs.append((node, node, ~self.tasks[name].on[vessel.id]))
            arcs.append((node, 0, model.new_bool_var("")))
            for before in nodes:
                trip = trip_days(self.timing, vessel.id, before, name)
                first = vessel.free if before is None else self.windows[before].first_end
                if before == name or first + trip > self.windows[name].last_start:
                    continue
                arc = model.new_bool_var("")
                free = vessel.free if before is None else clocked[before].end
                model.add(start >= free + trip).only_enforce_if(arc)
                arcs.append((nodes[before], node, arc))
                sailed.append(trip * arc)
        model.add_circuit(arcs)
        return sailed
