"""Encodes a few vessels and their work for the kernels, and reads routes back."""

import math
from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from models.expected.moments import Moments
from models.kind import BrokenResultError, RouteEntry, Routes
from models.voyages.problem import ProblemActivity, ProblemVessel
from models.voyages.terms import VESSEL_TERMS
from workers import moment_tables
from workers.kernels.estimate import ESTIMATE
from workers.kernels.records import Table
from workers.voyages.bound import overrun_if_unused
from workers.voyages.instance import Instance, empty_problem
from workers.voyages.kernels import tables as t
from workers.voyages.kernels.evaluate import load_best

_TYPES = {"line": t.LINE, "manifold": t.MANIFOLD, "maintenance": t.MAINTENANCE}
_SCORED_AT_ONCE = 8  # vessels; a subproblem's tables grow with vessels times activities
_MEASURING = t.Penalties.of(empty_problem())._replace(shift=1.0)


class ScoredRoute(NamedTuple):
    """One vessel's route, with its share of the score."""

    entries: Sequence[RouteEntry]
    breach: int
    amounts: Mapping[str, int]  # of each vessel term
    moved: int
    shift: int
    late: Mapping[str, int]  # for each well, the days that it ends past its effective due date


class Subproblem:
    """Vessels that trade work among themselves, while all other routes stay as they are.

    Its `size` is the number of nodes that moves may take.
    """

    def __init__(
        self,
        instance: Instance,
        vessels: Sequence[ProblemVessel],
        routes: Routes,
        effective_dues: Mapping[str, int] | None = None,
        fixed: Routes | None = None,
    ) -> None:
        """`fixed` has the entries after each route. They are timed, but no move takes them."""
        self.vessels = vessels
        self._instance = instance
        self._effective_dues = effective_dues or instance.effective_dues
        self._fixed = {vessel.id: (fixed or {}).get(vessel.id, ()) for vessel in vessels}
        movable = self._activities_in(routes)
        self._work = movable + self._activities_in(self._fixed)
        self.size = len(instance.nodes(movable))
        self.wells = list(dict.fromkeys(a.well for a in self._work if a.well))
        numbers = {activity.id: number for number, activity in enumerate(self._work)}
        self._nodes = {node.id: numbers[node.id] for node in instance.nodes(self._work)}
        self.tables = self._tabulate()

    def _activities_in(self, routes: Routes) -> list[ProblemActivity]:
        entries = (entry for vessel in self.vessels for entry in routes[vessel.id])
        return [self._instance.activities[name] for entry in entries for name in entry.activities]

    def _row(self, route: Sequence[RouteEntry]) -> list[int]:
        nodes = []
        for entry in route:
            nodes += [*(self._nodes[a] for a in entry.activities if a in self._nodes), t.BREAK]
        return nodes

    def state(
        self, routes: Routes, external_delay: Mapping[str, int], discounts: Mapping[str, float]
    ) -> t.SearchState:
        """A new search state, with these routes as the best so far."""
        rows, width = len(self.vessels) + t.SPARE_ROWS, 2 * self.size
        best = np.full((len(self.vessels), width), t.BREAK, np.int64)
        for row, vessel in zip(best, self.vessels, strict=True):
            nodes = self._row(routes[vessel.id])
            row[: len(nodes)] = nodes
        fixed = max(
            self.tables.vessels["last_fixed"] - self.tables.vessels["first_fixed"], default=0
        )
        prices = {w: self._instance.well_prices[w] * discounts.get(w, 1) for w in self.wells}
        return t.SearchState(
            nodes=np.zeros((rows, width + 5 + fixed), np.int64),  # a move adds up to four BREAKs
            terms=np.zeros(rows, t.TERMS),
            lates=np.zeros((rows, len(self._work)), t.LATE),
            wells=np.array([(external_delay.get(w, 0), 0, prices[w]) for w in self.wells], t.WELL),
            sums=np.zeros((len(self.vessels), width + 1), t.SUM),
            places=np.zeros(len(self._work), t.PLACE),
            best=best,
            well_costs=np.zeros(0, t.WELL_COST),
            ends=np.zeros(0, np.int64),
            changes=np.zeros((rows, 0), t.CHANGE),
            estimates=np.zeros(0, ESTIMATE),
            voyages=np.zeros(0, t.VOYAGE),
        )

    def routes(self, state: t.SearchState) -> dict[str, list[RouteEntry]]:
        """The state's best routes."""
        rows = zip(self.vessels, state.best.tolist(), strict=True)
        return {vessel.id: self._entries(vessel, nodes) for vessel, nodes in rows}

    def read(self, state: t.SearchState) -> dict[str, ScoredRoute]:
        """The state's best routes, scored in full."""
        state.wells["external_delay"] = 0
        if math.isinf(load_best(self.tables, state, _MEASURING)):
            raise BrokenResultError("a vessel may not sail its route")
        scored = {}
        for row, vessel in enumerate(self.vessels):
            terms = dict(zip(t.TERMS.names or (), state.terms[row].item(), strict=True))
            lates = sorted(state.lates[row, : terms["lates"]].tolist())
            scored[vessel.id] = ScoredRoute(
                self._entries(vessel, state.nodes[row, : terms["nodes"]].tolist()),
                amounts={term.name: terms[term.name] for term in VESSEL_TERMS},
                late={self.wells[well]: days for well, days in lates},
                **{name: terms[name] for name in ("breach", "moved", "shift")},
            )
        return scored

    def _entries(self, vessel: ProblemVessel, nodes: list[int]) -> list[RouteEntry]:
        instance = self._instance
        voyages = [
            [name for node in voyage for name in instance.node_members(self._work[node].id)]
            for is_break, voyage in groupby(nodes, key=lambda node: node == t.BREAK)
            if not is_break
        ]
        fixed = (entry.activities for entry in self._fixed[vessel.id])
        return instance.entries(vessel.id, [*voyages, *fixed])

    def _tabulate(self) -> t.Tables:
        instance, problem = self._instance, self._instance.problem
        vessels = []
        outages: list[tuple[int, int]] = []
        fixed: list[int] = []
        for vessel in self.vessels:
            days, first = instance.workdays[vessel.id], len(outages)
            outages += [(at, days.lost[n + 1] - days.lost[n]) for n, at in enumerate(days.pauses)]
            limit = t.NEVER - 1 if vessel.must_end_by is None else days.before(vessel.must_end_by)
            window = vessel.opens, vessel.closes, _or_never(vessel.until), overrun_if_unused(vessel)
            room = days.before(vessel.closes)
            first_fixed = len(fixed)
            fixed += [t.BREAK, *row] if (row := self._row(self._fixed[vessel.id])) else []
            rest = vessel.days_worked, first_fixed, len(fixed), vessel.capacity, 0
            vessels.append((limit, room, *window, first, len(outages), *rest))
        setups = np.zeros(4, t.SETUP)
        setups[t.LINE] = problem.setup_days.line, problem.return_days
        setups[t.MANIFOLD] = problem.setup_days.manifold, problem.return_days
        setups[t.MIXED] = problem.setup_days.mixed, problem.return_days
        activities = self._activities()
        return t.Tables(
            vessels=np.array(vessels, t.VESSEL),
            outages=np.array(outages, t.OUTAGE),
            activities=activities,
            assignments=self._assignments(activities),
            setups=setups,
            node_activities=np.array(list(self._nodes.values())[: self.size], np.int64),
            fixed=np.array(fixed, np.int64),
            risks=self._risks(None),
        )

    def _risks(self, moments: Moments | None) -> t.Risks:
        work, vessels = (self._work, [v.id for v in self.vessels]) if moments else ([], [])
        days = np.repeat([a.days for a in work], len(vessels)).reshape(len(work), len(vessels))
        return t.Risks(
            **moment_tables.tabulate(moments, [a.id for a in work], vessels, days),
            free=np.array([moments.free[v] for v in vessels] if moments else [], ESTIMATE),
            ready=np.array([activity.ready for activity in work], np.int64),
        )

    def _activities(self) -> Table:
        instance = self._instance
        wells = {well: number for number, well in enumerate(self.wells)}
        vessels = {vessel.id: number for number, vessel in enumerate(self.vessels)}
        rows = [
            (
                activity.days,
                len(instance.node_members(activity.id)),
                wells[activity.well] if activity.well else 0,
                self._effective_dues[activity.well] if activity.well else t.NEVER,
                _or_never(activity.deadline),
                _or_never(
                    instance.locked[activity.id].pin if activity.id in instance.locked else None
                ),
                vessels.get(activity.origin or "", -1),
                _or_never(activity.origin_end),
                instance.min_days(activity),
                *(t.NONE, t.NONE, 0, 0),  # no slot and no promise
                activity.load if activity.type == "line" and not instance.is_alone(activity) else 0,
                0,
            )
            for activity in self._work
        ]
        return np.array(rows, t.ACTIVITY)

    def _assignments(self, activities: Table) -> Table:
        assignments = np.zeros((len(self.vessels), len(self._work)), t.ASSIGNMENT)
        limits = np.minimum(activities["effective_due"], activities["deadline"]).tolist()
        routes = enumerate(self._fixed.values())
        fixed = {name: row for row, route in routes for cargo, _ in route for name in cargo}
        for node in self._nodes.values():
            cargo = self._work[node : node + activities[node]["size"]]
            row = fixed.get(cargo[0].id)
            rows = slice(None) if row is None else slice(row, row + 1)
            assignments[rows, node] = self._assignments_of(cargo, limits[node], self.vessels[rows])
        return assignments

    def _assignments_of(
        self, cargo: list[ProblemActivity], limit: int, vessels: Sequence[ProblemVessel]
    ) -> list[tuple[float, ...]]:
        first = cargo[0]
        days = sum(activity.days for activity in cargo)
        kind = sum({_TYPES[activity.type] for activity in cargo})
        load = np.inf if self._instance.is_alone(first) else first.load
        origins = [activity.origin for activity in cargo if activity.origin is not None]
        allowed = self._instance.allowed(first)
        assignments: list[tuple[float, ...]] = []
        for vessel in vessels:
            before = self._instance.workdays[vessel.id].before
            ready = before(first.ready) if vessel.id in allowed else t.NEVER
            safe_end = 0 if first.id in self._instance.locked else before(limit)
            moved = len(origins) - origins.count(vessel.id)
            assignments.append((ready, days, kind, safe_end, moved, load))
        return assignments


def score(
    instance: Instance, vessels: Sequence[ProblemVessel], routes: Routes
) -> dict[str, ScoredRoute]:
    """Score these vessels' routes. Raises BrokenResultError."""
    scored: dict[str, ScoredRoute] = {}
    for first in range(0, len(vessels), _SCORED_AT_ONCE):
        some = vessels[first : first + _SCORED_AT_ONCE]
        movable: Routes = {vessel.id: () for vessel in some}
        subproblem = Subproblem(instance, some, movable, fixed=routes)
        scored |= subproblem.read(subproblem.state(movable, {}, {}))
    return scored


def _or_never(day: int | None) -> int:
    return t.NEVER if day is None else day
