"""Lays out the past: reports hold, and an assumed start stands unless a fact contradicts it.

This is a pure function of the facts and the assumptions. So a wrong report that is corrected
leaves the same past as the right report alone.
"""

import heapq
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

from models.days import NEVER, count_days, first_day, to_date
from models.history.assumptions import DONE_FOR_GOOD_DAYS, Assumptions
from models.history.cargo import Fit, fit, order_by_reports
from models.history.contradictions import Contradictions
from models.history.reports import PastEntry, Room, comes_before, past_entries
from models.history.work_rules import WorkRules
from models.plan import Plan
from models.remarks import Remark


@dataclass(frozen=True)
class LaidOut:
    """A past entry on its days."""

    entry: PastEntry
    activities: tuple[str, ...]
    start: int
    ends: tuple[int, ...]  # of each activity
    end: int
    assumed_done: bool = False  # it ends sooner than its days would have it


class Past:
    """The entries that have left, and a remark on each assumption that met a fact."""

    def __init__(self, plan: Plan, assumed: Assumptions, rules: WorkRules) -> None:
        self.today = assumed.timeline.horizon.start
        self.entries = past_entries(plan, assumed, rules)
        self.lanes: dict[str, list[LaidOut]] = {vessel: [] for vessel in self.entries}
        self.remarks: list[Remark] = []
        self._rules, self._assumed = rules, assumed
        self._activities = {activity.id: activity for activity in plan.activities}
        self._facts = Contradictions(plan, assumed, rules, self.entries)
        self._spans: dict[str, tuple[int, int]] = {}  # the entry's start and the activity's end
        self._well_work: dict[str | None, list[str]] = defaultdict(list)
        self._pushed_out: dict[str, int] = {}  # by vessel: nothing else started before this day
        self._reported_after: dict[str, list[PastEntry]] = defaultdict(list)
        self._index_reports()
        self._to_come = {
            name: one.assumption.start
            for lane in self.entries.values()
            for one in lane
            for name in one.activities
        }
        for entry in heapq.merge(*self.entries.values(), key=lambda one: one.assumption.start):
            self._lay_out(entry)
            for name in entry.activities:
                del self._to_come[name]

    def find(self, name: str) -> LaidOut | None:
        laid_out = (one for lane in self.lanes.values() for one in lane)
        return next((one for one in laid_out if name in one.activities), None)

    def begin(self, name: str) -> int:
        """The first day of work on an activity, or NEVER if its entry has not left."""
        if (laid_out := self.find(name)) is None:
            return NEVER
        calendar, index = (
            self._rules.calendar(laid_out.entry.vessel),
            laid_out.activities.index(name),
        )
        loaded = calendar.work(laid_out.start, laid_out.entry.assumption.setup_days or 0)
        return min(
            calendar.next_working_day([loaded, *laid_out.ends][index]), laid_out.ends[index] - 1
        )

    def _index_reports(self) -> None:
        """Reported work also limits the work before it on its well, and what it waits for."""
        reported = [one for lane in self.entries.values() for one in lane if one.room]
        on_well = defaultdict(list)
        for entry in reported:
            assert entry.room
            name = entry.activities[0]
            self._spans[name] = entry.room.begin, entry.reported_until
            for wait in self._rules.waits(name, entry.vessel):
                if not wait.from_start and wait.lag >= 0:
                    self._reported_after[wait.activity].append(entry)
            if self._rules.wells_are_exclusive and (well := self._activities[name].well):
                on_well[well].append(entry)
        for name, activity in self._activities.items() if on_well else ():
            self._reported_after[name] += on_well.get(activity.well or "", ())

    def _lay_out(self, entry: PastEntry) -> None:
        start = self._reported_start(entry) if entry.room else self._assumed_start(entry)
        if start is None:
            return
        names = self._on_board(entry, start)
        if not names:
            return
        laid_out = self._timed(entry, self._ordered(entry, names, start), start)
        if entry.long_done and not entry.room:
            laid_out = self._kept_done(laid_out)
        if fitted := self._before_next_report(laid_out):
            self._keep(fitted)

    def _has_left(self, name: str, day: int) -> bool:
        """Whether it is laid out already, or is assumed to have left by this day."""
        return name in self._spans or self._to_come.get(name, NEVER) <= day

    def _ready(self, entry: PastEntry, until: int = NEVER) -> int:
        """When its vessel, its well and the work that it waits for let an entry start."""
        name, lane, rules = entry.activities[0], self.lanes[entry.vessel], self._rules
        days = [0]
        if lane:
            free = max(one.end for one in lane)
            days.append(rules.arrival(entry.vessel, free, lane[-1].activities[-1], name))
        for wait in rules.waits(name, entry.vessel):
            if (span := self._spans.get(wait.activity)) and span[0] < until:
                days.append(span[not wait.from_start] + wait.lag)
        for other in self._well_work.get(self._activities[name].well, ()):
            if self._spans[other][0] < until:
                days.append(self._spans[other][1])
        return max(days)

    def _assumed_start(self, entry: PastEntry) -> int | None:
        """None if the entry has not left after all."""
        assumed, name = entry.assumption, entry.activities[0]
        if assumed.start >= assumed.cutoff:
            return None
        start = max(assumed.start, self._ready(entry))
        if start > assumed.start:
            start = self._facts.after_outage(entry, start)
        outage = self._facts.outage_at_start(entry)
        waiting = self._facts.open_predecessor(
            entry, lambda other: self._has_left(other, assumed.start)
        )
        if entry.long_done:
            if cause := outage or waiting:
                self._stays_done(entry, cause)
            return start
        blocked = assumed.start < self._pushed_out.get(entry.vessel, 0)
        if start >= assumed.cutoff or blocked or waiting:
            self._pushed_out[entry.vessel] = assumed.cutoff
            self._gives_way(entry, entry.activities, waiting or "the work before it was not over")
            return None
        if outage:
            self._gives_way(entry, entry.activities, outage)
            return None
        left_since = self._facts.next_departure(entry)
        if left_since < NEVER and not self._assumed.slot_in_history(name):
            ends = self._rules.time(entry.vessel, entry.activities, start, assumed.setup_days)[1]
            return start if ends <= left_since else None
        return start

    def _reported_start(self, entry: PastEntry) -> int:
        assert entry.room
        for words in self._facts.against_report(
            entry, lambda other: self._has_left(other, NEVER - 1)
        ):
            self._remark(entry, words, warns=True)
        if entry.started:
            return entry.started
        assumed, first = entry.assumption, entry.reports[0]
        calendar = self._rules.calendar(entry.vessel)
        ready = self._ready(entry, until=first.end)
        if assumed.standing_start:
            return min(max(assumed.standing_start, ready), first.room.latest)
        start = max(assumed.start, ready)
        if not calendar.is_down(first.room.latest):
            start = calendar.next_working_day(start)
        if (
            assumed.start < assumed.cutoff
            and start <= entry.room.latest
            and not self._ousted(entry)
        ):
            return start
        # The schedule's start cannot be right, so count back from the report.
        ahead = entry.activities[: entry.activities.index(first.activity)]
        days = sum(self._rules.days(name, entry.vessel) for name in ahead)
        released = max(first_day(self._activities[a].released_on) for a in entry.activities)
        floors = (d for d in (released, self._rules.first_day(entry.vessel)) if d < first.end)
        start = max(calendar.start_of(entry.room.begin, days), ready, *floors)
        return min(start, first.room.latest)

    def _ousted(self, entry: PastEntry) -> bool:
        """Whether the entry just before it gave way, so that this one had its days."""
        lane = self.entries[entry.vessel]
        index = next(n for n, one in enumerate(lane) if one is entry)
        kept = self.lanes[entry.vessel]
        if index == 0:
            return False
        whole = kept and kept[-1].entry is lane[index - 1]
        return not whole or len(kept[-1].activities) < len(lane[index - 1].activities)

    def _on_board(self, entry: PastEntry, start: int) -> list[str]:
        """Without what was not at the base for loading, or was taken off for a breakdown."""
        reported = {report.activity for report in entry.reports}
        off = dict(self._facts.aborted(entry, start))
        for name in entry.activities:
            if cause := self._facts.late_release(name, start):
                off[name] = cause
        kept = []
        for name in entry.activities:
            sure = name in reported or (entry.started and self._assumed.had_begun(name))
            if name not in off:
                kept.append(name)
            elif sure or (entry.started and not kept and name == entry.activities[-1]):
                self._remark(entry, f"{name} is reported begun, though {off[name]}", warns=True)
                kept.append(name)
            elif name in entry.long_done:
                self._stays_done(entry, off[name], [name])
                kept.append(name)
            else:
                self._gives_way(entry, [name], off[name])
        return kept

    def _ordered(self, entry: PastEntry, names: list[str], start: int) -> list[str]:
        if not entry.reports:
            return names
        ordered = []
        for name, verdict, report in order_by_reports(entry, names, start, self._rules):
            ordered.append(name)
            if verdict and report:
                self._tell_fit(entry, verdict, report.activity)
        return ordered

    def _timed(self, entry: PastEntry, names: list[str], start: int) -> LaidOut:
        ends, end = self._rules.time(entry.vessel, names, start, entry.assumption.setup_days)
        return LaidOut(entry, tuple(names), start, tuple(ends), end)

    def _kept_done(self, moved: LaidOut) -> LaidOut:
        """Work that is done for good may shift within the past, but never out of it."""
        entry, assumed = moved.entry, moved.entry.assumption
        done = entry.long_done
        whole = len(done) == len(entry.activities)
        names = list(moved.activities[: moved.activities.index(done[-1]) + 1])
        own_days = sum(self._rules.days(name, entry.vessel) for name in names)
        own_end = assumed.start + (assumed.setup_days or 0) + own_days
        undone = moved.ends[len(names) - 1] > self.today >= own_end or moved.start >= self.today
        unmovable = whole and (assumed.assumed_done or self._facts.outage_at_start(entry))
        if not undone and not unmovable:
            return moved
        if undone and not assumed.assumed_done:
            self._stays_done(entry, "its vessel had no time for it")
        if rest := moved.activities[len(names) :]:
            self._gives_way(entry, rest, "its vessel had no time for it")
        start = self._make_way(entry, assumed.start)
        end = assumed.end if whole else min(assumed.end, own_end)
        return self._ending_by(self._timed(entry, names, start), max(end, start + 1))

    def _make_way(self, entry: PastEntry, start: int) -> int:
        """End the work before an entry in time for this start, or the first that reports allow."""
        vessel, rules = entry.vessel, self._rules
        lane, name = self.lanes[vessel], entry.activities[0]
        for one in lane:
            for report in one.entry.reports:
                arrival = rules.arrival(vessel, report.end, report.activity, name)
                start = arrival if start < arrival < self.today else start
        next_start = start
        for index, one in reversed(list(enumerate(lane))):
            limit = next_start - rules.travel_days(vessel, one.activities[-1], name)
            if one.end <= limit:
                break
            assumed = one.entry.assumption.start
            next_start = one.start if one.entry.room else min(one.start, assumed, limit - 1)
            name = one.activities[0]
            lane[index] = self._ending_by(
                self._timed(one.entry, [*one.activities], next_start), limit
            )
            self._index(lane[index])
        return start

    def _ending_by(self, laid_out: LaidOut, day: int) -> LaidOut:
        reported = [report.end for report in laid_out.entry.reports]
        end = max([day, laid_out.start + 1, *reported])
        if end >= laid_out.end:
            return laid_out
        ends = tuple(min(own, end) for own in laid_out.ends)
        return replace(laid_out, ends=ends, end=end, assumed_done=True)

    def _before_next_report(self, laid_out: LaidOut) -> LaidOut | None:
        """What is left of an entry if reported work follows it. None if it had no time at all."""
        entry, rules = laid_out.entry, self._rules
        room, other = self._next_report(laid_out)
        if room is None or laid_out.end <= room.tolerated:
            return laid_out
        reported = {report.activity for report in entry.reports}
        now = rules.calendar(entry.vessel).work(laid_out.start, entry.assumption.setup_days or 0)
        kept: list[str] = []
        last_begin = now
        for name, end in zip(laid_out.activities, laid_out.ends, strict=True):
            verdict = None if name in reported else fit(name, entry.vessel, now, room, rules)
            if verdict and not verdict.done and name in entry.long_done:
                self._stays_done(entry, f"{other} is reported in its place", [name])
            elif verdict and not verdict.done:
                if entry.started and not kept and not reported:
                    words = f"{name} and {other} are both reported on {entry.vessel} at once"
                    self._remark(entry, words, warns=True)
                    return laid_out
                self._tell_fit(entry, verdict, other)
                continue
            elif verdict:
                self._tell_fit(entry, verdict, other)
            kept.append(name)
            last_begin, now = now, end
        if not kept:
            return None
        fitted = self._timed(entry, kept, laid_out.start)
        if laid_out.assumed_done:
            fitted = self._ending_by(fitted, laid_out.end)
        if len(kept) == len(laid_out.activities) and fitted.end <= room.latest:
            return fitted
        if fitted.start >= room.latest and not entry.room:
            fitted = self._timed(entry, kept, self._make_way(entry, room.latest - 1))
        return self._ending_by(fitted, room.begin if room.begin > last_begin else room.latest)

    def _next_report(self, laid_out: LaidOut) -> tuple[Room | None, str]:
        """The room that later reports leave an entry, and the activity that leaves the least."""
        entry, last = laid_out.entry, laid_out.activities[-1]
        lane = self.entries[entry.vessel]
        behind = lane[next(n for n, one in enumerate(lane) if one is entry) + 1 :]
        limits = []
        if (following := next((one for one in behind if one.room), None)) and following.room:
            name = following.reports[0].activity if following.reports else following.activities[0]
            travel = self._rules.travel_days(entry.vessel, last, name)
            limits.append((following.room.less(travel), name))
        for other in () if entry.room else self._reported_after.get(last, ()):
            if other.room and comes_before(entry, other):
                limits.append((other.room, other.activities[0]))
        return min(limits) if limits else (None, "")

    def _keep(self, laid_out: LaidOut) -> None:
        self.lanes[laid_out.entry.vessel].append(laid_out)
        self._index(laid_out)
        well = self._activities[laid_out.activities[0]].well
        if well and self._rules.wells_are_exclusive:
            self._well_work[well].append(laid_out.activities[0])

    def _index(self, laid_out: LaidOut) -> None:
        for name, end in zip(laid_out.activities, laid_out.ends, strict=True):
            self._spans[name] = laid_out.start, end

    def _gives_way(self, entry: PastEntry, names: Sequence[str], cause: str) -> None:
        day = to_date(entry.started or entry.assumption.start)
        words = f"{', '.join(names)} did not start with {entry.vessel} on {day}, as {cause}"
        self._remark(entry, f"{words}: it is planned again")

    def _stays_done(self, entry: PastEntry, cause: str, names: list[str] | None = None) -> None:
        self._remark(entry, stays_done(names or entry.long_done, cause), warns=True)

    def _tell_fit(self, entry: PastEntry, verdict: Fit, other: str) -> None:
        if verdict.fitting < verdict.days:
            result = "counts as done" if verdict.done else "remains to be done"
            if not verdict.done and verdict.activity in entry.long_done:
                self._stays_done(entry, f"{other} is reported in its place", [verdict.activity])
                return
            fits = f"{verdict.fitting} of its {count_days(verdict.days)} fit before {other}"
            self._remark(entry, f"{verdict.activity} {result}, as {fits}")

    def _remark(self, entry: PastEntry, words: str, *, warns: bool = False) -> None:
        self.remarks.append(Remark(words, warns, (*entry.activities, entry.vessel)))


def stays_done(names: list[str], cause: str) -> str:
    return (
        f"{', '.join(names)} was assumed finished over {DONE_FOR_GOOD_DAYS} days ago and stays "
        f"done, though {cause}; if it was not done, send activity.reopened"
    )
