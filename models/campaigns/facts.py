"""A campaign's facts, indexed for the rules.

Days count from the plan's `start`, and an `end` is the first day after a span.
"""

from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from datetime import date
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

from models.campaigns.calendar import Stretch, WorkCalendar
from models.campaigns.durations import Durations, stated_days
from models.campaigns.off_vessel import OffVessel
from models.campaigns.plan import CampaignActivity, CampaignPlan
from models.campaigns.travel import Place, Travel
from models.days import Calendar, to_date
from models.plan import Outage
from models.plan_cache import PlanCache


class Visit(NamedTuple):
    """An activity on its vessel and its days."""

    vessel: str
    start: int
    end: int


class PlanFacts:
    """Durations, places, calendars and links, by id."""

    def __init__(self, plan: CampaignPlan) -> None:
        self.rules = plan.rules
        self.day_zero = plan.start.toordinal()
        self.vessels = {vessel.id: vessel for vessel in plan.vessels}
        self.wells = {well.id: well for well in plan.wells}
        self._stated = plan.activities
        self.off_vessel = OffVessel(plan)
        self.activities = self.off_vessel.work  # those that need a vessel
        if self.off_vessel.activities:
            with suppress(CycleError):  # which `validity` reports
                self.off_vessel.pass_on(self.all_in_link_order)
        self.durations = Durations(self.activities, self.vessels, self.wells)
        self.travel = Travel(plan.rules.travel)
        self.places = {name: self._place(one) for name, one in self.activities.items()}
        self.reported = {
            a.id: self.day(a.finished_on) + 1 for a in self.activities.values() if a.finished_on
        }
        self.calendars = {
            vessel.id: WorkCalendar(
                self._merge(outage for outage in vessel.outages if not outage.planned),
                self._merge(outage for outage in vessel.outages if outage.planned),
            )
            for vessel in plan.vessels
        }

    def day(self, day: date) -> int:
        return day.toordinal() - self.day_zero

    def end(self, last_day: date | None) -> int | None:
        return self.day(last_day) + 1 if last_day else None

    def date(self, day: int) -> date:
        return to_date(self.day_zero + day)

    def release(self, name: str) -> int:
        released = self.activities[name].released_on
        return max(0, self.day(released)) if released else 0

    def first_day(self, vessel: str) -> int:
        contracted = self.vessels[vessel].from_
        return max(0, self.day(contracted)) if contracted else 0

    def days(self, name: str, vessel: str) -> int:
        """How long a stated entry takes, even on a vessel that should not have it."""
        return stated_days(self.activities[name], self.vessels[vessel]) or self.durations.shortest(
            name
        )

    def arrival(self, vessel: str, free: int, previous: str | None, name: str) -> int:
        """When a vessel that is free from this day reaches an activity."""
        days = self.travel.days(
            self.place_after(vessel, previous), self.places[name], self.vessels[vessel].speed
        )
        return self.calendars[vessel].work(free, days)

    def place_after(self, vessel: str, previous: str | None) -> Place:
        """Where a vessel lies after an activity, or before its first."""
        return self.places[previous] if previous else Place(None, self.vessels[vessel].position)

    def as_stated(self, name: str, vessel: str, start: int) -> Visit:
        return Visit(vessel, start, self.calendars[vessel].work(start, self.days(name, vessel)))

    def as_history(self, name: str, vessel: str, start: int) -> Visit:
        """Work that has begun cannot wait for a planned outage to pass, so that pauses it too."""
        if name in self.reported:
            return Visit(vessel, start, max(start + 1, self.reported[name]))
        if on := self.activities[name].progress_on:
            left = self.activities[name].remaining_days or 0
            return Visit(
                vessel, start, max(start + 1, self._downtime[vessel].work(self.day(on), left))
            )
        return Visit(vessel, start, self._downtime[vessel].work(start, self.days(name, vessel)))

    @cached_property
    def places_by_well(self) -> dict[str | None, set[Place]]:
        found = defaultdict(set)
        for place in self.places.values():
            found[place.well].add(place)
        return found

    @cached_property
    def openers(self) -> dict[str, list[str]]:
        """For each well with work, the activities whose ends open it."""
        work: dict[str, list[str]] = defaultdict(list)
        for activity in self.activities.values():
            if activity.well:
                work[activity.well].append(activity.id)
        return {
            well: [name for name in names if self.activities[name].opens_well] or names
            for well, names in work.items()
        }

    @cached_property
    def all_in_link_order(self) -> list[str]:
        """The plan's activities, each after those that it waits for. Raises CycleError."""
        waits = {a.id: [link.activity for link in a.after] for a in self._stated}
        return list(TopologicalSorter(waits).static_order())

    @cached_property
    def link_order(self) -> list[str]:
        """Those of them that need a vessel."""
        return [name for name in self.all_in_link_order if name in self.activities]

    @cached_property
    def earliest(self) -> dict[str, Stretch]:
        """The earliest start and end that releases, links and shortest durations allow."""
        spans = dict(self.off_vessel.floors)
        for name in self.link_order:
            first = {"start": self.release(name), "end": 0}
            for link in self.activities[name].after:
                day = spans[link.activity][link.from_ == "end"] + link.lag
                first[link.to] = max(first[link.to], day)
            longest = self.durations.longest(name)
            end = max(first["start"] + self.durations.shortest(name), first["end"])
            spans[name] = max(first["start"], first["end"] - longest), end
        return spans

    @cached_property
    def _downtime(self) -> dict[str, WorkCalendar]:
        return {v.id: WorkCalendar(self._merge(v.outages)) for v in self.vessels.values()}

    def _merge(self, outages: Iterable[Outage]) -> list[Stretch]:
        return [
            (down - self.day_zero, up - self.day_zero) for down, up in Calendar(outages).outages
        ]

    def _place(self, activity: CampaignActivity) -> Place:
        of_well = self.wells[activity.well].position if activity.well else None
        return Place(activity.well, activity.position or of_well)


_FACTS: PlanCache[PlanFacts] = PlanCache()


def facts_of(plan: CampaignPlan) -> PlanFacts:
    return _FACTS.get(plan, None, lambda: PlanFacts(plan))
