"""Makes a campaign of a planning tool's project, and says what could not be carried over."""

from collections.abc import Sequence
from datetime import date, datetime, time, timedelta

from models import limits
from models.errors import InputError, listed
from models.fields import Json
from models.files.planning.choices import Choices, chosen_project
from models.files.planning.project import Limit, Project, Task, TaskLink
from models.files.read_options import ReadOptions
from models.files.schedules.links import LINK_TYPES, Link, link_keys, links_of_tasks
from models.files.schedules.spans import DAY, Span, meetings
from models.files.schedules.workdays import calendar_days, is_fraction
from models.plan import Plan
from models.registry import parse_plan

_MOST_NAMED = 200
_AROUND_THE_CLOCK = 20  # hours a day
_CLOSE_OF_DAY = time(16)


def campaign_of(projects: Sequence[Project], name: str, options: ReadOptions) -> Plan:
    """`name` is the file's, which the plan takes if the project has none."""
    if options.kind not in (None, "campaign"):
        raise InputError("--kind: a P6 or MS Project file is always a campaign")
    project = chosen_project(projects, options)
    if len(project.tasks) > limits.ACTIVITIES:
        raise InputError(f"it has over {limits.ACTIVITIES:,} tasks, which is the limit")
    conversion = _Conversion(project, options)
    document = conversion.document() | {"name": options.name or project.id or name}
    for what, names in project.losses.items():
        if names:
            options.note(f"{what} ({len(names)}): {listed(names, _MOST_NAMED)}")
    return parse_plan(document)


