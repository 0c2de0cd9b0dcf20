"""Which events a user may send."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

from sqlmodel import Session, col, select

from models.authors import OWN_PREFIX
from models.errors import InputError, quote
from models.events.data import DATA_TYPES, data_of
from models.events.envelope import Event
from models.events.outcomes import Outcome
from models.events.requests import EventRetracted
from models.store import inbox
from models.store.tables import EventRow
from models.users import Role, User


def require_allowed(session: Session, user: User, events: Sequence[Event]) -> None:
    """Raise ForbiddenError for the first event that is not this user's to send.

    Call it in the transaction that records them, so that no retraction's target can come between.
    """
    if user.may(Role.PLANNER):
        return
    user.require(Role.REPORTER, "sending events")
    for number, event in enumerate(events, 1):
        where = f"event {number}: " if len(events) > 1 else ""
        if event.source.startswith(OWN_PREFIX):
            user.require(Role.PLANNER, f"{where}Tieback's own source {quote(event.source)}")
        if event.type not in DATA_TYPES or not user.may_send(event.type):
            user.require(Role.PLANNER, f"{where}sending {quote(event.type)}")
        # The batch's own earlier events have passed already.
        for target in _stored_targets(session, event):
            if not user.may_send(target.type):
                what = f"{where}taking back {quote(target.id)}, a {target.type},"
                user.require(Role.PLANNER, what)


def _stored_targets(session: Session, event: Event) -> Iterator[Event]:
    """Each stored event that a retraction may mean, and those that these took back in turn."""
    front, seen = [event], set()
    while front:
        for row in _named_by(session, front.pop()):
            if row.sequence not in seen:
                seen.add(row.sequence)
                front.append(inbox.event_of(row))
                yield front[-1]


def _named_by(session: Session, event: Event) -> Sequence[EventRow]:
    if DATA_TYPES.get(event.type) is not EventRetracted:
        return ()
    with suppress(InputError):  # it will be rejected
        data = data_of(event)
        assert isinstance(data, EventRetracted)
        own = inbox.first_arrival(session, data.source or event.source, data.id)
        if own and own.plan == event.subject:
            return [own] if own.outcome != Outcome.REJECTED else []
        if not data.source:
            rows = select(EventRow).where(
                EventRow.plan == event.subject,
                EventRow.id == inbox.storable(data.id),
                col(EventRow.outcome).not_in((Outcome.REJECTED, Outcome.DUPLICATE)),
            )
            return session.exec(rows).all()
    return ()
