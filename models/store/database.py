"""Connections, transactions and migrations, on SQLite and PostgreSQL."""

import sqlite3
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import sqlalchemy as sa
from sqlalchemy import exc
from sqlmodel import Session

from models.errors import InputError, UnavailableError
from models.redaction import redact

_MIGRATIONS = Path(__file__).with_name("migrations")
_WRITE_LOCK = 0x7469656261636B  # "tieback", as the number of a PostgreSQL advisory lock
_LOCK_SECONDS = 30


class Database:
    """A connection pool with read and write transactions. Opening one runs the migrations."""

    def __init__(self, url: str) -> None:
        self.name = redact(url)
        self._engine = _engine(url)
        self.is_sqlite = self._engine.dialect.name == "sqlite"
        try:
            self._migrate()
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        self._engine.dispose()

    @contextmanager
    def read(self) -> Iterator[Session]:
        """A snapshot: all that is read in it belongs together. It holds up no writer."""
        begin = "BEGIN" if self.is_sqlite else "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ"
        with self._transaction(begin) as session:
            yield session

    @contextmanager
    def write(self) -> Iterator[Session]:
        """Writers take turns, so events and announcements are numbered in order of commit.

        No search and no repair runs inside one.
        """
        if self.is_sqlite:
            steps = ["BEGIN IMMEDIATE"]
        else:
            # A daemon that hangs while it holds the lock is cut off, so that others can go on.
            steps = [
                f"SET LOCAL idle_in_transaction_session_timeout = '{_LOCK_SECONDS}s'",
                f"SELECT pg_advisory_xact_lock({_WRITE_LOCK})",
            ]
        with self._transaction(*steps) as session:
            yield session
            session.commit()

    @contextmanager
    def _transaction(self, *steps: str) -> Iterator[Session]:
        try:
            with Session(self._engine, expire_on_commit=False) as session:
                for step in steps:
                    session.connection().exec_driver_sql(step)
                yield session
        except exc.TimeoutError:
            raise UnavailableError(f"the database at {self.name} is too busy") from None
        except exc.DBAPIError as error:
            # Bad data and bad SQL are faults of ours, and waiting would not cure them.
            if isinstance(error, exc.IntegrityError | exc.DataError | exc.ProgrammingError):
                raise
            reason = redact(str(error.orig).strip().partition("\n")[0])
            raise UnavailableError(f"cannot use the database at {self.name}: {reason}") from None

    def _migrate(self) -> None:
        known = known_revisions()
        with self.read() as session:
            found = revision_of(session)
        if found == known[-1]:
            return
        if found is not None and found not in known:
            raise InputError(f"{self.name} was written by a newer Tieback; upgrade this one")
        try:
            with self.write() as session:
                upgrade(session)
        except exc.ProgrammingError as error:
            reason = str(error.orig).partition("\n")[0]
            raise InputError(
                f"cannot make tables in {self.name}: {reason}; give Tieback a database of its own"
            ) from None


def upgrade(session: Session, revision: str = "head") -> None:
    """Run the migrations up to a revision, inside the session's transaction."""
    # Alembic takes longer to import than most commands take to run.
    from alembic import command
    from alembic.config import Config

    config = Config(attributes={"connection": session.connection()})
    config.set_main_option("script_location", str(_MIGRATIONS).replace("%", "%%"))
    command.upgrade(config, revision)


def known_revisions() -> list[str]:
    """Oldest first. A migration's file is named after its revision."""
    return sorted(path.name[:4] for path in (_MIGRATIONS / "versions").glob("[0-9]*.py"))


def revision_of(session: Session) -> str | None:
    connection = session.connection()
    if not sa.inspect(connection).has_table("alembic_version"):
        return None
    return connection.exec_driver_sql("SELECT version_num FROM alembic_version").scalar()


def _engine(text: str) -> sa.Engine:
    try:
        url = sa.make_url(text)
    except (exc.ArgumentError, ValueError):
        url = sa.URL.create("unreadable")
    if url.get_backend_name() in ("postgres", "postgresql"):
        options = {"connect_timeout": "5", "tcp_user_timeout": "10000", "keepalives_idle": "5"}
        url = url.set(drivername="postgresql+psycopg", query={**options, **url.query})
        return sa.create_engine(url, pool_pre_ping=True, max_overflow=20, hide_parameters=True)
    if url.drivername == "sqlite" and url.database not in (None, "", ":memory:"):
        engine = sa.create_engine(
            url, max_overflow=-1, connect_args={"timeout": _LOCK_SECONDS}, hide_parameters=True
        )
        sa.event.listen(engine, "connect", _set_up_sqlite)
        return engine
    raise InputError(
        "database_url: must look like postgresql://user:password@host/name or sqlite:///file"
    )


def _set_up_sqlite(connection: sqlite3.Connection, _: Any) -> None:
    connection.isolation_level = None  # `read` and `write` begin their own transactions
    connection.execute("PRAGMA foreign_keys = ON")
    connection.execute("PRAGMA synchronous = FULL")
    # Two processes that make the file at once can fail here without waiting for the timeout.
    for attempts_left in reversed(range(100)):
        try:
            connection.execute("PRAGMA journal_mode = WAL")
            return
        except sqlite3.OperationalError as error:
            if error.sqlite_errorname != "SQLITE_BUSY" or not attempts_left:
                raise
            time.sleep(0.05)
