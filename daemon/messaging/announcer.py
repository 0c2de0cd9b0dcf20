"""Carries announcements from the outbox in SQL to the stream of versions."""

import hashlib
import time
from contextlib import suppress
from datetime import UTC, datetime
from typing import Any

from redis import WatchError
from sqlmodel import Session

from daemon.messaging.streams import FIELD
from models.store import outbox
from models.store.database import Database
from models.store.tables import OutboxRow
from workers.transport import Transport

_AT_ONCE = 200
_RECHECK_SECONDS = 1.0


class Announcer:
    """Sends each announcement in order, with no lock held while it waits for Redis.

    Redis keeps a bookmark: the last row that it has, set together with the stream. So two daemons
    do not send a row twice, and a server that has lost the last rows is sent them again.
    """

    def __init__(self, transport: Transport, database: Database) -> None:
        self._redis: Any = transport.redis
        self._database = database
        self._stream, self._bookmark = transport.key("versions"), transport.key("announced")
        self._recheck_at = 0.0

    def send(self) -> int:
        """Send what Redis lacks, and return how many that was."""
        with self._database.read() as session:
            oldest, newest = outbox.ends(session)
        if not oldest or not newest or (newest.sent_at and time.monotonic() < self._recheck_at):
            return 0
        with suppress(WatchError), self._redis.pipeline() as steps:  # or another daemon sent them
            steps.watch(self._bookmark)
            bookmark = steps.get(self._bookmark)
            with self._database.read() as session:
                last = _row_at(session, bookmark)
                rows = outbox.rows_after(session, (last and last.sequence) or 0, _AT_ONCE)
            if rows:
                steps.xlen(self._stream)  # within MULTI, a wrong type would not stop the SET
                steps.multi()
                for row in rows:
                    steps.xadd(self._stream, {FIELD: row.body})
                steps.set(self._bookmark, _bookmark_of(last := rows[-1]))
                steps.execute()
            self._tidy(last, oldest, has_all=len(rows) < _AT_ONCE)
            return len(rows)
        return 0

    def finish(self) -> None:
        """For a daemon that stops: a later one on another server has nothing to repeat."""
        self._recheck_at = 0
        if self.send() < _AT_ONCE:
            with self._database.write() as session:
                outbox.forget_sent(session, datetime.now(UTC))

    def _tidy(self, last: OutboxRow | None, oldest: OutboxRow, *, has_all: bool) -> None:
        expiry = datetime.now(UTC) - outbox.KEPT_AFTER_SENDING
        expired = has_all and oldest.sent_at and oldest.sent_at <= expiry
        if last and (expired or not last.sent_at):
            with self._database.write() as session:
                outbox.mark_sent(session, last)
                if expired:
                    outbox.forget_sent(session, expiry)
        self._recheck_at = time.monotonic() + (_RECHECK_SECONDS if has_all else 0)


def _bookmark_of(row: OutboxRow) -> bytes:
    """With a digest, since SQLite and a restored database reuse numbers."""
    return f"{row.sequence} {hashlib.sha256(row.body.encode()).hexdigest()[:32]}".encode()


def _row_at(session: Session, bookmark: bytes | None) -> OutboxRow | None:
    number = (bookmark or b"").partition(b" ")[0]
    row = session.get(OutboxRow, int(number)) if number.isdigit() else None
    return row if row and _bookmark_of(row) == bookmark else None
