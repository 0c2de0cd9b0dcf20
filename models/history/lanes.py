"""The past entries that have been given dates so far, vessel by vessel."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self

from models.days import NEVER
from models.history.reports import PastEntry
from models.history.work_rules import WorkRules
from models.plan import Activity


@dataclass(frozen=True)
class LaidOut:
    """A past entry with its dates."""

    entry: PastEntry
    activities: tuple[str, ...]
    start: int
    ends: tuple[int, ...]  # of each activity
    end: int
    assumed_done: bool = False  # it ends sooner than its days would have it

    def ending_by(self, day: int) -> Self:
        """Shorten the entry to end by this day, but never before a reported finish."""
        end = max([day, self.start + 1, *(report.end for report in self.entry.reports)])
        if end >= self.end:
            return self
        ends = tuple(min(own, end) for own in self.ends)
        return replace(self, ends=ends, end=end, assumed_done=True)


class Lanes:
    """The dated past entries of each vessel. Entries are appended one at a time."""

    def __init__(
        self,
        entries: Mapping[str, Sequence[PastEntry]],
        activities: Mapping[str, Activity],
        rules: WorkRules,
        today: int,
    ) -> None:
        self.rules, self._activities, self._today = rules, activities, today
        self.of: dict[str, list[LaidOut]] = {vessel: [] for vessel in entries}
        # By activity: its entry's start and its own end. Reported work is entered up front.
        self.spans = {
            one.activities[0]: (one.room.begin, one.reported_until)
            for lane in entries.values()
            for one in lane
            if one.room
        }
        self._well_work: dict[str | None, list[str]] = defaultdict(list)

    def all(self) -> list[LaidOut]:
        return [one for lane in self.of.values() for one in lane]

    def timed(self, entry: PastEntry, names: Sequence[str], start: int) -> LaidOut:
        ends, end = self.rules.time(entry.vessel, names, start, entry.assumption.setup_days)
        return LaidOut(entry, tuple(names), start, tuple(ends), end)

    def add(self, laid_out: LaidOut) -> None:
        self.of[laid_out.entry.vessel].append(laid_out)
        self._index(laid_out)
        well = self._activities[laid_out.activities[0]].well
        if well and self.rules.wells_are_exclusive:
            self._well_work[well].append(laid_out.activities[0])

    def ready(self, entry: PastEntry, until: int = NEVER) -> int:
        """When an entry's vessel, well and links let it start, given the work begun by `until`."""
        name, lane, rules = entry.activities[0], self.of[entry.vessel], self.rules
        days = [0]
        if lane:
            free = max(one.end for one in lane)
            days.append(rules.arrival(entry.vessel, free, lane[-1].activities[-1], name))
        for wait in rules.waits(name, entry.vessel):
            if (span := self.spans.get(wait.activity)) and span[0] < until:
                days.append(span[not wait.from_start] + wait.lag)
        on_well = (
            self.spans[other] for other in self._well_work.get(self._activities[name].well, ())
        )
        return max(*days, 0, *(end for start, end in on_well if start < until))

    def make_way(self, entry: PastEntry, start: int) -> int:
        """Shorten the vessel's earlier entries so that this one can start. Returns its start."""
        vessel, rules = entry.vessel, self.rules
        lane, name = self.of[vessel], entry.activities[0]
        for report in (report for one in lane for report in one.entry.reports):
            arrival = rules.arrival(vessel, report.end, report.activity, name)
            start = arrival if start < arrival < self._today else start
        next_start = start
        for index, one in reversed(list(enumerate(lane))):
            limit = next_start - rules.travel_days(vessel, one.activities[-1], name)
            assumed = one.entry.assumption.start
            if assumed < next_start:  # its dates stand, even if the trip now takes longer
                limit = max(limit, min(one.entry.assumption.end, next_start))
            if one.end <= limit:
                break
            next_start = one.start if one.entry.room else min(one.start, assumed, limit - 1)
            name = one.activities[0]
            lane[index] = self.timed(one.entry, one.activities, next_start).ending_by(limit)
            self._index(lane[index])
        return start

    def _index(self, laid_out: LaidOut) -> None:
        for name, end in zip(laid_out.activities, laid_out.ends, strict=True):
            self.spans[name] = laid_out.start, end
