"""Connections and transactions, on SQLite and PostgreSQL."""

import secrets
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import sqlalchemy as sa
from sqlalchemy import exc
from sqlmodel import Session, SQLModel

from models.errors import InputError
from models.redaction import redact
from models.service_errors import Diagnosis, ServiceError, describe
from models.store import daemon_state
from models.store.dialects import DENIED, Dialect, bad_url
from models.store.dialects.sqlite import Sqlite
from models.store.schema import known_revisions, revision_of, upgrade

_LOCK_SECONDS = 30
_PROBE_LOCK_SECONDS = 3
_PROBE_GOOD_SECONDS = 0.25  # so that a flood of probes is no flood of writes
_LARGE_PROBE_BYTES = 256 * 1024
_BUSY = Diagnosis("every connection is in use", "look for slow queries on the server")


class NoDatabaseError(InputError):
    """Tieback has stored nothing at this URL, and was asked not to begin."""


class Database:
    """A connection pool with read and write transactions. Opening one runs the migrations."""

    def __init__(self, url: str, *, create: bool = True) -> None:
        self.name = redact(url)
        self._dialect = _dialect_of(url)
        self.is_sqlite = isinstance(self._dialect, Sqlite)
        self._probed_at = -_PROBE_GOOD_SECONDS
        self._write_failed = False
        try:
            self._migrate(create=create)
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        self._dialect.close()

    @contextmanager
    def read(self) -> Iterator[Session]:
        """A snapshot: all that is read in it belongs together. It holds up no writer."""
        with self._transaction([self._dialect.begin_read]) as session:
            yield session

    @contextmanager
    def write(self, lock_seconds: float = _LOCK_SECONDS) -> Iterator[Session]:
        """Writers take turns, so events and announcements are numbered in order of commit.

        No search, no repair and no call to Redis runs inside one.
        """
        if unfit := self._dialect.unfit():
            raise self._error(unfit)
        try:
            with self._transaction(self._dialect.begin_write(lock_seconds)) as session:
                yield session
                session.commit()
        except ServiceError:
            self._write_failed = True
            raise

    def require_fit(self) -> None:
        """Raise InputError for a database that no wait would make usable."""
        if unfit := self._dialect.unfit():
            raise InputError(str(self._error(unfit)))

    def probe(self) -> None:
        """Commit a write, or raise ServiceError.

        A nearly full disk may take a small write and no version. So after any write has failed,
        only a large one proves the cure.
        """
        if not self._write_failed and time.monotonic() < self._probed_at + _PROBE_GOOD_SECONDS:
            return
        size = _LARGE_PROBE_BYTES if self._write_failed else 8
        with self.write(_PROBE_LOCK_SECONDS) as session:
            for table in SQLModel.metadata.sorted_tables:  # tries the rights and the table's lock
                nothing = sa.select(table).where(sa.false())
                session.connection().execute(table.insert().from_select(list(table.c), nothing))
            daemon_state.put(session, "probe", secrets.token_urlsafe(size))
        self._write_failed, self._probed_at = False, time.monotonic()

    def drop_hung_connections(self) -> None:
        """Call it regularly from one thread, and no statement waits long on a frozen server."""
        self._dialect.drop_hung_connections()

    @contextmanager
    def _transaction(self, steps: Sequence[str]) -> Iterator[Session]:
        try:
            with Session(self._dialect.engine, expire_on_commit=False) as session:
                for step in steps:
                    session.connection().exec_driver_sql(step)
                yield session
        except exc.TimeoutError:
            raise self._error(_BUSY) from None
        except exc.DBAPIError as error:
            if diagnosis := self._dialect.diagnose(error):
                raise self._error(diagnosis, error.orig) from None
            raise

    def _error(self, diagnosis: Diagnosis, reason: object = "") -> ServiceError:
        message = describe(f"the database at {self.name}", diagnosis, reason)
        return ServiceError("database", diagnosis, message)

    def _migrate(self, *, create: bool) -> None:
        known, found = known_revisions(), None
        if create or not isinstance(self._dialect, Sqlite) or self._dialect.path.exists():
            with self.read() as session:
                found = revision_of(session)
        if found == known[-1]:
            return
        if found is None and not create:
            raise NoDatabaseError(
                f"there is no database of Tieback's at {self.name}; check --data or --database-url"
            )
        if found is None:
            self.require_fit()
        elif found not in known:
            raise InputError(f"{self.name} was written by a newer Tieback; upgrade this one")
        try:
            # Not `write`: an unfit database must still open, to be backed up.
            with self._transaction(self._dialect.begin_write(_LOCK_SECONDS)) as session:
                upgrade(session)
                session.commit()
        except exc.ProgrammingError as error:
            raise self._cannot_migrate(error.orig) from None
        except ServiceError as error:
            if error.diagnosis == DENIED:
                raise self._cannot_migrate("permission denied") from None
            raise

    def _cannot_migrate(self, error: object) -> InputError:
        reason = str(error).partition("\n")[0]
        return InputError(
            f"cannot make tables in {self.name}: {reason}; give Tieback a database of its own"
        )


def _dialect_of(url: str) -> Dialect:
    if url.partition("://")[0].partition("+")[0] in ("postgres", "postgresql"):
        from models.store.dialects.postgres import Postgres  # psycopg is slow to import

        return Postgres(url)
    try:
        return Sqlite(url)
    except (exc.ArgumentError, ValueError):
        raise bad_url() from None
