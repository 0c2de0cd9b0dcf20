"""The starts that are only assumed from the schedule, before any report is considered.

A replan writes the past as the facts make it. Where that differs from what the schedule had, the
plan keeps the original in `displaced`, so that a correction can bring it back.
"""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

from models.days import day_after, first_day, last_day, to_date
from models.kind import Origin, origins_of
from models.plan import Activity, Displaced, Entry, Plan
from models.timeline import Slot, Timeline

DONE_FOR_GOOD_DAYS = 14  # work assumed finished longer ago than this is never planned again
_DISPLACED_DAYS = 30  # how long a correction can still restore a displaced entry


@dataclass(frozen=True)
class Assumption:
    """An entry as the schedule had it before any report moved it. Days are ordinals."""

    vessel: str
    activities: tuple[str, ...]
    start: int
    end: int
    setup_days: int | None
    # The day on which it was replanned, or today. It can only be assumed to start before then.
    cutoff: int
    long_done: frozenset[str] = frozenset()  # those assumed finished over 14 days ago
    assumed_done: bool = False
    abort: str | None = None  # the outage that took its remaining work off
    standing_start: int | None = None  # the start that an earlier day's replan gave it
    kept_done_on: int | None = None  # the as-of day on which it was marked `assumed_done`
    record: Displaced | None = None

    @classmethod
    def of(cls, entry: Entry, cutoff: int) -> Self:
        start = first_day(entry.start)
        end = day_after(entry.end) if entry.end else start + 1
        return cls(entry.vessel, entry.activities, start, end, entry.setup_days, cutoff)

    def to_record(self, today: int, moved_to: int | None) -> Displaced:
        keys = {
            "vessel": self.vessel,
            "activities": self.activities,
            "start": to_date(self.start),
            "end": last_day(self.end),
            "setup_days": self.setup_days,
            "cutoff": to_date(self.cutoff),
            "changed_on": to_date(today),
            "moved_from": to_date(self.standing_start) if self.standing_start else None,
            "moved_to": to_date(moved_to) if moved_to else None,
            "long_done": tuple(a for a in self.activities if a in self.long_done) or None,
            "assumed_done": self.assumed_done or None,
            "abort": self.abort,
        }
        return Displaced.model_validate({k: v for k, v in keys.items() if v is not None})


@dataclass(frozen=True)
class Assumptions:
    """All of a plan's assumptions, with the plan and its timeline as the replan found them."""

    entries: tuple[Assumption, ...]
    plan: Plan
    timeline: Timeline

    @cached_property
    def activities(self) -> dict[str, Activity]:
        return {activity.id: activity for activity in self.plan.activities}

    def about(self, name: str) -> Assumption | None:
        return next((one for one in self.entries if name in one.activities), None)

    def without(self, names: Collection[str]) -> Self:
        return replace(self, entries=tuple(_without(self.entries, names)))

    def including(self, assumption: Assumption) -> Self:
        """Add an assumption, replacing any other about the same activities."""
        return replace(self, entries=(*_without(self.entries, assumption.activities), assumption))

    def keeping_what_is_over(self) -> Self:
        """Fix the dates of every finished entry, so that new durations do not move it."""
        today, entries = self.timeline.horizon.start, []
        for one in self.entries:
            slot = self.slot_in_history(one.activities[0])
            if slot and slot.end <= today:
                start = one.start if one.start >= one.cutoff else slot.start
                one = replace(one, start=start, end=slot.end, assumed_done=True)
            entries.append(one)
        return replace(self, entries=tuple(entries))

    def freeing(self, name: str) -> Self:
        """Unfix the dates of an activity's entry, unless it finished over 14 days ago."""
        one = self.about(name)
        if one is None or not one.assumed_done or name in one.long_done:
            return self
        return self.including(replace(one, assumed_done=False))

    def origins(self) -> dict[str, Origin]:
        """Where all work was. Future work that a report drew into the past keeps its planned end,
        so that a search does not hurry it if the report is withdrawn.
        """
        origins = origins_of(self.timeline)
        for one in self.entries:
            if one.record and one.record.moved_to and one.start >= one.cutoff:
                days = one.start - first_day(one.record.moved_to)
                for name in origins.keys() & one.activities:
                    origins[name] = origins[name]._replace(end=origins[name].end + days)
        return origins

    def slot_in_history(self, name: str) -> Slot | None:
        at = self.timeline.placements.get(name)
        return at.slot if at and at.slot.part == "frozen" else None

    def had_begun(self, name: str) -> bool:
        at = self.timeline.placements.get(name)
        return bool(at and at.slot.part == "frozen" and at.span.start < self.timeline.horizon.start)


def assumptions_of(plan: Plan, timeline: Timeline) -> Assumptions:
    today = timeline.horizon.start
    recorded = [one for record in plan.displaced if (one := _from_record(record, timeline))]
    scheduled = [
        _from_slot(slot, today)
        for lane in timeline.lanes
        for slot in lane.slots
        if slot.part == "frozen" or first_day(slot.entry.start) < today
    ]
    covered = {name for one in recorded for name in one.activities}
    return Assumptions((*_without(scheduled, covered), *recorded), plan, timeline)


def long_done(ends: Iterable[tuple[str, int]], today: int) -> frozenset[str]:
    return frozenset(name for name, end in ends if end <= today - DONE_FOR_GOOD_DAYS)


def _from_slot(slot: Slot, today: int) -> Assumption:
    ends = ((span.activity, span.end) for span in slot.spans if span.activity)
    return replace(
        Assumption.of(slot.entry, today),
        end=slot.end,
        long_done=long_done(ends, today) if slot.part == "frozen" else frozenset(),
        assumed_done=bool(slot.entry.assumed_done),
    )


def _from_record(record: Displaced, timeline: Timeline) -> Assumption | None:
    """Turn a record into an assumption, without the work that has since started elsewhere."""
    today, on = timeline.horizon.start, first_day(record.changed_on)
    if not 0 <= today - on <= _DISPLACED_DAYS:
        return None
    own, names = None, []
    for name in record.activities:
        at = timeline.placements.get(name)
        if at is None or at.slot.part != "frozen":
            names.append(name)
        elif at.slot.entry.start == record.moved_to:
            names.append(name)
            own = at.slot
    if not names or (record.moved_to and own is None):
        return None
    assumption = Assumption(
        record.vessel,
        tuple(names),
        first_day(record.start),
        day_after(record.end),
        record.setup_days,
        cutoff=first_day(record.cutoff),
        long_done=frozenset(record.long_done),
        assumed_done=bool(record.assumed_done),
        abort=record.abort,
        standing_start=first_day(record.moved_from) or None,
        record=record,
    )
    if own is None or on == today:
        return assumption
    # An earlier day's replan moved the entry within the past. Its age follows its present dates.
    standing = _from_slot(own, today)
    if standing.long_done:  # long-finished work keeps its present order
        on_board = (name for name in standing.activities if name in names)
        off_board = (name for name in names if name not in standing.activities)
        assumption = replace(assumption, activities=(*on_board, *off_board))
    return replace(
        assumption,
        cutoff=today if assumption.start < assumption.cutoff else assumption.cutoff,
        long_done=standing.long_done,
        standing_start=own.start,
        kept_done_on=on if standing.assumed_done else None,
    )


def _without(assumptions: Iterable[Assumption], names: Collection[str]) -> Iterator[Assumption]:
    for one in assumptions:
        if not any(name in names for name in one.activities):
            yield one
        elif rest := tuple(name for name in one.activities if name not in names):
            yield replace(one, activities=rest)
