"""The events that a person can report in the console, and their fields."""

import hashlib
import json
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, NamedTuple

from models.errors import InputError, unknown
from models.events.envelope import new_event
from models.fields import Json

SOURCE = "console"

_WHOLE_NUMBER = re.compile(r"[+-]?[0-9]{1,18}")


class Field(NamedTuple):
    key: str
    label: str
    type: Literal["vessel", "activity", "well", "date", "number", "text", "flag"]
    hint: str = ""
    required: bool = True


@dataclass(frozen=True)
class Report:
    title: str
    hint: str
    fields: tuple[Field, ...]


_VESSEL = Field("vessel", "Vessel", "vessel")
_ACTIVITY = Field("activity", "Activity", "activity")

REPORTS = {
    "vessel.down": Report(
        "Vessel down",
        "A breakdown, weather or a late permit. Work pauses, and goes on afterwards.",
        (
            _VESSEL,
            Field("from", "First day down", "date"),
            Field(
                "until", "Last day down", "date", "A best guess will do: Vessel back corrects it."
            ),
            Field("reason", "Reason", "text", required=False),
            Field("abort", "Take work that has not begun off the voyage", "flag", required=False),
        ),
    ),
    "vessel.restored": Report(
        "Vessel back",
        "Shortens or extends the vessel's last outage.",
        (_VESSEL, Field("on", "First day back at work", "date")),
    ),
    "activity.delayed": Report(
        "Work takes longer",
        "Adds days to an activity. Each report adds to those before it.",
        (_ACTIVITY, Field("days", "Extra days", "number", "A negative number shortens it.")),
    ),
    "release.shifted": Report(
        "Material late",
        "Sets the day from which the work may be loaded or started.",
        (_ACTIVITY, Field("release", "New release day", "date")),
    ),
    "due.changed": Report(
        "New due date",
        "Changes the commitment for a well.",
        (Field("well", "Well", "well"), Field("due", "Due on", "date")),
    ),
    "voyage.started": Report(
        "Work started",
        "Fixes the real start of the entry that carries this activity.",
        (_ACTIVITY, Field("on", "Started on", "date")),
    ),
    "activity.finished": Report(
        "Work finished",
        "Fixes the real last day of an activity.",
        (_ACTIVITY, Field("on", "Last day of work", "date")),
    ),
    "activity.cancelled": Report(
        "Work cancelled", "Removes work that has not begun.", (_ACTIVITY,)
    ),
    "activity.pinned": Report(
        "Pin",
        "The entry that carries this activity keeps its vessel, its work and its start.",
        (_ACTIVITY,),
    ),
    "activity.unpinned": Report("Unpin", "Lets a pinned entry move again.", (_ACTIVITY,)),
    "replan.requested": Report(
        "Full replan",
        "Searches every family for longer, with no charge for moving work.",
        (Field("rebaseline", "Make the result the new baseline", "flag", required=False),),
    ),
}


def report_of(kind: str) -> Report:
    if kind not in REPORTS:
        raise InputError(f"type: {unknown('report', kind, REPORTS)}")
    return REPORTS[kind]


def event_of(plan: str, form: Mapping[str, str]) -> Json:
    """Its id follows from the form's ticket and its values, so a second click is a duplicate."""
    kind = form.get("type", "")
    data = {f.key: _value(f, form[f.key]) for f in report_of(kind).fields if form.get(f.key)}
    content = json.dumps([form.get("ticket"), plan, kind, data]).encode()
    id = hashlib.sha256(content).hexdigest()[:10] if form.get("ticket") else None
    return new_event(kind, plan, data, source=SOURCE, id=id)


def _value(field: Field, text: str) -> object:
    if field.type == "number" and _WHOLE_NUMBER.fullmatch(text.strip()):
        return int(text)
    return True if field.type == "flag" else text
