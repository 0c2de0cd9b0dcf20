"""Encodes a few vessels and their work for the kernels, and reads routes back."""

import math
from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from models.kind import BrokenResultError, RouteEntry, Routes
from models.voyages.problem import ProblemActivity, ProblemVessel
from workers.kernels.records import Table
from workers.voyages.bound import overrun_if_unused
from workers.voyages.instance import Facts
from workers.voyages.kernels import tables as t
from workers.voyages.kernels.evaluate import settle

_TYPES = {"line": t.LINE, "manifold": t.MANIFOLD, "maintenance": t.MAINTENANCE}
_SCORED_AT_ONCE = 8  # vessels; a crew's tables grow with vessels times activities
_MEASURING = t.Prices.of()._replace(shift=1.0)


class Scored(NamedTuple):
    """One vessel's route, with its share of the score."""

    legs: Sequence[RouteEntry]
    breach: int
    overrun: int
    idle: int
    moved: int
    shift: int
    late: Mapping[str, int]  # days past its mark, for each well that this route makes late


class Crew:
    """Vessels that trade work among themselves, while all other routes stay as they are."""

    def __init__(
        self,
        facts: Facts,
        vessels: Sequence[ProblemVessel],
        routes: Routes,
        marks: Mapping[str, int] | None = None,
    ) -> None:
        self.vessels = vessels
        self._facts = facts
        self._marks = marks or facts.marks
        self._work = [
            facts.activities[name]
            for vessel in vessels
            for leg in routes[vessel.id]
            for name in leg.activities
        ]
        self.wells = list(dict.fromkeys(a.well for a in self._work if a.well))
        numbers = {activity.id: number for number, activity in enumerate(self._work)}
        self._stops = {stop.id: numbers[stop.id] for stop in facts.stops(self._work)}
        self.tables = self._tabulate()

    @property
    def size(self) -> int:
        """Its stops: the activities, with each locked voyage as one."""
        return len(self._stops)

    def sheet(
        self, routes: Routes, grace: Mapping[str, int], discounts: Mapping[str, float]
    ) -> t.Sheet:
        """A search's own arrays, with these routes as the best so far."""
        rows, width = len(self.vessels) + t.SPARE_ROWS, 2 * self.size
        best = np.full((len(self.vessels), width), t.BREAK, np.int64)
        for row, vessel in zip(best, self.vessels, strict=True):
            stops = []
            for leg in routes[vessel.id]:
                stops += [*(self._stops[a] for a in leg.activities if a in self._stops), t.BREAK]
            row[: len(stops)] = stops
        price, wells = self._facts.problem.weights.well_delay, self._facts.wells
        prices = {w: price * wells[w].weight * discounts.get(w, 1) for w in self.wells}
        return t.Sheet(
            stops=np.zeros((rows, width + 5), np.int64),  # a move adds up to four BREAKs
            terms=np.zeros(rows, t.TERMS),
            lates=np.zeros((rows, len(self._work)), t.LATE),
            wells=np.array([(grace.get(w, 0), 0, prices[w]) for w in self.wells], t.WELL),
            sums=np.zeros((len(self.vessels), width + 1), t.SUM),
            places=np.zeros(len(self._work), t.PLACE),
            best=best,
        )

    def routes(self, sheet: t.Sheet) -> dict[str, list[RouteEntry]]:
        """The sheet's best routes."""
        rows = zip(self.vessels, sheet.best.tolist(), strict=True)
        return {vessel.id: self._legs(vessel, stops) for vessel, stops in rows}

    def read(self, sheet: t.Sheet) -> dict[str, Scored]:
        """The sheet's best routes, scored in full."""
        sheet.wells["grace"] = 0
        if math.isinf(settle(self.tables, sheet, _MEASURING)):
            raise BrokenResultError("a vessel may not sail its route")
        scored = {}
        for row, vessel in enumerate(self.vessels):
            terms = dict(zip(t.TERMS.names or (), sheet.terms[row].item(), strict=True))
            lates = sorted(sheet.lates[row, : terms["lates"]].tolist())
            scored[vessel.id] = Scored(
                self._legs(vessel, sheet.stops[row, : terms["stops"]].tolist()),
                late={self.wells[well]: days for well, days in lates},
                **{name: terms[name] for name in ("breach", "overrun", "idle", "moved", "shift")},
            )
        return scored

    def _legs(self, vessel: ProblemVessel, stops: list[int]) -> list[RouteEntry]:
        facts = self._facts
        voyages = [
            [name for stop in voyage for name in facts.companions(self._work[stop].id)]
            for is_break, voyage in groupby(stops, key=lambda stop: stop == t.BREAK)
            if not is_break
        ]
        return facts.legs(vessel.id, voyages)

    def _tabulate(self) -> t.Tables:
        facts, problem = self._facts, self._facts.problem
        vessels = []
        outages: list[tuple[int, int]] = []
        for vessel in self.vessels:
            days, first = facts.workdays[vessel.id], len(outages)
            outages += [(at, days.lost[n + 1] - days.lost[n]) for n, at in enumerate(days.pauses)]
            limit = t.NEVER - 1 if vessel.must_end_by is None else days.before(vessel.must_end_by)
            window = vessel.opens, vessel.closes, _or_never(vessel.until), overrun_if_unused(vessel)
            room = days.before(vessel.closes)
            vessels.append((limit, room, *window, first, len(outages), vessel.capacity))
        setups = np.zeros(4, t.SETUP)
        setups[t.LINE] = problem.setup_days.line, problem.return_days
        setups[t.MANIFOLD] = problem.setup_days.manifold, problem.return_days
        setups[t.MIXED] = problem.setup_days.mixed, problem.return_days
        activities = self._activities()
        return t.Tables(
            vessels=np.array(vessels, t.VESSEL),
            outages=np.array(outages, t.OUTAGE),
            activities=activities,
            duties=self._duties(activities),
            setups=setups,
            leaders=np.array(list(self._stops.values()), np.int64),
        )

    def _activities(self) -> Table:
        facts = self._facts
        wells = {well: number for number, well in enumerate(self.wells)}
        vessels = {vessel.id: number for number, vessel in enumerate(self.vessels)}
        rows = [
            (
                activity.days,
                len(facts.companions(activity.id)),
                wells[activity.well] if activity.well else 0,
                self._marks[activity.well] if activity.well else t.NEVER,
                _or_never(activity.deadline),
                _or_never(facts.locked[activity.id].pin if activity.id in facts.locked else None),
                vessels.get(activity.origin or "", -1),
                _or_never(activity.origin_end),
                facts.least_days(activity),
                activity.load if activity.type == "line" and not facts.is_alone(activity) else 0,
            )
            for activity in self._work
        ]
        return np.array(rows, t.ACTIVITY)

    def _duties(self, activities: Table) -> Table:
        duties = np.zeros((len(self.vessels), len(self._work)), t.DUTY)
        limits = np.minimum(activities["mark"], activities["deadline"]).tolist()
        for stop in self._stops.values():
            cargo = self._work[stop : stop + activities[stop]["size"]]
            duties[:, stop] = self._duties_of(cargo, limits[stop])
        return duties

    def _duties_of(self, cargo: list[ProblemActivity], limit: int) -> list[tuple[float, ...]]:
        leader = cargo[0]
        days = sum(activity.days for activity in cargo)
        kind = sum({_TYPES[activity.type] for activity in cargo})
        load = np.inf if self._facts.is_alone(leader) else leader.load
        origins = [activity.origin for activity in cargo if activity.origin is not None]
        duties: list[tuple[float, ...]] = []
        for vessel in self.vessels:
            before = self._facts.workdays[vessel.id].before
            ready = before(leader.ready) if vessel.id in leader.vessels else t.NEVER
            safe_end = 0 if leader.id in self._facts.locked else before(limit)
            moved = len(origins) - origins.count(vessel.id)
            duties.append((ready, days, kind, safe_end, moved, load))
        return duties


def score(facts: Facts, vessels: Sequence[ProblemVessel], routes: Routes) -> dict[str, Scored]:
    """Score these vessels' routes. Raises BrokenResultError."""
    scored: dict[str, Scored] = {}
    for first in range(0, len(vessels), _SCORED_AT_ONCE):
        crew = Crew(facts, vessels[first : first + _SCORED_AT_ONCE], routes)
        scored |= crew.read(crew.sheet(routes, {}, {}))
    return scored


def _or_never(day: int | None) -> int:
    return t.NEVER if day is None else day
