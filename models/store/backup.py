"""A whole history in one file, which any supported database can take in.

The file is gzipped JSON Lines: a header, one line for each row, and a count that ends it.
"""

import base64
import gzip
import json
import zlib
from collections import Counter
from collections.abc import Iterator
from datetime import date, datetime
from itertools import groupby, islice
from pathlib import Path
from typing import Any

import sqlalchemy as sa
from sqlmodel import Session, SQLModel

from models.errors import InputError
from models.fields import Json
from models.files.disk import about, replacing
from models.store.database import Database, known_revisions
from models.store.tables import SettingRow

_MARK = "tieback-backup"
_ROWS_AT_ONCE = 200
# Settings describe the daemon that runs on a database, not its history.
_TABLES = {t.name: t for t in SQLModel.metadata.sorted_tables if t.name != SettingRow.__tablename__}


def back_up(database: Database, path: Path) -> Counter[str]:
    """Write one snapshot of every table, and return the number of rows in each."""
    counts: Counter[str] = Counter()
    with (
        replacing(path) as partial,
        gzip.open(partial, "wt", encoding="utf-8", compresslevel=6) as file,
        database.read() as session,
    ):
        print(json.dumps({_MARK: 1, "revision": known_revisions()[-1]}), file=file)
        for name, table in _TABLES.items():
            rows = sa.select(table).order_by(*table.primary_key)
            streamed = rows.execution_options(yield_per=_ROWS_AT_ONCE)
            for row in session.connection().execute(streamed).mappings():
                print(json.dumps({"table": name, "row": dict(row)}, default=_encode), file=file)
                counts[name] += 1
        print(json.dumps({"table": None, "rows": counts.total()}), file=file)
    return counts


def restore(database: Database, path: Path) -> Counter[str]:
    """Fill an empty database from a backup: all of it, or nothing."""
    with database.write() as session:
        for table in _TABLES.values():
            if session.connection().execute(sa.select(table).limit(1)).first():
                raise InputError(f"{database.name} is not empty; restore into a new database")
        with about(path):
            try:
                with gzip.open(path, "rt", encoding="utf-8") as file:
                    counts = _insert(session, map(json.loads, file))
            except (gzip.BadGzipFile, EOFError, zlib.error, ValueError, LookupError, TypeError):
                raise _damaged() from None
        if not database.is_sqlite:
            for name in ("event", "outbox"):
                session.connection().exec_driver_sql(
                    f"SELECT setval(pg_get_serial_sequence('{name}', 'sequence'), max(sequence)) "
                    f"FROM {name}"
                )
    return counts


def _insert(session: Session, lines: Iterator[Json]) -> Counter[str]:
    header = next(lines, {})
    if header[_MARK] != 1 or header["revision"] not in known_revisions():
        raise InputError("it was written by a newer Tieback; upgrade this one")
    counts: Counter[str] = Counter()
    for name, own in groupby(lines, key=lambda line: line["table"]):
        if name is None:
            if [line["rows"] for line in own] == [counts.total()]:
                return counts
            break
        table = _TABLES[name]
        while rows := [_decode(table, line["row"]) for line in islice(own, _ROWS_AT_ONCE)]:
            session.connection().execute(table.insert(), rows)
            counts[name] += len(rows)
    raise _damaged()


def _damaged() -> InputError:
    return InputError("it is not a whole Tieback backup; use a file from `tieback backup`")


def _encode(value: bytes | date) -> str:
    return value.isoformat() if isinstance(value, date) else base64.b64encode(value).decode()


def _decode(table: sa.Table, row: Json) -> Json:
    def decode(column: sa.Column[Any], value: Any) -> object:
        stored = getattr(column.type, "impl", column.type)
        if value is None:
            return None
        if isinstance(stored, sa.LargeBinary):
            return base64.b64decode(value)
        if isinstance(stored, sa.DateTime):
            return datetime.fromisoformat(value)
        return date.fromisoformat(value) if isinstance(stored, sa.Date) else value

    return {key: decode(table.columns[key], value) for key, value in row.items()}
