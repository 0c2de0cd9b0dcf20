"""The columns of each sheet: the headers that each takes, its form, and the key that it fills."""

from dataclasses import dataclass, replace
from typing import get_args

from models.campaigns.plan import Objective
from models.files.sheets.schema import cell_types, synonyms
from models.files.sheets.schema.cell_types import (
    DAY,
    DAYS,
    FLAG,
    ID,
    IDS,
    NUMBER,
    TEXT,
    WEIGHT,
    Form,
)

VOYAGES, CAMPAIGN = "voyages", "campaign"


@dataclass(frozen=True)
class Column:
    title: str  # our own header
    form: Form
    path: tuple[str, ...]  # to its key
    words: tuple[str, ...] = ()  # the headers that it takes, the best claim first
    kind: str | None = None  # the only kind of plan that has it
    owner: str | None = None  # the object that has the key, if that is not the row's own
    required: bool = False
    shown: bool = False  # written even if it is empty
    note: str = ""


def column(
    title: str,
    form: Form,
    kind: str | None = None,
    *,
    key: str = "",
    words: str = "",
    required: bool = False,
    shown: bool = False,
) -> Column:
    """The key and the header are by default its title."""
    path = tuple((key or title.replace(" ", "_")).split("."))
    claims = tuple((words or title).split(", "))
    return Column(title, form, path, claims, kind, required=required, shown=shown or required)


def _of(owner: str, *columns: Column) -> list[Column]:
    return [replace(one, owner=owner, required=False, shown=False) for one in columns]


def _under(key: str, *columns: Column, shown: bool = False) -> list[Column]:
    return [replace(one, path=(key, *one.path), shown=shown) for one in columns]


_VESSEL = "vessel id, vessel, rig"
_WELL = "well id, well"
_ACTIVITY = "activity id, activity"
_WELL_TYPE = cell_types.choice(synonyms.WELL_TYPES)
_EVENT_TYPE = cell_types.choice({f"tieback.{k}": f"{k}, {v}" for k, v in synonyms.EVENTS.items()})

OTHER_KEYS = Column("other keys", cell_types.OBJECT, (), ("other keys",))
_ANY = (column("notes", TEXT), column("labels", cell_types.OBJECT), OTHER_KEYS)
_POSITION = _under("position", column("x", NUMBER, CAMPAIGN), column("y", NUMBER, CAMPAIGN))

VESSELS = (
    column("vessel", ID, key="id", words=f"{_VESSEL}, id, name", required=True),
    column("family", ID, shown=True),
    column("from", DAY, words="available from, from, start", shown=True),
    column("until", DAY, words="available until, until, end", shown=True),
    column("capacity", cell_types.LOAD, VOYAGES),
    *_POSITION,
    column("speed", NUMBER, CAMPAIGN),
    column("max depth", NUMBER, CAMPAIGN, words="max depth, depth"),
    column("day rate", NUMBER),
    *_ANY,
)

_WELL_FACTS = (
    column("weight", WEIGHT),
    column("critical", FLAG),
    column("rate", NUMBER),
    column("depth", NUMBER, CAMPAIGN),
)
WELLS = (
    column("well", ID, key="id", words=f"{_WELL}, id, name", required=True),
    column("type", _WELL_TYPE, words="well type, type", shown=True),
    column("due", DAY, words="due, deadline", shown=True),
    *_WELL_FACTS,
    *_POSITION,
    *_ANY,
)

_ENTRY = (
    column("vessel", ID, words=_VESSEL, required=True),
    column("start", DAY, words="start, from", required=True),
    column("pinned", cell_types.PIN, shown=True),
    column("started", FLAG),
    column("end", DAY, words="end, until"),
    column("setup days", DAYS, VOYAGES),
    column("voyage", ID, VOYAGES),
    column("order", NUMBER, VOYAGES),
)
SCHEDULE = (
    *_ENTRY[:2],
    column("activities", IDS, words=f"activities, {_ACTIVITY}, id", required=True),
    *_ENTRY[2:],
    column("end (computed)", DAY, key="computed.end"),
    column("setup days (computed)", DAYS, VOYAGES, key="computed.setup_days"),
    *_ANY,
)

