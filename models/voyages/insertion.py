"""Places unscheduled activities, one by one, where each costs least."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from models.days import NEVER, day_after
from models.errors import InputError
from models.kind import Origins
from models.voyages.cut import Window
from models.voyages.facts import PlanFacts, Voyage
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
from models.voyages.timing import Route, Timing

Cost = tuple[int, float, bool, int, int, int]


def insert_all(
    timing: Timing,
    names: Sequence[str],
    movable: dict[str, Route],
    tails: dict[str, Route],
    origins: Origins,
) -> None:
    """Add the activities to the movable routes, or to the tails if they belong there."""
    cut, facts = timing.cut, timing.facts
    later = {n for n in names if max(cut.planned_start(n), facts.releases[n]) >= cut.horizon.end}
    for name in later:
        timing.ready[name] = max(timing.ready[name], cut.planned_start(name))
    ordered = sorted(names, key=lambda name: _urgency(timing, name))
    ends = dict(cut.frozen_ends)

    windows = {vessel: own.window for vessel, own in cut.vessels.items()}
    wells = counted_wells(facts, facts.activities)
    scored = wells - counted_wells(facts, [*cut.tail, *later])
    horizon = _Inserter(timing, movable, windows, scored, ends, origins)
    for name in (name for name in ordered if name not in later):
        horizon.insert(name)

    # The tail has no score, so its work goes where the same terms would be least.
    beyond = {
        vessel: replace(window, opens=horizon.free_from(vessel), closes=NEVER)
        for vessel, window in windows.items()
    }
    tail = _Inserter(timing, tails, beyond, wells, ends, origins)
    for name in (name for name in ordered if name in later):
        tail.insert(name)


def _urgency(timing: Timing, name: str) -> tuple[int, int, int]:
    activity = timing.facts.activities[name]
    due = timing.facts.wells[activity.well].due if activity.well else None
    return day_after(activity.deadline), timing.ready[name], day_after(due)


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
        timing: Timing,
        routes: dict[str, Route],
        windows: dict[str, Window],
        wells: set[str],
        ends: dict[str, int],
        origins: Origins,
    ) -> None:
        self._timing, self._facts = timing, timing.facts
        self._prices = timing.facts.rules.weights.prices()
        self._routes, self._windows = routes, windows
        self._wells, self._ends, self._origins = wells, ends, origins
        self._voyages: dict[str, list[Voyage]] = {}
        for vessel, route in routes.items():
            self._keep(vessel, timing.time(vessel, route, windows[vessel].opens))

    def free_from(self, vessel: str, position: int | None = None) -> int:
        before = self._voyages[vessel][:position]
        return before[-1].end if before else self._windows[vessel].opens

    def insert(self, name: str) -> None:
        vessels = _candidates(self._facts, name, self._origins)
        trials = (trial for vessel in vessels for trial in self._trials(vessel, name))
        _, vessel, voyages = min(trials, key=lambda trial: trial[0])
        self._keep(vessel, voyages)

    def _keep(self, vessel: str, voyages: list[Voyage]) -> None:
        self._voyages[vessel] = voyages
        self._routes[vessel] = [voyage.cargo for voyage in voyages]
        self._ends.update(activity_ends(voyages))

    def _trials(self, vessel: str, name: str) -> Iterator[tuple[Cost, str, list[Voyage]]]:
        current = self._voyages[vessel]
        own = activity_ends(current)
        elsewhere = {
            well: well_end(
                self._facts,
                well,
                {a: self._ends.get(a, 0) for a in self._facts.well_work[well] if a not in own},
            )
            for well in counted_wells(self._facts, [name, *own]) & self._wells
        }
        old_breach, old_total = self._cost(vessel, current, own, elsewhere)
        moved = name in self._origins and self._origins[name].vessel != vessel
        for position, rest in self._places(vessel, name):
            timed = self._timing.time(vessel, rest, self.free_from(vessel, position))
            voyages = current[:position] + timed
            ends = activity_ends(voyages)
            days, total = self._cost(vessel, voyages, ends, elsewhere)
            shift = sum(abs(ends[other] - end) for other, end in own.items())
            added = (days - old_breach, round(total - old_total, 6))
            yield (*added, moved, shift, len(voyages) - len(current), ends[name]), vessel, voyages

    def _places(self, vessel: str, name: str) -> Iterator[tuple[int, Route]]:
        """Each way to add the activity: the first voyage that changes, and the route from there."""
        route = self._routes[vessel]
        for position in range(len(route) + 1):
            yield position, [(name,), *route[position:]]
        for position, cargo in enumerate(route):
            if not self._timing.is_locked(cargo) and self._facts.fits(vessel, (*cargo, name)):
                for index in range(len(cargo) + 1):
                    joined = (*cargo[:index], name, *cargo[index:])
                    yield position, [joined, *route[position + 1 :]]

    def _cost(
        self, vessel: str, voyages: list[Voyage], ends: dict[str, int], elsewhere: dict[str, int]
    ) -> tuple[int, float]:
        facts = self._facts
        window, prices = self._windows[vessel], self._prices
        amounts: dict[str, float] = {**vessel_terms(facts, vessel, window, voyages)}
        for well, other in elsewhere.items():
            delay = well_delay(facts, well, max(other, well_end(facts, well, ends)))
            for term in well_terms(facts, well):
                amounts[term] = amounts.get(term, 0) + delay
        return breach(facts, window, voyages, self._timing.pins), weighted_total(prices, amounts)
