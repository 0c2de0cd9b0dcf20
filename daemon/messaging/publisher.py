"""Sends events as any publisher would, and finds their outcomes."""

from collections.abc import Sequence

from redis import RedisError

from daemon.messaging.streams import Streams
from daemon.settings import Settings
from daemon.status import redis_away
from models.authors import Signature
from models.events.outcomes import Outcome
from models.fields import Json
from models.store import inbox
from models.store.database import Database
from models.store.tables import EventRow
from workers.redis_client import connect
from workers.transport import Transport


def send(settings: Settings, events: Sequence[Json], by: Signature | None = None) -> list[str]:
    """Add events to the stream, and return their entry ids. An event keeps a note of its own."""
    if by and by.note:
        events = [event | {"note": event.get("note") or by.note} for event in events]
    try:
        with connect(settings.redis) as redis:
            streams = Streams(Transport(redis, settings.prefix))
            return streams.add(
                [inbox.arrival_of(event).body for event in events], by.author if by else None
            )
    except RedisError as error:
        raise redis_away(settings, error) from None


def outcomes(database: Database, entries: Sequence[str]) -> list[EventRow] | None:
    """The events of these entries, once every one has its outcome."""
    with database.read() as session:
        rows = {row.entry: row for row in inbox.rows_of_entries(session, entries)}
    if len(rows) < len(entries) or any(row.outcome == Outcome.PENDING for row in rows.values()):
        return None
    return [rows[entry] for entry in entries]
