"""How long a voyage takes, and what it may carry."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from models.days import Calendar, day_after, first_day
from models.plan import Entry
from models.voyages.plan import VoyagePlan

LOAD_TOLERANCE = 1e-9  # so that 33.3 + 33.3 + 33.4 fits in 100

Cargo = tuple[str, ...]  # the activities of one entry, in order


class Voyage(NamedTuple):
    """An entry on its days. A maintenance stop is a voyage with no setup and no return."""

    cargo: Cargo
    start: int
    setup: int
    ends: tuple[int, ...]  # of each activity
    end: int


class PlanFacts:
    """A plan's facts, indexed for the rules."""

    def __init__(self, plan: VoyagePlan) -> None:
        self.rules = plan.rules
        self.vessels = {vessel.id: vessel for vessel in plan.vessels}
        self.wells = {well.id: well for well in plan.wells}
        self.activities = {activity.id: activity for activity in plan.activities}
        self.calendars = {vessel.id: Calendar(vessel.outages) for vessel in plan.vessels}
        self.releases = {a.id: first_day(a.released_on) for a in plan.activities}
        self.reported = {a.id: day_after(a.finished_on) for a in plan.activities if a.finished_on}
        self.progress = {
            a.id: (first_day(a.progress_on), a.remaining_days or 0)
            for a in plan.activities
            if a.progress_on and not a.finished_on
        }
        self._sailed: dict[tuple[str, Cargo, int, int | None], Voyage] = {}
        self.families: dict[str, list[str]] = defaultdict(list)
        for vessel in plan.vessels:
            self.families[vessel.family].append(vessel.id)
        self.well_work: dict[str, list[str]] = defaultdict(list)
        for activity in plan.activities:
            if activity.well:
                self.well_work[activity.well].append(activity.id)

    def has_maintenance(self, cargo: Sequence[str]) -> bool:
        return any(self.activities[name].type == "maintenance" for name in cargo)

    def setup(self, cargo: Sequence[str]) -> int:
        types = {self.activities[name].type for name in cargo}
        if "maintenance" in types:
            return 0
        if len(types) > 1:
            return self.rules.setup_days.mixed
        return self.rules.setup_days.line if "line" in types else self.rules.setup_days.manifold

    def excess_load(self, vessel: str, cargo: Sequence[str]) -> float:
        excess = sum(self.activities[name].load for name in cargo) - self.vessels[vessel].capacity
        return excess if excess > LOAD_TOLERANCE else 0

    def fits(self, vessel: str, cargo: Sequence[str]) -> bool:
        """Whether these activities may share one entry."""
        shared_stop = len(cargo) > 1 and self.has_maintenance(cargo)
        return not shared_stop and not self.excess_load(vessel, cargo)

    def is_eligible(self, vessel: str, name: str) -> bool:
        eligible = self.activities[name].vessels
        return eligible is None or vessel in eligible

    def can_do(self, vessel: str, name: str) -> bool:
        return self.is_eligible(vessel, name) and not self.excess_load(vessel, (name,))

    def may_take_over(self, home: str, name: str) -> list[str]:
        """The vessels that may do an activity that is now on `home`, which may be among them."""
        line = self.activities[name].type == "line"
        vessels = self.families[self.vessels[home].family] if line else [home]
        return [vessel for vessel in vessels if self.can_do(vessel, name)]

    def sail(self, vessel: str, cargo: Cargo, start: int, setup: int | None = None) -> Voyage:
        """Time an entry from its start, with the setup that its cargo needs unless one is given."""
        calendar = self.calendars[vessel]
        setup = self.setup(cargo) if setup is None else setup
        now = calendar.work(start, setup)
        ends: list[int] = []
        for name in cargo:
            if name in self.reported or name in self.progress:
                # The report also settles the unreported work before it: that was over by then.
                end = self.reported.get(name) or calendar.work(*self.progress[name])
                latest = end if name in self.reported else self.progress[name][0]
                ends = [
                    day if self.activities[earlier].is_reported else min(day, latest)
                    for earlier, day in zip(cargo, ends, strict=False)
                ]
                now = max(start + 1, end, *ends)
            else:
                now = end = calendar.work(now, self.activities[name].days)
            ends.append(end)
        back = 0 if self.has_maintenance(cargo) else self.rules.return_days
        return Voyage(cargo, start, setup, tuple(ends), calendar.work(now, back))

    def as_stated(self, entry: Entry) -> Voyage:
        return self.sail_from(entry, first_day(entry.start))

    def sail_from(self, entry: Entry, start: int) -> Voyage:
        """An entry that is assumed done ends with its stated end at the latest."""
        key = entry.vessel, entry.activities, start, entry.setup_days
        if not (voyage := self._sailed.get(key)):  # every cut of a replan times most entries alike
            voyage = self._sailed[key] = self.sail(*key)
        if not entry.assumed_done:
            return voyage
        limit = max(start + 1, day_after(entry.end))
        ends = tuple(
            end if self.activities[name].is_reported else min(end, limit)
            for name, end in zip(voyage.cargo, voyage.ends, strict=True)
        )
        return voyage._replace(ends=ends, end=max(min(voyage.end, limit), *ends))
