"""Joins each assumption with the reports on its work, and puts a vessel's entries in order."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from models.days import NEVER, Calendar, day_after, first_day
from models.history.assumptions import DONE_FOR_GOOD_DAYS, Assumption, Assumptions
from models.history.work_rules import WorkRules
from models.plan import Activity, Plan

_QUICKER = 10  # finishing up to a tenth early does not put the earlier work in doubt


class Room(NamedTuple):
    """When reported work began, as a limit on the unreported work before it."""

    begin: int  # if it took its planned days
    tolerated: int  # if it was a little quicker
    latest: int  # if it took a single day

    def less(self, days: int) -> "Room":
        return Room(self.begin - days, self.tolerated - days, self.latest - days)


class Report(NamedTuple):
    """An activity's reported finish, or its reported progress."""

    activity: str
    day: int  # of the finish or of the progress
    end: int
    room: Room


@dataclass(frozen=True)
class PastEntry:
    """An entry that is assumed or reported to have started."""

    assumption: Assumption
    vessel: str
    activities: tuple[str, ...]
    started: int | None  # its reported start
    reports: tuple[Report, ...]  # the earliest first
    room: Room | None  # its limit on earlier entries; None if nothing of it is reported
    reported_until: int  # its reported work is over by then
    present_start: int | None = None  # as the replan found it, unless it has new reports
    next_reported: "PastEntry | None" = None  # on its vessel

    @property
    def reported(self) -> set[str]:
        return {report.activity for report in self.reports}

    @property
    def long_done(self) -> list[str]:
        """Its unreported activities that were assumed finished over 14 days ago."""
        done = self.assumption.long_done - self.reported
        return [name for name in self.activities if name in done]

    @property
    def keeps_its_end(self) -> bool:
        """Whether its end is fixed, and no report since has it end later."""
        assumed = self.assumption
        return assumed.assumed_done and all(report.end <= assumed.end for report in self.reports)


def past_entries(plan: Plan, assumed: Assumptions, rules: WorkRules) -> dict[str, list[PastEntry]]:
    """Each vessel's past entries, in the order in which they must have been done."""
    activities = {activity.id: activity for activity in plan.activities}
    entries = {name: entry for entry in plan.schedule for name in entry.activities}
    vessels = {vessel.id for vessel in plan.vessels}
    lanes = defaultdict(list)
    for assumption in _with_reported_entries(plan, assumed, activities):
        names = tuple(name for name in assumption.activities if name in activities)
        left = next((e for a in names if (e := entries.get(a)) and e.started), None)
        vessel = left.vessel if left else assumption.vessel
        slot = assumed.slot_in_history(names[0]) if names else None
        was_started = slot.entry.start if slot and slot.entry.started else None
        if was_started != (left and left.start) or any(
            _is_news(activities[a], assumed) for a in names
        ):
            assumption, slot = replace(assumption, standing_start=None), None
        if names and vessel in vessels:
            work = [activities[name] for name in names]
            started = first_day(left.start) if left else None
            entry = _past_entry(assumption, vessel, work, started, rules)
            lanes[vessel].append(replace(entry, present_start=slot.start) if slot else entry)
    return {vessel: _in_order(lane) for vessel, lane in lanes.items()}


def _is_news(activity: Activity, assumed: Assumptions) -> bool:
    """Whether its reports differ from those that the replan found."""
    was = assumed.activities.get(activity.id, activity)
    return (activity.finished_on, activity.progress_on) != (was.finished_on, was.progress_on)


def _with_reported_entries(
    plan: Plan, assumed: Assumptions, activities: dict[str, Activity]
) -> Iterator[Assumption]:
    """The assumptions, plus one for each future entry that has reported work."""
    yield from assumed.entries
    covered = {name for one in assumed.entries for name in one.activities}
    for entry in plan.schedule:
        names = tuple(name for name in entry.activities if name not in covered)
        if names and (entry.started or any(activities[name].is_reported for name in names)):
            yield Assumption.of(entry.but(activities=names), assumed.timeline.horizon.start)


def _past_entry(
    assumption: Assumption, vessel: str, work: list[Activity], started: int | None, rules: WorkRules
) -> PastEntry:
    names, setup = tuple(activity.id for activity in work), assumption.setup_days
    reports = sorted(
        (_report(a, vessel, rules) for a in work if a.is_reported), key=lambda r: r.day
    )
    room, until = None, max((report.end for report in reports), default=0)
    if started:
        room = Room(started, started, started)
        until = until or rules.time(vessel, names, started, setup)[1]
    elif reports:
        calendar = rules.calendar(vessel)
        calendar = Calendar(()) if calendar.is_down(reports[0].room.latest) else calendar
        room = Room(*(calendar.start_of(day, setup or 0) for day in reports[0].room))
        if standing := assumption.standing_start:  # later news of other work does not move it
            room = Room(room.begin, min(room.tolerated, standing), min(room.latest, standing))
    return PastEntry(assumption, vessel, names, started, tuple(reports), room, until)


def _report(activity: Activity, vessel: str, rules: WorkRules) -> Report:
    calendar, days = rules.calendar(vessel), rules.days(activity.id, vessel)
    if activity.finished_on:
        end = day_after(activity.finished_on)
        if calendar.is_down(end - 1):
            calendar = Calendar(())  # the report shows that the vessel was at work
        begin, tolerated = (calendar.start_of(end, d) for d in (days, days - days // _QUICKER))
        return Report(activity.id, end - 1, end, Room(begin, tolerated, end - 1))
    on = first_day(activity.progress_on)
    end = calendar.work(on, activity.remaining_days or 0)
    latest = min(on, end - 1)
    begin = min(calendar.start_of(end, days), latest)
    return Report(activity.id, on, end, Room(begin, latest, latest))


def _in_order(lane: Sequence[PastEntry]) -> list[PastEntry]:
    """Reported entries go by their reports, and each other entry keeps its place among them."""
    started = [one for one in lane if one.started]
    reported = sorted((one for one in lane if one.room), key=lambda one: _turn(one, started))

    places = [(number, NEVER, one) for number, one in enumerate(reported)]
    for one in (one for one in lane if not one.room):
        ahead = (n for n, other in enumerate(reported) if comes_before(one, other))
        places.append((next(ahead, len(reported)), one.assumption.start, one))
    ordered = []
    for number, _, one in sorted(places, key=lambda place: place[:2]):
        following = reported[number + bool(one.room) :][:1]
        ordered.append(replace(one, next_reported=following[0]) if following else one)
    return ordered


def _turn(entry: PastEntry, started: Sequence[PastEntry]) -> tuple[int, int]:
    """Sort key: the day of its first report, or of a start that it must have preceded."""
    if entry.started:
        return entry.started, NEVER
    assert entry.room
    day, begin, planned = entry.reports[0].day, entry.room.begin, entry.assumption.start
    later = (one.started for one in started if planned < one.assumption.start)
    return min([day, *(start for start in later if start and begin < start)]), day


def comes_before(unreported: PastEntry, reported: PastEntry) -> bool:
    assumed = unreported.assumption
    if assumed.start <= reported.assumption.start:
        return assumed.start < reported.reported_until
    # Work planned after a late report follows it, unless it is long finished and cannot.
    if unreported.present_start and reported.present_start:
        return unreported.present_start < reported.present_start
    assert reported.room
    had_time = assumed.start + assumed.end <= 2 * reported.room.begin
    done = min(assumed.end, assumed.cutoff - DONE_FOR_GOOD_DAYS)
    undone = reported.reports and done + reported.reported_until - assumed.start > assumed.cutoff
    return bool(unreported.long_done and (had_time or undone))
