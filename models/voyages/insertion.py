"""Places unscheduled activities, one by one, where each costs least.

Trying every place takes time in proportion to the activities, the places and the length of a
route. Where that is too much, only the ends of a few routes are tried.
"""

from bisect import bisect_left, insort
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice

from models.days import NEVER, day_after
from models.errors import InputError
from models.kind import Origins
from models.steadiness import SHORT_NOTICE_DAYS
from models.voyages.cut import Window
from models.voyages.facts import PlanFacts
from models.voyages.preferences import charges_of
from models.voyages.scheduler import Route, Scheduler
from models.voyages.score import (
    activity_ends,
    breach,
    counted_wells,
    vessel_terms,
    well_delay,
    well_end,
    well_terms,
)
from models.voyages.terms import weighted_total
from models.voyages.timing import Voyage

Cost = tuple[int, float, bool, int, int, int]

_MOST_WORK = 1_000_000  # activities timed, if every place is to be tried; about two seconds
_SOONEST_VESSELS = 3  # whose ends are tried otherwise, beside the vessel that got the last activity


def insert_all(
    scheduler: Scheduler,
    names: Sequence[str],
    movable: dict[str, Route],
    tails: dict[str, Route],
    origins: Origins,
) -> None:
    """Add the activities to the movable routes, or to the tails if they belong there."""
    cut, facts = scheduler.cut, scheduler.facts
    later = {n for n in names if max(cut.planned_start(n), facts.releases[n]) >= cut.movable_until}
    for name in later:
        scheduler.ready[name] = max(scheduler.ready[name], cut.planned_start(name))
    ordered = sorted(names, key=lambda name: _urgency(scheduler, name))
    ends = dict(cut.frozen_ends)

    windows = {vessel: own.window for vessel, own in cut.vessels.items()}
    wells = counted_wells(cut, facts.activities)
    scored = wells - counted_wells(cut, [*cut.tail, *later])
    horizon = _Inserter(scheduler, movable, windows, scored, ends, origins)
    horizon.insert([name for name in ordered if name not in later])

    # The tail has no score, so its work goes where the same terms would be least.
    beyond = {
        vessel: replace(window, opens=horizon.free_from(vessel), closes=NEVER)
        for vessel, window in windows.items()
    }
    tail = _Inserter(scheduler, tails, beyond, wells, ends, origins)
    tail.insert([name for name in ordered if name in later])


def _urgency(scheduler: Scheduler, name: str) -> tuple[int, int, int]:
    activity = scheduler.facts.activities[name]
    due = scheduler.facts.wells[activity.well].due if activity.well else None
    return day_after(activity.deadline), scheduler.ready[name], day_after(due)


def _candidates(facts: PlanFacts, name: str, origins: Origins) -> list[str]:
    activity = facts.activities[name]
    family = activity.family
    if name in origins:
        if vessels := facts.may_take_over(origins[name].vessel, name):
            return vessels
        family = facts.vessels[origins[name].vessel].family
    vessels = facts.families[family] if family else list(facts.vessels)
    able = [vessel for vessel in vessels if facts.can_do(vessel, name)]
    if not able and name in origins:
        # It was planned in a family that may not do it at all, so its own list decides.
        able = [vessel for vessel in activity.vessels or () if facts.can_do(vessel, name)]
    if able:
        return able
    whom = f"no vessel of family {family}" if family else "no vessel"
    if eligible := [vessel for vessel in vessels if facts.is_eligible(vessel, name)]:
        most = max(facts.vessels[vessel].capacity for vessel in eligible)
        raise InputError(
            f"activity {name}: load: {whom} that may do it can carry {activity.load:g}; "
            f"the most is {most:g}, so split the activity or correct the load"
        )
    raise InputError(f"activity {name}: vessels: {whom} may do it; correct vessels or family")


