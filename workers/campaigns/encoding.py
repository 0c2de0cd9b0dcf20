"""Encodes a problem for the kernels, and reads their schedules back."""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence, Sized
from functools import cache
from itertools import accumulate, pairwise

import numpy as np

from models.campaigns.insertion import same_vessel_groups
from models.campaigns.problem import ProblemWell
from models.campaigns.timing import Timing, Visits
from models.kind import RouteEntry
from workers import moment_tables
from workers.campaigns.kernels import tables as t
from workers.campaigns.kernels.build_graph import load
from workers.kernels.records import Table

Link = tuple[int, int, bool, bool]  # a row of `tables.LINK`


class Encoding:
    """A problem as the kernels' tables, with conversions of schedules in both directions."""

    def __init__(self, timing: Timing) -> None:
        self.problem = problem = timing.problem
        self._timing = timing
        self._numbers = {name: number for number, name in enumerate(timing.activities)}
        self._vessels = {name: number for number, name in enumerate(timing.vessels)}
        self._links: list[list[Link]] = [
            [
                (self._numbers[link.activity], link.lag, link.from_start, link.to_end)
                for link in activity.after
            ]
            for activity in problem.activities
        ]
        self._links += [[] for _ in problem.vessels]
        self._well_nodes = [self._opening_node(well) for well in problem.wells]
        self._count, self._first_start_node = len(problem.activities), len(self._links)
        self._links += [[] for _ in problem.vessels]
        self._wells = self._unordered_wells()
        self.tables = self._tabulate()
        self._blank = self._blank_nodes()
        self.objective = t.Objective(
            problem.objective == "makespan", problem.makespan_floor, float(problem.move_cost)
        )

    def encode(self, visits: Visits) -> Table:
        rows = [(self._vessels[visits[a].vessel], visits[a].start) for a in self._numbers]
        return np.array(rows, t.BEST)

    def routes(self, schedule: Table) -> dict[str, list[RouteEntry]]:
        routes: dict[str, list[RouteEntry]] = {vessel: [] for vessel in self._vessels}
        own = list(routes.values())
        for (vessel, start), name in sorted(zip(schedule.tolist(), self._numbers, strict=True)):
            own[vessel].append(RouteEntry((name,), start))
        return routes

    def state(self, schedule: Table) -> t.SearchState:
        """A new search state that holds this schedule."""
        size, vessels = len(self._blank), len(self._vessels)
        # Activities are numbered in the order of their links, so a stable sort keeps that.
        by_start = np.argsort(schedule["start"], kind="stable")
        order = np.concatenate([by_start, np.arange(self._count, self._first_start_node)])
        state = t.SearchState(
            nodes=self._blank.copy(),
            totals=np.zeros(4, t.TOTALS)[:1],  # padded, so that threads share no cache line
            journal=np.zeros(size, t.NODE),
            touched=np.zeros(size, np.int64),
            placed=np.zeros(2 * self._count, np.int64),
            order=order,
            ranks=np.argsort(order),
            queue=np.zeros(size // 64 + 16, np.int64)[: size // 64 + 1],
            may_advance=np.zeros(size + 64, np.bool_),
            loads=np.zeros(vessels + 8, np.int64)[:vessels],
            load_changes=np.zeros(vessels + 8, np.int64),
            focus=np.zeros(self._count, np.int64),
            best=schedule.copy(),
        )
        load(self.tables, state, self._wells, np.full(self._count, t.NONE))
        return state

    def _opening_node(self, well: ProblemWell) -> int:
        """The node whose end opens a well: its last opener if links say which, else a new one."""
        last = [self._numbers[name] for name in self._timing.last_openers(well)]
        if len(last) == 1:
            return last[0]
        self._links.append([(number, 0, False, False) for number in last])
        return len(self._links) - 1

    def _unordered_wells(self) -> Table:
        """For each activity, a number for its well, unless links put that well's work in a row."""
        wells, names = np.full(self._count, t.NONE), list(self._numbers)
        for work in _sharing(activity.place.well for activity in self.problem.activities):
            pairs = pairwise(names[number] for number in work)
            if not all(earlier in self._timing.ended_before(later) for earlier, later in pairs):
                wells[work] = work[0]
        return wells

    def _tabulate(self) -> t.Tables:
        followers: list[list[int]] = [[] for _ in self._links]
        for number, links in enumerate(self._links):
            for node, *_ in links:
                followers[node].append(number)
        facts = self._facts()
        facts["first_link"], facts["last_link"] = _ranges(self._links)
        facts["first_follower"], facts["last_follower"] = _ranges(followers)

        days = np.zeros((self._count, len(self._vessels)), np.int32)
        numbered = cache(lambda names: np.array([self._vessels[v] for v in names], np.int64))
        options = [numbered(tuple(activity.days)) for activity in self.problem.activities]
        for row, vessels, activity in zip(days, options, self.problem.activities, strict=True):
            row[vessels] = np.fromiter(activity.days.values(), np.int32, len(vessels))
        sites, trips = self._sites()
        sites["first_option"][: self._count], sites["last_option"][: self._count] = _ranges(options)

        outages = [own for v in self.problem.vessels for own in (v.pauses, v.stops)]
        fleet = np.zeros(len(self._vessels), t.VESSEL)
        firsts, lasts = _ranges(outages)
        fleet["first_pause"], fleet["last_pause"] = firsts[::2], lasts[::2]
        fleet["first_planned"], fleet["last_planned"] = firsts[1::2], lasts[1::2]
        fleet["speed"] = [vessel.speed or math.inf for vessel in self.problem.vessels]
        return t.Tables(
            activities=self._count,
            first_start_node=self._first_start_node,
            has_loose_links=any(k.is_loose for a in self.problem.activities for k in a.after),
            facts=facts,
            sites=sites,
            vessels=fleet,
            links=_flat(self._links, t.LINK),
            followers=_flat(followers, np.dtype(np.int64)),
            options=np.concatenate([np.zeros(0, np.int64), *options]),
            outages=_flat(outages, t.OUTAGE),
            trips=trips,
            days=days,
            is_uncertain=self.problem.moments is not None,
            **moment_tables.tabulate(self.problem.moments, self._numbers, self._vessels, days),
        )

    def _facts(self) -> Table:
        problem = self.problem
        facts = np.zeros(len(self._links), t.FACT)
        for name in ("latest_start", "pin", "deadline", "counts_until"):
            facts[name] = t.NEVER
        facts["origin"] = t.NONE
        work, finishes = facts[: self._count], facts[self._count :][: len(self._vessels)]
        for name in ("ready", "latest_start", "pin", "deadline", "origin_end"):
            work[name] = [_or_never(getattr(activity, name)) for activity in problem.activities]
        work["first_end"] = [activity.first_end or 0 for activity in problem.activities]
        work["notice_charge"] = [activity.notice_charge for activity in problem.activities]
        work["date_charge"] = [activity.date_charge for activity in problem.activities]
        elsewhere = len(self._vessels)
        work["origin"] = [
            self._vessels.get(a.origin, elsewhere) if a.origin else t.NONE
            for a in problem.activities
        ]
        finishes["ready"] = [vessel.last_end for vessel in problem.vessels]
        finishes["deadline"] = [_or_never(vessel.until) for vessel in problem.vessels]
        if problem.objective == "completion":
            work["weight"] = 1
        elif problem.objective in ("makespan", "vessel_days"):
            finishes["weight"] = 1
        for well, node in zip(problem.wells, self._well_nodes, strict=True):
            facts["weight"][node], facts["variance"][node] = well.weight, well.variance
            facts["counts_from"][node] = max(well.counts_from, well.floor)
            facts["counts_until"][node] = _or_never(well.counts_until)
        return facts

    def _sites(self) -> tuple[Table, Table]:
        """The sites, and the table of trips that they point into."""
        problem = self.problem
        wells: dict[str | None, int] = {}
        listed: dict[int, list[tuple[int, int]]] = defaultdict(list)
        for (one, other), days in self._timing.travel.table.items():
            here, there = (wells.setdefault(well, len(wells)) for well in (one, other))
            listed[here].append((there, days))
        trips = [sorted(listed[well]) for well in range(len(wells))]
        firsts, lasts = _ranges(trips)

        sites = np.zeros(len(self._links), t.SITE)
        for name in ("place", "well", "next_on_same_vessel", "next_at_place"):
            sites[name] = t.NONE
        places = [activity.place for activity in problem.activities]
        nodes = [*range(self._count), *range(self._first_start_node, len(sites))]
        everywhere = places + [vessel.place for vessel in problem.vessels]
        for axis, name in enumerate("xy"):
            sites[name][nodes] = [p.position[axis] if p.position else math.nan for p in everywhere]
        for node, place in zip(nodes, everywhere, strict=True):
            if (well := wells.get(place.well)) is not None:
                site = sites[node]
                site["well"], site["first_trip"], site["last_trip"] = (
                    well,
                    firsts[well],
                    lasts[well],
                )
        for ring in _sharing(place.position or place.well for place in places):
            sites["place"][ring], sites["next_at_place"][ring] = ring[0], ring[1:] + ring[:1]
        for ring in _sharing(
            group[0] for group in map(same_vessel_groups(self._timing).__getitem__, self._numbers)
        ):
            sites["next_on_same_vessel"][ring] = ring[1:] + ring[:1]
        return sites, _flat(trips, t.TRIP)

    def _blank_nodes(self) -> Table:
        """Every vessel goes from its start node straight to its finish."""
        nodes = np.zeros(len(self._links), t.NODE)
        for name in ("vessel", "previous", "next", "well_previous", "well_next"):
            nodes[name] = t.NONE
        nodes["adaptive_weight"] = 1
        vessels = np.arange(len(self._vessels))
        finishes, starts = self._count + vessels, self._first_start_node + vessels
        nodes["vessel"][finishes] = nodes["vessel"][starts] = vessels
        nodes["previous"][finishes], nodes["next"][starts] = starts, finishes
        nodes["start"][starts] = nodes["end"][starts] = [v.free for v in self.problem.vessels]
        if moments := self.problem.moments:
            nodes["expected_end"][starts] = [moments.free[v].mean for v in self._vessels]
            nodes["variance"][starts] = [moments.free[v].variance for v in self._vessels]
        return nodes


def _sharing(keys: Iterable[Hashable]) -> list[list[int]]:
    """The indices of each key that occurs more than once, None aside."""
    indices = defaultdict(list)
    for index, key in enumerate(keys):
        if key is not None:
            indices[key].append(index)
    return [own for own in indices.values() if len(own) > 1]


def _ranges(lists: Sequence[Sized]) -> tuple[list[int], list[int]]:
    """Where each list begins and ends once they are joined."""
    bounds = [0, *accumulate(map(len, lists))]
    return bounds[:-1], bounds[1:]


def _flat(lists: Sequence[Sequence[object]], record: np.dtype[np.generic]) -> Table:
    return np.array([row for own in lists for row in own], record)


def _or_never(day: int | None) -> int:
    return t.NEVER if day is None else day
