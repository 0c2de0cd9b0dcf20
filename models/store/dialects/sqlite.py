"""SQLite: one file in WAL mode, synced at every commit."""

import json
import sqlite3
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any
from weakref import WeakSet

import sqlalchemy as sa
from sqlalchemy import exc

from models.service_errors import DISK_FULL, Diagnosis
from models.store.dialects import CORRUPT, LOCKED, READ_ONLY, bad_url

_UNREADABLE = Diagnosis("its file cannot be opened", "check the path, its owner and the disk")
_REPLACED = Diagnosis("its file was deleted or replaced", "put it in place, and restart Tieback")
_BY_CODE = {
    sqlite3.SQLITE_FULL: DISK_FULL,
    sqlite3.SQLITE_IOERR: DISK_FULL,
    sqlite3.SQLITE_READONLY: READ_ONLY,
    sqlite3.SQLITE_BUSY: LOCKED,
    sqlite3.SQLITE_CORRUPT: CORRUPT,
    sqlite3.SQLITE_NOTADB: CORRUPT,
}


class _Connection(sqlite3.Connection):
    """Closes its cursors when a transaction ends.

    One that an error left half read would keep its snapshot. The pool's next users would then
    read old rows, and be refused the write lock, until the garbage collector came by.
    """

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self._cursors: WeakSet[sqlite3.Cursor] = WeakSet()

    def cursor(self, *arguments: Any) -> Any:
        self._cursors.add(cursor := super().cursor(*arguments))
        return cursor

    def commit(self) -> None:
        self._close_cursors()
        super().commit()

    def rollback(self) -> None:
        self._close_cursors()
        super().rollback()

    def _close_cursors(self) -> None:
        for cursor in list(self._cursors):
            cursor.close()
        self._cursors.clear()


class Sqlite:
    """The `Dialect` of a `sqlite:///` URL."""

    begin_read = "BEGIN"

    def __init__(self, text: str) -> None:
        url = sa.make_url(text)
        if url.drivername != "sqlite" or not url.database or url.database == ":memory:":
            raise bad_url()
        self.path = Path(url.database)
        self.engine = sa.create_engine(
            url,
            max_overflow=-1,
            connect_args={"timeout": 30, "factory": _Connection},
            hide_parameters=True,
            json_deserializer=_json_or_none,
        )
        self._inode: int | None = None
        sa.event.listen(self.engine, "connect", self._set_up)

    def begin_write(self, lock_seconds: float) -> Sequence[str]:
        return f"PRAGMA busy_timeout = {lock_seconds * 1000:.0f}", "BEGIN IMMEDIATE"

    def diagnose(self, error: exc.DBAPIError) -> Diagnosis | None:
        if isinstance(error, exc.IntegrityError | exc.DataError | exc.ProgrammingError):
            return None
        return _BY_CODE.get(getattr(error.orig, "sqlite_errorcode", 0) & 0xFF, _UNREADABLE)

    def unfit(self) -> Diagnosis | None:
        """SQLite goes on writing to a deleted file, and all that is lost at the exit."""
        return _REPLACED if self._inode not in (None, self._inode_now()) else None

    def drop_hung_connections(self) -> None:
        """A file has no server that could hang."""

    def close(self) -> None:
        self.engine.dispose()

    def _inode_now(self) -> int | None:
        with suppress(OSError):
            return self.path.stat().st_ino
        return None

    def _set_up(self, connection: sqlite3.Connection, _: Any) -> None:
        connection.isolation_level = None  # `read` and `write` begin their own transactions
        # One damaged row must not fail every query that meets it.
        connection.text_factory = lambda data: data.decode(errors="backslashreplace")
        connection.execute("PRAGMA foreign_keys = ON")
        connection.execute("PRAGMA synchronous = FULL")
        _use_wal(connection)
        self._inode = self._inode or self._inode_now()


def _use_wal(connection: sqlite3.Connection) -> None:
    """Two processes that make the file at once can fail here without waiting for the timeout."""
    for attempts_left in reversed(range(100)):
        try:
            connection.execute("PRAGMA journal_mode = WAL")
            return
        except sqlite3.OperationalError as error:
            if error.sqlite_errorname != "SQLITE_BUSY" or not attempts_left:
                raise
            time.sleep(0.05)


def _json_or_none(text: str) -> object:
    """Whoever reads the row names the damage."""
    with suppress(ValueError):
        return json.loads(text)
    return None
