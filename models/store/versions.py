"""Reads plans and their versions."""

import json
import zlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime
from functools import lru_cache
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, model_validator
from sqlalchemy import ColumnElement
from sqlmodel import Session, String, cast, col, select
from sqlmodel.sql.expression import SelectOfScalar

from models.authors import OWED_SEARCH, UNKNOWN, Signature, author_of_source
from models.days import Horizon
from models.errors import InputError, unknown
from models.explain.savings import Savings
from models.fields import Json
from models.plan import Plan
from models.registry import kind_of, parse_plan
from models.service_errors import DamagedError
from models.store.tables import DocumentRow, PlanRow, VersionRow

_UNPACKED_AT_ONCE = 1024 * 1024
_PLANS_KEPT, _LARGEST_KEPT = 4, 2 * 1024 * 1024  # in bytes of JSON, so that memory stays bounded
_OUTLOOKS_NOT_STORED: dict[tuple[str, int, datetime], "OutlookSummary"] = {}


class NotFoundError(InputError):
    """No such plan or version is stored."""


class _Record(BaseModel):
    model_config = ConfigDict(frozen=True, defer_build=True)


class CauseEvent(_Record):
    """An event that a version's cause names."""

    source: str
    id: str
    type: str
    summary: str
    author: str = UNKNOWN
    note: str | None = None

    @model_validator(mode="before")
    @classmethod
    def _with_author(cls, keys: Any) -> Any:
        if isinstance(keys, dict) and "author" not in keys:
            return keys | {"author": author_of_source(str(keys.get("source")))}
        return keys


class Cause(_Record):
    """Why a version was made. `search` is a reshuffle with no event: an owed or accepted one."""

    type: Literal["load", "events", "rollback", "search"]
    summary: str
    events: tuple[CauseEvent, ...] = ()  # the first of them, if there were very many
    event_count: int = 0
    authors: tuple[str, ...] = ()  # several, if a batch held the events of several
    note: str | None = None
    scenario: str | None = None  # that was accepted

    @model_validator(mode="after")
    def _with_authors(self) -> "Cause":
        """Derive them for a cause that was stored before there were authors."""
        if not self.authors:
            known = tuple(dict.fromkeys(event.author for event in self.events))
            other = OWED_SEARCH if self.type == "search" else UNKNOWN
            object.__setattr__(self, "authors", known or (other,))
        return self

    def signed(self, by: Signature) -> "Cause":
        return self.model_copy(update={"authors": (by.author,), "note": by.note})


class Search(_Record):
    """The search behind a version. With no `groups`, nothing was searched."""

    method: str | None = None
    seed: int | None = None
    groups: tuple[str, ...] = ()
    budget: float = 0
    seconds: float = 0
    iterations: int = 0
    bound: float | None = None
    optimal: bool = False


class OutlookSummary(_Record):
    """A version's outlook in brief, stored so that `status` and lists of plans parse no plan."""

    late_critical: int
    late_others: int
    latest: tuple[tuple[str, int], ...]  # the three latest critical wells, with their days
    passed_limits: int
    first_limit: str | None
    broken_rules: int = 0

    @classmethod
    def of(cls, plan: Plan, horizon: Horizon, cause: Cause) -> "OutlookSummary":
        # Only a load can break a rule, so no other version pays for the check.
        report = kind_of(plan).check(plan, horizon) if cause.type == "load" else None
        outlook = report.outlook if report else kind_of(plan).outlook(plan, horizon)
        critical = [(late.well, late.days) for late in outlook.late_wells if late.critical]
        return cls(
            late_critical=len(critical),
            late_others=len(outlook.late_wells) - len(critical),
            latest=tuple(critical[:3]),
            passed_limits=len(outlook.passed_limits),
            first_limit=next((f"{f.vessel}: {f.message}" for f in outlook.passed_limits), None),
            broken_rules=len(report.broken) if report else 0,
        )


@dataclass(frozen=True)
class Version:
    """All of a version but its plan."""

    plan: str
    number: int
    kind: str
    created_at: datetime
    cause: Cause
    as_of: date
    horizon_days: int
    repaired: Json
    score: Json
    search: Search
    degraded: bool
    savings: Savings | None  # if anything was searched
    outlook_summary: OutlookSummary | None  # None in a version of the first release
    concerned: Json | None  # its `vessels` and `wells`; None if an earlier release stored it

    @classmethod
    def of(cls, row: VersionRow) -> "Version":
        try:
            parts: Json = {"cause": Cause(**row.cause), "search": Search(**row.search)}
            parts["savings"] = Savings(**row.savings) if row.savings else None
            parts["concerned"] = dict(row.concerned) if row.concerned else None
            summary = row.outlook_summary
            parts["outlook_summary"] = OutlookSummary(**summary) if summary else None
            whole = all({"total", "breach", "moved"} <= set(s) for s in (row.repaired, row.score))
        except (TypeError, ValueError):
            whole = False
        if not whole:
            raise DamagedError(row.plan, row.number)
        return cls(**(row.model_dump() | parts))

    @property
    def horizon(self) -> Horizon:
        return Horizon(self.as_of, self.horizon_days)

    @property
    def author(self) -> str:
        return self.cause.authors[0]

    @property
    def note(self) -> str | None:
        return self.cause.note

    def to_json(self) -> Json:
        return {
            "plan": self.plan,
            "version": self.number,
            "parent": self.number - 1 or None,
            "kind": self.kind,
            "created_at": self.created_at.isoformat(),
            "author": self.author,
            "note": self.note,
            "cause": self.cause.model_dump(mode="json"),
            "as_of": self.as_of.isoformat(),
            "horizon_days": self.horizon_days,
            "repaired": self.repaired,
            "score": self.score,
            "degraded": self.degraded,
            "savings": self.savings.model_dump() if self.savings else None,
            **{key: (self.concerned or {}).get(key) for key in ("vessels", "wells")},
            **self.search.model_dump(mode="json"),
        }


