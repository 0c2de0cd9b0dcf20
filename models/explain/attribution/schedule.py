"""A plan with its timeline, indexed for following chains of work."""

from collections import defaultdict
from functools import cached_property
from itertools import pairwise

from models.days import Calendar, Horizon, first_day
from models.plan import Outage, Plan
from models.registry import kind_of
from models.timeline import Placement, Slot


class Schedule:
    """One side of a comparison. A vessel or a well that it lacks has no outages and no work."""

    def __init__(self, plan: Plan, horizon: Horizon) -> None:
        self.plan, self.timeline = plan, kind_of(plan).timeline(plan, horizon)
        self.well_ends = self.timeline.well_ends

    @cached_property
    def order(self) -> set[tuple[str, str, tuple[str, ...], bool]]:
        """Each activity with its vessel, the work just before it, and whether it has begun."""
        found = set()
        for lane in self.timeline.lanes:
            last: tuple[str, ...] = ()
            for slot in lane.slots:
                cargo = slot.entry.activities
                found |= {(a, lane.vessel.id, last + cargo, slot.part == "frozen") for a in cargo}
                last = cargo[-1:]
        return found

    @cached_property
    def releases(self) -> dict[str, int]:
        return {activity.id: first_day(activity.released_on) for activity in self.plan.activities}

    @cached_property
    def outages(self) -> dict[str, tuple[Outage, ...]]:
        return defaultdict(tuple, {vessel.id: vessel.outages for vessel in self.plan.vessels})

    @cached_property
    def calendars(self) -> dict[str, Calendar]:
        return {vessel.id: Calendar(vessel.outages) for vessel in self.plan.vessels}

    @cached_property
    def work(self) -> dict[str | None, list[str]]:
        """The activities of each well."""
        work = defaultdict(list)
        for activity in self.plan.activities:
            work[activity.well].append(activity.id)
        return work

    @cached_property
    def previous(self) -> dict[tuple[str, ...], Slot]:
        """The entry before each on its vessel, by the activities of the later one."""
        pairs = (pair for lane in self.timeline.lanes for pair in pairwise(lane.slots))
        return {slot.entry.activities: before for before, slot in pairs}

    def place(self, name: str | None) -> Placement | None:
        return self.timeline.placements.get(name or "")

    def last_work(self, well: str) -> str | None:
        end = self.well_ends.get(well)
        return next(
            (a for a in self.work[well] if (at := self.place(a)) and at.span.end == end), None
        )

    def working_days(self, at: Placement) -> int:
        return self.calendars[at.vessel].working_days(at.span.start, at.span.end)
