"""Turns a filled form into an event, and a plan's object or an event into a filled form."""

import hashlib
import json
import re
from collections.abc import Mapping, Sequence
from typing import Any

from daemon.web.console.forms.catalog import FORMS, EventForm, Subject, event_type, form_of
from daemon.web.console.forms.fields import Field
from models.authors import Signature
from models.errors import InputError, refuse, unknown
from models.events.envelope import TYPE_PREFIX, Event, new_event
from models.fields import Json, Model
from models.files.sheets.schema.file_locale import FileLocale
from models.plan import Activity, Plan, Vessel, Well

SOURCE = "console"
WAS = "was."  # before a key: what an edit's form first showed, so that only changes are sent

# What a copy does not take over from its model.
_OWN = (
    *("id", "notes", "from", "until"),
    *("well", "release", "release_after", "deadline", "latest_start", "after", "opens_well"),
)

Values = Mapping[str, str]

_PATH = re.compile(r"\bdata\.([\w.]+)(?:\[[^:]*)?:|\bdata: ")
_BACKWARDS = re.compile(r"until \((.{10})\) is before from \((.{10})\); until is the last day")
_EVENT_TYPE = re.compile(r"\b(?:send )?(" + "|".join(map(re.escape, FORMS)) + r")\b(?![.:]\w|:)")


def console_event(kind: str, plan: str, data: Json, form: Values) -> Json:
    """Its id follows from the form's ticket and its values, so a second click is a duplicate."""
    content = json.dumps([form.get("ticket"), plan, kind, data]).encode()
    id = hashlib.sha256(content).hexdigest()[:10] if form.get("ticket") else None
    note = {"note": text} if (text := Signature.of(SOURCE, form.get("note")).note) else {}
    return new_event(kind, plan, data, source=SOURCE, id=id) | note


def event_of(plan: Plan, values: Values) -> Json:
    key = values.get("type", "")
    form, locale = form_of(key), _locale(plan)
    if form.page == "undo":
        raise InputError("choose the event to take back, and see the effect first")
    data: Json = {}
    problems = []
    for field in form.fields_for(plan.kind):
        text, was = (_lines(values.get(name, "")) for name in (field.key, WAS + field.key))
        try:
            if text != was:
                _put(data, field.key, field.read(text, locale) if text else None)
        except ValueError as error:
            problems.append(f"data.{field.key}: {error}")
    refuse(problems)
    if form.edits:
        _name_edited(form.edits, data, values)
    return console_event(event_type(key), plan.name, data, values)


def _name_edited(subject: Subject, data: Json, values: Values) -> None:
    if not (changes := data.get(subject)):
        raise InputError("every field is as it was; change one")
    if subject != "rules":
        data[subject] = {"id": values.get(subject, ""), **changes}
    if changes.get("release_after", {}).get("plan", "") is None:
        data[subject]["release_after"] = None


def require_new(plan: Plan, values: Values) -> None:
    """The event that charters a vessel also edits one, which a slip must not do."""
    name = values.get("vessel.id", "").strip()
    if values.get("type") == "vessel.contracted" and any(v.id == name for v in plan.vessels):
        raise InputError(
            f"data.vessel.id: {name} is in the fleet already; give the new vessel another name, "
            "or send vessel.changed"
        )


def values_of_object(form: EventForm, plan: Plan, chosen: Values) -> dict[str, str]:
    """The object that the form edits or copies, if one is chosen."""
    subject = form.subject
    name = chosen.get(form.edits or "like", "")
    if subject is None or not (name or subject == "rules"):
        return {}
    keys = _object(plan, subject, name).model_dump(mode="json", by_alias=True)
    shown = _shown(form, plan, {subject: keys if form.edits else keys | dict.fromkeys(_OWN)})
    shown = {key: text for key, text in shown.items() if text}
    return shown | {WAS + key: text for key, text in shown.items() if form.edits}


def values_of_event(plan: Plan, event: Event) -> dict[str, str]:
    """The form as it was filled to make this event."""
    key, data = event.type.removeprefix(TYPE_PREFIX), event.data or {}
    named = {what: one["id"] for what, one in data.items() if isinstance(one, dict) and "id" in one}
    if key == "vessel.contracted" and any(v.id == named.get("vessel") for v in plan.vessels):
        key = "vessel.changed"
    form = form_of(key)
    before = values_of_object(form, plan, named) | named if form.edits else {}
    return before | _shown(form, plan, data) | {"type": key, "note": event.note or ""}


def entered(form: EventForm, plan: Plan, values: Values) -> list[tuple[str, str]]:
    """The label and text of each field that was filled or changed."""
    return [
        (field.label, field.spoken(text))
        for field in form.fields_for(plan.kind)
        if (text := values.get(field.key, "")) != values.get(WAS + field.key, "")
    ]


def in_form_words(message: str, fields: list[Field]) -> tuple[str, set[str]]:
    """A message with labels for keys and titles for types of event, and the keys that it blames."""
    labels, blamed = {field.key: field.label for field in fields}, set()

    def label(match: re.Match[str]) -> str:
        blamed.add(key := match[1] or "")
        return f"{labels[key]}:" if key in labels else f"{key}:" if "." in key else ""

    def title(match: re.Match[str]) -> str:
        return "use " * match[0].startswith("send ") + f"“{FORMS[match[1]].title}”"

    words = _EVENT_TYPE.sub(title, _PATH.sub(label, message)).strip()
    return _BACKWARDS.sub(r"the last day, \1, is before the first, \2", words), blamed


def _object(plan: Plan, subject: Subject, name: str) -> Model:
    if subject == "rules":
        return plan.rules
    items: Sequence[Activity | Well | Vessel] = (
        plan.activities if subject == "activity" else getattr(plan, f"{subject}s")
    )
    known: dict[str, Model] = {item.id: item for item in items}
    if name not in known:
        raise InputError(unknown(subject, name, known))
    return known[name]


def _shown(form: EventForm, plan: Plan, data: Json) -> dict[str, str]:
    shown, locale = {}, _locale(plan)
    for field in form.fields_for(plan.kind):
        *outer, last = field.key.split(".")
        holder: Any = data
        for step in outer:
            holder = holder.get(step) or {}
        if last in holder:
            shown[field.key] = field.show(holder[last], locale)
    return shown


def _put(data: Json, key: str, value: object) -> None:
    *outer, last = key.split(".")
    for step in outer:
        data = data.setdefault(step, {})
    data[last] = value


def _lines(text: str) -> str:
    return text.replace("\r\n", "\n") if text.strip() else ""


def _locale(plan: Plan) -> FileLocale:
    """With the plan's ids, so that one which looks like a list or a lag is still an id."""
    ids = frozenset([*(a.id for a in plan.activities), *(v.id for v in plan.vessels)])
    return FileLocale(ids=ids, point_by_default=True)
