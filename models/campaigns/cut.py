"""The cut: started work is history, and all else may move. A campaign has no tail."""

from dataclasses import dataclass
from functools import cached_property

from models.campaigns.facts import PlanFacts, Visit, facts_of
from models.campaigns.plan import After, CampaignPlan
from models.days import NEVER, Horizon
from models.plan import Entry


@dataclass(slots=True)
class Booking:
    """The frozen work of one vessel or one well."""

    last: str | None = None
    end: int = -NEVER

    def add(self, name: str, end: int) -> None:
        self.last, self.end = name, max(self.end, end)


class Cut:
    """A campaign's entries on an as-of day, as frozen and movable work."""

    def __init__(
        self, plan: CampaignPlan, horizon: Horizon, facts: PlanFacts | None = None
    ) -> None:
        self.plan = plan
        self.horizon = horizon
        self.facts = facts or facts_of(plan)
        self.today = self.facts.day(horizon.as_of)
        stated = {entry.activities[0]: entry for entry in plan.schedule}
        self.starts = {name: self._stated_start(entry) for name, entry in stated.items()}
        self.entries = {name: stated[name] for name in sorted(stated, key=self.starts.__getitem__)}
        self.frozen: dict[str, Visit] = {}
        self.movable: dict[str, Visit] = {}  # timed from the starts that they state
        self.vessels = {vessel: Booking() for vessel in self.facts.vessels}
        self.wells = {well: Booking() for well in self.facts.wells}
        self._split()

    @cached_property
    def visits(self) -> dict[str, Visit]:
        """All scheduled work, in order of stated start."""
        return {name: self.frozen.get(name) or self.movable[name] for name in self.entries}

    @cached_property
    def ends(self) -> dict[str, int]:
        """The end of all work that is scheduled, or reported finished."""
        return self.facts.reported | {name: visit.end for name, visit in self.visits.items()}

    def is_history(self, name: str) -> bool:
        """Whether no search can move it. An off-vessel activity stands for its floor here."""
        facts = self.facts
        return name in self.frozen or name in facts.reported or name in facts.off_vessel.floors

    def wait(self, link: After) -> int:
        """The first start, or end, that a link allows; long ago if its target has no days."""
        facts, name = self.facts, link.activity
        if floor := facts.off_vessel.floors.get(name):
            return floor[link.from_ == "end"] + link.lag
        if visit := self.frozen.get(name) or self.movable.get(name):
            return (visit.end if link.from_ == "end" else visit.start) + link.lag
        if name in facts.reported:
            lead = 0 if link.from_ == "end" else facts.durations.shortest(name)
            return facts.reported[name] - lead + link.lag
        return -NEVER

    def first_start(self, name: str, vessel: str, link: After) -> int:
        """The first start that one of its links allows an activity on this vessel."""
        if link.to == "start":
            return self.wait(link)
        days = self.facts.days(name, vessel)
        return self.facts.calendars[vessel].start_to_reach(self.wait(link), days)

    def _stated_start(self, entry: Entry) -> int:
        """Work that is reported finished began by then, whatever was planned."""
        start = self.facts.day(entry.start)
        reported = self.facts.reported.get(entry.activities[0], NEVER)
        return start if entry.started else min(start, reported - 1)

    def _split(self) -> None:
        facts, latest = self.facts, self._latest_starts()
        thawed_vessels: set[str] = set()
        thawed_wells: set[str | None] = set()
        for name, entry in self.entries.items():
            activity, start = facts.activities[name], self.starts[name]
            waits = (
                start >= self.today
                or entry.vessel in thawed_vessels
                or activity.well in thawed_wells
                or any(link.activity in self.movable for link in activity.after)
            )
            if latest[name] == NEVER and (waits or self._pushed(name, start) >= self.today):
                self.movable[name] = facts.as_stated(name, entry.vessel, start)
                thawed_vessels.add(entry.vessel)
                if activity.well:
                    thawed_wells.add(activity.well)
            else:
                self._freeze(name, entry.vessel, min(self._pushed(name, start), latest[name]))

    def _freeze(self, name: str, vessel: str, start: int) -> None:
        visit, entry = self.facts.as_history(name, vessel, start), self.entries[name]
        if entry.assumed_done and entry.end and not self.facts.activities[name].is_reported:
            visit = visit._replace(end=min(visit.end, max(start, self.facts.day(entry.end)) + 1))
        self.frozen[name] = visit
        self.vessels[vessel].add(name, visit.end)
        if well := self.facts.activities[name].well:
            self.wells[well].add(name, visit.end)

    def _pushed(self, name: str, start: int) -> int:
        """A start that is only assumed from the schedule waits for the frozen work before it."""
        activity, vessel = self.facts.activities[name], self.entries[name].vessel
        waits = [
            self.first_start(name, vessel, link)
            for link in activity.after
            if link.activity in self.frozen
        ]
        if activity.well:
            waits.append(self.wells[activity.well].end)
        if (before := self.vessels[vessel]).last:
            waits.append(self.facts.arrival(vessel, before.end, before.last, name))
        return max([start, *waits])

    def _latest_starts(self) -> dict[str, int]:
        """How far each entry can be pushed: never past a reported date on it or after it."""
        of_vessel = dict.fromkeys(self.facts.vessels, NEVER)
        latest = {}
        for name, entry in reversed(self.entries.items()):
            if entry.started or entry.assumed_done:
                of_vessel[entry.vessel] = self._stated_start(entry)
            elif name in self.facts.reported:
                of_vessel[entry.vessel] = min(
                    of_vessel[entry.vessel], self.facts.reported[name] - 1
                )
            elif on := self.facts.activities[name].progress_on:
                of_vessel[entry.vessel] = min(of_vessel[entry.vessel], self.facts.day(on))
            latest[name] = of_vessel[entry.vessel]
        return latest
