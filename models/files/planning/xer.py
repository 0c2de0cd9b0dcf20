"""Reads the projects of a Primavera P6 .xer file."""

import re
from collections import defaultdict
from datetime import date, datetime
from functools import cache

from models import limits
from models.errors import InputError, quote, unknown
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
from models.files.planning.xer_tables import XerRow, xer_tables
from models.files.read_options import ReadOptions
from models.files.schedules.links import LINK_TYPES
from models.files.schedules.workdays import Duration, WorkWeek

_TABLES = {
    "PROJECT": ("proj_id",),
    "SCHEDOPTIONS": (),
    "CALENDAR": ("clndr_id",),
    "PROJWBS": ("wbs_id",),
    "RSRC": ("rsrc_id",),
    "TASK": ("task_id", "proj_id", "task_code"),
    "TASKPRED": ("task_id", "pred_task_id", "pred_type"),
    "TASKRSRC": ("task_id",),
    "ACTVTYPE": ("actv_code_type_id",),
    "ACTVCODE": ("actv_code_id",),
    "TASKACTV": ("task_id", "actv_code_id"),
    "UDFTYPE": ("udf_type_id",),
    "UDFVALUE": ("udf_type_id", "fk_id"),
    "TASKMEMO": (),
}
_CONSTRAINTS: dict[str, tuple[Limit, ...]] = {
    "CS_MSOA": ("release",),
    "CS_MSOB": ("latest_start",),
    "CS_MEOA": ("first_end",),
    "CS_MEOB": ("deadline",),
    "CS_MSO": START_ON,
    "CS_MANDSTART": START_ON,
    "CS_MEO": FINISH_ON,
    "CS_MANDFIN": FINISH_ON,
}
_NO_WORK = ("TT_LOE", "TT_WBS")
_SERIAL_ZERO = date(1899, 12, 30).toordinal()


def read_xer(data: bytes, options: ReadOptions) -> list[Project]:
    return _Reader(xer_tables(data, _TABLES, options)).projects()


