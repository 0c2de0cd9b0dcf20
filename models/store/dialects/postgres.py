"""PostgreSQL: direct, behind PgBouncer, or as a primary among several hosts."""

import os
import re
import selectors
import socket
from collections.abc import Sequence
from contextlib import suppress
from typing import Any
from weakref import WeakSet

import psycopg
import sqlalchemy as sa
from psycopg.conninfo import conninfo_to_dict, make_conninfo
from sqlalchemy import exc

from models.service_errors import AWAY, BAD_LOGIN, DISK_FULL, Diagnosis
from models.store.dialects import CORRUPT, DENIED, LOCKED, READ_ONLY, bad_url

_WRITE_LOCK = 0x7469656261636B  # "tieback", as the number of an advisory lock
_HUNG_WRITER_SECONDS = 25  # less than a writer waits for the lock
_HUNG_SERVER_SECONDS = 4
_AUTHORITY = re.compile(r"(?P<head>[^/]*//(?:[^:/]*(?::[^@]*)?@)?)(?P<hosts>[^/?]*)(?P<tail>.*)")

_READ_ONLY_STATE = "25006"
_NOT_UTF8 = Diagnosis(
    "its encoding is not UTF-8",
    "make one with `createdb -E UTF8 -T template0`, and move with `tieback backup` and `restore`",
)
_BY_STATE = {
    _READ_ONLY_STATE: READ_ONLY,
    "42501": DENIED,
    "42P01": Diagnosis("a table is missing", "restore a backup into a new database"),
    "53100": DISK_FULL,
    "55P03": LOCKED,
    "58030": DISK_FULL,
    "XX001": CORRUPT,
    "XX002": CORRUPT,
}
# An error while connecting has no SQLSTATE.
_BY_WORDS = {
    "session is read-only": READ_ONLY,
    "authentication failed": BAD_LOGIN,
    "no password supplied": BAD_LOGIN,
    "does not exist": Diagnosis("it has no such database or user", "create it, or correct the URL"),
    "too many clients": Diagnosis("it has no free connection", "raise its max_connections"),
}


class Postgres:
    """The `Dialect` of a `postgresql://` URL."""

    begin_read = "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ"

    def __init__(self, text: str) -> None:
        self._arguments = connection_arguments(text)
        self.engine = sa.create_engine(
            "postgresql+psycopg://",
            connect_args=self._arguments,
            pool_pre_ping=True,
            max_overflow=20,
            hide_parameters=True,
        )
        self._pooled: WeakSet[psycopg.Connection[Any]] = WeakSet()
        self._watchdog: psycopg.Connection[Any] | None = None
        self._encoding: str | None = None
        sa.event.listen(self.engine, "connect", self._remember)
        sa.event.listen(self.engine, "handle_error", _reconnect_if_read_only)

    def begin_write(self, lock_seconds: float) -> Sequence[str]:
        steps = (
            # At a stricter level, the snapshot would be older than the lock.
            "SET TRANSACTION ISOLATION LEVEL READ COMMITTED",
            f"SET LOCAL lock_timeout = {lock_seconds * 1000:.0f}",
            # A daemon that hangs while it holds the lock is cut off, so that others can go on.
            f"SET LOCAL idle_in_transaction_session_timeout = '{_HUNG_WRITER_SECONDS}s'",
        )
        return *steps, f"SELECT pg_advisory_xact_lock({_WRITE_LOCK})"

    def diagnose(self, error: exc.DBAPIError) -> Diagnosis | None:
        if state := getattr(error.orig, "sqlstate", None):
            known = _BY_STATE.get(state)
        else:
            known = next((d for words, d in _BY_WORDS.items() if words in str(error.orig)), None)
        ours = isinstance(error, exc.IntegrityError | exc.DataError | exc.ProgrammingError)
        return known or (None if ours else AWAY)

    def unfit(self) -> Diagnosis | None:
        return _NOT_UTF8 if self._encoding not in (None, "UTF8") else None

    def drop_hung_connections(self) -> None:
        """libpq waits for ever on a frozen server, whose kernel still answers keep-alives."""
        if self._server_hangs():
            for connection in list(self._pooled):
                with (
                    suppress(OSError, psycopg.Error),
                    socket.socket(fileno=os.dup(connection.fileno())) as duplicate,
                ):
                    duplicate.shutdown(socket.SHUT_RDWR)

    def close(self) -> None:
        self.engine.dispose()
        self._close_watchdog()

    def _remember(self, connection: psycopg.Connection[Any], _: Any) -> None:
        self._pooled.add(connection)
        self._encoding = connection.info.parameter_status("server_encoding")

    def _server_hangs(self) -> bool:
        try:
            self._watchdog = self._watchdog or psycopg.connect(**self._arguments)
            if _answers(self._watchdog):
                return False
            hangs = True
        except psycopg.Error as error:
            hangs = isinstance(error, psycopg.errors.ConnectionTimeout)
        self._close_watchdog()
        return hangs

    def _close_watchdog(self) -> None:
        if watchdog := self._watchdog:
            self._watchdog = None
            watchdog.close()


def _answers(connection: psycopg.Connection[Any]) -> bool:
    """The kernel keeps the time, so a busy daemon is not taken for a silent server."""
    raw = connection.pgconn
    raw.send_query(b"SELECT 1")
    with selectors.DefaultSelector() as selector:
        selector.register(raw.socket, selectors.EVENT_READ)
        while True:
            while raw.is_busy():
                if not selector.select(_HUNG_SERVER_SECONDS):
                    return False
                raw.consume_input()
            if raw.get_result() is None:
                return True


def _reconnect_if_read_only(context: sa.engine.ExceptionContext) -> None:
    """A session stays read-only after the server, or another host, takes writes again."""
    if getattr(context.original_exception, "sqlstate", None) == _READ_ONLY_STATE:
        context.is_disconnect = True


def connection_arguments(text: str) -> dict[str, Any]:
    """From a URL as SQLAlchemy reads it, or with libpq's list of hosts and ports."""
    hosts: dict[str, Any] = {}
    try:
        if (parts := _AUTHORITY.fullmatch(text)) and re.search("[,%]", parts["hosts"]):
            hosts = conninfo_to_dict(f"postgresql://{parts['hosts']}")
            text = parts["head"] + parts["tail"]
        url = sa.make_url(text).set(drivername="postgresql+psycopg")
        given = hosts | dict(url.get_dialect()().create_connect_args(url)[1])
    except (ValueError, exc.ArgumentError, psycopg.Error):
        raise bad_url() from None
    given.pop("context", None)
    # Prepared statements belong to a session, which PgBouncer changes between transactions.
    threshold = str(given.pop("prepare_threshold", "none")).lower()
    if threshold != "none" and not threshold.isdecimal():
        raise bad_url("prepare_threshold must be a whole number, or None")
    defaults = {"connect_timeout": "5", "tcp_user_timeout": "10000", "keepalives_idle": "5"}
    if "," in str(given.get("host", given.get("hostaddr"))):
        defaults |= {"target_session_attrs": "read-write", "connect_timeout": "2"}
    arguments = defaults | given | {"client_encoding": "UTF8"}
    try:
        make_conninfo(**arguments)
    except psycopg.Error as error:
        raise bad_url(str(error).strip()) from None
    return arguments | {"prepare_threshold": None if threshold == "none" else int(threshold)}
