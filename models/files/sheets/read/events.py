"""Reads events from a sheet with a row for each."""

import hashlib
import json
from collections import Counter, defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import reduce

from models.errors import InputError, listed, unknown
from models.events.data import DATA_TYPES
from models.events.envelope import TYPE_PREFIX, Event
from models.fields import Json
from models.files.read_options import ReadOptions
from models.files.sheets.io.grid import Row, Sheet
from models.files.sheets.read.detect_sheets import flagged_roles
from models.files.sheets.read.headers import Headers
from models.files.sheets.read.problems import Problems
from models.files.sheets.read.records import Record, Table
from models.files.sheets.read.tables import learn_locale, note_labels, table_of
from models.files.sheets.schema.event_columns import object_columns, object_key
from models.files.sheets.schema.file_locale import FileLocale
from models.files.sheets.schema.vocabulary import role_of
from models.validation import validate

_DATE_KEYS = {"release.shifted": "release", "due.changed": "due", "vessel.down": "from"}
_NULLS = ("null", "NULL")
_NO_TYPE = ""  # as a kind, it selects the columns that all types of event share


def events_from_sheets(sheets: Sequence[Sheet], options: ReadOptions) -> list[Json]:
    headers, locale, problems = Headers(options), FileLocale(options, options.start), Problems()
    sheet = _event_sheet(sheets, headers, options)
    written = {row.number: row for row in sheet.rows}
    blanked = [Row(r.number, ["" if c in _NULLS else c for c in r.cells]) for r in sheet.rows]
    table = table_of(
        replace(sheet, load=lambda: blanked), "events", _NO_TYPE, headers, locale, problems
    )
    if not table.rows and not problems:
        raise InputError("it holds no events; it must have a header, and a row for each")
    if not options.name and not table.field("subject"):
        problems.add(None, "it does not say which plan the events are for; give --name PLAN")
    tables = _tables_by_type(table, headers, locale, problems)
    learn_locale(tables, locale)
    records = [record for own in tables for record in own.records(locale, problems)]
    seen: Counter[str] = Counter()
    events = []
    for record in sorted(records, key=lambda record: record.row.number):
        event = _event(record, written[record.row.number], options, locale)
        event.setdefault("id", _derived_id(event, seen))
        _check(event, record, problems)
        events.append(event)
    note_labels(tables, locale)
    problems.raise_any()
    return events


def _tables_by_type(
    table: Table, headers: Headers, locale: FileLocale, problems: Problems
) -> list[Table]:
    """The rows of each type of event, under the columns that this type has."""
    type_column = table.field("type")
    rows: dict[str, list[Row]] = defaultdict(list)
    for row in table.rows:
        name = _NO_TYPE
        if type_column and (cell := row.at(type_column.index)) != "":
            with suppress(ValueError):
                name = str(type_column.column.cell_type.read(cell, locale))
        rows[name if name in DATA_TYPES else _NO_TYPE].append(row)
    return [
        replace(table, fields=headers.fields(table.header, "events", name, problems), rows=own)
        for name, own in rows.items()
    ]


def _event_sheet(sheets: Sequence[Sheet], headers: Headers, options: ReadOptions) -> Sheet:
    flagged = flagged_roles(sheets, options)
    rest = [sheet for sheet in sheets if sheet not in flagged and not sheet.hidden]
    found = (
        [sheet for sheet in flagged if flagged[sheet] == "events"]
        or [sheet for sheet in rest if role_of(sheet.name) == "events"]
        or [s for s in rest if len(rest) == 1 or headers.find(s, "events")[1] & {"event", "type"}]
    )
    if len(found) != 1:
        names = listed([sheet.name for sheet in sheets])
        raise InputError(f"which of {names} holds the events? Give --sheet 'Theirs=events'")
    return found[0]


def _event(record: Record, written: Row, options: ReadOptions, locale: FileLocale) -> Json:
    row = record.data
    plan = row.get("subject", options.name)
    # Two plans' logs may well both number their rows from 1.
    event = {"specversion": "1.0", "source": f"spreadsheet/{plan}", "subject": plan} | row
    if (kind := str(row.get("type"))) in DATA_TYPES and isinstance(row.get("data", {}), dict):
        event["data"] = _data(kind, dict(row.get("data", {})), record, written, locale)
    return event


def _data(kind: str, cells: Json, record: Record, written: Row, locale: FileLocale) -> Json:
    """One table serves all types, so a row may fill cells that its own type has no key for."""
    short = kind.removeprefix(TYPE_PREFIX)
    if "on" in cells and short in _DATE_KEYS and _DATE_KEYS[short] not in cells:
        cells[_DATE_KEYS[short]] = cells.pop("on")
    what = object_key(kind)
    if what and (what == "rules" or what in cells) and not isinstance(cells.get(what), dict):
        keys = dict.fromkeys(one.path[0] for one in object_columns(what))
        name = {"id": cells[what]} if what in cells else {}
        if short != "activity.added":
            _reset(cells, record, written)
        cells[what] = name | {key: cells.pop(key) for key in keys if key in cells}
        if short == "activity.added" and "due" in cells and "well" in cells[what]:
            cells["well"] = {"id": cells[what]["well"], "due": cells.pop("due")}
    own = {field.alias or name for name, field in DATA_TYPES[kind].model_fields.items()}
    spare = {key: cells.pop(key) for key in list(cells) if key not in own}
    for key in spare:
        title = record.ref("data", key).title or key
        locale.note_once(f"{short} {key}", f'{short} has no use for "{title}": kept as a label')
    if spare and isinstance(labels := cells.get("labels", {}), dict):
        cells["labels"] = labels | spare
    return cells


def _reset(cells: Json, record: Record, written: Row) -> None:
    """In an edit, the word `null` takes a key back to its default. Elsewhere it is a blank."""
    for one in record.table.fields:
        if one.column.path[:1] == ("data",) and written.at(one.index) in _NULLS:
            *outer, key = one.column.path[1:]
            reduce(lambda keys, name: keys.setdefault(name, {}), outer, cells)[key] = None


def _derived_id(event: Json, seen: Counter[str]) -> str:
    """The same for the same row in any file, but another for its twin in the same file."""
    digest = hashlib.sha256(json.dumps(event, sort_keys=True).encode()).hexdigest()[:16]
    seen[digest] += 1
    return f"{digest}-{seen[digest]}"


def _check(event: Json, record: Record, problems: Problems) -> None:
    kind = event.get("type")
    if event["subject"] is None and record.table.field("subject"):
        problems.add(record.ref("subject"), "is missing; name the plan, or give --name PLAN")
    if str(kind) not in DATA_TYPES:
        known = (name.removeprefix(TYPE_PREFIX) for name in DATA_TYPES)
        words = "is missing; add it" if kind is None else unknown("event", str(kind), known)
        problems.add(record.ref("type"), words)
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
                problems.add(record.ref(*path.split(".")), words)
