"""A plan's facts by id, and which vessel may carry what."""

from collections import defaultdict
from collections.abc import Sequence

from models.days import Calendar, day_after, first_day
from models.voyages.plan import VoyagePlan

LOAD_TOLERANCE = 1e-9  # so that 33.3 + 33.3 + 33.4 fits in 100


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
        self.families: dict[str, list[str]] = defaultdict(list)
        for vessel in plan.vessels:
            self.families[vessel.family].append(vessel.id)
        self.well_work: dict[str, list[str]] = defaultdict(list)
        for activity in plan.activities:
            if activity.well:
                self.well_work[activity.well].append(activity.id)

    def has_maintenance(self, cargo: Sequence[str]) -> bool:
        return any(self.activities[name].type == "maintenance" for name in cargo)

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
