"""Announcements, from the commit of their version until Redis surely has them."""

import json
import secrets
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta

from sqlmodel import Session, col, delete, select, update

from models.events.envelope import new_event
from models.fields import Json
from models.store import daemon_state, deliveries
from models.store.tables import OutboxRow
from models.store.versions import Version

# A replica that is promoted may lack the last announcements. Those this recent are sent again.
KEPT_AFTER_SENDING = timedelta(seconds=60)

_SOURCE = "source"


def add(session: Session, version: Version, impact: Json) -> None:
    """Announce a version, on the stream and to every address."""
    plan, data = version.plan, version.to_json()
    id = f"{plan}/{version.number}"
    body = _announcement(session, "version.published", plan, id, data, version.created_at)
    session.add(row := OutboxRow(body=body, impact=json.dumps(impact)))
    deliveries.add(session, body, row.impact)


def propose(session: Session, plan: str, id: str, scenario: Json) -> None:
    """Tell every address that a scenario waits for approval. The stream has only versions."""
    now = datetime.now(UTC)
    deliveries.add(session, _announcement(session, "scenario.proposed", plan, id, scenario, now))


def _announcement(
    session: Session, kind: str, plan: str, id: str, data: Json, time: datetime
) -> str:
    source = daemon_state.get(session, _SOURCE) or "tieback"
    event = new_event(kind, plan, data, source=source, id=id)
    return json.dumps(event | {"time": time.isoformat()})


def after_restore(session: Session) -> None:
    """A restored history reuses version numbers, so its `source` must be a new one."""
    daemon_state.put(session, _SOURCE, f"tieback/restored/{secrets.token_hex(4)}")
    forget_sent(session, datetime.now(UTC))


def ends(session: Session) -> tuple[OutboxRow | None, OutboxRow | None]:
    """The oldest and the newest row."""
    rows, sequence = select(OutboxRow).limit(1), col(OutboxRow.sequence)
    oldest = session.exec(rows.order_by(sequence)).first()
    return oldest, oldest and session.exec(rows.order_by(sequence.desc())).first()


def rows_after(session: Session, sequence: int, limit: int) -> Sequence[OutboxRow]:
    rows = select(OutboxRow).where(col(OutboxRow.sequence) > sequence)
    return session.exec(rows.order_by(col(OutboxRow.sequence)).limit(limit)).all()


def mark_sent(session: Session, last: OutboxRow) -> None:
    """This row and all before it. SQLite reuses numbers, so the row is known by its body."""
    if (row := session.get(OutboxRow, last.sequence)) and row.body == last.body:
        unmarked = col(OutboxRow.sequence) <= row.sequence, col(OutboxRow.sent_at).is_(None)
        session.exec(update(OutboxRow).where(*unmarked).values(sent_at=datetime.now(UTC)))


def forget_sent(session: Session, before: datetime) -> None:
    session.exec(delete(OutboxRow).where(col(OutboxRow.sent_at) <= before))
