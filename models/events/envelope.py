"""The CloudEvents envelope of an event."""

import base64
import re
from datetime import UTC, datetime
from typing import Annotated, Any, Literal
from uuid import uuid4

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, Strict, model_validator

from models import limits
from models.authors import NOTE_CHARACTERS, author_of_source
from models.errors import InputError
from models.fields import Id, Json
from models.files.json_text import decode, parse_json
from models.validation import validate

TYPE_PREFIX = "tieback."

# RFC 3339 allows it and Python does not. It is read as the last instant of the second before.
_LEAP_SECOND = re.compile(r"([T ][0-9]{2}:[0-9]{2}):60(?:\.[0-9]+)?")


def _moment(value: object) -> datetime:
    moment = value
    if isinstance(value, str):
        try:
            moment = datetime.fromisoformat(_LEAP_SECOND.sub(r"\1:59.999999", value.upper()))
        except ValueError:
            moment = None
    if not isinstance(moment, datetime) or moment.tzinfo is None:
        raise ValueError("must be a time with its zone, like 2027-03-10T06:20:00Z")
    if not limits.FIRST_DAY <= moment.date() <= limits.LAST_DAY:
        raise ValueError(f"must lie between {limits.FIRST_DAY} and {limits.LAST_DAY}")
    return moment.astimezone(UTC)


class Event(BaseModel):
    """CloudEvents 1.0. Extension attributes are allowed; of them, Tieback reads only `note`."""

    model_config = ConfigDict(extra="allow", frozen=True, defer_build=True)

    specversion: Literal["1.0"]
    id: Id
    source: Annotated[str, Strict(), Field(min_length=1, max_length=2000, pattern=r"^[^\x00]*$")]
    type: Id
    subject: Id
    time: Annotated[datetime, BeforeValidator(_moment)] | None = None
    data: Any = None
    _arrival: datetime | None = None
    _author: str | None = None

    @model_validator(mode="before")
    @classmethod
    def _with_decoded_data(cls, document: Any) -> Any:
        if not isinstance(document, dict) or (encoded := document.get("data_base64")) is None:
            return document
        try:
            raw = base64.b64decode(encoded, validate=True)
            data = parse_json(decode(raw)) if raw else None
        except (ValueError, TypeError, InputError):
            raise ValueError("data_base64 must be JSON in Base64, or else use data") from None
        if document.get("data") not in (None, data):
            raise ValueError("data and data_base64 differ; keep one")
        return document | {"data": data}

    def arrived(self, moment: datetime, author: str | None = None) -> "Event":
        event = self.model_copy()
        event._arrival, event._author = moment, author
        return event

    @property
    def author(self) -> str:
        """Known from the way in which it came, and never from an attribute."""
        return self._author or author_of_source(self.source)

    @property
    def note(self) -> str | None:
        """The attribute, or else the data's `notes`. Neither is ever a reason to refuse it."""
        notes = self.data.get("notes") if isinstance(self.data, dict) else None
        note = (self.model_extra or {}).get("note") or notes
        return note.strip()[:NOTE_CHARACTERS] or None if isinstance(note, str) else None

    @property
    def arrival(self) -> datetime:
        assert self._arrival, "an event is applied only once it has arrived"
        return self._arrival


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
