"""What differs between SQLite and PostgreSQL."""

from collections.abc import Sequence
from typing import Protocol

import sqlalchemy as sa
from sqlalchemy import exc

from models.errors import InputError
from models.service_errors import Diagnosis

READ_ONLY = Diagnosis("it takes no writes", "make it writable, or point the URL at the primary")
LOCKED = Diagnosis("another session holds its write lock", "end that session, or let it finish")
DENIED = Diagnosis("it denies access to a table", "grant Tieback's user all rights on its tables")
CORRUPT = Diagnosis(
    "its files are damaged", "save what is left with `tieback backup`, and restore into a new one"
)


class Dialect(Protocol):
    """One sort of database: its connections, how its transactions begin, and its errors."""

    engine: sa.Engine
    begin_read: str

    def begin_write(self, lock_seconds: float) -> Sequence[str]:
        """The statements that begin a transaction and take the one write lock."""

    def diagnose(self, error: exc.DBAPIError) -> Diagnosis | None:
        """None for an error that is a fault in Tieback, which waiting would not cure."""

    def unfit(self) -> Diagnosis | None:
        """Why nothing should be written to this database, although it would take the writes."""

    def drop_hung_connections(self) -> None:
        """Fail the statements in flight if the server has stopped answering."""

    def close(self) -> None: ...


def bad_url(reason: object = None) -> InputError:
    forms = "must look like postgresql://user:password@host/name or sqlite:///file"
    return InputError(f"database_url: {reason or forms}")
