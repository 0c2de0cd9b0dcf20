"""Reads events from a sheet with a row for each."""

import hashlib
import json
from collections import Counter
from collections.abc import Sequence

from models.errors import InputError, unknown
from models.events.data import DATA_TYPES
from models.events.envelope import TYPE_PREFIX, Event
from models.fields import Json
from models.files.read_options import ReadOptions
from models.files.sheets.io.grid import Sheet
from models.files.sheets.read.detect_sheets import told_roles
from models.files.sheets.read.headers import Headers
from models.files.sheets.read.problems import Problems
from models.files.sheets.read.records import (
    Record,
    learn_habits,
    listed,
    table_of,
    tell_labels,
)
from models.files.sheets.schema.file_locale import FileLocale
from models.files.sheets.schema.vocabulary import role_of
from models.validation import validate

_DATE_KEYS = {"release.shifted": "release", "due.changed": "due", "vessel.down": "from"}
_NEW_ACTIVITY = ("type", "well", "days", "load", "release", "deadline", "latest_start", "after")
_NEW_OBJECTS = {
    "activity.added": ("activity", (*_NEW_ACTIVITY, "vessels", "family")),
    "vessel.contracted": ("vessel", ("family", "from", "until", "capacity", "speed")),
}


def events_from_sheets(sheets: Sequence[Sheet], reading: ReadOptions) -> list[Json]:
    headers, habits, problems = Headers(reading), FileLocale(reading, reading.start), Problems()
    sheet = _event_sheet(sheets, headers, reading)
    table = table_of(sheet, "events", None, headers, habits, problems)
    if not table.rows and not problems:
        raise InputError("it holds no events; it must have a header, and a row for each")
    if not reading.name and not table.field("subject"):
        problems.add(None, "it does not say which plan the events are for; give --name PLAN")
    learn_habits([table], habits)
    seen: Counter[str] = Counter()
    events = []
    for record in table.records(habits, problems):
        event = _event(record, reading, habits)
        event.setdefault("id", _derived_id(event, seen))
        _check(event, record, problems)
        events.append(event)
    tell_labels([table], habits)
    problems.raise_any()
    return events


def _event_sheet(sheets: Sequence[Sheet], headers: Headers, reading: ReadOptions) -> Sheet:
    told = told_roles(sheets, reading)
    rest = [sheet for sheet in sheets if sheet not in told and not sheet.hidden]
    found = (
        [sheet for sheet in told if told[sheet] == "events"]
        or [sheet for sheet in rest if role_of(sheet.name) == "events"]
        or [s for s in rest if len(rest) == 1 or headers.find(s, "events")[1] & {"event", "type"}]
    )
    if len(found) != 1:
        names = listed([sheet.name for sheet in sheets])
        raise InputError(f"which of {names} holds the events? Give --sheet 'Theirs=events'")
    return found[0]


def _event(record: Record, reading: ReadOptions, habits: FileLocale) -> Json:
    row = record.data
    plan = row.get("subject", reading.name)
    # Two plans' logs may well both number their rows from 1.
    event = {"specversion": "1.0", "source": f"spreadsheet/{plan}", "subject": plan} | row
    if (kind := str(row.get("type"))) in DATA_TYPES and isinstance(row.get("data", {}), dict):
        event["data"] = _data(kind, dict(row.get("data", {})), record, habits)
    return event


def _data(kind: str, cells: Json, record: Record, habits: FileLocale) -> Json:
    """One table serves all types, so a row may fill cells that its own type has no key for."""
    short = kind.removeprefix(TYPE_PREFIX)
    if "on" in cells and short in _DATE_KEYS and _DATE_KEYS[short] not in cells:
        cells[_DATE_KEYS[short]] = cells.pop("on")
    if short in _NEW_OBJECTS:
        what, keys = _NEW_OBJECTS[short]
        if not isinstance(name := cells.get(what), dict | None):
            cells[what] = {"id": name} | {key: cells.pop(key) for key in keys if key in cells}
            if what == "activity" and "due" in cells and "well" in cells[what]:
                cells["well"] = {"id": cells[what]["well"], "due": cells.pop("due")}
    own = {field.alias or name for name, field in DATA_TYPES[kind].model_fields.items()}
    spare = {key: cells.pop(key) for key in list(cells) if key not in own}
    for key in spare:
        title = record.place("data", key).title or key
        habits.tell_once(f"{short} {key}", f'{short} has no use for "{title}": kept as a label')
    if spare and isinstance(labels := cells.get("labels", {}), dict):
        cells["labels"] = labels | spare
    return cells


def _derived_id(event: Json, seen: Counter[str]) -> str:
    """The same for the same row in any file, but another for its twin in the same file."""
    digest = hashlib.sha256(json.dumps(event, sort_keys=True).encode()).hexdigest()[:16]
    seen[digest] += 1
    return f"{digest}-{seen[digest]}"


def _check(event: Json, record: Record, problems: Problems) -> None:
    kind = event.get("type")
    if event["subject"] is None and record.table.field("subject"):
        problems.add(record.place("subject"), "is missing; name the plan, or give --name PLAN")
    if str(kind) not in DATA_TYPES:
        known = (name.removeprefix(TYPE_PREFIX) for name in DATA_TYPES)
        words = "is missing; add it" if kind is None else unknown("event", str(kind), known)
        problems.add(record.place("type"), words)
        return
    envelope = event | {"subject": event["subject"] or "any"}
    for model, document, at in (
        (Event, envelope, ""),
        (DATA_TYPES[str(kind)], event["data"], "data"),
    ):
        try:
            validate(model, document, at)
        except InputError as error:
            for path, _, words in (problem.partition(": ") for problem in error.problems):
                problems.add(record.place(*path.split(".")), words)
