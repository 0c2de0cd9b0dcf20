"""Lays out the past: reports hold, and an assumed start stands unless a fact contradicts it.

This is a pure function of the facts and the assumptions. So a wrong report that is corrected
leaves the same past as the right report alone.
"""

import heapq
from dataclasses import replace

from models.days import NEVER, first_day
from models.history.assumptions import Assumptions
from models.history.contradictions import Contradictions
from models.history.fitting import Fitting
from models.history.lanes import LaidOut, Lanes
from models.history.reports import PastEntry, past_entries
from models.history.wording import Remarks
from models.history.work_rules import WorkRules
from models.plan import Plan

_NO_TIME = "its vessel had no time for it"


class Past:
    """Decides which entries have started and when, with a remark on each contradiction."""

    def __init__(self, plan: Plan, assumed: Assumptions, rules: WorkRules) -> None:
        self.today = assumed.timeline.horizon.start
        self.entries = past_entries(plan, assumed, rules)
        self._rules, self._assumed = rules, assumed
        self._activities = {activity.id: activity for activity in plan.activities}
        self.lanes = Lanes(self.entries, self._activities, rules, self.today)
        self.remarks = Remarks(assumed)
        self._facts = Contradictions(plan, assumed, self.entries, self.lanes)
        self._fitting = Fitting(self.entries, self._activities, self.lanes, self.remarks)
        self._pushed_out: dict[str, int] = {}  # by vessel: nothing else started before this day
        self._ousted: set[str] = set()  # the vessels whose last entry gave way, wholly or in part
        for entry in heapq.merge(*self.entries.values(), key=lambda one: one.assumption.start):
            laid_out = self._lay_out(entry)
            self._facts.settle(entry)
            self._ousted.add(entry.vessel)
            if laid_out:
                self.lanes.add(laid_out)
                if len(laid_out.activities) == len(entry.activities):
                    self._ousted.remove(entry.vessel)

    def find(self, name: str) -> LaidOut | None:
        return next((one for one in self.lanes.all() if name in one.activities), None)

    def begin(self, name: str) -> int:
        """The first day of work on an activity, or NEVER if its entry has not started."""
        if (laid_out := self.find(name)) is None:
            return NEVER
        calendar = self._rules.calendar(laid_out.entry.vessel)
        loaded = calendar.work(laid_out.start, laid_out.entry.assumption.setup_days or 0)
        index = laid_out.activities.index(name)
        begin = calendar.next_working_day([loaded, *laid_out.ends][index])
        return min(begin, laid_out.ends[index] - 1)

    def _lay_out(self, entry: PastEntry) -> LaidOut | None:
        """Give an entry its dates. Returns None if it has not started after all."""
        start = self._reported_start(entry) if entry.room else self._assumed_start(entry)
        if start is None or not (names := self._on_board(entry, start)):
            return None
        laid_out = self.lanes.timed(entry, self._fitting.in_order(entry, names, start), start)
        if (entry.long_done or entry.assumption.assumed_done) and not entry.room:
            laid_out = self._kept_done(laid_out)
        elif entry.keeps_its_end:
            laid_out = laid_out.ending_by(entry.assumption.end)
        return self._fitting.before_next_report(laid_out)

    def _assumed_start(self, entry: PastEntry) -> int | None:
        assumed = entry.assumption
        if assumed.start >= assumed.cutoff:
            return None
        start = max(assumed.start, self.lanes.ready(entry))
        if start > assumed.start:
            start = self._facts.after_outage(entry, start)
        outage, waiting = self._facts.outage_at_start(entry), self._facts.open_predecessor(entry)
        if entry.long_done:
            if cause := outage or waiting:
                self.remarks.stays_done(entry, entry.long_done, cause)
            return start
        if assumed.assumed_done and not (outage or waiting):
            return start
        blocked = assumed.start < self._pushed_out.get(entry.vessel, 0)
        if start >= assumed.cutoff or blocked or waiting:
            self._pushed_out[entry.vessel] = assumed.cutoff
            cause = waiting or outage or "the work before it was not over"
            self.remarks.gives_way(entry, entry.activities, cause)
            return None
        if outage:
            self.remarks.gives_way(entry, entry.activities, outage)
            return None
        return None if self._facts.is_overtaken(entry, start) else start

    def _reported_start(self, entry: PastEntry) -> int:
        assert entry.room
        for words in self._facts.against_report(entry):
            self.remarks.warn(entry, words)
        if entry.started:
            return entry.started
        assumed, first = entry.assumption, entry.reports[0]
        calendar, ready = self._rules.calendar(entry.vessel), self.lanes.ready(entry, first.end)
        if assumed.standing_start:
            return min(max(assumed.standing_start, ready), first.room.latest)
        start = max(assumed.start, ready)
        if not calendar.is_down(first.room.latest):
            start = calendar.next_working_day(start)
        possible = assumed.start < assumed.cutoff and start <= entry.room.latest
        if possible and entry.vessel not in self._ousted:
            return start
        # It did not start as the schedule had it, so count back from the report.
        ahead = entry.activities[: entry.activities.index(first.activity)]
        days = sum(self._rules.days(name, entry.vessel) for name in ahead)
        released = max(first_day(self._activities[a].released_on) for a in entry.activities)
        floors = (d for d in (released, self._rules.first_day(entry.vessel)) if d < first.end)
        start = max(calendar.start_of(entry.room.begin, days), ready, *floors)
        return min(start, first.room.latest)

    def _on_board(self, entry: PastEntry, start: int) -> list[str]:
        """The entry's activities, less those released too late or taken off by an abort."""
        aborted = dict(self._facts.aborted(entry, start))
        kept: list[str] = []
        for name in entry.activities:
            if cause := self._facts.late_release(name, entry.vessel, start) or aborted.get(name):
                is_all_left = (
                    not kept and name == entry.activities[-1]
                )  # a started entry is never empty
                begun = entry.started and (is_all_left or self._assumed.had_begun(name))
                if name in entry.reported or begun:
                    self.remarks.warn(entry, f"{name} is reported begun, though {cause}")
                elif name in entry.long_done:
                    self.remarks.stays_done(entry, [name], cause)
                else:
                    self.remarks.gives_way(entry, [name], cause)
                    continue
            kept.append(name)
        return kept

    def _kept_done(self, moved: LaidOut) -> LaidOut:
        """Let long-finished work shift within the past, but keep its dates if it would leave it.

        Only a report of its own days can show that it is still under way.
        """
        entry, assumed = moved.entry, moved.entry.assumption
        done = moved.activities if assumed.assumed_done else entry.long_done
        whole = set(done) >= set(moved.activities)
        names = moved.activities[: moved.activities.index(done[-1]) + 1]
        own_days = sum(self._rules.days(name, entry.vessel) for name in names)
        own_end = assumed.start + (assumed.setup_days or 0) + own_days
        day = assumed.kept_done_on or self.today  # or it would shift later, once enough days pass
        undone = moved.ends[len(names) - 1] > day >= own_end or moved.start >= day
        unmovable = assumed.assumed_done or (whole and self._facts.outage_at_start(entry))
        if not undone and not unmovable:
            return moved
        if undone and not assumed.assumed_done:
            self.remarks.stays_done(entry, done, _NO_TIME)
        if rest := moved.activities[len(names) :]:
            self.remarks.gives_way(entry, rest, _NO_TIME)
        kept = self.lanes.timed(entry, names, self.lanes.make_way(entry, assumed.start))
        kept = kept.ending_by(assumed.end if whole else min(assumed.end, own_end))
        return replace(kept, assumed_done=True) if kept.start != moved.start else kept
