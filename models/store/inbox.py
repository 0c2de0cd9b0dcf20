"""Every event that arrives, with its outcome."""

import hashlib
import json
from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

from pydantic import ValidationError
from sqlmodel import Session, col, func, select

from models import limits
from models.authors import ANONYMOUS, TOKEN, author_of_source
from models.errors import InputError, quote, unknown
from models.events.data import data_of
from models.events.envelope import Event, parse_event
from models.events.outcomes import DUPLICATE, Outcome
from models.fields import Json
from models.store.tables import EventRow, IncidentRow
from models.store.versions import NotFoundError, plan_names

ID_TAKEN = "event_id_taken"  # a kind of fault

_ID_TAKEN_AGAIN_AFTER = timedelta(hours=1)  # so that a flood crowds out no other incident
_KEPT_OF_OVERSIZE = 4096
_LARGEST_PARSED = 16 * limits.EVENT_BYTES
_CODECS = ("utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be")
_CHUNK = 500  # values in one IN list


class Arrival(NamedTuple):
    """The raw bytes of an event, from the stream, HTTP or Tieback itself."""

    body: bytes
    entry: str | None = None  # its id in the stream, if it came that way
    fault: str | None = None  # why it cannot be read at all
    author: str | None = None  # by default, its source


def arrival_of(event: Json, author: str | None = None) -> Arrival:
    return Arrival(json.dumps(event, ensure_ascii=False).encode(), author=author)


def record(session: Session, arrivals: Sequence[Arrival]) -> list[EventRow]:
    """Keep arrivals in order. One that the stream delivers a second time is passed over."""
    plans = set(plan_names(session))
    delivered = rows_of_entries(session, [a.entry for a in arrivals if a.entry])
    seen = {(row.entry, row.digest) for row in delivered}
    entries = {row.entry for row in delivered}
    rows = [
        _row(arrival, plans)
        for arrival in arrivals
        if (arrival.entry, _digest(arrival.body)) not in seen
        and not (arrival.fault and not arrival.body and arrival.entry in entries)
    ]
    identities = [row.identity for row in rows if row.identity]
    taken = {row.identity: row for row in _rows_with(session, "identity", identities)}
    for row in rows:
        if row.identity and (first := taken.setdefault(row.identity, row)) is not row:
            row.identity, row.outcome, row.reason = None, DUPLICATE.outcome, DUPLICATE.reason
            if first.scenario:
                row.warnings = [_recorded_by_scenario(first)]
            elif first.author != row.author and _content(first) != _content(row):
                row.warnings = [_taken_by_another(first)]
                _record_taken_id(session, first, row)
    session.add_all(rows)
    session.flush()
    return rows


def _recorded_by_scenario(first: EventRow) -> str:
    return (
        f"a planner accepted it beforehand, in version {first.version}, as: {summary(first)}; "
        "if this report says otherwise, undo that event and send this one with a new id"
    )


def _content(row: EventRow) -> object:
    with suppress(ValueError):
        event = event_of(row)
        return event.type, event.subject, event.data or None
    return None


def _taken_by_another(first: EventRow) -> str:
    return (
        f"{first.author} had sent something else under this source and id, for {first.plan}: "
        f"{summary(first) or first.type}; this one has no effect, so send it again with a new id"
    )


def _record_taken_id(session: Session, first: EventRow, row: EventRow) -> None:
    """A publisher on the stream reads no warning, so the operator hears if a user took its id."""
    if first.author in (ANONYMOUS, TOKEN, author_of_source(first.source)):
        return
    now = datetime.now(UTC)
    like_it = select(IncidentRow).where(IncidentRow.kind == ID_TAKEN, IncidentRow.plan == row.plan)
    if not session.exec(
        like_it.where(IncidentRow.happened_at > now - _ID_TAKEN_AGAIN_AFTER)
    ).first():
        message = (
            f"event {quote(row.id)} by {quote(row.author)} had no effect, since "
            f"{quote(first.author)} had sent another under its source and id; "
            "`tieback events --outcome duplicate` shows all such, to be sent again with new ids"
        )
        session.add(IncidentRow(happened_at=now, kind=ID_TAKEN, plan=row.plan, message=message))


def _row(arrival: Arrival, plans: set[str]) -> EventRow:
    body = arrival.body
    kept = body if len(body) <= limits.EVENT_BYTES else body[:_KEPT_OF_OVERSIZE]
    row = EventRow(
        received_at=datetime.now(UTC),
        entry=arrival.entry,
        digest=_digest(body),
        body=storable(kept.decode(json.detect_encoding(body), "backslashreplace")),
        outcome=Outcome.PENDING,
    )
    try:
        if arrival.fault:
            raise InputError(arrival.fault)
        event = parse_event(body)
        row.plan, row.source, row.id, row.type = event.subject, event.source, event.id, event.type
        row.identity = _identity(event.source, event.id)
        row.note = event.note and storable(event.note)
        if event.subject not in plans:
            raise InputError(f"subject: {unknown('plan', event.subject, plans)}")
        data_of(event)
    except InputError as error:
        row.outcome, row.reason = Outcome.REJECTED, storable(str(error))
        if row.identity is None:
            row.plan, row.source, row.id, row.type = _readable_names(body)
    row.author = storable(arrival.author or author_of_source(row.source))
    return row


