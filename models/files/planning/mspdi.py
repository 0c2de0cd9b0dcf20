"""Reads the project in an MS Project XML file."""

import re
from collections import defaultdict
from datetime import datetime
from functools import cache

from models import limits
from models.errors import InputError, quote
from models.files.planning import mspdi_format as codes
from models.files.planning.project import (
    FINISH_ON,
    OFFICE_WEEK,
    START_ON,
    Limit,
    Project,
    Resource,
    Task,
    TaskLink,
    parse_moment,
    parse_number,
    shift_hours,
    wbs_fields,
)
from models.files.planning.xml_tree import Node, parse_tree
from models.files.schedules.workdays import Duration, WorkWeek

# fmt: off
_CONTAINERS = frozenset((
    "Tasks", "Task", "PredecessorLink", "Resources", "Resource", "Assignments", "Assignment",
    "ExtendedAttributes", "ExtendedAttribute", "ValueList", "Value", "OutlineCodes", "OutlineCode",
    "Values", "Calendars", "Calendar", "WeekDays", "WeekDay", "WorkingTimes", "WorkingTime",
    "Exceptions", "Exception", "TimePeriod",
))
_FIELDS = frozenset((
    "Name", "Title", "StartDate", "StatusDate", "CalendarUID", "UID", "ID", "Active", "IsNull",
    "OutlineLevel", "Start", "Finish", "Duration", "DurationFormat", "Milestone", "Summary",
    "ExternalTask", "IsSubproject", "PercentComplete", "ActualStart", "ActualFinish", "Notes",
    "ConstraintType", "ConstraintDate", "Deadline", "PredecessorUID", "Type", "CrossProject",
    "LinkLag", "LagFormat", "FieldID", "FieldName", "Alias", "Value", "ValueID", "Initials",
    "Group", "TaskUID", "ResourceUID", "BaseCalendarUID", "DayType", "DayWorking", "FromTime",
    "ToTime", "FromDate", "ToDate",
))
_CONSTRAINTS: dict[str, tuple[Limit, ...]] = {
    "2": START_ON, "3": FINISH_ON, "4": ("release",), "5": ("latest_start",),
    "6": ("first_end",), "7": ("deadline",),
}
# fmt: on
_ELAPSED = {"4", "6", "8", "10", "12", "20", "36", "38", "40", "42", "44", "52"}
_PERCENT = {"19", "20", "51", "52"}
_NUMBER = r"(\d{1,9}(?:\.\d{1,9})?)"
_DURATION = re.compile(
    rf"P(?:{_NUMBER}D)?T?(?:{_NUMBER}H)?(?:{_NUMBER}M)?(?:{_NUMBER}S)?", re.ASCII
)
_MOST_DAYS_OFF = 20_000  # that one calendar lists


def read_mspdi(text: str) -> list[Project]:
    return [_Reader(parse_tree(text, _CONTAINERS, _FIELDS)).project()]


