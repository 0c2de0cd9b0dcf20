"""A repaired voyages plan under `whole_plan`, where a search is judged by its preferences."""

import heapq
from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import cached_property

from models.days import NEVER, day_after
from models.kind import Origins, RouteEntry
from models.steadiness import SHORT_NOTICE_DAYS
from models.voyages.cut import Cut
from models.voyages.draft import VoyageDraft
from models.voyages.preferences import Preferences, Promise, WellCost, cargo_charge
from models.voyages.problem import VoyageProblem
from models.voyages.score import counted_wells, well_terms
from models.voyages.timing import Voyage

_PUT_OFF_PAST_NOTICE = 10_000  # late days, so that only a breach takes a voyage out of its notice


class WholePlanDraft(VoyageDraft):
    """Every replan pays the plan's charges for change, so the `move_cost` given is ignored."""

    def __init__(self, cut: Cut, origins: Origins) -> None:
        super().__init__(cut, origins)
        self._preferences = Preferences(cut.plan)
        self._charges = self._preferences.charges
        self.least_gain = self._charges.least_gain

    def problem(
        self, groups: Collection[str], *, move_cost: float, rivals: Collection[str] = ()
    ) -> VoyageProblem:
        """Rivals' work is taken as it is: a well's expected delay falls if either side hurries."""
        problem = super().problem(groups, move_cost=self._charges.vessel_change)
        problem.horizon_days = self._cut.horizon.days
        problem.promises = [one for vessel in problem.vessels for one in self._promises[vessel.id]]
        inside = {activity.id for activity in problem.activities}
        for well in problem.wells:
            others = (name for name in self._facts.well_work[well.id] if name not in inside)
            well.other_ends = heapq.nlargest(2, (self._day(self._ends[name]) for name in others))
            well.cost = self._well_costs[well.id]
        return problem

    def footprint(self, group: str) -> object:
        """Leaves out other families' work on its wells, which the next full replan takes in."""
        facts, vessels = self._facts, self._facts.families.get(group, ())
        voyages = self._voyages_of(vessels)
        work = [facts.activities[name] for voyage in voyages for name in voyage.cargo]
        wells = [facts.wells[activity.well] for activity in work if activity.well]
        pins = [self._scheduler.pins.get(voyage.cargo[0]) for voyage in voyages]
        fleet = [(facts.vessels[v], self._cut.vessels[v].window.opens) for v in vessels]
        return fleet, voyages, pins, work, wells

    def _extra_cost(
        self,
        voyages: Mapping[str, Sequence[Voyage]],
        ends: Mapping[str, int],
        moved: int,
        move_cost: float,
    ) -> float:
        extra = self._charges.vessel_change * moved
        for vessel, route in voyages.items():
            entries = (RouteEntry(voyage.cargo, self._day(voyage.start)) for voyage in route)
            extra += cargo_charge(self._promises[vessel], entries)
        every_end = {**self._ends, **ends}
        for well, cost in self._well_costs.items():
            own = [self._day(every_end[name]) for name in self._facts.well_work[well]]
            extra += cost.of(own) - cost.price * max(0, max(own) - cost.due)
        return extra

    @cached_property
    def _well_costs(self) -> dict[str, WellCost]:
        return {w: self._well_cost(w) for w in sorted(counted_wells(self._cut, self._cut.movable))}

    def _well_cost(self, name: str) -> WellCost:
        prices, origins = self._facts.rules.prices, self._origins
        well, work = self._facts.wells[name], self._facts.well_work[name]
        price = sum(prices[term] for term in well_terms(self._cut, name)) * well.weight
        promised = max((self._day(origins[a].end) for a in work if a in origins), default=None)
        due = self._day(day_after(well.due))
        return self._preferences.well_cost(price, well.weight, due, promised)

    @cached_property
    def _promises(self) -> dict[str, list[Promise]]:
        return {vessel: list(self._promises_of(vessel)) for vessel in self._voyages}

    def _promises_of(self, vessel: str) -> Iterator[Promise]:
        """The repair keeps cargoes together, so they are its voyages without what it added."""
        origins, charges = self._origins, self._charges
        notice_days = self._facts.rules.notice_days
        for voyage in self._voyages[vessel]:
            known = [a for a in voyage.cargo if a in origins and origins[a].vessel == vessel]
            start, charge, before = self._day(voyage.start), charges.cargo_change, NEVER
            if start < notice_days and voyage.cargo[0] in self._locked:
                known, before = list(voyage.cargo), notice_days
                charge = _PUT_OFF_PAST_NOTICE * self._preferences.late_day
            elif start < SHORT_NOTICE_DAYS:
                charge, before = charge + charges.short_notice, SHORT_NOTICE_DAYS
            if known:
                yield Promise(vessel=vessel, activities=known, charge=charge, starts_before=before)
