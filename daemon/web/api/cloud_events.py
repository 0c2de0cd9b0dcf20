"""Reads CloudEvents from a request, in structured, batched or binary mode."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated
from urllib.parse import unquote_to_bytes

from fastapi import Depends, HTTPException, Request

from daemon.web.bodies import json_of, media_type, read_body, too_large
from models import limits
from models.errors import InputError, quote
from models.events.envelope import Event, parse_event
from models.events.short_events import with_envelopes
from models.fields import Json
from models.store.inbox import arrival_of

STRUCTURED = "application/cloudevents+json"
BATCHED = "application/cloudevents-batch+json"
BATCH_BYTES = 8 * 1024 * 1024
BATCH_EVENTS = 10_000

_HEADER_PREFIX = "ce-"
_QUOTED_STRING = re.compile(r'"(.*)"')  # RFC 9110, 5.6.4
# With no type at all, or with the one that `curl -d` sends unasked, the body is tried as JSON.
_UNSTATED = ("", "application/x-www-form-urlencoded")


@dataclass(frozen=True)
class PostedBody:
    """The unparsed body of a request with events. The route parses it, off the event loop."""

    body: bytes
    media_type: str
    attributes: Json | None  # from the headers, in binary mode

    def documents(self) -> list[object]:
        if self.attributes is not None:
            return [self.attributes | ({"data": json_of(self.body)} if self.body else {})]
        value = json_of(self.body)
        if self.media_type == BATCHED and not isinstance(value, list):
            raise InputError(f"body: a batch must be an array; send one event as {STRUCTURED}")
        documents = value if isinstance(value, list) else [value]
        if len(documents) > BATCH_EVENTS:
            raise HTTPException(413, f"a batch has at most {BATCH_EVENTS:,} events; split it")
        return documents


def validated_event(number: int, document: object) -> tuple[bytes, Event]:
    """The bytes to store for a request's n-th event, and its parsed envelope."""
    if not isinstance(document, dict):
        raise InputError(f"event {number}: must be an object, not {quote(document)}")
    body = arrival_of(document).body
    if len(body) > limits.EVENT_BYTES:
        raise too_large(f"event {number}", limits.EVENT_BYTES)
    try:
        return body, parse_event(body)
    except InputError as error:
        raise error.within(f"event {number}") from None


def trial_events(plan: str, documents: Sequence[object]) -> list[Event]:
    """Events to try, each of which needs only `type` and `data`."""
    return [validated_event(n, one)[1] for n, one in enumerate(with_envelopes(documents, plan), 1)]


def _attributes(request: Request) -> Json:
    found = {}
    for name, value in request.headers.items():
        if name.startswith(_HEADER_PREFIX):
            if quoted := _QUOTED_STRING.fullmatch(value):
                value = re.sub(r"\\(.)", r"\1", quoted[1])
            raw = unquote_to_bytes(value.encode("latin-1"))
            try:
                found[name.removeprefix(_HEADER_PREFIX)] = raw.decode()
            except UnicodeDecodeError:
                raise InputError(f"{name}: must be UTF-8, percent-encoded") from None
    return found


async def _posted(request: Request) -> PostedBody:
    kind = media_type(request)
    if kind not in _UNSTATED and not kind.endswith(("/json", "+json")):
        raise HTTPException(415, f"send {STRUCTURED}, {BATCHED} or application/json")
    attributes = None if kind in (STRUCTURED, BATCHED) else _attributes(request) or None
    limit = limits.EVENT_BYTES if attributes or kind == STRUCTURED else BATCH_BYTES
    return PostedBody(await read_body(request, limit), kind, attributes)


PostedEvents = Annotated[PostedBody, Depends(_posted)]
