"""Which stored events can be taken back, and which a version took back."""

from sqlmodel import Session, col, select

from models.errors import InputError
from models.events.outcomes import Outcome
from models.events.retraction.log import LINKS_SOURCE
from models.store import inbox
from models.store.tables import EventRow
from models.store.versions import Version, get_version

_MOST_NAMED = 20


def can_be_undone(row: EventRow) -> bool:
    """A stale event can, or it would come into force when the later one is undone."""
    stands = row.outcome in (Outcome.APPLIED, Outcome.STALE) and not row.retracted_by
    return stands and row.source != LINKS_SOURCE


def standing_causes(session: Session, version: Version) -> list[EventRow]:
    """The events that made a version and can be undone; none if it does not name them all."""
    cause = version.cause
    if cause.event_count > len(cause.events):
        return []
    rows = (inbox.first_arrival(session, event.source, event.id) for event in cause.events)
    return [row for row in rows if row and can_be_undone(row)]


def causes_to_undo(session: Session, name: str, number: int) -> list[EventRow]:
    """The newest first, so that none loses what it builds on."""
    version = get_version(session, name, number)
    if rows := standing_causes(session, version):
        return rows[::-1]
    if version.cause.event_count > len(version.cause.events):
        raise InputError(f"version {number} has too many events to undo at once; name each")
    raise InputError(f"version {number} has no event that stands; see `tieback rollback`")


def taken_back_by(session: Session, version: Version) -> list[str]:
    """In words, the events that the version's own retractions took back."""
    ids = [event.id for event in version.cause.events if event.type.endswith("event.retracted")]
    if not ids:
        return []
    rows = select(EventRow).where(
        EventRow.plan == version.plan,
        EventRow.retracted_in == version.number,
        col(EventRow.retracted_by).in_(ids),
    )
    found = session.exec(rows.order_by(col(EventRow.sequence)).limit(_MOST_NAMED))
    return [words for row in found if (words := inbox.summary(row))]
