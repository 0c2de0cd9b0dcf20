"""The console's forms: at least one for each type of event that a person may send."""

from dataclasses import dataclass
from typing import Literal

from daemon.web.console.forms.fields import Field
from daemon.web.console.forms.objects import MORE, object_fields
from models.errors import InputError, unknown
from models.files.sheets.schema.column import CAMPAIGN, VOYAGES

Subject = Literal["activity", "well", "vessel", "rules"]


@dataclass(frozen=True)
class EventForm:
    """The console's form for one type of event."""

    title: str
    hint: str
    fields: tuple[Field, ...]
    edits: Subject | None = None  # it shows this object as it is, and sends what was changed
    copies: Subject | None = None  # it adds such an object, and can start from one that exists
    page: str | None = None  # the page that previews and sends it, if that is not the usual one
    event: str | None = None  # its type, if that is not its key in FORMS

    @property
    def subject(self) -> Subject | None:
        return self.edits or self.copies

    def fields_for(self, kind: str) -> list[Field]:
        return [field for field in self.fields if field.kind in (None, kind)]


_VESSEL = Field("vessel", "Vessel", "vessel")
_ACTIVITY = Field("activity", "Activity", "activity")
_OUTAGE = Field("outage", "Outage", "outage", "Only if it is not clear which.", False, MORE)
_OF_ACTIVITY = tuple(object_fields("activity", "well type days load release deadline after"))
_OF_VESSEL = tuple(
    object_fields("vessel", "family from until day_rate capacity days position speed")
)
_NEW_WELL = "A well that is not in the plan yet"

_DISRUPTIONS = {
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
            Field(
                "abort", "Take work that has not begun off the voyage", "flag", "", False
            )._replace(kind=VOYAGES),
            Field("planned", "It is a planned stop, and no breakdown", "flag", required=False),
            _OUTAGE._replace(hint="To correct one that was reported with another first day."),
        ),
    ),
    "vessel.restored": EventForm(
        "Vessel back",
        "Shortens or extends the vessel's last outage.",
        (_VESSEL, Field("on", "First day back at work", "date"), _OUTAGE),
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
}
_PROGRESS = {
    "voyage.started": EventForm(
        "Work started",
        "Fixes the real start of this activity, or of the voyage that carries it.",
        (
            _ACTIVITY,
            Field("on", "Started on", "date"),
            Field("vessel", "Vessel", "vessel", "Only if it is not the planned one.", False),
        ),
    ),
    "activity.progressed": EventForm(
        "Days left",
        "Work is under way, and needs this many more days, today included.",
        (
            _ACTIVITY,
            Field("remaining_days", "Days left", "number"),
            Field("on", "Counted from", "date", "Only if that is not today.", False, MORE),
        ),
    ),
    "activity.finished": EventForm(
        "Work finished",
        "Fixes the real last day of an activity.",
        (_ACTIVITY, Field("on", "Last day of work", "date")),
    ),
    "activity.reopened": EventForm(
        "Not begun after all", "Withdraws its start and finish, and plans it again.", (_ACTIVITY,)
    ),
}
_WORK = {
    "activity.added": EventForm(
        "New work",
        "Tieback places it where it costs least.",
        (
            Field("activity.id", "Name", "text", "One that no other activity has."),
            *_OF_ACTIVITY,
            Field("before", "Must come before", "activities", "", False, MORE, kind=CAMPAIGN),
            Field("well.id", "Name of the well", "text", required=False, section=_NEW_WELL),
            *object_fields("well", "", section=_NEW_WELL),
        ),
        copies="activity",
    ),
    "activity.changed": EventForm(
        "Change work", "Only what you change is sent.", _OF_ACTIVITY, edits="activity"
    ),
    "activity.cancelled": EventForm(
        "Work cancelled", "Removes work that is not reported begun.", (_ACTIVITY,)
    ),
    "activity.assigned": EventForm(
        "Move work",
        "Gives an activity to a vessel, and pins it there. You can also drag its bar in the chart.",
        (
            _ACTIVITY,
            Field("vessel", "To vessel", "vessel"),
            Field("start", "Loading begins", "date", "Empty: when its turn allows.", False)
            ._replace(kind=VOYAGES),
            Field("start", "Starts on", "date", "Empty: when its turn allows.", False)
            ._replace(kind=CAMPAIGN),
            Field("with", "On board with", "activity", "Empty: a voyage of its own.", False)
            ._replace(kind=VOYAGES),
            Field("ahead", "Do it before that work, not after", "flag", "", False, kind=VOYAGES),
        ),
        page="move",
    ),
    "activity.pinned": EventForm(
        "Pin",
        "The entry that carries this activity keeps its vessel, its work and its start.",
        (_ACTIVITY,),
    ),
    "activity.unpinned": EventForm("Unpin", "Lets a pinned entry move again.", (_ACTIVITY,)),
}  # fmt: skip
_WELLS_AND_VESSELS = {
    "due.changed": EventForm(
        "New due date",
        "Changes the commitment for a well.",
        (Field("well", "Well", "well"), Field("due", "Due on", "date")),
    ),
    "well.changed": EventForm(
        "Change a well",
        "Only what you change is sent.",
        tuple(object_fields("well", "type due critical weight rate")),
        edits="well",
    ),
    "vessel.contracted": EventForm(
        "Charter a vessel",
        "Adds a vessel to the fleet. Try it first, to see whether it pays for its hire.",
        (Field("vessel.id", "Name", "text", "One that no other vessel has."), *_OF_VESSEL),
        copies="vessel",
    ),
    "vessel.changed": EventForm(
        "Change a contract",
        "Extends or ends a hire, or changes what a vessel can do. Only what you change is sent.",
        _OF_VESSEL,
        edits="vessel",
        event="vessel.contracted",
    ),
}
_PLAN = {
    "replan.requested": EventForm(
        "Full replan",
        "Searches every family for longer, with no charge for moving work.",
        (
            Field("rebaseline", "Make the result the new baseline", "flag", required=False),
            Field("horizon_days", "Days ahead", "number", "Empty: the usual horizon.", False),
        ),
    ),
    "rules.changed": EventForm(
        "Change the rules",
        "They hold from today. Only what you change is sent.",
        tuple(object_fields("rules", "objective production_until approval notice_days steadiness")),
        edits="rules",
    ),
    "event.retracted": EventForm(
        "Undo an event",
        "The facts become what they would be had it never come. Later events are kept.",
        (Field("event", "Event", "event"),),
        page="undo",
    ),
}

GROUPS = {
    "Disruptions": _DISRUPTIONS,
    "Progress": _PROGRESS,
    "Work": _WORK,
    "Wells and vessels": _WELLS_AND_VESSELS,
    "The plan": _PLAN,
}
FORMS = {key: form for group in GROUPS.values() for key, form in group.items()}


def form_of(key: str) -> EventForm:
    if key not in FORMS:
        raise InputError(f"type: {unknown('report', key, FORMS)}")
    return FORMS[key]


def event_type(key: str) -> str:
    """Without its prefix."""
    return form_of(key).event or key
