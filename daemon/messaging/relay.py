"""Carries events from the stream into SQL, and announcements from SQL into the stream."""

from sqlmodel import col, select

from daemon.messaging.streams import Streams
from models.store import inbox
from models.store.database import Database
from models.store.tables import EventRow, OutboxRow

_ANNOUNCEMENTS_AT_ONCE = 200


def record_arrivals(streams: Streams, database: Database) -> list[EventRow]:
    """Wait a moment for events. They are acknowledged only once they are in SQL."""
    arrivals = streams.take()
    if not arrivals:
        return []
    with database.write() as session:
        rows = inbox.record(session, arrivals)
    streams.acknowledge(arrivals)
    return rows


def announce(streams: Streams, database: Database) -> int:
    """Send what the outbox holds, in order. A crash halfway sends some again, and loses none."""
    oldest = select(OutboxRow).order_by(col(OutboxRow.sequence)).limit(_ANNOUNCEMENTS_AT_ONCE)
    with database.read() as session:
        if session.exec(oldest).first() is None:
            return 0
    # The write lock keeps two daemons from sending the same rows out of step.
    with database.write() as session:
        rows = session.exec(oldest).all()
        streams.add(streams.versions, [row.body for row in rows])
        for row in rows:
            session.delete(row)
    return len(rows)
