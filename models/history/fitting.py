"""Unreported work before a report counts as done if at least half its days fit there."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from models.days import count_days
from models.history.lanes import LaidOut, Lanes
from models.history.reports import PastEntry, Room, comes_before
from models.history.wording import Remarks
from models.plan import Activity


class _Fit(NamedTuple):
    activity: str
    days: int
    fitting: int  # of those days, how many fit
    before: str  # the reported activity

    @property
    def done(self) -> bool:
        return 2 * self.fitting >= self.days


class Fitting:
    """Fits unreported work in before the reports: within an entry, and between entries."""

    def __init__(
        self,
        entries: Mapping[str, Sequence[PastEntry]],
        activities: Mapping[str, Activity],
        lanes: Lanes,
        remarks: Remarks,
    ) -> None:
        self._activities = activities
        self._lanes, self._rules, self._remarks = lanes, lanes.rules, remarks
        # Reported work also limits what it waits for, and the work before it on its well.
        self._followers: dict[str, list[PastEntry]] = defaultdict(list)
        self._on_well: dict[str | None, list[PastEntry]] = defaultdict(list)
        for entry in (one for lane in entries.values() for one in lane if one.room):
            name = entry.activities[0]
            for wait in self._rules.waits(name, entry.vessel):
                if not wait.from_start and wait.lag >= 0:
                    self._followers[wait.activity].append(entry)
            if self._rules.wells_are_exclusive and activities[name].well:
                self._on_well[activities[name].well].append(entry)

    def in_order(self, entry: PastEntry, names: Sequence[str], start: int) -> Sequence[str]:
        """Order an entry's activities: one that does not fit before a report goes after it."""
        if not entry.reports:
            return names
        calendar = self._rules.calendar(entry.vessel)
        now = calendar.work(start, entry.assumption.setup_days or 0)
        waiting, ordered, fits = [a for a in names if a not in entry.reported], [], {}
        for report in entry.reports:
            for name in [a for a in names[: names.index(report.activity)] if a in waiting]:
                fits[name] = self._fit(entry, name, now, report.room, report.activity)
                if fits[name].done or name in entry.long_done:
                    now = calendar.work(now, fits[name].days)
                    waiting.remove(name)
                    ordered.append(name)
            ordered.append(report.activity)
            now = report.end
        for fit in fits.values():
            self._tell(entry, fit)
        return [*ordered, *waiting]

    def before_next_report(self, laid_out: LaidOut) -> LaidOut | None:
        """Trim an entry to fit before the next report. Returns None if nothing of it fits."""
        entry, lanes = laid_out.entry, self._lanes
        room, other = self._next_report(laid_out)
        if room is None or laid_out.end <= room.tolerated:
            return laid_out
        calendar = self._rules.calendar(entry.vessel)
        last_begin = now = calendar.work(laid_out.start, entry.assumption.setup_days or 0)
        kept: list[str] = []
        for name, end in zip(laid_out.activities, laid_out.ends, strict=True):
            if name not in entry.reported:
                fit = self._fit(entry, name, now, room, other)
                goes = not fit.done and name not in entry.long_done
                if goes and entry.started and not kept and not entry.reports:
                    return self._overlapping(laid_out, other)
                self._tell(entry, fit)
                if goes:
                    continue
            kept.append(name)
            last_begin, now = now, end
        if not kept:
            return None
        fitted = lanes.timed(entry, kept, laid_out.start).ending_by(laid_out.end)
        if len(kept) == len(laid_out.activities) and fitted.end <= room.latest:
            return fitted
        handover = room.begin == room.latest  # a start may share its day with the finish before it
        if any(report.end > room.latest + handover for report in entry.reports):
            self._overlapping(fitted, other)
        if fitted.start >= room.latest and not entry.room:
            fitted = lanes.timed(entry, kept, lanes.make_way(entry, room.latest - 1))
        return fitted.ending_by(
            room.begin if last_begin < room.begin < room.latest else room.latest
        )

    def _overlapping(self, laid_out: LaidOut, other: str) -> LaidOut:
        entry, names = laid_out.entry, ", ".join(laid_out.activities)
        self._remarks.warn(
            entry,
            f"{names} and {other} are both reported on {entry.vessel}, which had no time for both",
        )
        return laid_out

    def _next_report(self, laid_out: LaidOut) -> tuple[Room | None, str]:
        """The tightest limit that a later report puts on an entry, and that report's activity."""
        entry, last = laid_out.entry, laid_out.activities[-1]
        limits = []
        if (following := entry.next_reported) and following.room:
            name = following.reports[0].activity if following.reports else following.activities[0]
            travel = self._rules.travel_days(entry.vessel, last, name)
            limits.append((following.room.less(travel), name))
        on_well = self._on_well.get(self._activities[last].well, ())
        for other in () if entry.room else (*self._followers.get(last, ()), *on_well):
            if other.room and comes_before(entry, other):
                limits.append((other.room, other.activities[0]))
        return min(limits) if limits else (None, "")

    def _fit(self, entry: PastEntry, name: str, begin: int, room: Room, before: str) -> _Fit:
        calendar, days = self._rules.calendar(entry.vessel), self._rules.days(name, entry.vessel)
        whole = calendar.work(begin, days) <= room.tolerated
        return _Fit(name, days, days if whole else calendar.working_days(begin, room.begin), before)

    def _tell(self, entry: PastEntry, fit: _Fit) -> None:
        if not fit.done and fit.activity in entry.long_done:
            self._remarks.stays_done(
                entry, [fit.activity], f"{fit.before} is reported in its place"
            )
        elif fit.fitting < fit.days:
            result = "counts as done" if fit.done else "remains to be done"
            fits = f"{fit.fitting} of its {count_days(fit.days)} fit before {fit.before}"
            self._remarks.note(entry, f"{fit.activity} {result}, as {fits}")