class _Reader:
    def __init__(self, tables: dict[str, list[XerRow]]) -> None:
        self._tables = tables
        self._calendars = self._by("CALENDAR", "clndr_id")
        self._wbs = self._by("PROJWBS", "wbs_id")
        self._resources = {
            key: Resource(row["rsrc_name"] or row["rsrc_short_name"] or key, row["rsrc_short_name"])
            for key, row in self._by("RSRC", "rsrc_id").items()
        }
        self._week, self._wbs_fields = cache(self._read_week), cache(self._read_wbs)
        self._tasks: dict[str, tuple[Task, XerRow]] = {}  # by P6's own key

    def _by(self, table: str, key: str) -> dict[str, XerRow]:
        return {row[key]: row for row in self._tables[table]}

    def projects(self) -> list[Project]:
        projects = {
            key: Project(
                row["proj_short_name"] or key,
                "",
                _moment(row, "plan_start_date"),
                _moment(row, "last_recalc_date", "next_data_date"),
            )
            for key, row in self._by("PROJECT", "proj_id").items()
        }
        for row in self._wbs.values():
            if row["proj_node_flag"] == "Y" and row["proj_id"] in projects:
                projects[row["proj_id"]].title = row["wbs_name"]
        for row in self._tables["TASK"]:
            if row["task_id"] in self._tasks:
                raise InputError(f"{row.at('task_id')}: {quote(row['task_id'])} is used twice")
            project = projects.setdefault(row["proj_id"], Project(row["proj_id"], "", None, None))
            task = self._task(row, project)
            self._tasks[row["task_id"]] = task, row
            if row["task_type"] in _NO_WORK:
                project.losses["level-of-effort and WBS summary tasks are not carried"].append(
                    task.id
                )
                project.left_out.append(task)
            else:
                project.tasks.append(task)
        self._add_resources()
        self._add_codes()
        self._add_links(projects)
        for key in self._by("TASKMEMO", "task_id").keys() & self._tasks.keys():
            task, row = self._tasks[key]
            projects[row["proj_id"]].losses["tasks whose notebook topics are not carried"].append(
                task.id
            )
        return list(projects.values())

    def _task(self, row: XerRow, project: Project) -> Task:
        labels, aliases = self._wbs_fields(row["wbs_id"])
        hours = parse_number(row["target_drtn_hr_cnt"], row.at("target_drtn_hr_cnt"))
        task = Task(
            id=row["task_code"] or row["task_id"],
            name=row["task_name"],
            start=_moment(
                row, "act_start_date", "restart_date", "early_start_date", "target_start_date"
            ),
            finish=_moment(row, "act_end_date", "reend_date", "early_end_date", "target_end_date"),
            duration=Duration(hours, "hours") if row["target_drtn_hr_cnt"] else None,
            week=self._week(row["clndr_id"]),
            is_milestone=row["task_type"] in ("TT_Mile", "TT_FinMile"),
            started=bool(row["act_start_date"]),
            finished=bool(row["act_end_date"]),
            labels=dict(labels),
            aliases=dict(aliases),
        )
        if task.is_milestone and row["status_code"] == "TK_Complete":
            task.finished = True
        if primary := self._resources.get(row["rsrc_id"]):
            task.resources.append(primary)
        for kind, field in ((row["cstr_type"], "cstr_date"), (row["cstr_type2"], "cstr_date2")):
            if kind in _CONSTRAINTS and (moment := _moment(row, field)):
                task.limits += [(limit, moment) for limit in _CONSTRAINTS[kind]]
            elif kind:
                words = "as late as possible" if kind == "CS_ALAP" else kind[:20]
                project.losses[f"tasks whose constraint, {words}, is not carried"].append(task.id)
        if row["suspend_date"]:
            project.losses["suspended tasks, whose pause counts as work"].append(task.id)
        return task

    def _add_resources(self) -> None:
        for row in self._tables["TASKRSRC"]:
            if row["task_id"] in self._tasks and row["rsrc_id"] in self._resources:
                self._tasks[row["task_id"]][0].resources.append(self._resources[row["rsrc_id"]])

    def _add_codes(self) -> None:
        """Activity codes and user-defined fields."""
        types, codes = (
            self._by("ACTVTYPE", "actv_code_type_id"),
            self._by("ACTVCODE", "actv_code_id"),
        )
        for row in self._tables["TASKACTV"]:
            code = codes.get(row["actv_code_id"])
            if code and row["task_id"] in self._tasks and code["actv_code_type_id"] in types:
                task, title = self._tasks[row["task_id"]][0], types[code["actv_code_type_id"]]
                task.labels[title["actv_code_type"]] = code["short_name"]
                task.aliases[f"{title['actv_code_type']} description"] = code["actv_code_name"]
        fields = self._by("UDFTYPE", "udf_type_id")
        for row in self._tables["UDFVALUE"]:
            field = fields.get(row["udf_type_id"])
            if field and field["table_name"] == "TASK" and row["fk_id"] in self._tasks:
                value = row["udf_text"] or row["udf_number"] or row["udf_date"]
                self._tasks[row["fk_id"]][0].labels[field["udf_type_label"]] = value

    def _add_links(self, projects: dict[str, Project]) -> None:
        settings, plans = self._by("SCHEDOPTIONS", "proj_id"), self._by("PROJECT", "proj_id")
        for row in self._tables["TASKPRED"]:
            ends = [self._tasks.get(row[key]) for key in ("pred_task_id", "task_id")]
            owners = [end[1]["proj_id"] if end else None for end in ends]
            if ends[0] is None or ends[1] is None or owners[0] != owners[1]:
                words = " to ".join(end[0].id if end else "a task not in the file" for end in ends)
                for owner in (projects[key] for key in owners if key is not None):
                    owner.losses["links with other projects are not carried"].append(words)
                continue
            (before, _), (task, own) = ends[0], ends[1]
            if (kind := row["pred_type"].removeprefix("PR_")[:2]) not in LINK_TYPES:
                raise InputError(f"{row.at('pred_type')}: {unknown('link', kind, LINK_TYPES)}")
            key = own["proj_id"]
            rule = settings[key]["sched_calendar_on_relationship_lag"] if key in settings else ""
            week = {
                "rcal_Successor": task.week,
                "rcal_24Hour": None,
                "rcal_ProjDefault": self._week(plans[key]["clndr_id"] if key in plans else ""),
            }.get(rule, before.week)
            lag = Duration(parse_number(row["lag_hr_cnt"], row.at("lag_hr_cnt")), "hours")
            task.links.append(TaskLink(before.id, kind, lag, week))

    def _read_wbs(self, key: str) -> tuple[dict[str, str], dict[str, str]]:
        path: list[str] = []
        while (row := self._wbs.get(key)) and row["proj_node_flag"] != "Y":
            if len(path) == limits.NESTING:
                raise InputError(
                    f"{row.at('parent_wbs_id')}: the WBS runs in a circle, or too deep"
                )
            path.insert(0, row["wbs_name"] or row["wbs_short_name"])
            key = row["parent_wbs_id"]
        return wbs_fields(path)

    def _read_week(self, key: str) -> WorkWeek:
        """A calendar is nested text: (0||2()((0||0(s|08:00|f|16:00)()))) says that Monday works."""
        if not (row := self._calendars.get(key)):
            return OFFICE_WEEK
        base = self._calendars.get(row["base_clndr_id"], row)
        own, inherited = (re.sub(r"[\s\x7f]", "", one["clndr_data"]) for one in (row, base))
        hours = _hours_by_weekday(own) or _hours_by_weekday(inherited)
        works = {
            _SERIAL_ZERO + int(serial): follows == "("
            for serial, follows in re.findall(r"\(d\|(\d{1,6})\)\((.)", inherited + own)
        }
        stated = parse_number(row["day_hr_cnt"], row.at("day_hr_cnt"))
        return WorkWeek(
            hours or OFFICE_WEEK.weekdays,
            max(hours.values(), default=stated if stated >= 1 else OFFICE_WEEK.hours),
            [day for day in works if not works[day]],
            [day for day in works if works[day]],
        )


def _hours_by_weekday(text: str) -> dict[int, float]:
    """P6 numbers the days from Sunday, which is 1."""
    parts = re.split(r"\(0\|\|([1-7])\(\)", text.partition("Exceptions")[0])
    hours: dict[int, float] = defaultdict(float)
    for day, shifts in zip(parts[1::2], parts[2::2], strict=True):
        for shift in re.findall(r"\(([sf])\|([\w:]{1,12})\|[sf]\|([\w:]{1,12})\)", shifts):
            times = shift[1:] if shift[0] == "s" else shift[:0:-1]
            hours[(int(day) + 5) % 7] += shift_hours(*times)
    return hours


def _moment(row: XerRow, *fields: str) -> datetime | None:
    """The first of these fields that is filled."""
    for field in fields:
        if (text := row[field]) and not text.startswith("1899-12-"):  # P6's zero date
            return parse_moment(text, row.at(field))
    return None
