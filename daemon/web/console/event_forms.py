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
    """One input of a form, and the key of the event's data that it fills."""

    key: str
    label: str
    type: Literal["vessel", "activity", "well", "date", "number", "text", "flag"]
    hint: str = ""
    required: bool = True


@dataclass(frozen=True)
class EventForm:
    """The console's form for one type of event."""

    title: str
    hint: str
    fields: tuple[Field, ...]


_VESSEL = Field("vessel", "Vessel", "vessel")
_ACTIVITY = Field("activity", "Activity", "activity")

FORMS = {
    "vessel.down": EventForm(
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
    "vessel.restored": EventForm(
        "Vessel back",
        "Shortens or extends the vessel's last outage.",
        (_VESSEL, Field("on", "First day back at work", "date")),
    ),
    "activity.delayed": EventForm(
        "Work takes longer",
        "Adds days to an activity. Each report adds to those before it.",
        (_ACTIVITY, Field("days", "Extra days", "number", "A negative number shortens it.")),
    ),
    "release.shifted": EventForm(
        "Material late",
        "Sets the day from which the work may be loaded or started.",
        (_ACTIVITY, Field("release", "New release day", "date")),
    ),
    "due.changed": EventForm(
        "New due date",
        "Changes the commitment for a well.",
        (Field("well", "Well", "well"), Field("due", "Due on", "date")),
    ),
    "voyage.started": EventForm(
        "Work started",
        "Fixes the real start of the entry that carries this activity.",
        (_ACTIVITY, Field("on", "Started on", "date")),
    ),
    "activity.finished": EventForm(
        "Work finished",
        "Fixes the real last day of an activity.",
        (_ACTIVITY, Field("on", "Last day of work", "date")),
    ),
    "activity.progressed": EventForm(
        "Days left",
        "Work is under way, and needs this many more days, today included.",
        (_ACTIVITY, Field("remaining_days", "Days left", "number")),
    ),
    "activity.reopened": EventForm(
        "Not begun after all", "Withdraws its start and finish, and plans it again.", (_ACTIVITY,)
    ),
    "activity.cancelled": EventForm(
        "Work cancelled", "Removes work that is not reported begun.", (_ACTIVITY,)
    ),
    "activity.pinned": EventForm(
        "Pin",
        "The entry that carries this activity keeps its vessel, its work and its start.",
        (_ACTIVITY,),
    ),
    "activity.unpinned": EventForm("Unpin", "Lets a pinned entry move again.", (_ACTIVITY,)),
    "replan.requested": EventForm(
        "Full replan",
        "Searches every family for longer, with no charge for moving work.",
        (Field("rebaseline", "Make the result the new baseline", "flag", required=False),),
    ),
}


def form_of(kind: str) -> EventForm:
    if kind not in FORMS:
        raise InputError(f"type: {unknown('report', kind, FORMS)}")
    return FORMS[kind]


def event_of(plan: str, form: Mapping[str, str]) -> Json:
    """Its id follows from the form's ticket and its values, so a second click is a duplicate."""
    kind = form.get("type", "")
    data = {f.key: _value(f, form[f.key]) for f in form_of(kind).fields if form.get(f.key)}
    content = json.dumps([form.get("ticket"), plan, kind, data]).encode()
    id = hashlib.sha256(content).hexdigest()[:10] if form.get("ticket") else None
    return new_event(kind, plan, data, source=SOURCE, id=id)


def _value(field: Field, text: str) -> object:
    if field.type == "number" and _WHOLE_NUMBER.fullmatch(text.strip()):
        return int(text)
    return True if field.type == "flag" else text
