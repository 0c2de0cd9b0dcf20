"""A repaired voyages plan: gives out search problems, and judges the routes that come back."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import cached_property

from models.days import NEVER, day_after
from models.kind import BrokenResultError, Candidate, Origins, Rank, RouteEntry, Routes
from models.report import Score
from models.voyages.check import broken_rules
from models.voyages.cut import Cut
from models.voyages.problem import (
    LockedVoyage,
    ProblemActivity,
    ProblemVessel,
    ProblemWell,
    VoyageProblem,
)
from models.voyages.repair import repair
from models.voyages.scheduler import Scheduler
from models.voyages.score import (
    activity_ends,
    days_worked,
    measure,
    objective_score,
    score,
    scored_wells,
    well_end,
    well_terms,
)
from models.voyages.terms import weighted_total
from models.voyages.timing import Voyage


class VoyageDraft:
    """The `Draft` of a voyages plan. Its groups are the families."""

    least_gain = 0.0

    def __init__(self, cut: Cut, origins: Origins) -> None:
        self._origins = origins
        self._cut = repair(cut, origins)
        self._facts = cut.facts
        self._scheduler = Scheduler(self._cut)
        if cut.facts.rules.notice_days and cut.objective == "horizon":
            # An entry that the repair pushed out of the notice days is still promised. Under
            # `whole_plan` it is free at once, or else the next replan would move it with no news.
            self._scheduler.noticed |= Scheduler(cut).noticed
        self._voyages = self._cut.stated_voyages()
        self._smallest = {
            family: min(cut.facts.vessels[vessel].capacity for vessel in vessels)
            for family, vessels in cut.facts.families.items()
            if vessels
        }
        self._scores: dict[object, Score] = {}
        self._takers: dict[tuple[str, float], list[str]] = {}
        self._homes = _vessel_of(self._voyages)
        self._wells = set(scored_wells(self._cut))
        self._ends = self._cut.frozen_ends | activity_ends(self._voyages_of(self._voyages))
        self._locked = {
            name: voyage.cargo
            for voyage in self._voyages_of(self._voyages)
            if self._scheduler.is_locked(voyage.cargo)
            for name in voyage.cargo
        }

    @cached_property
    def repaired(self) -> Candidate:
        return self._candidate(self._cut)

    @cached_property
    def groups(self) -> list[str]:
        return [
            family
            for family, vessels in self._facts.families.items()
            if any(self._voyages[vessel] for vessel in vessels)
        ]

    @property
    def has_held_work(self) -> bool:
        cut, voyages = self._cut, self._voyages_of(self._voyages)
        return bool(cut.tail) or any(cut.maintenance_floor(v.cargo[0]) >= v.start for v in voyages)

    @property
    def day_cost(self) -> float:
        return self._facts.rules.prices["critical_well_delay"] or 1

    def vessels_of(self, groups: Collection[str]) -> set[str]:
        return {vessel for family in groups for vessel in self._facts.families.get(family, ())}

    def footprint(self, group: str) -> object:
        vessels = [self._vessel(vessel) for vessel in self._facts.families.get(group, ())]
        for vessel in vessels:
            reach = max([vessel.closes, *(self._day(v.end) for v in self._voyages[vessel.id])])
            vessel.outages = [(down, min(up, reach)) for down, up in vessel.outages if down < reach]
            vessel.until = vessel.until if vessel.until and vessel.until < reach else None
            vessel.must_end_by = None
        voyages = self._voyages_of(vessel.id for vessel in vessels)
        activities = [self._activity(name, voyage) for voyage in voyages for name in voyage.cargo]
        wells = [self._well(well, self._ends) for well in _wells_of(activities)]
        facts = [a.model_dump(exclude={"origin", "origin_end"}) for a in activities]
        return vessels, facts, wells, self._locked_among(voyages)

    def problem(
        self, groups: Collection[str], *, move_cost: float, rivals: Collection[str] = ()
    ) -> VoyageProblem:
        facts = self._facts
        vessels = [vessel for family in groups for vessel in facts.families[family]]
        voyages = self._voyages_of(vessels)
        activities = [self._activity(name, voyage) for voyage in voyages for name in voyage.cargo]
        wells = _wells_of(activities)
        inside = {activity.id for activity in activities}
        outside = {
            name: self._end_outside(name, rivals)
            for well in wells
            for name in facts.well_work[well]
            if name not in inside
        }
        return VoyageProblem(
            setup_days=facts.rules.setup_days,
            return_days=facts.rules.return_days,
            weights=facts.rules.weights,
            move_cost=move_cost,
            vessels=[self._vessel(vessel) for vessel in vessels],
            activities=activities,
            wells=[self._well(well, outside) for well in wells],
            locked=self._locked_among(voyages),
            objective=self._cut.objective,
            fixed_total=round(self.repaired.score.total - self._total_of(vessels, wells), 6),
        )

    def rank(self, routes: Routes, move_cost: float) -> Rank:
        timed = self._verify(routes)
        voyages, result = self._voyages | timed, self._score_with(timed)
        ends = activity_ends(voyage for route in voyages.values() for voyage in route)
        shift = sum(
            abs(end - self._origins[a].end) for a, end in ends.items() if a in self._origins
        )
        cost = round(result.total + self._extra_cost(voyages, ends, result.moved, move_cost), 6)
        return Rank(result.breach, cost, 0, result.moved, shift)

    def total(self, routes: Routes) -> tuple[int, float]:
        result = self._score_with(self._verify(routes))
        return result.breach, result.total

    def adopt(self, routes: Routes) -> Candidate:
        voyages = self._voyages | self._verify(routes)
        plan = self._scheduler.write(
            {
                vessel: [v.cargo for v in voyages[vessel]] + [e.activities for e in own.tail]
                for vessel, own in self._cut.vessels.items()
            }
        )
        cut = Cut(plan, self._cut.horizon)
        if set(cut.movable) != self._homes.keys():
            cut = repair(cut, self._origins)
        for finding in broken_rules(cut):
            raise BrokenResultError(f"{finding.vessel} on {finding.day} {finding.message}")
        return self._candidate(cut)

    def _score_with(self, timed: Mapping[str, list[Voyage]]) -> Score:
        """Merging asks for the same routes several times, so scores are kept."""
        changed = tuple((v, *own) for v, own in timed.items() if own != self._voyages[v])
        if changed not in self._scores:
            voyages = self._voyages | dict(timed)
            moved = self._count_moved(voyages)
            self._scores[changed] = objective_score(self._cut, voyages, self._scheduler.pins, moved)
        return self._scores[changed]

    def _extra_cost(
        self,
        voyages: Mapping[str, Sequence[Voyage]],
        ends: Mapping[str, int],
        moved: int,
        move_cost: float,
    ) -> float:
        """What a rank's cost has beside the total."""
        return move_cost * moved

    def _candidate(self, cut: Cut) -> Candidate:
        everywhere = {a: entry.vessel for entry in cut.plan.schedule for a in entry.activities}
        moved = sum(everywhere.get(a, was.vessel) != was.vessel for a, was in self._origins.items())
        return Candidate(cut.plan, score(cut, self._scheduler.pins, moved))

    def _verify(self, routes: Routes) -> dict[str, list[Voyage]]:
        """Time a search's routes, trusting nothing about them."""
        given = Counter(a for legs in routes.values() for leg in legs for a in leg.activities)
        if not routes.keys() <= self._voyages.keys():
            raise BrokenResultError("it names an unknown vessel")
        if given != Counter(a for voyage in self._voyages_of(routes) for a in voyage.cargo):
            raise BrokenResultError("it loses, adds or repeats an activity")
        timed = {}
        for vessel, legs in routes.items():
            route = [tuple(leg.activities) for leg in legs]
            for cargo in route:
                if not cargo or not self._facts.fits(vessel, cargo):
                    raise BrokenResultError(f"{vessel} cannot carry {cargo} in one voyage")
                for name in cargo:
                    stays = vessel == self._homes[name]
                    if (
                        not (stays or vessel in self._allowed(name))
                        or self._locked.get(name, cargo) != cargo
                    ):
                        raise BrokenResultError(f"{name} may not go to that voyage of {vessel}")
            timed[vessel] = self._scheduler.time(vessel, route)
            if route and timed[vessel][-1].end > self._must_end_by(vessel):
                raise BrokenResultError(f"it pushes a pinned entry in the tail of {vessel}")
        return timed

    def _allowed(self, name: str) -> list[str]:
        home = self._homes[name]
        activity = self._facts.activities[name]
        if name in self._locked:
            return [home]
        if activity.type != "line" or activity.vessels:
            return self._facts.may_take_over(home, name)
        # Like lines share one list, since a family may have thousands of vessels.
        family = self._facts.vessels[home].family
        key = family, max(self._smallest[family], activity.load)
        if key not in self._takers:
            self._takers[key] = self._facts.may_take_over(home, name)
        return self._takers[key]

    def _must_end_by(self, vessel: str) -> int:
        """The latest end of the movable work that delays no pinned entry of the tail."""
        own = self._cut.vessels[vessel]
        pinned = [(index, e.start.toordinal()) for index, e in enumerate(own.tail) if e.pinned]
        if not pinned:
            return NEVER
        route = [entry.activities for entry in own.tail]
        safe = self._voyages[vessel][-1].end if own.movable else own.window.opens
        unsafe = pinned[0][1] + 1
        while unsafe - safe > 1:
            middle = (safe + unsafe) // 2
            tail = self._scheduler.time(vessel, route, middle)
            if all(tail[index].start <= start for index, start in pinned):
                safe = middle
            else:
                unsafe = middle
        return safe

    def _count_moved(self, voyages: Mapping[str, Sequence[Voyage]]) -> int:
        origins = self._origins
        return sum(a in origins and origins[a].vessel != v for a, v in _vessel_of(voyages).items())

    def _total_of(self, vessels: list[str], wells: list[str]) -> float:
        routes = {vessel: self._voyages[vessel] for vessel in vessels}
        amounts = measure(self._cut, routes, wells, self._ends)
        return weighted_total(self._facts.rules.prices, amounts)

    def _end_outside(self, name: str, rivals: Collection[str]) -> int:
        """Work that another job is searching is taken at its best, or neither would hurry."""
        facts = self._facts
        if name not in self._homes or facts.vessels[self._homes[name]].family not in rivals:
            return self._ends[name]
        alone = (
            self._scheduler.time(vessel, [(name,)])[0].ends[0] for vessel in self._allowed(name)
        )
        return min(self._ends[name], *alone)

    def _voyages_of(self, vessels: Iterable[str]) -> list[Voyage]:
        return [voyage for vessel in vessels for voyage in self._voyages[vessel]]

    def _day(self, day: int) -> int:
        return day - self._cut.horizon.start

    def _limit(self, day: int) -> int | None:
        return None if day in (0, NEVER) else self._day(day)

    def _vessel(self, name: str) -> ProblemVessel:
        window, vessel = self._cut.vessels[name].window, self._facts.vessels[name]
        outages = self._facts.calendars[name].outages
        return ProblemVessel(
            id=name,
            family=vessel.family,
            capacity=vessel.capacity,
            opens=self._day(window.opens),
            closes=self._day(window.closes),
            until=self._limit(window.until),
            busy_until=self._limit(window.busy_until),
            days_worked=days_worked(self._cut.vessels[name].frozen),
            must_end_by=self._limit(self._must_end_by(name)),
            outages=[(self._day(down), self._day(up)) for down, up in outages if up > window.opens],
            route=[
                RouteEntry(voyage.cargo, self._day(voyage.start)) for voyage in self._voyages[name]
            ],
        )

    def _ready(self, name: str, voyage: Voyage) -> int:
        cargo = voyage.cargo if name in self._locked else (name,)
        return max(0, self._day(self._scheduler.earliest(cargo)))

    def _activity(self, name: str, voyage: Voyage) -> ProblemActivity:
        activity, origin = self._facts.activities[name], self._origins.get(name)
        return ProblemActivity.model_construct(  # validation would copy the shared list
            id=name,
            type=activity.type,
            days=activity.days,
            load=activity.load,
            ready=self._ready(name, voyage),
            deadline=self._limit(day_after(activity.deadline)),
            well=activity.well if activity.well in self._wells else None,
            vessels=self._allowed(name),
            origin=origin.vessel if origin else None,
            origin_end=self._day(origin.end) if origin else None,
        )

    def _well(self, name: str, ends: Mapping[str, int]) -> ProblemWell:
        well = self._facts.wells[name]
        floor = max(0, self._day(well_end(self._facts, name, ends)))
        due = self._day(day_after(well.due))
        terms = well_terms(self._cut, name)
        return ProblemWell(id=name, due=due, weight=well.weight, floor=floor, terms=terms)

    def _locked_among(self, voyages: list[Voyage]) -> list[LockedVoyage]:
        pins = self._scheduler.pins
        return [
            LockedVoyage(activities=list(v.cargo), pin=self._limit(pins.get(v.cargo[0], NEVER)))
            for v in voyages
            if v.cargo[0] in self._locked
        ]


def _vessel_of(voyages: Mapping[str, Sequence[Voyage]]) -> dict[str, str]:
    return {a: vessel for vessel, own in voyages.items() for voyage in own for a in voyage.cargo}


def _wells_of(activities: list[ProblemActivity]) -> list[str]:
    return sorted({activity.well for activity in activities if activity.well})
