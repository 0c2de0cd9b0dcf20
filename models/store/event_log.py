"""A stored plan's events and versions for a retraction, and what a retraction changes in them."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from datetime import date
from functools import cached_property

from sqlmodel import Session, col, select

from models.errors import InputError, quote
from models.events.batch import Revisions
from models.events.data import DATA_TYPES, data_of
from models.events.outcomes import Outcome
from models.events.requests import EventRetracted
from models.events.retraction.log import EventLog, LoggedEvent
from models.events.state import Circumstances
from models.plan import Plan
from models.service_errors import DamagedError
from models.store import inbox
from models.store.database import Database
from models.store.tables import EventRow, LinkRow, PlanRow, VersionRow
from models.store.versions import caused_by, get_plan, get_version, plan_row

_SETTLED = (Outcome.APPLIED, Outcome.STALE, Outcome.REJECTED)
_REPORTS = [type for type, data in DATA_TYPES.items() if data.is_report]


class StoredLog(EventLog):
    """Reads nothing until it is asked. If the plan has changed by then, its commit fails."""

    def __init__(self, database: Database, name: str, newest: int) -> None:
        self._database, self._name, self.newest = database, name, newest
        self._plans: dict[int, Plan] = {}
        self._accepted: dict[date, list[LoggedEvent]] = {}

    @cached_property
    def events(self) -> Sequence[LoggedEvent]:
        rows = select(EventRow).where(
            EventRow.plan == self._name,
            col(EventRow.outcome).in_(_SETTLED),
            col(EventRow.identity).is_not(None),
        )
        with self._database.read() as session:
            return list(self._logged(session, session.exec(rows.order_by(col(EventRow.sequence)))))

    def _logged(self, session: Session, rows: Iterator[EventRow]) -> Iterator[LoggedEvent]:
        """Read the rows. One with no stored circumstances takes them from its version."""
        versions = select(col(VersionRow.number), col(VersionRow.as_of), caused_by("events"))
        found = session.exec(versions.where(VersionRow.plan == self._name)).all()
        made = {number: (day, number - by_events) for number, day, by_events in found}
        day, base = made[1]
        for row in rows:
            kept = row.circumstances or {}
            day, base = made.get(row.version or 0, (day, base))
            base = kept.get("base", base)
            try:
                event = inbox.event_of(row)
            except (ValueError, TypeError):
                raise InputError(f"event {row.id} is damaged; see `tieback verify`") from None
            target = kept.get("target")
            yield LoggedEvent(
                event,
                Outcome(row.outcome),
                Circumstances(**{"day": day, **kept}),
                base,
                target and tuple(target),
                row.version,
            )

    def loads_after(self, number: int) -> Sequence[int]:
        loads = select(VersionRow.number).where(
            VersionRow.plan == self._name, VersionRow.number > number, caused_by("load")
        )
        with self._database.read() as session:
            return sorted(session.exec(loads))

    def plan_at(self, number: int) -> Plan:
        if number not in self._plans:
            try:
                with self._database.read() as session:
                    self._plans[number] = get_plan(
                        session, get_version(session, self._name, number)
                    )
            except DamagedError as error:
                raise InputError(f"it needs version {number}, but {error}") from None
        return self._plans[number]

    def version_made_today_by(self, events: Sequence[LoggedEvent], today: date) -> int | None:
        if not events[0].version:
            return None
        with suppress(DamagedError), self._database.read() as session:
            version = get_version(session, self._name, events[0].version)
            named = [(one.source, one.id) for one in version.cause.events]
            alone = named == [one.key for one in events] and version.cause.event_count <= len(named)
            if version.as_of == today and alone:
                return version.number
        return None

    def accepted_since(self, day: date) -> Sequence[LoggedEvent]:
        if day not in self._accepted:
            made = (col(VersionRow.plan) == EventRow.plan) & (
                col(VersionRow.number) == EventRow.version
            )
            rows = select(EventRow, col(VersionRow.as_of)).join(VersionRow, made)
            rows = rows.where(
                EventRow.plan == self._name,
                col(EventRow.scenario) > "",  # unlike IS NOT NULL, it is sure to use the index
                col(EventRow.retracted_by).is_(None),
                col(EventRow.type).in_(_REPORTS),
                VersionRow.as_of >= day,
            )
            self._accepted[day] = []
            with self._database.read() as session:
                for row, as_of in session.exec(rows.order_by(col(EventRow.sequence))):
                    with suppress(ValueError, TypeError):  # `verify` names a damaged event
                        known = inbox.event_of(row), Outcome.APPLIED, Circumstances(day=as_of)
                        self._accepted[day].append(LoggedEvent(*known, 0, version=row.version))
        return self._accepted[day]

    def links_to(self, names: Collection[str]) -> Sequence[str]:
        rows = select(LinkRow).where(LinkRow.upstream == self._name, col(LinkRow.target).in_(names))
        with self._database.read() as session:
            return [
                f"{row.activity} of {row.plan} waited on {row.target}, and keeps its last linked "
                "release; give it another release_after with activity.changed"
                for row in session.exec(rows.order_by(LinkRow.plan, LinkRow.activity))
            ]


def record_revisions(session: Session, plan: PlanRow, revisions: Revisions) -> None:
    """Mark retracted and reconsidered events. The batch must have its outcomes already."""
    for key, retraction in revisions.retracted.items():
        if row := inbox.first_arrival(session, *key):
            row.retracted_by = retraction[1] if retraction else None
            row.retracted_in = plan.newest if retraction else None
    for key in revisions.reconsidered:
        if row := inbox.first_arrival(session, *key):
            row.circumstances = {"base": _base_of(session, row), **(row.circumstances or {})}
            row.outcome, row.version = Outcome.APPLIED, plan.newest
            row.reason = "it was stale until a later event was taken back"


def _base_of(session: Session, row: EventRow) -> int:
    """The version that was newest when an event came."""
    earlier = select(VersionRow.number).where(
        VersionRow.plan == row.plan, VersionRow.created_at <= row.received_at
    )
    return session.exec(earlier.order_by(col(VersionRow.number).desc())).first() or 1


def to_undo(session: Session, name: str, id: str | None, source: str | None) -> EventRow:
    """The event with this id, or else the newest report that still stands."""
    plan_row(session, name)
    rows = select(EventRow).where(EventRow.plan == name, col(EventRow.identity).is_not(None))
    if source is not None:
        rows = rows.where(EventRow.source == inbox.storable(source))
    if id is not None:
        found = session.exec(rows.where(EventRow.id == inbox.storable(id))).all()
        if len(found) > 1:
            sources = " and ".join(quote(row.source) for row in found[:5])
            raise InputError(f"{sources} each sent an event {quote(id)}; give --source")
        if not found:
            raise InputError(f"{name} has no event {quote(id)}; `tieback events` lists them")
        return found[0]
    standing = rows.where(
        col(EventRow.outcome).in_((Outcome.APPLIED, Outcome.PENDING)),
        col(EventRow.retracted_by).is_(None),
        col(EventRow.type).in_(_REPORTS),
    )
    going = set(_about_to_go(session, name))
    newest = session.exec(standing.order_by(col(EventRow.sequence).desc()).limit(len(going) + 1))
    if row := next((row for row in newest if row.id not in going), None):
        return row
    raise InputError(f"{name} has no report that still stands, so there is nothing to undo")


def _about_to_go(session: Session, name: str) -> Iterator[str]:
    waiting = select(EventRow).where(EventRow.plan == name, EventRow.outcome == Outcome.PENDING)
    for row in session.exec(waiting):
        if isinstance(data := data_of(inbox.event_of(row)), EventRetracted):
            yield data.id
