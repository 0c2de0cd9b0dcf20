"""Finds the facts that contradict a start, and words them.

A plan may come with history that breaks a rule. That is its planner's own statement, which `check`
lists as an oddity, so only a fact that has changed since contradicts it.
"""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property

from models.days import NEVER, Calendar, day_after, first_day, to_date
from models.history.assumptions import Assumptions
from models.history.lanes import Lanes
from models.history.reports import PastEntry
from models.history.work_rules import WorkRules
from models.plan import Plan
from models.registry import kind_of


class Contradictions:
    """Weighs a plan's facts against its past entries."""

    def __init__(
        self,
        plan: Plan,
        assumed: Assumptions,
        entries: Mapping[str, Sequence[PastEntry]],
        lanes: Lanes,
    ) -> None:
        self._assumed, self._entries = assumed, entries
        self._lanes, self._rules = lanes, lanes.rules
        self._activities = {activity.id: activity for activity in plan.activities}
        self._outages = {vessel.id: vessel.outages for vessel in plan.vessels}
        self._undecided = {
            name: one.assumption.start
            for lane in entries.values()
            for one in lane
            for name in one.activities
        }

    def settle(self, entry: PastEntry) -> None:
        """Mark the entry as decided: it counts as started only if it was added to the lanes."""
        for name in entry.activities:
            del self._undecided[name]

    def outage_at_start(self, entry: PastEntry) -> str | None:
        start = entry.started or entry.assumption.start
        up = self.after_outage(entry, start)
        return f"{entry.vessel} is down until {to_date(up - 1)}" if up > start else None

    def after_outage(self, entry: PastEntry, start: int) -> int:
        """Move a start past the outage that covers it, unless the plan came with that overlap."""
        up = self._rules.calendar(entry.vessel).next_working_day(start)
        if up == start:
            return start
        at = self._assumed.timeline.placements.get(entry.activities[0])
        if at and at.vessel == entry.vessel and not at.slot.entry.assumed_done:
            lane = next(one for one in self._assumed.timeline.lanes if one.vessel.id == at.vessel)
            stated = start in (at.slot.start, first_day(at.slot.entry.start))
            if stated and Calendar(lane.vessel.outages).next_working_day(start) == up:
                return start
        return up

    def late_release(self, name: str, vessel: str, start: int) -> str | None:
        if (release := self._rules.release(name, vessel)) <= start:
            return None
        slot = self._assumed.slot_in_history(name)
        if slot and slot.start < release == self._rules_before.release(name, slot.entry.vessel):
            return None
        return f"it is not released until {to_date(release)}"

    def aborted(self, entry: PastEntry, start: int) -> Iterator[tuple[str, str]]:
        """The activities that had not begun when the voyage was given up."""
        abort, vessel = entry.assumption.abort, entry.vessel
        outage = next((o for o in self._outages[vessel] if abort and o.id == abort), None)
        if outage is None or start >= day_after(outage.until):
            return
        calendar, setup = self._rules.calendar(vessel), entry.assumption.setup_days
        ends, _ = self._rules.time(vessel, entry.activities, start, setup)
        begins = [calendar.work(start, setup or 0), *ends]
        for name, begin in zip(entry.activities, begins, strict=False):
            if begin >= first_day(outage.from_) and name not in entry.reported:
                yield name, f"the voyage was given up on {outage.from_}"

    def open_predecessor(self, entry: PastEntry) -> str | None:
        """Work that the entry waits for, and that had not begun by its start."""
        for other in self._not_begun(entry, entry.assumption.start):
            if not self._came_with_open_link(entry, other):
                return f"it follows {other}, which has not begun"
        return None

    def against_report(self, entry: PastEntry) -> Iterator[str]:
        name, calendar = entry.activities[0], self._rules.calendar(entry.vessel)
        for other in self._not_begun(entry, NEVER - 1):
            yield f"{name} is reported begun, though it follows {other}, which has not"
        if entry.started and calendar.is_down(entry.started):
            yield f"{name} is reported begun on {to_date(entry.started)}, when its vessel is down"
        for name in entry.activities:
            if (day := self._activities[name].finished_on) and calendar.is_down(first_day(day)):
                yield f"{name} is reported finished on {day}, when its vessel is down"

    def is_overtaken(self, entry: PastEntry, start: int) -> bool:
        """Whether a displaced entry would run into one that its vessel has begun since."""
        cutoff, today = entry.assumption.cutoff, self._assumed.timeline.horizon.start
        if cutoff == today or self._assumed.slot_in_history(entry.activities[0]):
            return False
        end = self._lanes.timed(entry, entry.activities, start).end
        starts = (one.assumption.start for one in self._entries[entry.vessel])
        return any(cutoff <= other < min(end, today) for other in starts)

    def _not_begun(self, entry: PastEntry, day: int) -> Iterator[str]:
        for other, _, _ in self._rules.waits(entry.activities[0], entry.vessel):
            has_left = other in self._lanes.spans or self._undecided.get(other, NEVER) <= day
            if not has_left and not self._activities[other].finished_on:
                yield other

    def _came_with_open_link(self, entry: PastEntry, other: str) -> bool:
        name, assumed = entry.activities[0], self._assumed
        slot, its_slot = assumed.slot_in_history(name), assumed.slot_in_history(other)
        if slot is None or (its_slot and its_slot.start <= slot.start):
            return False
        waits = self._rules_before.waits(name, slot.entry.vessel)
        return any(wait.activity == other for wait in waits)

    @cached_property
    def _rules_before(self) -> WorkRules:
        return kind_of(self._assumed.plan).work_rules(self._assumed.plan)
