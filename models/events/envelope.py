"""The CloudEvents envelope of an event."""

from datetime import UTC, datetime
from typing import Annotated, Any, Literal
from uuid import uuid4

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, Strict

from models import limits
from models.errors import InputError
from models.fields import Id, Json
from models.files.json_text import decode, parse_json
from models.validation import validate

TYPE_PREFIX = "tieback."


def _moment(value: object) -> datetime:
    moment = value
    if isinstance(value, str):
        try:
            moment = datetime.fromisoformat(value.upper())
        except ValueError:
            moment = None
    if not isinstance(moment, datetime) or moment.tzinfo is None:
        raise ValueError("must be a time with its zone, like 2027-03-10T06:20:00Z")
    if not limits.FIRST_DAY <= moment.date() <= limits.LAST_DAY:
        raise ValueError(f"must lie between {limits.FIRST_DAY} and {limits.LAST_DAY}")
    return moment.astimezone(UTC)


class Event(BaseModel):
    """CloudEvents 1.0. Extension attributes are allowed, and mean nothing to Tieback."""

    model_config = ConfigDict(extra="allow", frozen=True, defer_build=True)

    specversion: Literal["1.0"]
    id: Id
    source: Annotated[str, Strict(), Field(min_length=1, max_length=2000, pattern=r"^[^\x00]*$")]
    type: Id
    subject: Id
    time: Annotated[datetime, BeforeValidator(_moment)] | None = None
    data: Any = None

    def arrived(self, moment: datetime) -> "Event":
        """An event with no time has that of its arrival."""
        return self if self.time else self.model_copy(update={"time": moment})


def parse_event(body: bytes) -> Event:
    if len(body) > limits.EVENT_BYTES:
        raise InputError(f"it has {len(body):,} bytes; the limit is {limits.EVENT_BYTES:,}")
    return validate(Event, parse_json(decode(body)))


def new_event(kind: str, plan: str, data: Json, *, source: str, id: str | None = None) -> Json:
    """An event as a publisher would write it. `kind` is its type without the prefix."""
    return {
        "specversion": "1.0",
        "id": id or str(uuid4()),
        "source": source,
        "type": TYPE_PREFIX + kind,
        "subject": plan,
        "data": data,
    }