class _Reader:
    def __init__(self, root: Node) -> None:
        self._root = root
        self._calendars = {node["UID"]: node for node in root.all("Calendars", "Calendar")}
        self._week = cache(self._read_week)
        definitions = root.all("ExtendedAttributes", "ExtendedAttribute")
        outline_codes = root.all("OutlineCodes", "OutlineCode")
        self._titles = {
            node["FieldID"]: node["Alias"] or node["FieldName"]
            for node in (*outline_codes, *definitions)
        }
        self._listed = {
            value["ValueID"]: value["Value"]
            for code in outline_codes
            for value in code.all("Values", "Value")
        }
        resources = root.all("Resources", "Resource")
        names = {node["UID"]: Resource(node["Name"]) for node in resources if node["Name"]}
        self._assigned = defaultdict(list)
        for node in root.all("Assignments", "Assignment"):
            if node["ResourceUID"] in names:
                self._assigned[node["TaskUID"]].append(names[node["ResourceUID"]])
        title = root["Title"] or re.sub(r"\.(xml|mpp)$", "", root["Name"])
        self._project = Project(title, "", _moment(root, "StartDate"), _moment(root, "StatusDate"))
        self._project.rigs = [n["Name"] for n in resources if n["Group"] == codes.RIG_GROUP]

    def project(self) -> Project:
        project = self._project
        nodes = [
            node
            for node in self._root.all("Tasks", "Task")
            if not node.is_set("IsNull") and (node["UID"], node["OutlineLevel"]) != ("0", "0")
        ]
        tasks = [self._task(node) for node in nodes]
        ids = {node["UID"]: task.id for node, task in zip(nodes, tasks, strict=True)}
        levels = [parse_number(node["OutlineLevel"], node.at("OutlineLevel")) for node in nodes]
        above: list[tuple[float, Task]] = []
        for index, (node, task) in enumerate(zip(nodes, tasks, strict=True)):
            self._add_links(node, task, ids)
            above = [(level, summary) for level, summary in above if level < levels[index]]
            is_summary = max(levels[index + 1 : index + 2], default=0) > levels[index]
            if is_summary:
                if len(above) == limits.NESTING:
                    raise InputError(f"{node.at('OutlineLevel')}: the outline is too deep")
                above.append((levels[index], task))
                project.summaries[task.id] = []
            elif node["Active"].lower() in ("0", "false"):
                project.losses["inactive tasks are not carried"].append(task.id)
                project.left_out.append(task)
                continue
            elif node.is_set("ExternalTask") or node.is_set("IsSubproject"):
                project.losses["tasks of another project are not carried"].append(task.id)
                project.left_out.append(task)
                continue
            else:
                self._place_under([summary for _, summary in above], task)
            project.tasks.append(task)
        return project

    def _place_under(self, summaries: list[Task], task: Task) -> None:
        labels, task.aliases = wbs_fields([summary.name or summary.id for summary in summaries])
        task.labels = labels | task.labels
        for summary in reversed(summaries):
            self._project.summaries[summary.id].append(task.id)
            task.resources += summary.resources
            task.limits += [one for one in summary.limits if one[0] in ("release", "deadline")]

    def _task(self, node: Node) -> Task:
        fields = {
            self._titles.get(one["FieldID"]) or f"field {one['FieldID']}": (
                one["Value"] or self._listed.get(one["ValueID"], "")
            )
            for one in (*node.all("ExtendedAttribute"), *node.all("OutlineCode"))
        }
        if not (name := fields.pop(codes.ACTIVITY_ID.alias, "") or node["UID"] or node["ID"]):
            raise InputError(f"{node.at('UID')}: is missing; save the file again")
        done = parse_number(node["PercentComplete"], node.at("PercentComplete"))
        duration = _duration(node)
        own_calendar = node["CalendarUID"] in self._calendars
        task = Task(
            id=name,
            name=node["Name"],
            start=_moment(node, "ActualStart") or _moment(node, "Start"),
            finish=_moment(node, "ActualFinish") or _moment(node, "Finish"),
            duration=duration,
            week=self._week((node if own_calendar else self._root)["CalendarUID"]),
            is_milestone=duration.amount == 0 if duration else node.is_set("Milestone"),
            started=bool(_moment(node, "ActualStart")) or done > 0,
            finished=bool(_moment(node, "ActualFinish")) or done >= 100,
            resources=list(self._assigned.get(node["UID"], ())),
            labels=fields,
            notes=node["Notes"],
        )
        self._add_limits(node, task)
        return task

    def _add_limits(self, node: Node, task: Task) -> None:
        def custom(field: codes.CustomField) -> datetime | None:
            return parse_moment(task.labels.pop(field.alias, ""), node.at(field.alias))

        kind, day = node["ConstraintType"], _moment(node, "ConstraintDate")
        stated: dict[Limit, datetime | None] = {
            "release": custom(codes.RELEASE),
            "latest_start": custom(codes.LATEST_START),
            "deadline": _moment(node, "Deadline"),
        }
        if (
            custom(codes.HELD_AT) == day
            and day
            and kind in (codes.MUST_START_ON, codes.START_NO_EARLIER)
        ):
            stated["pinned"] = day if kind == codes.MUST_START_ON else None
        elif day:
            task.limits += [(limit, day) for limit in _CONSTRAINTS.get(kind, ())]
        task.limits += [(limit, moment) for limit, moment in stated.items() if moment]
        if kind == codes.AS_LATE_AS_POSSIBLE:
            words = "tasks whose constraint, as late as possible, is not carried"
            self._project.losses[words].append(task.id)
        if needs_rig := task.labels.pop(codes.NEEDS_RIG.alias, ""):
            task.needs_rig = needs_rig.lower() in ("1", "true")

    def _add_links(self, node: Node, task: Task, ids: dict[str, str]) -> None:
        for link in node.all("PredecessorLink"):
            before = ids.get(link["PredecessorUID"])
            if before is None or link.is_set("CrossProject"):
                words = f"{before or 'a task not in the file'} to {task.id}"
                self._project.losses["links with other projects are not carried"].append(words)
                continue
            if (kind := codes.LINK_CODES.get(link["Type"] or "1")) is None:
                raise InputError(f"{link.at('Type')}: must be 0 to 3, not {quote(link['Type'])}")
            amount = parse_number(link["LinkLag"], link.at("LinkLag"))
            percent = link["LagFormat"] in _PERCENT
            lag = Duration(amount, "percent") if percent else Duration(amount / 10, "minutes")
            week = None if link["LagFormat"] in _ELAPSED else task.week
            task.links.append(TaskLink(before, kind, lag, week))

    def _read_week(self, key: str) -> WorkWeek:
        if not (own := self._calendars.get(key)):
            return OFFICE_WEEK
        hours = dict.fromkeys(OFFICE_WEEK.weekdays, OFFICE_WEEK.hours)
        works: dict[int, bool] = {}
        for calendar in (self._calendars.get(own["BaseCalendarUID"], own), own):
            for day in calendar.all("WeekDays", "WeekDay"):
                if re.fullmatch("[1-7]", day["DayType"]):  # from Sunday
                    hours[(int(day["DayType"]) + 5) % 7] = _hours(day)
                else:
                    _add_exception(works, day)
            for exception in calendar.all("Exceptions", "Exception"):
                if exception["Type"] in ("", "1"):  # one that recurs lists its whole range
                    _add_exception(works, exception)
        return WorkWeek(
            [day for day in hours if hours[day]],
            max(hours.values()) or OFFICE_WEEK.hours,
            [day for day in works if not works[day]],
            [day for day in works if works[day]],
        )


