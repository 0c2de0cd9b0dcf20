"""A project as planning tools hold it. Both readers give this, and `campaign.py` converts it."""

import math
import re
from collections import defaultdict
from dataclasses import dataclass, field
from datetime import datetime
from typing import Literal, NamedTuple

from models import limits
from models.errors import InputError, quote
from models.files.schedules.workdays import Duration, WorkWeek

OFFICE_WEEK = WorkWeek(range(5))

Limit = Literal["release", "latest_start", "first_end", "deadline", "pinned"]
START_ON: tuple[Limit, ...] = ("release", "latest_start")
FINISH_ON: tuple[Limit, ...] = ("first_end", "deadline")

_MOMENT = re.compile(
    r"(\d{4})-(\d\d?)-(\d\d?)(?:[ T](\d\d?):(\d\d)(?::\d\d(?:\.\d+)?)?)?", re.ASCII
)


class Resource(NamedTuple):
    """Whoever or whatever is assigned to tasks. `--rig` may give its name or its code."""

    name: str
    code: str = ""


class TaskLink(NamedTuple):
    """A link to a predecessor, whose lag counts the working time of `week`."""

    predecessor: str
    type: str  # a key of LINK_TYPES
    lag: Duration
    week: WorkWeek | None


@dataclass(eq=False)
class Task:
    """A task, a milestone or a summary. Its dates are the actual ones where it has them."""

    id: str
    name: str
    start: datetime | None
    finish: datetime | None
    duration: Duration | None
    week: WorkWeek
    is_milestone: bool = False
    started: bool = False
    finished: bool = False
    resources: list[Resource] = field(default_factory=list)  # the primary one first
    links: list[TaskLink] = field(default_factory=list)
    limits: list[tuple[Limit, datetime]] = field(default_factory=list)
    labels: dict[str, str] = field(default_factory=dict)  # codes and custom fields
    aliases: dict[str, str] = field(default_factory=dict)  # other fields that a flag may name
    notes: str = ""
    needs_rig: bool | None = None  # stated only in Tieback's own files


@dataclass
class Project:
    """One project's tasks, and what its file holds that a campaign cannot."""

    id: str
    title: str
    start: datetime | None
    data_date: datetime | None
    tasks: list[Task] = field(default_factory=list)
    left_out: list[Task] = field(default_factory=list)  # which are no work of this project
    summaries: dict[str, list[str]] = field(default_factory=dict)  # the tasks under each
    rigs: list[str] = field(default_factory=list)  # stated only in Tieback's own files
    # By what became of them, the tasks or links that a note must name.
    losses: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))


def parse_moment(text: str, at: str) -> datetime | None:
    """A date and time as both formats write it, in no zone. `at` says where it stands."""
    if not text:
        return None
    try:
        if found := _MOMENT.fullmatch(text):
            year, month, day, hour, minute = map(int, found.groups("0"))
            moment = datetime(year, month, day, hour, minute)  # noqa: DTZ001
            if limits.FIRST_DAY < moment.date() < limits.LAST_DAY:
                return moment
    except ValueError:
        pass
    raise InputError(f"{at}: must be a date such as 2027-03-25 08:00, not {quote(text)}")


def parse_number(text: str, at: str) -> float:
    """0 if it is empty. P6 writes the decimal mark of the computer that it runs on."""
    try:
        if math.isfinite(number := float(text.replace(",", ".") or 0)):
            return number
    except ValueError:
        pass
    raise InputError(f"{at}: must be a number, not {quote(text)}")


def shift_hours(since: str, until: str) -> float:
    """The hours between two times of day such as 08:00. The same time twice is a whole day."""

    def minutes(text: str) -> int:
        found = re.match(r"(\d\d?):(\d\d)(?:.*?([AP])M)?", text)
        hour, minute, half = found.groups("") if found else ("0", "0", "")
        return (int(hour) % 12 + 12 * (half == "P") if half else int(hour)) * 60 + int(minute)

    return ((minutes(until) - minutes(since)) % 1440 or 1440) / 60


def wbs_fields(path: list[str]) -> tuple[dict[str, str], dict[str, str]]:
    """The label and the aliases of a task that lies under these WBS elements, outermost first."""
    levels = {f"WBS {level}": name for level, name in enumerate(path, 1)}
    return ({"WBS": " / ".join(path)}, {"WBS": path[-1]} | levels) if path else ({}, {})