def _readable_names(body: bytes) -> list[str | None]:
    """Whatever names can be read from a broken event, so that its sender can find it."""
    document = None
    if len(body) <= _LARGEST_PARSED:
        with suppress(ValueError, RecursionError):
            document = json.loads(body)
    keys = document if isinstance(document, dict) else {}
    values = (keys.get(key) for key in ("subject", "source", "id", "type"))
    return [
        storable(str(value)[: limits.ID_CHARACTERS]) if isinstance(value, str | int) else None
        for value in values
    ]


def storable(text: str) -> str:
    """PostgreSQL stores no NUL, and no database stores half a character."""
    return text.replace("\x00", "\\x00").encode(errors="backslashreplace").decode()


def _digest(body: bytes) -> str:
    return hashlib.sha256(body).hexdigest()[:32]


def _identity(source: str, id: str) -> str:
    return _digest(json.dumps([source, id]).encode())


def first_arrival(session: Session, source: str, id: str) -> EventRow | None:
    return session.exec(select(EventRow).where(EventRow.identity == _identity(source, id))).first()


def get_event(session: Session, sequence: int) -> EventRow:
    if row := session.get(EventRow, sequence):
        return row
    raise NotFoundError(f"no event has the sequence number {sequence}")


def _rows_with(session: Session, column: str, values: Sequence[object]) -> Iterable[EventRow]:
    for first in range(0, len(values), _CHUNK):
        among = col(getattr(EventRow, column)).in_(values[first : first + _CHUNK])
        yield from session.exec(select(EventRow).where(among).order_by(col(EventRow.sequence)))


def rows_of_entries(session: Session, entries: Sequence[str]) -> list[EventRow]:
    return list(_rows_with(session, "entry", entries))


def rows_numbered(session: Session, sequences: Sequence[int | None]) -> list[EventRow]:
    return list(_rows_with(session, "sequence", sequences))


def event_of(row: EventRow) -> Event:
    document = json.loads(row.body)
    try:
        event = Event.model_validate(document)
    except ValidationError:
        # The first release ignored `data_base64`, and applied events whatever it held.
        event = Event.model_validate(document | {"data_base64": None})
    return event.arrived(row.received_at, row.author)


def is_intact(row: EventRow) -> bool:
    """Whether the body of an event that was taken is still the one that arrived."""
    if row.outcome in (Outcome.REJECTED, Outcome.DUPLICATE):  # these may have been cut or escaped
        return True
    forms = ((mark + row.body).encode(codec) for codec in _CODECS for mark in ("", "\ufeff"))
    return row.outcome in set(Outcome) and any(_digest(form) == row.digest for form in forms)


def pending(session: Session, name: str, limit: int) -> list[EventRow]:
    rows = select(EventRow).where(EventRow.outcome == Outcome.PENDING, EventRow.plan == name)
    return list(session.exec(rows.order_by(col(EventRow.sequence)).limit(limit)))


def backlog(session: Session) -> dict[str, int]:
    """How many events each plan has waiting."""
    rows = select(EventRow.plan, func.count()).where(EventRow.outcome == Outcome.PENDING)
    return {str(name): count for name, count in session.exec(rows.group_by(col(EventRow.plan)))}


def oldest_pending(session: Session) -> datetime | None:
    rows = select(EventRow.received_at).where(EventRow.outcome == Outcome.PENDING)
    return session.exec(rows.order_by(col(EventRow.sequence)).limit(1)).first()


def list_events(
    session: Session,
    name: str | None,
    *,
    outcome: Outcome | None = None,
    author: str | None = None,
    limit: int | None = None,
    before: int | None = None,
    after: int | None = None,
) -> list[EventRow]:
    """The newest `limit` of those that match, or with `after` the oldest. Oldest first."""
    sequence = col(EventRow.sequence)
    rows = select(EventRow).limit(limit)
    if name is not None:
        rows = rows.where(EventRow.plan == storable(name))
    if outcome is not None:
        rows = rows.where(EventRow.outcome == outcome)
    if author is not None:
        rows = rows.where(EventRow.author == storable(author))
    if before is not None:
        rows = rows.where(sequence < before)
    if after is not None:
        return list(session.exec(rows.where(sequence > after).order_by(sequence)))
    return list(session.exec(rows.order_by(sequence.desc())))[::-1]


def with_warnings(session: Session, name: str, version: int) -> list[EventRow]:
    """The events of a version that were applied with a warning, and still stand."""
    rows = select(EventRow).where(
        EventRow.plan == name, EventRow.version == version, col(EventRow.retracted_by).is_(None)
    )
    return [row for row in session.exec(rows.order_by(col(EventRow.sequence))) if row.warnings]


def summary(row: EventRow) -> str | None:
    """What an event says, in words, if it can be read. No event may break a list of them."""
    with suppress(Exception):
        return storable(data_of(event_of(row)).words())
    return None


def event_json(row: EventRow) -> Json:
    return {
        "sequence": row.sequence,
        "id": row.id,
        "source": row.source,
        "author": row.author,
        "note": row.note,
        "type": row.type,
        "plan": row.plan,
        "received_at": row.received_at.isoformat(),
        "outcome": row.outcome,
        "reason": row.reason,
        "warnings": row.warnings or [],
        "version": row.version,
        "retracted_by": row.retracted_by,
        "scenario": row.scenario,
        "summary": summary(row),
        "body": row.body,
    }
