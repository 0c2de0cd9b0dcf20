"""The columns of the events sheet.

Every row is read by the columns listed here. Any other key of an event's data gets a column from
its declaration, which is read only in the rows of that type of event.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache

from models.events.data import DATA_TYPES
from models.events.envelope import TYPE_PREFIX
from models.files.sheets.schema import cell_types, synonyms
from models.files.sheets.schema.cell_types import DAY, DAYS, FLAG, ID, IDS, TEXT
from models.files.sheets.schema.column import Column, column, columns_for, under
from models.files.sheets.schema.plan_columns import (
    ACTIVITY_WORDS,
    PLAN_COLUMNS,
    REMARKS,
    VESSEL_WORDS,
    WELL_WORDS,
)

# An event's key that may hold a whole object, and the sheet that has such objects.
_SHEETS = {"activity": "activities", "vessel": "vessels", "well": "wells", "rules": "rules"}
_SPELLINGS = {name.removeprefix(TYPE_PREFIX): "" for name in DATA_TYPES} | synonyms.EVENTS
_EVENT_TYPE = cell_types.choice({TYPE_PREFIX + k: f"{k}, {v}" for k, v in _SPELLINGS.items()})

_ENVELOPE = (
    column("event", _EVENT_TYPE, key="type", words="event, type", required=True),
    column("event id", ID, "", "id event, id evento, evento id", key="id", words="event id, id"),
    column("plan", ID, key="subject"),
    column("source", ID, "", "fonte"),
    column("time", cell_types.MOMENT, "", "timestamp, reported at, hora, data e hora, data/hora"),
)
_DATA = under(
    "data",
    column("activity", ID, words=ACTIVITY_WORDS),
    column("vessel", ID, words=VESSEL_WORDS),
    column("well", ID, words=WELL_WORDS),
    column("days", DAYS, "", "atraso, dias atraso", words="delay, days"),
    column("on", DAY, "", "date, day, em, data, dia", words="on, finished on"),
    column("from", DAY, words="from, start"),
    column("until", DAY, words="until, end"),
    column("release", DAY),
    column("due", DAY),
    column("outage", ID),
    column("reason", TEXT),
    column("abort", FLAG, "", "abortar"),
    column("horizon days", DAYS, "", "horizon, horizonte"),
    column("rebaseline", FLAG, "", "nova linha de base"),
    # Of a new activity or vessel
    column("activity type", cell_types.ACTIVITY_TYPE, key="type", words="activity type, type"),
    column("load", cell_types.LOAD),
    column("deadline", DAY),
    column("latest start", DAY),
    column("after", cell_types.LINKS),
    column("allowed vessels", IDS, key="vessels", words="vessels"),
    column("family", ID),
    column("capacity", cell_types.LOAD),
    column("speed", cell_types.KM_A_DAY),
    *REMARKS,
)


@cache
def object_key(event_type: str) -> str | None:
    """The key under which this type of event carries an object that a row's cells describe."""
    keys = (one for one in columns_for(DATA_TYPES[event_type], None) if one.title in _SHEETS)
    return next((one.title for one in keys if one.cell_type is cell_types.JSON), None)


def object_columns(key: str) -> list[Column]:
    """The columns of such an object, with their paths inside it. Its id is not among them."""
    columns = PLAN_COLUMNS[_SHEETS[key]]
    if key == "rules":
        return [replace(c, path=c.path[1:]) for c in columns if c.path[:1] == ("rules",)]
    return [c for c in columns if not c.owner and c.path != ("id",) and c not in REMARKS]


def _declared(event_type: str) -> Iterator[Column]:
    key = object_key(event_type)
    own = [one for one in columns_for(DATA_TYPES[event_type], None) if one.title != key]
    taken = {one.title for one in (*_ENVELOPE, *_DATA)}
    for one in under("data", *own, *(object_columns(key) if key else ())):
        if one.title not in taken:
            taken.add(one.title)
            yield replace(one, kind=event_type, required=False)


EVENT_COLUMNS = (*_ENVELOPE, *(one for name in DATA_TYPES for one in _declared(name)), *_DATA)
