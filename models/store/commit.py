"""Writes versions. A version commits together with its events' outcomes and its announcement."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from typing import NamedTuple

from sqlmodel import Session, col, delete

from models.days import Horizon
from models.events.memory import EventMemory
from models.events.outcomes import Outcome, Verdict
from models.explain.concerned import impact_since, names_in
from models.explain.ledger import Attribution, Ledger
from models.explain.savings import Savings
from models.fields import Json
from models.plan import Plan
from models.registry import kind_of
from models.replanning.declined import Reshuffle
from models.replanning.prepare import Scope
from models.report import Score
from models.service_errors import DamagedError
from models.store import inbox, ledger, links, outbox
from models.store.digests import Digest
from models.store.tables import DocumentRow, EventRow, PlanRow, ScenarioRow, VersionRow
from models.store.versions import (
    Cause,
    OutlookSummary,
    Search,
    Version,
    get_plan,
    get_version,
    pack,
    plan_row,
)
from models.timeline import Timeline


class ConflictError(Exception):
    """Another writer changed the plan first. Read it again and redo the work."""


@dataclass(frozen=True)
class Head:
    """A plan's newest version and its mutable state, as read before a replan."""

    plan: Plan
    version: Version
    revision: int
    memory: EventMemory
    owed: Scope | None
    held_search: Scope | None = None
    declined: tuple[Reshuffle, ...] = ()


@dataclass(frozen=True)
class NewVersion:
    """A version that is ready to be stored, and has no number yet."""

    plan: Plan
    horizon: Horizon
    cause: Cause
    repaired: Score
    score: Score
    search: Search = field(default_factory=Search)
    degraded: bool = False
    savings: Savings | None = None
    attribution: Attribution | None = None  # without it, the cause gets all the wells' days
    # These take long on a large plan, so they are ready before the write lock is taken.
    document: bytes = field(init=False, repr=False)
    outlook_summary: OutlookSummary = field(init=False)
    timeline: Timeline = field(init=False, repr=False, compare=False)
    digest: Digest = field(init=False, repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "document", pack(self.plan))
        summary = OutlookSummary.of(self.plan, self.horizon, self.cause)
        object.__setattr__(self, "outlook_summary", summary)
        object.__setattr__(self, "timeline", _timeline(self.plan, self.horizon))
        object.__setattr__(self, "digest", Digest.of(self.timeline))


def read_head(session: Session, name: str) -> Head:
    row, version = plan_row(session, name), get_version(session, name)
    # None of these holds a fact, so a damaged one is begun afresh rather than stopping the plan.
    memory = EventMemory()
    with suppress(ValueError):
        memory = EventMemory.model_validate(row.memory)
    owed, held = stored_scope(row.owed), stored_scope(row.held_search)
    plan = get_plan(session, version)
    return Head(plan, version, row.revision, memory, owed, held, declined_of(row))


def stored_scope(text: str | None) -> Scope | None:
    with suppress(ValueError):
        return Scope.model_validate_json(text) if text else None
    return Scope(full=True)


def declined_of(row: PlanRow) -> tuple[Reshuffle, ...]:
    with suppress(ValueError, TypeError):
        return tuple(map(Reshuffle.model_validate, row.declined or ()))
    return ()


def keep_declined(row: PlanRow, declined: Sequence[Reshuffle]) -> None:
    row.declined = [one.model_dump(mode="json") for one in declined] or None


def advance(session: Session, name: str, revision: int | None) -> PlanRow:
    """Increment a plan's revision, which must still be `revision` unless that is None."""
    row = session.get(PlanRow, name)
    if row is None:
        row = PlanRow(name=name, newest=0, revision=0, memory={}, weekly_slot=datetime.now(UTC))
        session.add(row)
    if revision not in (None, row.revision):
        raise ConflictError(name)
    row.revision += 1
    session.flush()
    return row


class Changes(NamedTuple):
    """What a version changes for vessels and wells, against the version `parent`."""

    parent: int
    impact: Json


def changes_since(new: NewVersion, head: Head) -> Changes:
    return _changes(new, head.version.number, _timeline(head.plan, head.version.horizon))


def changes_since_newest(session: Session, new: NewVersion) -> Changes:
    row, before = session.get(PlanRow, new.plan.name), None
    if row and row.newest:
        with suppress(DamagedError):
            version = get_version(session, row.name)
            before = _timeline(get_plan(session, version), version.horizon)
    return _changes(new, row.newest if row else 0, before)


def _changes(new: NewVersion, parent: int, before: Timeline | None) -> Changes:
    return Changes(parent, impact_since(before, new.plan, new.timeline))


def _timeline(plan: Plan, horizon: Horizon) -> Timeline:
    return kind_of(plan).timeline(plan, horizon)


def add_version(
    session: Session, row: PlanRow, new: NewVersion, changes: Changes | None = None
) -> Version:
    """Work `changes` out before the write lock is taken. Else that is done here, within it."""
    if changes is None or changes.parent != row.newest:
        changes = changes_since_newest(session, new)
    row.newest += 1
    stored = VersionRow(
        plan=row.name,
        number=row.newest,
        kind=new.plan.kind,
        created_at=datetime.now(UTC),
        cause=new.cause.model_dump(mode="json"),
        as_of=new.horizon.as_of,
        horizon_days=new.horizon.days,
        repaired=new.repaired.to_json(),
        score=new.score.to_json(),
        search=new.search.model_dump(mode="json"),
        degraded=new.degraded,
        savings=new.savings.model_dump() if new.savings else None,
        outlook_summary=new.outlook_summary.model_dump(),
        concerned=names_in(changes.impact),
    )
    version = Version.of(stored)
    session.add(stored)
    session.add(DocumentRow(plan=row.name, number=row.newest, body=new.document))
    ledger.record(session, version, new.digest, new.attribution)
    outbox.add(session, version, changes.impact)
    links.update(session, new.plan, version)
    if row.held_search and not new.plan.rules.approval:
        _stop_asking(session, row)
    return version


def ledgers_if_added(session: Session, newest: Version, new: NewVersion) -> dict[str, Ledger]:
    """The ledgers that a version's late wells would have. Nothing is stored."""
    version = replace(newest, number=newest.number + 1, cause=new.cause, as_of=new.horizon.as_of)
    own = list(ledger.postings_for(session, version, new.digest, new.attribution))
    late = ledger.late_wells(new.plan, new.digest.wells, version.as_of)
    return ledger.ledgers(session, newest, late, new.digest.wells, own)


def _stop_asking(session: Session, row: PlanRow) -> None:
    row.held_search = None
    waiting = col(ScenarioRow.plan) == row.name, col(ScenarioRow.origin) == "approval"
    session.exec(delete(ScenarioRow).where(*waiting))


def record_outcomes(
    session: Session,
    row: PlanRow,
    events: Sequence[EventRow],
    verdicts: Sequence[Verdict],
) -> list[EventRow]:
    """Give events their outcomes. An applied one names the version in which it first holds."""
    stored = inbox.rows_numbered(session, [event.sequence for event in events])
    for event, verdict in zip(stored, verdicts, strict=True):
        event.outcome = verdict.outcome
        event.reason = inbox.storable(verdict.reason) if verdict.reason else None
        event.warnings = list(map(inbox.storable, verdict.warnings)) or None
        event.circumstances = verdict.circumstances
        event.version = row.newest if verdict.outcome is Outcome.APPLIED else None
    return stored
