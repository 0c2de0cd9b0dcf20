"""Carries events from the stream into SQL, and notices those that never arrived."""

import structlog
from pydantic import BaseModel
from sqlmodel import Session, col, select

from daemon.messaging.streams import Streams, Tally, entry_id
from models.store import daemon_state, inbox
from models.store.database import Database
from models.store.faults import Fault, FaultKind, record_incident
from models.store.tables import EventRow

log = structlog.get_logger()


def record_arrivals(streams: Streams, database: Database) -> list[EventRow]:
    """Wait a moment for events. They are acknowledged only once they are in SQL."""
    arrivals = streams.take()
    if not arrivals:
        return []
    deleted = {arrival.entry for arrival in arrivals if arrival.fault and not arrival.body}
    with database.write() as session:
        rows = inbox.record(session, arrivals)
        if lost := [row.entry for row in rows if row.entry in deleted]:
            _record_loss(session, streams, len(lost), f"from {lost[0]} to {lost[-1]}")
    streams.acknowledge(arrivals)
    return rows


class _Checkpoint(BaseModel):
    """The stream's tally, and the last row in SQL that it accounts for."""

    tally: Tally = Tally(0, (0, 0))
    sequence: int = 0


def record_losses(streams: Streams, database: Database) -> None:
    """Compare how many entries the stream was given with how many are in SQL.

    Redis does not tell a reader of entries that were trimmed before it came to them.
    """
    name = f"checkpoint:{streams.events}"
    with database.read() as session:
        stored = daemon_state.get(session, name)
    is_new, tally = streams.found_no_group, streams.tally()
    if tally is None:
        return
    before = _Checkpoint.model_validate_json(stored) if stored else _Checkpoint()
    if is_new and tally.added < before.tally.added:  # the server came back empty
        before = _Checkpoint(sequence=before.sequence)
    elif stored and tally == before.tally:
        streams.found_no_group = False
        return
    with database.read() as session:
        since = col(EventRow.sequence) > before.sequence, col(EventRow.entry).is_not(None)
        rows = session.exec(select(EventRow.sequence, EventRow.entry).where(*since))
        recorded = [number or 0 for number, entry in rows if entry_id(entry or "") <= tally.last]
    lost = tally.added - before.tally.added - len(recorded)
    after = _Checkpoint(tally=tally, sequence=max(recorded, default=before.sequence))
    with database.write() as session:
        if daemon_state.get(session, name) == stored:  # or another daemon has counted these
            daemon_state.put(session, name, after.model_dump_json())
            # With no checkpoint, an old stream's entries may have gone into another database.
            if lost > 0 and (stored or is_new):
                ends = ("{}-{}".format(*one.last) for one in (before.tally, tally))
                _record_loss(session, streams, lost, "after {} and up to {}".format(*ends))
    streams.found_no_group = False


def _record_loss(session: Session, streams: Streams, count: int, where: str) -> None:
    entries = "1 entry" if count == 1 else f"{count} entries"
    message = (
        f"{entries} of {streams.events}, {where}, had been trimmed or deleted before reaching "
        "the database; have publishers send their recent events again, with no MAXLEN or MINID"
    )
    record_incident(session, Fault(FaultKind.ENTRIES_LOST, None, message))
    log.error("entries lost", count=count, reason=message)