class _Conversion:
    def __init__(self, project: Project, options: ReadOptions) -> None:
        self._project, self._options, self._losses = project, options, project.losses
        work = [task for task in project.tasks if task.id not in project.summaries]
        self._choices = Choices(project, work, options)
        self._rigs = {task: self._rig(task) for task in work}
        self._tasks: dict[str, Task] = {}
        for task in filter(self._is_kept, work):
            if self._tasks.setdefault(task.id, task) is not task:
                raise InputError(f"two tasks have the id {listed([task.id])}; give each its own")
        self._spans = {task.id: span for task in self._tasks.values() if (span := _span(task))}
        self._hand_over()
        self._days = {task.id: self._days_of(task) for task in self._tasks.values()}
        self._links = self._all_links()

    def document(self) -> Json:
        project = self._project
        activities = [self._activity(task) for task in self._tasks.values()]
        schedule = [entry for task in self._tasks.values() if (entry := self._entry(task))]
        rigs = [*self._choices.named_rigs, *filter(None, self._rigs.values())]
        wells = dict.fromkeys(activity["well"] for activity in activities if "well" in activity)
        moments = [project.start, *(task.start or task.finish for task in self._tasks.values())]
        start = self._options.start or min((m.date() for m in moments if m), default=None)
        if start is None:
            raise InputError("the project has no date at all; give --start DATE")
        document: Json = {"kind": "campaign", "start": start}
        if day := project.data_date:
            document["data_date"] = day.date() + DAY * (day.time() >= _CLOSE_OF_DAY)
            self._options.note(f"its data date makes {document['data_date']} the as-of day")
        return document | {
            "vessels": [{"id": rig} for rig in dict.fromkeys(rigs)],
            "wells": [{"id": well} for well in wells],
            "activities": activities,
            "schedule": schedule,
        }

    def _rig(self, task: Task) -> str | None:
        rigs = [] if task.is_milestone else self._choices.rigs(task)
        if len(rigs) > 1:
            self._losses["tasks on several rigs, of which the first gets the work"].append(task.id)
        return rigs[0] if rigs else None

    def _is_kept(self, task: Task) -> bool:
        options, choices = self._options, self._choices
        matches: dict[str, bool] = {}
        for theirs, wanted in options.where:
            title = choices.title(theirs, "--where")
            same = choices.text(task, title).casefold() == wanted.casefold()
            matches[title] = matches.get(title, False) or same
        day = task.start or task.finish
        within = not options.period or (
            day and options.period[0] <= day.date() <= options.period[1]
        )
        skipped = options.no_rig == "skip" and not task.is_milestone and not self._rigs[task]
        if skipped or not within or not all(matches.values()):
            self._losses["tasks that the flags leave out"].append(task.id)
            return False
        return True

    def _hand_over(self) -> None:
        """A day that two tasks share, on one rig or across a link, goes to the later."""
        spans = {n: span for n, span in self._spans.items() if not self._tasks[n].is_milestone}
        pairs = meetings((self._rigs[self._tasks[n]], span) for n, span in spans.items())
        pairs += [
            (spans[link.predecessor], span)
            for name, span in spans.items()
            for link in self._tasks[name].links
            if link.type == "FS" and link.lag.amount >= 0 and link.predecessor in spans
        ]
        shortened = {span for span, following in pairs if span.hand_over_to(following)}
        words = "tasks that end on the day that the next one starts, which gets that day"
        self._losses[words] += [name for name, span in spans.items() if span in shortened]

    def _days_of(self, task: Task) -> int:
        if task.is_milestone:
            return 0
        week = None if task.duration and task.duration.working is False else task.week
        stated = task.duration.in_days(week, week.hours if week else 24) if task.duration else 0
        if span := self._spans.get(task.id):
            days = span.days
        elif task.duration:
            days = max(
                1, calendar_days(stated, week, task.start.toordinal() if task.start else None)
            )
        else:
            self._losses["tasks with no dates and no duration get one day"].append(task.id)
            return 1
        if not task.started and days >= stated + 1:
            self._losses["working days became calendar days, weekends included"].append(task.id)
        elif not task.started and is_fraction(stated) and days > stated:
            self._losses["a fraction of a day is rounded up"].append(task.id)
        return days

    def _all_links(self) -> dict[str, list[Link]]:
        project = self._project
        under = {s: [n for n in own if n in self._tasks] for s, own in project.summaries.items()}
        self._losses["summary tasks are no work, and pass their links to their tasks"] += under
        known = {task.id: task for task in project.tasks if task.id in under} | self._tasks
        links: dict[str, list[Link]] = {name: [] for name in known}
        for task in (*project.tasks, *project.left_out):
            for link in task.links:
                if known.get(task.id) is task and link.predecessor in known:
                    links[task.id].append(self._link(link, known[link.predecessor], task))
                elif task.id in known or link.predecessor in known:
                    words = "links with tasks that are not carried go with them"
                    self._losses[words].append(f"{link.predecessor} to {task.id}")

        def dates(name: str) -> tuple[datetime, datetime]:
            span = self._spans.get(name)
            return (span.start, span.end) if span else (datetime.max, datetime.max)  # noqa: DTZ901

        return links_of_tasks(links, under, dates)

    def _link(self, link: TaskLink, before: Task, task: Task) -> Link:
        side, _ = LINK_TYPES[link.type]
        span = self._spans.get(before.id) or _span(before)
        if link.lag.unit == "percent":
            stated, week = link.lag.amount / 100 * (span.days if span else 0), None
        else:
            stated, week = (
                link.lag.in_days(link.week, link.week.hours if link.week else 24),
                link.week,
            )
        since = None
        if span:
            at_start = before.is_milestone and span.end.time() < _CLOSE_OF_DAY
            ended = not at_start and (side == "end" or before.is_milestone)
            since = (span.last + DAY if ended else span.first).toordinal()
        lag = calendar_days(stated, week, since)
        if abs(lag - stated) > 1e-6:
            self._losses["lags became whole calendar days"].append(f"{before.id} to {task.id}")
        return {"activity": before.id} | link_keys(link.type, lag)

    def _activity(self, task: Task) -> Json:
        choices, rig, span = self._choices, self._rigs[task], self._spans.get(task.id)
        activity: Json = {"id": task.id}
        activity |= {key: text for key in ("type", "well") if (text := choices.value(task, key))}
        activity["days"] = self._days[task.id]
        for limit, moment in task.limits:
            _add_limit(activity, limit, moment)
        if task.finished and span:
            activity["finished_on"] = span.last
        if links := self._links_to(task):
            activity["after"] = [link if len(link) > 1 else link["activity"] for link in links]
        labels = {"name": task.name} if task.name != task.id else {}
        labels |= {
            k: v for k, v in task.labels.items() if k == "WBS" or k not in choices.fields.values()
        }
        if others := [one.name for one in dict.fromkeys(task.resources) if one.name != rig]:
            labels["resources"] = ", ".join(others)
            self._losses["tasks with further resources, which are only a label"].append(task.id)
        if not rig or not task.start:
            self._keep_off_the_schedule(task, activity, labels)
        labels = {key: value for key, value in labels.items() if value}
        return activity | {k: v for k, v in (("notes", task.notes), ("labels", labels)) if v}

    def _links_to(self, task: Task) -> list[Link]:
        """Work with no rig has no reported start, so a link that it has overtaken would move it."""
        links, span = self._links[task.id], self._spans.get(task.id)
        if self._rigs[task] or not task.started or task.finished or not span:
            return links
        kept = []
        for link in links:
            before = self._spans.get(link["activity"], span)
            since = (
                before.first
                if link.get("from")
                else before.last + DAY * bool(self._days[link["activity"]])
            )
            until = span.last + DAY if link.get("to") else span.first
            if (until - since).days >= link.get("lag", 0):
                kept.append(link)
            else:
                words = "links that work with no rig has overtaken are not carried"
                self._losses[words].append(f"{link['activity']} to {task.id}")
        return kept

    def _keep_off_the_schedule(self, task: Task, activity: Json, labels: dict[str, str]) -> None:
        """For a milestone, or a task that lacks a rig or a start."""
        day = (task.start or task.finish or datetime.min).date()  # noqa: DTZ901
        is_ours = task.needs_rig is not None
        if rig := self._rigs[task]:
            activity["vessels"] = [rig]
            self._losses["tasks with no start, which a replan places"].append(task.id)
            return
        if task.is_milestone:
            holds_its_date = not self._links[task.id]
        elif task.needs_rig or self._options.no_rig == "place":
            self._losses["tasks with no rig, which a replan places"].append(task.id)
            holds_its_date = False
        else:
            activity["needs_vessel"], holds_its_date = False, True
            words = "tasks with no rig, which take their days but no vessel; see --no-rig"
            self._losses[words].append(task.id)
        if day == date.min or is_ours or task.finished:
            return
        if holds_its_date:
            activity["release"] = max(day, activity.get("release", day))
        else:
            labels["stated date"] = str(day)

    def _entry(self, task: Task) -> Json | None:
        if not (rig := self._rigs[task]) or not task.start:
            return None
        entry: Json = {"vessel": rig, "start": task.start.date(), "activities": [task.id]}
        pins = [moment.date() for limit, moment in task.limits if limit == "pinned"]
        entry |= {"pinned": pins[0]} if pins else {}
        return entry | ({"started": True} if task.started else {})


def _span(task: Task) -> Span | None:
    start, end = task.start, task.finish
    if task.is_milestone:
        start = end = start or end
    if not start or not end:
        return None
    if end < start:
        raise InputError(
            f"task {listed([task.id])}: it ends before it starts; schedule the project again"
        )
    span = Span(start, end, end.date(), timed=True)
    if task.week.hours >= _AROUND_THE_CLOCK:
        span.count_around_the_clock()
    elif end > start and end.time() == time(0):
        span.last -= DAY
    return span


def _add_limit(activity: Json, limit: Limit, moment: datetime) -> None:
    """Of two limits of one sort, the tighter holds."""
    day = moment.date()
    if limit in ("first_end", "deadline") and moment.time() == time(0):
        day -= DAY
    if limit == "first_end":
        day -= timedelta(min(max(0, activity["days"] - 1), limits.DAYS))
    if limit in ("release", "first_end"):
        activity["release"] = max(day, activity.get("release", day))
    elif limit != "pinned":
        activity[limit] = min(day, activity.get(limit, day))