def caused_by(cause: str) -> ColumnElement[bool]:
    """It compares text, since the JSON operators fail on a NUL or on damage in the value."""
    return cast(VersionRow.cause, String).like(f'{{"type": "{cause}"%')


def plan_names(session: Session) -> list[str]:
    return list(session.exec(select(PlanRow.name).order_by(PlanRow.name)))


def plan_row(session: Session, name: str) -> PlanRow:
    if name.isprintable() and (row := session.get(PlanRow, name)):
        return row
    names = plan_names(session)
    if name in names:
        return session.get_one(PlanRow, name)
    hint = "" if names else ": store one with `tieback load`"
    raise NotFoundError(unknown("plan", name, names) + hint)


def get_version(session: Session, name: str, number: int | None = None) -> Version:
    """A version, by default the newest."""
    newest = plan_row(session, name).newest
    number = newest if number is None else number
    if not 1 <= number <= newest:
        raise NotFoundError(f"{name} has no version {number}; its versions are 1 to {newest}")
    try:
        row = session.get(VersionRow, (name, number))
    except ValueError:  # a date that is none
        row = None
    if row is None:
        raise DamagedError(name, number)
    return Version.of(row)


def get_plan(session: Session, version: Version) -> Plan:
    text = b"".join(_unpack(session, version))
    try:
        return _parsed(text) if len(text) <= _LARGEST_KEPT else _parsed.__wrapped__(text)
    except (ValueError, InputError):
        raise DamagedError(version.plan, version.number) from None


@lru_cache(_PLANS_KEPT)
def _parsed(text: bytes) -> Plan:
    """The replan, the pages and the forecast all read the newest few. Plans are immutable."""
    return parse_plan(json.loads(text))


def require_intact(session: Session, version: Version) -> None:
    """Check a version's plan against zlib's checksum, in little time and memory."""
    for _ in _unpack(session, version):
        pass


def _unpack(session: Session, version: Version) -> Iterator[bytes]:
    key = (DocumentRow.plan == version.plan, DocumentRow.number == version.number)
    packed = session.exec(select(DocumentRow.body).where(*key)).first() or b""
    stream = zlib.decompressobj()
    with suppress(zlib.error, TypeError):
        while part := stream.decompress(packed, _UNPACKED_AT_ONCE):
            yield part
            packed = stream.unconsumed_tail
    if not stream.eof:
        raise DamagedError(version.plan, version.number)


def outlook_of(session: Session, version: Version) -> OutlookSummary:
    if version.outlook_summary:
        return version.outlook_summary
    key = (version.plan, version.number, version.created_at)
    if key not in _OUTLOOKS_NOT_STORED:
        _OUTLOOKS_NOT_STORED[key] = OutlookSummary.of(
            get_plan(session, version), version.horizon, version.cause
        )
    return _OUTLOOKS_NOT_STORED[key]


def pack(plan: Plan) -> bytes:
    return zlib.compress(json.dumps(plan.to_json(), separators=(",", ":")).encode())


def list_versions(
    session: Session, name: str, *, limit: int | None = None, before: int | None = None
) -> list[Version]:
    """The newest `limit` versions with a number below `before`, oldest first."""
    last = plan_row(session, name).newest
    last = last if before is None else max(0, min(last, before - 1))
    first = 1 if limit is None else max(1, last - limit + 1)
    number = col(VersionRow.number)
    rows = select(VersionRow).where(VersionRow.plan == name, number.between(first, last))
    keys = ((name, one) for one in range(first, last + 1))
    return _whole_versions(session, rows.order_by(number), keys)


def versions_numbered(session: Session, name: str, numbers: Sequence[int]) -> dict[int, Version]:
    """Oldest first."""
    number = col(VersionRow.number)
    rows = select(VersionRow).where(VersionRow.plan == name, number.in_(numbers)).order_by(number)
    found = _whole_versions(session, rows, ((name, one) for one in sorted(numbers)))
    return {version.number: version for version in found}


def newest_versions(session: Session) -> list[Version]:
    """The newest version of every plan."""
    rows = select(VersionRow).join(PlanRow).where(VersionRow.number == PlanRow.newest)
    keys = ((name, None) for name in plan_names(session))
    return _whole_versions(session, rows.order_by(VersionRow.plan), keys)


def _whole_versions(
    session: Session, rows: SelectOfScalar[VersionRow], keys: Iterable[tuple[str, int | None]]
) -> list[Version]:
    """If a row is damaged, read them one by one and leave it out. `verify` names it."""
    with suppress(DamagedError, ValueError):
        return [Version.of(row) for row in session.exec(rows)]
    found = []
    for name, number in keys:
        with suppress(DamagedError):
            found.append(get_version(session, name, number))
    return found


def plans_owed_a_search(session: Session) -> list[str]:
    return list(session.exec(select(PlanRow.name).where(col(PlanRow.owed).is_not(None))))