def _hours(day: Node) -> float:
    shifts = day.all("WorkingTimes", "WorkingTime")
    hours = sum(shift_hours(shift["FromTime"], shift["ToTime"]) for shift in shifts)
    return (hours or OFFICE_WEEK.hours) * day.is_set("DayWorking")


def _add_exception(works: dict[int, bool], node: Node) -> None:
    for period in node.all("TimePeriod"):
        first, last = _moment(period, "FromDate"), _moment(period, "ToDate")
        if first and last:
            days = range(first.toordinal(), last.toordinal() + 1)[: _MOST_DAYS_OFF - len(works)]
            works |= dict.fromkeys(days[:366], node.is_set("DayWorking"))


def _moment(node: Node, tag: str) -> datetime | None:
    return None if node[tag] == "NA" else parse_moment(node[tag], node.at(tag))


def _duration(node: Node) -> Duration | None:
    if not node["Duration"]:
        return None
    if not (found := _DURATION.fullmatch(node["Duration"])):
        raise InputError(
            f"{node.at('Duration')}: must be like PT8H0M0S, not {quote(node['Duration'])}"
        )
    days, hours, minutes, seconds = map(float, found.groups("0"))
    hours += 24 * days + minutes / 60 + seconds / 3600
    return Duration(hours, "hours", node["DurationFormat"] not in _ELAPSED)
