"""What the user must say of a planning file: the project, the rigs, and where wells are named."""

from collections import Counter
from collections.abc import Sequence
from functools import cache

from models.errors import InputError, listed, quote, unknown
from models.files.planning.project import Project, Resource, Task
from models.files.read_options import ReadOptions
from models.files.schedules.names import is_chosen, is_placeholder
from models.files.sheets.schema.columns import word_of
from models.files.sheets.schema.vocabulary import fold

_MOST_LISTED = 60
_MEANINGS = {
    **dict.fromkeys(("well", "well id"), "well"),
    **dict.fromkeys(("vessel", "vessel id", "rig", "rig id"), "vessel"),
    **dict.fromkeys(("type", "activity type"), "type"),
}


def chosen_project(projects: Sequence[Project], options: ReadOptions) -> Project:
    filled = [project for project in projects if project.tasks]
    if not filled:
        raise InputError("it holds no tasks; export a project with its activities")
    names = [project.id for project in projects]
    if options.project:
        found = [p for p in projects if p.id == options.project] or [
            p
            for p in projects
            if options.project.casefold() in (p.id.casefold(), p.title.casefold())
        ]
        if not found:
            raise InputError(f"--project: {unknown('project', options.project, names)}")
        if len(found) > 1 or not found[0].tasks:
            fault = "fits several projects" if len(found) > 1 else "has no tasks"
            raise InputError(f"--project: {quote(options.project)} {fault}; give another's id")
        return found[0]
    if len(filled) == 1:
        return filled[0]
    lines = [f"it holds {len(filled)} projects with tasks; choose one with --project ID:"]
    for project in filled[:_MOST_LISTED]:
        day = f", data date {project.data_date:%Y-%m-%d}" if project.data_date else ""
        lines.append(
            f"  {quote(project.id)}: {quote(project.title)}, {len(project.tasks)} tasks{day}"
        )
    tasks = [task for project in filled for task in project.tasks]
    raise InputError("\n  ".join([*lines, _rig_choices(tasks), _field_choices(tasks)]))


class Choices:
    """Gives each task's rigs, well and type, as the flags say or the names of its fields show."""

    def __init__(self, project: Project, tasks: Sequence[Task], options: ReadOptions) -> None:
        self._options = options
        self._titles = {fold(title): title for title in _fields(tasks)}
        self.fields = self._meanings()  # by "well", "vessel" and "type"
        self._patterns = options.rigs or project.rigs
        self._is_rig = cache(self._matches)
        resources = {resource for task in tasks for resource in self._resources(task)}
        literal = [name for name in self._patterns if "*" not in name]
        # In a file with no resources at all, the flag names the rigs.
        self.named_rigs = project.rigs if not options.rigs else [] if resources else literal
        self._only_rig = literal if not resources and len(options.rigs) == 1 else []
        for pattern in options.rigs if resources else ():
            if not any(is_chosen(name, [pattern]) for one in resources for name in one if name):
                raise InputError(f"--rig: no resource is {quote(pattern)}\n  {_rig_choices(tasks)}")
        if not self.named_rigs and not any(map(self._is_rig, resources)):
            lines = ("it does not say which work is on which rig", _rig_choices(tasks))
            raise InputError("\n  ".join([*lines, _field_choices(tasks)]))
        if options.rigs and not resources:
            where = "all its work is on" if self._only_rig else "none of its work is on"
            options.note(f"no task has a resource, so {where} {listed(literal)}")
        if "well" not in self.fields and not project.rigs:
            options.note(f"no task has a well. {_field_choices(tasks)}")

    def title(self, theirs: str, flag: str) -> str:
        if fold(theirs) not in self._titles:
            raise InputError(f"{flag}: {unknown('field', theirs, self._titles.values())}")
        return self._titles[fold(theirs)]

    def text(self, task: Task, title: str) -> str:
        text = (
            task.name if title == "name" else task.aliases.get(title) or task.labels.get(title, "")
        )
        return " ".join(self._options.values.get(text, text).split())

    def value(self, task: Task, meaning: str) -> str | None:
        text = self.text(task, self.fields[meaning]) if meaning in self.fields else ""
        return None if not text or is_placeholder(text) else text

    def rigs(self, task: Task) -> list[str]:
        names = (one.name for one in self._resources(task) if self._is_rig(one))
        return list(dict.fromkeys(self._options.values.get(n, n) for n in names)) or self._only_rig

    def _resources(self, task: Task) -> list[Resource]:
        if "vessel" not in self.fields:
            return task.resources
        return [Resource(name)] if (name := self.value(task, "vessel")) else []

    def _matches(self, resource: Resource) -> bool:
        if not self._patterns:
            return "vessel" in self.fields
        if not self._options.rigs:
            return resource.name in self._patterns
        chosen = any(is_chosen(name, self._patterns) for name in resource if name)
        return chosen and not is_placeholder(resource.name)

    def _meanings(self) -> dict[str, str]:
        flagged = {self.title(k, "--column"): ours for k, ours in self._options.columns.items()}
        fields = {}
        for title, ours in flagged.items():
            if meaning := _MEANINGS.get(word_of(ours) or ""):
                fields[meaning] = title
            elif ours.lower() not in ("label", "ignore"):
                choices = ("well", "vessel", "type", "label")
                raise InputError(f"--column: {unknown('meaning of a field', ours, choices)}")
        for title in (title for title in self._titles.values() if title not in flagged):
            meaning = _MEANINGS.get(word_of(title) or "")
            if (
                meaning
                and meaning not in fields
                and not (meaning == "vessel" and self._options.rigs)
            ):
                fields[meaning] = title
                self._options.note(f"the field {quote(title)} is read as each task's {meaning}")
        return fields


def _fields(tasks: Sequence[Task]) -> dict[str, str]:
    """Each field that a task has, with one of its values."""
    fields = {"name": tasks[0].name} if tasks else {}
    for task in tasks:
        for title, value in (task.labels | task.aliases).items():
            if value:
                fields.setdefault(title, value)
    return fields


def _field_choices(tasks: Sequence[Task]) -> str:
    fields = list(_fields(tasks).items())[:_MOST_LISTED]
    shown = ", ".join(f"{quote(title)} (such as {quote(value)})" for title, value in fields)
    return f"Say what names the wells, with --column 'FIELD=well' (or =vessel): {shown}"


def _rig_choices(tasks: Sequence[Task]) -> str:
    counts = Counter(name for task in tasks for name in {one.name for one in task.resources})
    if not counts:
        return "No task has a resource. --rig NAME puts all work on one rig of that name"
    names = sorted(counts, key=lambda name: (-counts[name], name))
    return f"Name the rigs with --rig NAME, once for each: {listed(names, _MOST_LISTED)}"
