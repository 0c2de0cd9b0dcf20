"""The outbox of each webhook and each address for people.

An announcement is copied to every known address in the transaction that makes it. So an address
waits neither for Redis nor for another address, and a command that knows no settings still serves
them all. No row holds a URL.
"""

import json
from collections.abc import Collection
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import Literal, NamedTuple

import sqlalchemy as sa
from sqlmodel import Session, SQLModel, col, delete, func, insert, select, update

from models.fields import Json
from models.store.tables import AddressRow, DeliveryRow, OutboxRow

# A daemon that is started with the wrong settings by mistake must not cost a receiver anything.
KEPT_AFTER_REMOVAL = timedelta(days=7)


class Label(NamedTuple):
    """What may be stored and shown of an address."""

    key: str
    name: str
    target: str


@dataclass(frozen=True)
class Standing:
    """How the deliveries to one address stand."""

    name: str
    target: str
    waiting: int
    oldest: datetime | None
    failure: str | None
    failing_since: datetime | None
    removed_at: datetime | None

    @property
    def state(self) -> Literal["ok", "failing", "removed"]:
        return "removed" if self.removed_at else "failing" if self.failure else "ok"

    def to_json(self) -> Json:
        dropped_at = self.removed_at and self.removed_at + KEPT_AFTER_REMOVAL
        moments = {
            "oldest": self.oldest,
            "failing_since": self.failing_since,
            "dropped_at": dropped_at,
        }
        return {
            "name": self.name,
            "target": self.target,
            "state": self.state,
            "waiting": self.waiting,
            "failure": self.failure,
            **{key: moment and moment.isoformat() for key, moment in moments.items()},
        }


def add(session: Session, body: str, impact: str | None = None) -> None:
    """Queue an announcement for every address."""
    session.exec(update(AddressRow).values(queued=AddressRow.queued + 1))
    now = sa.literal(datetime.now(UTC), SQLModel.metadata.tables["delivery"].c.queued_at.type)
    copies = sa.select(
        col(AddressRow.key),
        col(AddressRow.queued),
        now,
        sa.literal(body),
        sa.literal(impact, sa.String),
    )
    columns = ["address", "number", "queued_at", "body", "impact"]
    session.exec(insert(DeliveryRow).from_select(columns, copies))


def register(session: Session, labels: Collection[Label]) -> None:
    """Make these the addresses in use. The others are dropped once they have been gone a while."""
    now = datetime.now(UTC)
    known = {row.key: row for row in session.exec(select(AddressRow))}
    for label in labels:
        row = known.pop(label.key, None) or _begin(session, label)
        row.name, row.target, row.removed_at = label.name, label.target, None
    for row in known.values():
        row.removed_at = row.removed_at or now
        if row.removed_at <= now - KEPT_AFTER_REMOVAL:
            session.exec(delete(DeliveryRow).where(col(DeliveryRow.address) == row.key))
            session.delete(row)


def _begin(session: Session, label: Label) -> AddressRow:
    """A new address gets no history, but only what no daemon has announced yet."""
    unsent = select(OutboxRow).where(col(OutboxRow.sent_at).is_(None))
    waiting = session.exec(unsent.order_by(col(OutboxRow.sequence))).all()
    session.add(row := AddressRow(**label._asdict(), queued=len(waiting)))
    session.flush()
    now = datetime.now(UTC)
    for number, one in enumerate(waiting, 1):
        content = one.model_dump(include={"body", "impact"})
        session.add(DeliveryRow(address=label.key, number=number, queued_at=now, **content))
    return row


def take_out(session: Session) -> list[Label]:
    """Remove the addresses for which nothing waits, and return those that are in use."""
    idle = col(AddressRow.key).not_in(select(DeliveryRow.address))
    rows = session.exec(select(AddressRow).where(idle)).all()
    for row in rows:
        session.delete(row)
    session.flush()
    return [Label(row.key, row.name, row.target) for row in rows if not row.removed_at]


def address(session: Session, key: str) -> AddressRow | None:
    return session.get(AddressRow, key)


def first_waiting(session: Session, key: str) -> DeliveryRow | None:
    own = select(DeliveryRow).where(DeliveryRow.address == key)
    return session.exec(own.order_by(col(DeliveryRow.number)).limit(1)).first()


def is_intact(delivery: DeliveryRow) -> bool:
    try:
        return {"id", "source", "type", "data"} <= set(json.loads(delivery.body).keys())
    except (ValueError, TypeError, AttributeError):
        return False


def pass_lease(session: Session, key: str, held: str | None, new: str | None) -> bool:
    """Replace an address's lease, and return whether it still was `held`."""
    row = address(session, key)
    if row is None or row.lease != held:
        return False
    row.lease = new
    return True


def remove(session: Session, delivery: DeliveryRow) -> None:
    same = col(DeliveryRow.address) == delivery.address, col(DeliveryRow.number) == delivery.number
    session.exec(delete(DeliveryRow).where(*same))


def set_failure(session: Session, key: str, failure: str | None) -> None:
    """None says that the address works."""
    if row := address(session, key):
        row.failure = failure
        row.failing_since = (row.failing_since or datetime.now(UTC)) if failure else None


def standings(session: Session) -> list[Standing]:
    sizes = select(DeliveryRow.address, func.count()).group_by(DeliveryRow.address)
    waiting = dict(session.exec(sizes).all())
    return [
        Standing(
            name=row.name,
            target=row.target,
            waiting=waiting.get(row.key, 0),
            oldest=first.queued_at if (first := first_waiting(session, row.key)) else None,
            failure=row.failure,
            failing_since=row.failing_since,
            removed_at=row.removed_at,
        )
        for row in session.exec(select(AddressRow).order_by(AddressRow.name)).all()
    ]
