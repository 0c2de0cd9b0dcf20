"""The `data` of each type of event, and how it reads in words."""

from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from models.days import count_days
from models.errors import InputError, unknown
from models.events.envelope import Event
from models.fields import Day, Duration, Flag, Id, Model, SignedDays, Text
from models.plan import require_order
from models.validation import validate


class Data(Model):
    def words(self) -> str:
        raise NotImplementedError


class ActivityDelayed(Data):
    activity: Id
    days: SignedDays

    def words(self) -> str:
        change = "less" if self.days < 0 else "longer"
        return f"{self.activity} takes {count_days(abs(self.days))} {change}"


class ActivityFinished(Data):
    activity: Id
    on: Day

    def words(self) -> str:
        return f"{self.activity} finished on {self.on}"


class VoyageStarted(Data):
    activity: Id
    on: Day

    def words(self) -> str:
        return f"the entry with {self.activity} started on {self.on}"


class ActivityAdded(Data):
    # The plan's kind says what an activity and a well look like.
    activity: dict[str, Any]
    well: dict[str, Any] | None = None

    def words(self) -> str:
        return f"{self.activity.get('id')} is new work"


class ActivityCancelled(Data):
    activity: Id

    def words(self) -> str:
        return f"{self.activity} is cancelled"


class ActivityPinned(Data):
    activity: Id

    def words(self) -> str:
        return f"the entry with {self.activity} is pinned"


class ActivityUnpinned(Data):
    activity: Id

    def words(self) -> str:
        return f"the entry with {self.activity} is free to move"


class ReleaseShifted(Data):
    activity: Id
    release: Day

    def words(self) -> str:
        return f"{self.activity} is released on {self.release}"


class DueChanged(Data):
    well: Id
    due: Day

    def words(self) -> str:
        return f"{self.well} is due on {self.due}"


class VesselDown(Data):
    vessel: Id
    from_: Day = Field(alias="from")
    until: Day
    outage: Id | None = None
    reason: Text | None = None
    abort: Flag = False

    @model_validator(mode="after")
    def _ends_after_it_starts(self) -> Self:
        require_order(self.from_, self.until)
        return self

    def words(self) -> str:
        reason = f" ({self.reason[:200]})" if self.reason else ""
        return f"{self.vessel} is down from {self.from_} until {self.until}{reason}"


class VesselRestored(Data):
    vessel: Id
    on: Day
    outage: Id | None = None

    def words(self) -> str:
        return f"{self.vessel} is back on {self.on}"


class VesselContracted(Data):
    vessel: dict[str, Any]

    def words(self) -> str:
        return f"{self.vessel.get('id')} has a new contract"


class LinkMoved(Data):
    activity: Id
    linked_release: Day
    version: Annotated[int, Field(strict=True, ge=1, le=2**31)]
    plan: Id | None = None
    because: Text | None = None

    def words(self) -> str:
        origin = f"{self.plan or 'the linked plan'} version {self.version}"
        because = f": {self.because}" if self.because else ""
        return f"{self.activity} is released on {self.linked_release} by {origin}{because}"


class ReplanRequested(Data):
    horizon_days: Duration | None = None
    rebaseline: Flag = False

    def words(self) -> str:
        days = f" of {count_days(self.horizon_days)}" if self.horizon_days else ""
        return f"a full replan{days}" + (", with a new baseline" if self.rebaseline else "")


DATA_TYPES: dict[str, type[Data]] = {
    "tieback.activity.delayed": ActivityDelayed,
    "tieback.activity.finished": ActivityFinished,
    "tieback.voyage.started": VoyageStarted,
    "tieback.activity.added": ActivityAdded,
    "tieback.activity.cancelled": ActivityCancelled,
    "tieback.activity.pinned": ActivityPinned,
    "tieback.activity.unpinned": ActivityUnpinned,
    "tieback.release.shifted": ReleaseShifted,
    "tieback.due.changed": DueChanged,
    "tieback.vessel.down": VesselDown,
    "tieback.vessel.restored": VesselRestored,
    "tieback.vessel.contracted": VesselContracted,
    "tieback.link.moved": LinkMoved,
    "tieback.replan.requested": ReplanRequested,
}


def data_of(event: Event) -> Data:
    if event.type not in DATA_TYPES:
        raise InputError(f"type: {unknown('event type', event.type, DATA_TYPES)}")
    return validate(DATA_TYPES[event.type], {} if event.data is None else event.data, "data")
