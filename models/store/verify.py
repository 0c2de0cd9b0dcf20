"""Reads a whole history, and names what is damaged."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby
from operator import itemgetter
from typing import Any, NamedTuple

import sqlalchemy as sa
from sqlalchemy import exc
from sqlmodel import Session, SQLModel, select

from models.fields import Json
from models.service_errors import DamagedError
from models.store import deliveries, digests, inbox, ledger, scenarios, versions
from models.store.tables import DeliveryRow, DigestRow, EventRow, PlanRow
from models.users import Role

_ROWS_AT_ONCE = 200
_UNREADABLE = (exc.DatabaseError, ValueError, TypeError)  # the last two from a date that is none


class Findings(NamedTuple):
    """The number of rows that were read from each table, and the damage that was met."""

    counts: Counter[str]
    damage: list[str]


def verify(session: Session, *, thorough: bool) -> Findings:
    """Check every version and event against its checksum, and the other rows by their form.

    `thorough` also parses every plan, and has SQLite check its file.
    """
    found: list[str] = []
    counts: Counter[str] = Counter()
    for name, newest in session.exec(select(PlanRow.name, PlanRow.newest).order_by(PlanRow.name)):
        counts.update(plan=1, version=newest)
        read = versions.get_plan if thorough else versions.require_intact
        for number in range(1, newest + 1):
            try:
                with session.begin_nested():
                    read(session, versions.get_version(session, name, number))
            except (DamagedError, exc.DatabaseError) as error:
                _require_connection(error)
                found.append(f"version {number} of {name} is damaged")
    for values in readable_rows(session, SQLModel.metadata.tables["event"], found):
        counts["event"] += 1
        if not inbox.is_intact(row := EventRow(**values)):
            found.append(f"event {row.id} of {row.plan}, sequence {row.sequence}, is damaged")
    if thorough:
        damaged_ledgers(session, found)
    found += _other_damage(session)
    if thorough and session.connection().dialect.name == "sqlite":
        found += _file_damage(session)
    return Findings(counts, found)


def damaged_ledgers(session: Session, damage: list[str]) -> set[tuple[str, int]]:
    """Their plans and versions. Each is also named in `damage`."""
    wrong, digested, tables = set(), set(), SQLModel.metadata.tables
    for row in readable_rows(session, tables["digest"], damage):
        digested.add((row["plan"], row["number"]))
        if row["wells"] is not None and not digests.unpack(DigestRow(**row)):
            wrong.add((row["plan"], row["number"]))
    postings = readable_rows(session, tables["posting"], damage)
    for key, own in groupby(postings, itemgetter("plan", "number", "well", "before", "done")):
        plan, number, _, before, done = key
        days = [row["days"] for row in own]
        if (plan, number) not in digested or not ledger.adds_up(before, done, days):
            wrong.add((plan, number))
    damage += (f"the ledger of version {n} of {plan} is damaged" for plan, n in sorted(wrong))
    return wrong


def _other_damage(session: Session) -> list[str]:
    """In scenarios, users and the announcements that wait."""
    found: list[str] = []
    tables = SQLModel.metadata.tables
    for row in readable_rows(session, tables["scenario"], found):
        if not scenarios.is_intact(session, row["plan"], row["name"]):
            found.append(f"scenario {row['name']} of {row['plan']} is damaged")
    for row in readable_rows(session, tables["user_account"], found):
        if row["role"] not in tuple(Role):
            found.append(f"the role of the user {row['name']} is damaged")
    names = {row["key"]: row["name"] for row in readable_rows(session, tables["address"], found)}
    for row in readable_rows(session, tables["delivery"], found):
        if not deliveries.is_intact(DeliveryRow(**row)):
            found.append(f"announcement {row['number']} for {names.get(row['address'])} is damaged")
    return found


def _file_damage(session: Session) -> list[str]:
    try:
        lines = session.connection().exec_driver_sql("PRAGMA integrity_check(5)").scalars().all()
    except exc.DatabaseError as error:
        lines = [str(error.orig)]
    return [f"the file is damaged: {' '.join(line.split())}" for line in lines if line != "ok"]


def readable_rows(session: Session, table: sa.Table, damage: list[str]) -> Iterator[Json]:
    """A table's rows in order of key. What cannot be read is added to `damage`."""
    key = list(table.primary_key)
    last: Sequence[Any] | None = None
    while True:
        later = [] if last is None else [sa.tuple_(*key) > sa.tuple_(*last)]
        page = sa.select(table).where(*later).order_by(*key).limit(_ROWS_AT_ONCE)
        if (rows := _try(session, page)) is not None:
            yield from rows
            keys = [[row[column.name] for column in key] for row in rows]
        else:
            keys = _keys_of(session, page, key, last)
            yield from _one_by_one(session, table, keys, damage)
            if not keys:
                damage.append(f"the rest of the table {table.name} cannot be read")
        if not keys:
            return
        last = keys[-1]


def _keys_of(
    session: Session, page: sa.Select[Any], key: list[sa.Column[Any]], last: Sequence[Any] | None
) -> list[list[Any]]:
    """The keys of a page that cannot be read: from their index, or else by counting."""
    if (rows := _try(session, page.with_only_columns(*key))) is not None:
        return [list(row.values()) for row in rows]
    if key[0].table.autoincrement_column is None:
        return []
    first = last[0] + 1 if last else 1
    top = _try(session, sa.select(sa.func.max(key[0]).label("top")))
    # If the table's very end is damaged too, one more page is all that can be tried.
    end = top[0]["top"] if top else first + _ROWS_AT_ONCE
    numbers = range(first, min(first + _ROWS_AT_ONCE, end + 1))
    some = top or any(_try(session, sa.select(key[0]).where(key[0] == n)) for n in numbers)
    return [[number] for number in numbers] if some else []


def _one_by_one(
    session: Session, table: sa.Table, keys: list[list[Any]], damage: list[str]
) -> Iterator[Json]:
    lost = []
    for values in keys:
        same = (column == value for column, value in zip(table.primary_key, values, strict=True))
        if (rows := _try(session, sa.select(table).where(*same))) is None:
            lost.append("/".join(map(str, values)))
        yield from rows or ()
    if lost:
        which = lost[0] if len(lost) == 1 else f"{len(lost)} rows from {lost[0]} to {lost[-1]}"
        damage.append(f"in the table {table.name}, {which} cannot be read")


def _try(session: Session, query: sa.Select[Any]) -> list[Json] | None:
    """In a savepoint, since an error would end PostgreSQL's snapshot."""
    try:
        with session.begin_nested():
            return [dict(row) for row in session.connection().execute(query).mappings()]
    except _UNREADABLE as error:
        _require_connection(error)
        return None


def _require_connection(error: Exception) -> None:
    """A server that went away is no damage."""
    if getattr(error, "connection_invalidated", False):
        raise error
