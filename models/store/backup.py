"""A whole history in one file, which any supported database can take in.

The file is gzipped JSON Lines: a header, one line for each row, and a count that ends it. The
header names the schema revision of the rows. An older backup is loaded into the tables of its own
revision, and then goes through the same migrations as a database of that age.
"""

import base64
import gzip
import json
import zlib
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, datetime
from itertools import groupby, islice
from pathlib import Path
from typing import Any

import sqlalchemy as sa
from sqlalchemy import exc
from sqlmodel import Session, SQLModel

from models.errors import InputError
from models.fields import Json
from models.files.disk import about, replacing
from models.store import deliveries, outbox
from models.store.database import Database
from models.store.schema import forget_revision, known_revisions, upgrade
from models.store.tables import ForecastRow, SettingRow
from models.store.users import provide_login_key
from models.store.verify import Findings, damaged_ledgers, readable_rows, verify

_MARK = "tieback-backup"
_ROWS_AT_ONCE = 200
_LEDGER_TABLES = ("digest", "posting")
_WRONG_SHAPE = (ValueError, LookupError, TypeError, AttributeError)


def back_up(database: Database, path: Path) -> Findings:
    """Write one snapshot of every row that can be read. A damaged version is saved as it is.

    A damaged ledger is left out, and so is worked out again after a restore.
    """
    counts: Counter[str] = Counter()
    with (
        replacing(path) as partial,
        gzip.open(partial, "wt", encoding="utf-8", compresslevel=6) as file,
        database.read() as session,
    ):
        damage = verify(session, thorough=False).damage
        left_out = damaged_ledgers(session, damage)
        print(json.dumps({_MARK: 1, "revision": known_revisions()[-1]}), file=file)
        for table in _history_tables():
            for row in readable_rows(session, table, damage):
                if table.name in _LEDGER_TABLES and (row["plan"], row["number"]) in left_out:
                    continue
                print(json.dumps({"table": table.name, "row": row}, default=_encode), file=file)
                counts[table.name] += 1
        print(json.dumps({"table": None, "rows": counts.total()}), file=file)
    return Findings(counts, list(dict.fromkeys(damage)))


def restore(database: Database, path: Path) -> Counter[str]:
    """Fill an empty database from a backup of any known revision: all of it, or nothing."""
    with database.write() as session:
        addresses = deliveries.take_out(session)  # of a daemon that has run on the new database
        for table in _history_tables():
            if session.connection().execute(sa.select(table).limit(1)).first():
                raise InputError(f"{database.name} is not empty; restore into a new database")
        with about(path), gzip.open(path, "rt", encoding="utf-8") as file:
            lines = map(json.loads, file)
            with _at_revision(session, _revision_in(lines)):
                counts = _insert(session.connection(), lines)
        outbox.after_restore(session)
        if addresses:
            deliveries.register(session, addresses)
        provide_login_key(session)
        return counts


def _history_tables() -> list[sa.Table]:
    """Settings describe the daemon that runs on a database, and forecasts are worked out again."""
    others = SettingRow.__tablename__, ForecastRow.__tablename__
    return [table for table in SQLModel.metadata.sorted_tables if table.name not in others]


def _revision_in(lines: Iterator[Json]) -> str:
    with _reporting_damage():
        header = next(lines, {})
        if header[_MARK] != 1 or header["revision"] not in known_revisions():
            raise InputError("it was written by a newer Tieback; upgrade this one")
        return str(header["revision"])


@contextmanager
def _at_revision(session: Session, revision: str) -> Iterator[None]:
    """Replace the empty tables with those of a revision, and migrate them after the block.

    SQLite and PostgreSQL both roll back changes to tables, so a failure leaves no trace.
    """
    if revision == known_revisions()[-1]:
        yield
        return
    connection = session.connection()
    setting = SQLModel.metadata.tables[str(SettingRow.__tablename__)]
    settings = connection.execute(sa.select(setting)).mappings().all()
    SQLModel.metadata.drop_all(connection)
    forget_revision(session)
    upgrade(session, revision)
    yield
    upgrade(session)
    for row in settings:
        connection.execute(setting.insert(), dict(row))


def _insert(connection: sa.Connection, lines: Iterator[Json]) -> Counter[str]:
    """Insert the rows into the tables as the database has them, whatever their revision."""
    schema = sa.MetaData()
    schema.reflect(connection)
    counts: Counter[str] = Counter()
    with _reporting_damage():
        for name, own in groupby(lines, key=lambda line: line["table"]):
            if name is None:
                if [line["rows"] for line in own] == [counts.total()]:
                    return counts
                break
            table = schema.tables[name]
            while rows := [_decode(table, line["row"]) for line in islice(own, _ROWS_AT_ONCE)]:
                connection.execute(table.insert(), rows)
                counts[name] += len(rows)
            _continue_numbering(connection, table)
    raise _damaged()


def _continue_numbering(connection: sa.Connection, table: sa.Table) -> None:
    """PostgreSQL's sequences do not notice rows that bring their own numbers."""
    column = table.autoincrement_column
    if column is not None and connection.dialect.name == "postgresql":
        sequence = sa.func.pg_get_serial_sequence(table.name, column.name)
        connection.execute(sa.select(sa.func.setval(sequence, sa.func.max(column))))


@contextmanager
def _reporting_damage() -> Iterator[None]:
    try:
        yield
    except (exc.OperationalError, exc.InterfaceError, exc.InternalError):
        raise  # the database failed, not the file
    except (gzip.BadGzipFile, EOFError, zlib.error, exc.StatementError, *_WRONG_SHAPE):
        raise _damaged() from None


def _damaged() -> InputError:
    return InputError("it is not a whole Tieback backup; use a file from `tieback backup`")


def _encode(value: bytes | date) -> str:
    return value.isoformat() if isinstance(value, date) else base64.b64encode(value).decode()


def _decode(table: sa.Table, row: Json) -> Json:
    def decode(column: sa.Column[Any], value: Any) -> object:
        if value is None:
            return None
        if isinstance(column.type, sa.LargeBinary):
            return base64.b64decode(value)
        if isinstance(column.type, sa.DateTime):
            return datetime.fromisoformat(value)
        return date.fromisoformat(value) if isinstance(column.type, sa.Date) else value

    return {key: decode(table.columns[key], value) for key, value in row.items()}
