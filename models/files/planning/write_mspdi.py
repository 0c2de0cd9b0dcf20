"""Writes a schedule as MS Project XML, which MS Project and Primavera P6 both import.

The calendar works every day from 08:00 to 16:00, so that a day of ours is a day of theirs.
"""

import re
from collections.abc import Iterator, Mapping
from datetime import date
from typing import NamedTuple
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from models.campaigns.plan import CampaignActivity
from models.days import last_day, to_date
from models.files.export import Export
from models.files.planning import mspdi_format as codes
from models.files.schedules.links import LINK_TYPES
from models.files.schedules.names import task_name
from models.plan import Activity, Entry
from models.registry import kind_of

_HOURS = 8
_OPENS, _CLOSES = "08:00:00", "16:00:00"
_IN_DAYS = 7  # how a duration or a lag is shown
_CODES = {LINK_TYPES[kind]: code for code, kind in codes.LINK_CODES.items()}
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_PHASES = {"setup": "Loading", "return": "Return"}


class _Task(NamedTuple):
    activity: Activity
    start: str | None  # None if it is not scheduled
    finish: str | None
    days: int
    entry: Entry | None = None


def mspdi_bytes(export: Export) -> bytes:
    plan, tasks = export.plan, list(_tasks(export))
    uids = _unique_ids([task.activity.id for task in tasks])
    vessels = {vessel.id: uid for uid, vessel in enumerate(plan.vessels, 1)}
    today = _morning(export.horizon.as_of)
    root = Element("Project", xmlns=codes.NAMESPACE)
    _fill(
        root,
        SaveVersion=14,
        Name=plan.name,
        Title=plan.name,
        ScheduleFromStart=1,
        StartDate=min((task.start for task in tasks if task.start), default=today),
        FinishDate=max((task.finish for task in tasks if task.finish), default=today),
        CalendarUID=1,
        DefaultStartTime=_OPENS,
        DefaultFinishTime=_CLOSES,
        MinutesPerDay=60 * _HOURS,
        MinutesPerWeek=7 * 60 * _HOURS,
        DaysPerMonth=30,
        DurationFormat=_IN_DAYS,
        StatusDate=today,
        CurrentDate=today,
    )
    fields = SubElement(root, "ExtendedAttributes")
    for one in codes.CUSTOM_FIELDS:
        _add(fields, "ExtendedAttribute", FieldID=one.id, FieldName=one.field_name, Alias=one.alias)
    _add_calendar(SubElement(root, "Calendars"))
    parent = SubElement(root, "Tasks")
    for row, task in enumerate(tasks, 1):
        _add_task(parent, task, row, uids, export.horizon.as_of)
    parent = SubElement(root, "Resources")
    for name, uid in vessels.items():
        _add(
            parent,
            "Resource",
            UID=uid,
            ID=uid,
            Name=name,
            Type=1,
            Group=codes.RIG_GROUP,
            MaxUnits=1,
        )
    parent = SubElement(root, "Assignments")
    for row, task in enumerate(tasks, 1):
        if task.entry:
            keys = {"TaskUID": uids[task.activity.id], "ResourceUID": vessels[task.entry.vessel]}
            dates = {"Finish": task.finish, "Start": task.start}
            _add(parent, "Assignment", UID=row, **keys, **dates, Units=1, Work=_hours(task.days))
    indent(root, " ")
    data: bytes = tostring(root, "UTF-8", xml_declaration=True)
    return data + b"\n"


def _tasks(export: Export) -> Iterator[_Task]:
    """In the plan's order, and then the loadings and returns of voyages."""
    timeline = kind_of(export.plan).timeline(export.plan, export.horizon)
    off_vessel = {span.activity: span for span in timeline.off_vessel}

    def dated(activity: Activity, start: int, end: int, entry: Entry | None = None) -> _Task:
        return _Task(
            activity, _morning(to_date(start)), _evening(last_day(end)), end - start, entry
        )

    for activity in export.plan.activities:
        if at := timeline.placements.get(activity.id):
            yield dated(activity, at.span.start, at.span.end, at.slot.entry)
        elif (span := off_vessel.get(activity.id)) and span.end > span.start:
            yield dated(activity, span.start, span.end)
        elif span:
            moment = (_evening if span.follows_an_end else _morning)(to_date(span.last_day))
            yield _Task(activity, moment, moment, 0)
        elif activity.finished_on:
            end = activity.finished_on.toordinal() + 1
            yield dated(activity, end - _least_days(activity, export), end)
        else:
            yield _Task(activity, None, None, _least_days(activity, export))
    taken = {activity.id for activity in export.plan.activities}
    for slot in (slot for lane in timeline.lanes for slot in lane.slots):
        for phase, start, end, _ in slot.spans:
            name = f"{_PHASES.get(phase)} for {slot.entry.activities[0]}"
            if phase in _PHASES and end > start and name not in taken:
                yield dated(Activity.model_construct(id=name), start, end, slot.entry)


