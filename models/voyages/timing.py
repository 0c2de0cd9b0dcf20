"""How long a voyage takes: its setup, its activities and its return, around outages."""

from collections.abc import Sequence
from typing import NamedTuple
from weakref import WeakValueDictionary

from models.days import day_after, first_day
from models.plan import Entry
from models.plan_cache import PlanCache
from models.voyages.facts import PlanFacts
from models.voyages.plan import VoyagePlan

Cargo = tuple[str, ...]  # the activities of one entry, in order


class Voyage(NamedTuple):
    """An entry on its days. A maintenance stop is a voyage with no setup and no return."""

    cargo: Cargo
    start: int
    setup: int
    ends: tuple[int, ...]  # of each activity
    end: int


class Timing:
    """Times the entries of one plan from given starts. `scheduler.py` chooses the starts."""

    def __init__(self, plan: VoyagePlan) -> None:
        self.facts = PlanFacts(plan)
        self._parts = _fact_parts(plan)  # kept, so that no other object gets their ids
        self._sailed: dict[tuple[str, Cargo, int, int | None], Voyage] = {}

    def setup(self, cargo: Sequence[str]) -> int:
        types = {self.facts.activities[name].type for name in cargo}
        if "maintenance" in types:
            return 0
        if len(types) > 1:
            return self.facts.rules.setup_days.mixed
        return (
            self.facts.rules.setup_days.line
            if "line" in types
            else self.facts.rules.setup_days.manifold
        )

    def sail(self, vessel: str, cargo: Cargo, start: int, setup: int | None = None) -> Voyage:
        """Time an entry from its start, with the setup that its cargo needs unless one is given."""
        calendar = self.facts.calendars[vessel]
        setup = self.setup(cargo) if setup is None else setup
        now = calendar.work(start, setup)
        ends: list[int] = []
        for name in cargo:
            if name in self.facts.reported or name in self.facts.progress:
                # The report also settles the unreported work before it: that was over by then.
                end = self.facts.reported.get(name) or calendar.work(*self.facts.progress[name])
                latest = end if name in self.facts.reported else self.facts.progress[name][0]
                ends = [
                    day if self.facts.activities[earlier].is_reported else min(day, latest)
                    for earlier, day in zip(cargo, ends, strict=False)
                ]
                now = max(start + 1, end, *ends)
            else:
                now = end = calendar.work(now, self.facts.activities[name].days)
            ends.append(end)
        back = 0 if self.facts.has_maintenance(cargo) else self.facts.rules.return_days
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
            end if self.facts.activities[name].is_reported else min(end, limit)
            for name, end in zip(voyage.cargo, voyage.ends, strict=True)
        )
        return voyage._replace(ends=ends, end=max(min(voyage.end, limit), *ends))


_BY_PLAN: PlanCache[Timing] = PlanCache()
_BY_FACTS: WeakValueDictionary[tuple[int, ...], Timing] = WeakValueDictionary()


def timing_of(plan: VoyagePlan) -> Timing:
    """A replan makes a dozen plans that differ in their entries alone. They share one timing."""

    def shared() -> Timing:
        key = tuple(map(id, _fact_parts(plan)))
        return _BY_FACTS.get(key) or _BY_FACTS.setdefault(key, Timing(plan))

    return _BY_PLAN.get(plan, None, shared)


def _fact_parts(plan: VoyagePlan) -> tuple[object, ...]:
    return plan.rules, plan.vessels, plan.wells, plan.activities