ACTIVITIES = (
    column("activity", ID, key="id", words="activity id, id, activity, name", required=True),
    column("type", cell_types.ACTIVITY_TYPE, words="activity type, type", shown=True),
    column("well", ID, words=_WELL, shown=True),
    column("days", DAYS, VOYAGES, required=True),
    column("days", cell_types.DAYS_BY_NAME, CAMPAIGN, shown=True),
    column("load", cell_types.LOAD, VOYAGES, shown=True),
    column("release", DAY, shown=True),
    column("latest start", DAY, CAMPAIGN),
    column("deadline", DAY),
    column("after", cell_types.LINKS, CAMPAIGN, shown=True),
    column("opens well", FLAG, CAMPAIGN),
    *_POSITION,
    column("allowed vessels", IDS, key="vessels", words="vessels"),
    column("family", ID),
    column("finished on", DAY),
    column("linked plan", ID, key="release_after.plan"),
    column("linked activity", ID, key="release_after.activity"),
    column("linked lag", DAYS, key="release_after.lag"),
    column("linked release", DAY),
    *_ANY,
    # The single sheet says all else in the rows of its activities.
    *_of("entry", *_ENTRY),
    *_of("well", column("well type", _WELL_TYPE, key="type"), column("due", DAY), *_WELL_FACTS),
    *_of("vessel", column("capacity", cell_types.LOAD, VOYAGES)),
)

OUTAGES = (
    column("vessel", ID, words=_VESSEL, required=True),
    column("from", DAY, words="from, start", required=True),
    column("until", DAY, words="until, end", required=True),
    column("reason", TEXT, shown=True),
    column("planned", FLAG, CAMPAIGN, shown=True),
    column("outage", ID, key="id", words="outage, id"),
    *_ANY,
)

TRAVEL = (
    column("from well", ID, key="one", words="from well, from", required=True),
    column("to well", ID, key="other", words="to well, until", required=True),
    column("days", DAYS, required=True),
)

RULES = (
    column("name", ID, words="plan, name", shown=True),
    column("kind", cell_types.choice(synonyms.KINDS), words="kind, type", shown=True),
    column("exported version", NUMBER),
    column("start", DAY, CAMPAIGN, shown=True),
    *_under(
        "rules",
        column("objective", cell_types.choice(dict.fromkeys(get_args(Objective), "")), CAMPAIGN),
        column("production until", DAY, CAMPAIGN),
        column("line setup", DAYS, VOYAGES, key="setup_days.line"),
        column("manifold setup", DAYS, VOYAGES, key="setup_days.manifold"),
        column("mixed setup", DAYS, VOYAGES, key="setup_days.mixed"),
        column("return days", DAYS, VOYAGES),
        column("notice days", DAYS, VOYAGES),
        column("well delay weight", WEIGHT, VOYAGES, key="weights.well_delay"),
        column("overrun weight", WEIGHT, VOYAGES, key="weights.overrun"),
        column("idle weight", WEIGHT, VOYAGES, key="weights.idle"),
        column("move cost", WEIGHT),
        shown=True,
    ),
    *_ANY,
)

EVENTS = (
    column("event", _EVENT_TYPE, key="type", words="event, type", required=True),
    column("event id", ID, key="id", words="event id, id"),
    column("plan", ID, key="subject"),
    column("source", ID),
    column("time", cell_types.MOMENT),
    *_under(
        "data",
        column("activity", ID, words=_ACTIVITY),
        column("vessel", ID, words=_VESSEL),
        column("well", ID, words=_WELL),
        column("days", DAYS, words="delay, days"),
        column("on", DAY, words="on, finished on"),
        column("from", DAY, words="from, start"),
        column("until", DAY, words="until, end"),
        column("release", DAY),
        column("due", DAY),
        column("outage", ID),
        column("reason", TEXT),
        column("abort", FLAG),
        column("horizon days", DAYS),
        column("rebaseline", FLAG),
        # Of a new activity or vessel
        column("activity type", cell_types.ACTIVITY_TYPE, key="type", words="activity type, type"),
        column("load", cell_types.LOAD),
        column("deadline", DAY),
        column("latest start", DAY),
        column("after", cell_types.LINKS),
        column("allowed vessels", IDS, key="vessels", words="vessels"),
        column("family", ID),
        column("capacity", cell_types.LOAD),
        column("speed", NUMBER),
        *_ANY,
    ),
)

_BY_ROLE = {
    "vessels": VESSELS,
    "wells": WELLS,
    "activities": ACTIVITIES,
    "schedule": SCHEDULE,
    "baseline": SCHEDULE,
    "outages": OUTAGES,
    "travel": TRAVEL,
    "rules": RULES,
    "events": EVENTS,
}
ROLES = tuple(_BY_ROLE)


def columns_of(role: str, kind: str | None = None) -> list[Column]:
    """With no kind, those of every kind."""
    return [one for one in _BY_ROLE[role] if kind is None or one.kind in (None, kind)]