def _least_days(activity: Activity, export: Export) -> int:
    days = getattr(activity, "days", None)
    if isinstance(days, int):
        return days
    by_type = (getattr(vessel, "days", None) or {} for vessel in export.plan.vessels)
    choices = (
        days.values() if days else (own[activity.type] for own in by_type if activity.type in own)
    )
    return min(choices, default=1)


def _unique_ids(names: list[str]) -> dict[str, int]:
    """An id that is a number came from MS Project, and stays the task's unique id."""
    uids = {name: int(name) for name in names if re.fullmatch("[1-9][0-9]{0,7}", name)}
    others = (name for name in names if name not in uids)
    return uids | {name: uid for uid, name in enumerate(others, max(uids.values(), default=0) + 1)}


def _add_calendar(parent: Element) -> None:
    calendar = _add(
        parent, "Calendar", UID=1, Name="Every day", IsBaseCalendar=1, BaseCalendarUID=-1
    )
    week = SubElement(calendar, "WeekDays")
    for day in range(1, 8):
        shifts = SubElement(_add(week, "WeekDay", DayType=day, DayWorking=1), "WorkingTimes")
        _add(shifts, "WorkingTime", FromTime=_OPENS, ToTime=_CLOSES)


def _add_task(parent: Element, task: _Task, row: int, uids: Mapping[str, int], today: date) -> None:
    """The elements stand in the order of Microsoft's schema, on which MS Project insists."""
    activity, entry = task.activity, task.entry
    finished = bool(activity.finished_on)
    started = finished or bool(entry and entry.started)
    done = task.days if finished else 0
    if entry and started and not finished and task.start:
        done = min(max(0, (today - date.fromisoformat(task.start[:10])).days), task.days - 1)
    # Without a constraint, the tool would start the task as early as its links alone allow.
    held = task.start or _morning(activity.released_on)
    constraint = codes.MUST_START_ON if entry and entry.pinned else codes.START_NO_EARLIER
    node = _add(
        parent,
        "Task",
        UID=uids[activity.id],
        ID=row,
        Name=task_name(activity.labels) or activity.id,
        Type=1,  # of fixed duration
        OutlineLevel=1,
        Start=task.start,
        Finish=task.finish,
        Duration=_hours(task.days),
        DurationFormat=_IN_DAYS,
        Milestone=int(not task.days),
        Summary=0,
        PercentComplete=100 if finished else 100 * done // max(1, task.days),
        ActualStart=task.start if started else None,
        ActualFinish=task.finish if finished else None,
        ActualDuration=_hours(done),
        RemainingDuration=_hours(task.days - done),
        ConstraintType=constraint if held else codes.AS_SOON_AS_POSSIBLE,
        CalendarUID=-1,
        ConstraintDate=held,
        Deadline=_evening(activity.deadline),
        Notes=activity.notes,
    )
    own = activity if isinstance(activity, CampaignActivity) else None
    for link in own.after if own else ():
        keys = {"PredecessorUID": uids[link.activity], "Type": _CODES[link.from_, link.to]}
        tenths_of_minutes = link.lag * _HOURS * 600
        _add(node, "PredecessorLink", **keys, LinkLag=tenths_of_minutes, LagFormat=_IN_DAYS)
    values = {
        codes.ACTIVITY_ID: activity.id,
        codes.WELL: activity.well,
        codes.TYPE: activity.type,
        codes.RELEASE: _morning(activity.released_on),
        codes.LATEST_START: _morning(own.latest_start if own else None),
        codes.HELD_AT: held,
        codes.NEEDS_RIG: int(not (own and own.is_off_vessel)),
    }
    for field, value in values.items():
        if value is not None:
            _add(node, "ExtendedAttribute", FieldID=field.id, Value=value)


def _add(parent: Element, tag: str, /, **children: object) -> Element:
    return _fill(SubElement(parent, tag), **children)


def _fill(node: Element, /, **children: object) -> Element:
    for tag, value in children.items():
        if value is not None:
            SubElement(node, tag).text = _NOT_IN_XML.sub("\ufffd", str(value))
    return node


def _morning(day: date | None) -> str | None:
    return f"{day}T{_OPENS}" if day else None


def _evening(day: date | None) -> str | None:
    return f"{day}T{_CLOSES}" if day else None


def _hours(days: int) -> str:
    return f"PT{days * _HOURS}H0M0S"