class _Inserter:
    def __init__(
        self,
        scheduler: Scheduler,
        routes: dict[str, Route],
        windows: dict[str, Window],
        wells: set[str],
        ends: dict[str, int],
        origins: Origins,
    ) -> None:
        self._scheduler, self._facts = scheduler, scheduler.facts
        self._prices = scheduler.facts.rules.prices
        self._routes, self._windows = routes, windows
        self._wells, self._ends, self._origins = wells, ends, origins
        self._charges = charges_of(scheduler.cut.plan)
        self._voyages: dict[str, list[Voyage]] = {vessel: [] for vessel in routes}
        for vessel, route in routes.items():
            self._keep(vessel, 0, scheduler.time(vessel, route, windows[vessel].opens))

    def free_from(self, vessel: str, position: int | None = None) -> int:
        """The end of the vessel's voyages before this position, or of all."""
        voyages = self._voyages[vessel]
        position = len(voyages) if position is None else position
        return voyages[position - 1].end if position else self._windows[vessel].opens

    def insert(self, names: Sequence[str]) -> None:
        if self._work_to_try_every_place(names) > _MOST_WORK:
            self._append(names)
            return
        for name in names:
            vessels = _candidates(self._facts, name, self._origins)
            self._keep(*self._cheapest(name, dict.fromkeys(vessels, 0)))

    def _work_to_try_every_place(self, names: Sequence[str]) -> float:
        work = 0.0
        for family, count in Counter(map(self._family, names)).items():
            vessels = self._facts.families[family] if family else list(self._routes)
            placed = count / 2 + sum(len(cargo) for v in vessels for cargo in self._routes[v])
            work += count * (placed + len(vessels)) * (1 + placed / max(1, len(vessels)))
        return work

    def _family(self, name: str) -> str | None:
        origin = self._origins.get(name)
        owner = self._facts.vessels[origin.vessel] if origin else self._facts.activities[name]
        return owner.family

    def _append(self, names: Sequence[str]) -> None:
        """In order of release, each in or beside the last voyage of a vessel that is soon free."""
        facts = self._facts
        pools: dict[str | None, Sequence[str]] = {None: list(self._routes)}
        pools.update(facts.families.items())
        queues = {key: sorted((self.free_from(v), v) for v in own) for key, own in pools.items()}
        latest: dict[str | None, list[str]] = {}
        for name in sorted(names, key=self._scheduler.ready.__getitem__):
            family, activity = self._family(name), facts.activities[name]
            vessels: list[str] = []
            if not activity.vessels and (activity.type == "line" or name not in self._origins):
                able = (v for _, v in queues.get(family, ()) if facts.can_do(v, name))
                vessels = list(islice(able, _SOONEST_VESSELS))
            if vessels:
                vessels += [v for v in latest.get(family, ()) if facts.can_do(v, name)]
            else:
                every = _candidates(facts, name, self._origins)
                vessels = sorted(every, key=self.free_from)[:_SOONEST_VESSELS]
            lasts = {vessel: max(0, len(self._voyages[vessel]) - 1) for vessel in vessels}
            vessel, first, voyages = self._cheapest(name, lasts)
            was = self.free_from(vessel), vessel
            self._keep(vessel, first, voyages)
            latest[family] = [vessel]
            for queue in (queues[None], queues[facts.vessels[vessel].family]):
                del queue[bisect_left(queue, was)]
                insort(queue, (self.free_from(vessel), vessel))

    def _cheapest(self, name: str, firsts: dict[str, int]) -> tuple[str, int, list[Voyage]]:
        """`firsts` has the vessels to try, each with its first voyage that may change."""
        trials = (
            (cost, (vessel, first, voyages))
            for vessel, first in firsts.items()
            for cost, voyages in self._trials(vessel, first, name)
        )
        return min(trials, key=lambda trial: trial[0])[1]

    def _keep(self, vessel: str, first: int, voyages: list[Voyage]) -> None:
        self._voyages[vessel][first:] = voyages
        self._routes[vessel][first:] = [voyage.cargo for voyage in voyages]
        self._ends.update(activity_ends(voyages))

    def _trials(self, vessel: str, first: int, name: str) -> Iterator[tuple[Cost, list[Voyage]]]:
        current = self._voyages[vessel][first:]
        window = replace(self._windows[vessel], opens=self.free_from(vessel, first))
        own = activity_ends(current)
        elsewhere = {
            well: well_end(
                self._facts,
                well,
                {a: self._ends.get(a, 0) for a in self._facts.well_work[well] if a not in own},
            )
            for well in counted_wells(self._scheduler.cut, [name, *own]) & self._wells
        }
        old_breach, old_total = self._cost(vessel, window, current, own, elsewhere)
        moved = name in self._origins and self._origins[name].vessel != vessel
        for position, rest in self._places(vessel, first, name):
            timed = self._scheduler.time(vessel, rest, self.free_from(vessel, first + position))
            voyages = current[:position] + timed
            ends = activity_ends(voyages)
            days, total = self._cost(vessel, window, voyages, ends, elsewhere)
            total += moved * self._charges.vessel_change
            if len(voyages) == len(current):
                total += self._charge_for_joining(current[position])
            shift = sum(abs(ends[other] - end) for other, end in own.items())
            added = (days - old_breach, round(total - old_total, 6))
            yield (*added, moved, shift, len(voyages) - len(current), ends[name]), voyages

    def _charge_for_joining(self, voyage: Voyage) -> float:
        soon = voyage.start < self._scheduler.cut.horizon.start + SHORT_NOTICE_DAYS
        return self._charges.short_notice if soon and voyage.cargo[0] in self._origins else 0

    def _places(self, vessel: str, first: int, name: str) -> Iterator[tuple[int, Route]]:
        """Each way to add the activity: the first voyage that changes, and the route from there."""
        route = self._routes[vessel][first:]
        for position in range(len(route) + 1):
            yield position, [(name,), *route[position:]]
        for position, cargo in enumerate(route):
            if not self._scheduler.is_locked(cargo) and self._facts.fits(vessel, (*cargo, name)):
                for index in range(len(cargo) + 1):
                    joined = (*cargo[:index], name, *cargo[index:])
                    yield position, [joined, *route[position + 1 :]]

    def _cost(
        self,
        vessel: str,
        window: Window,
        voyages: list[Voyage],
        ends: dict[str, int],
        elsewhere: dict[str, int],
    ) -> tuple[int, float]:
        facts = self._facts
        amounts: dict[str, float] = {**vessel_terms(self._scheduler.cut, vessel, window, voyages)}
        for well, other in elsewhere.items():
            delay = well_delay(facts, well, max(other, well_end(facts, well, ends)))
            for term in well_terms(self._scheduler.cut, well):
                amounts[term] = amounts.get(term, 0) + delay
        return breach(facts, window, voyages, self._scheduler.pins), weighted_total(
            self._prices, amounts
        )
