"""Faults: what needs an operator or a planner, while the service as a whole is ready."""

from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from enum import StrEnum
from typing import NamedTuple

from sqlmodel import Session, col, select

from models.service_errors import DamagedError
from models.store import deliveries, links, versions
from models.store.inbox import ID_TAKEN, storable
from models.store.tables import IncidentRow

_INCIDENTS_SHOWN_FOR = timedelta(hours=24)
_MOST_INCIDENTS = 100


class FaultKind(StrEnum):
    """The sorts of fault. deploy/alerts.yml has an alert for each."""

    PASSED_LIMIT = "passed_limit"
    LINK_OUT_OF_STEP = "link_out_of_step"
    DAMAGED_VERSION = "damaged_version"
    REPLAN_FAILING = "replan_failing"
    EVENT_SET_ASIDE = "event_set_aside"
    EVENT_ID_TAKEN = ID_TAKEN
    ENTRIES_LOST = "entries_lost"
    DELIVERY_FAILING = "delivery_failing"


class Fault(NamedTuple):
    """One fault, of a plan or of the service. Its message names the cause and the cure."""

    kind: FaultKind
    plan: str | None
    message: str


def record_incident(session: Session, fault: Fault) -> None:
    """Keep a fault that leaves no other trace. It is a current one for a day."""
    message, now = storable(fault.message), datetime.now(UTC)
    session.add(IncidentRow(happened_at=now, kind=fault.kind, plan=fault.plan, message=message))


def current_faults(session: Session) -> list[Fault]:
    of_plans = (f for name in versions.plan_names(session) for f in _of_newest(session, name))
    return [*of_plans, *_recent_incidents(session), *_of_deliveries(session)]


def _of_newest(session: Session, name: str) -> Iterator[Fault]:
    try:
        version = versions.get_version(session, name)
        versions.require_intact(session, version)
        outlook = versions.outlook_of(session, version)
    except DamagedError as error:
        yield Fault(FaultKind.DAMAGED_VERSION, name, str(error))
        return
    if count := outlook.passed_limits:
        passed = "1 limit is passed" if count == 1 else f"{count} limits are passed, the first"
        cure = "move the limit, free a pin or add a vessel"
        yield Fault(FaultKind.PASSED_LIMIT, name, f"{passed} on {outlook.first_limit}; {cure}")
    if behind := list(links.out_of_step(session, name, with_lost=True)):
        more = f" ({len(behind) - 1} more links like it)" if behind[1:] else ""
        yield Fault(FaultKind.LINK_OUT_OF_STEP, name, behind[0] + more)


def _recent_incidents(session: Session) -> Iterator[Fault]:
    since = datetime.now(UTC) - _INCIDENTS_SHOWN_FOR
    rows = select(IncidentRow).where(IncidentRow.happened_at > since)
    newest = session.exec(rows.order_by(col(IncidentRow.sequence).desc()).limit(_MOST_INCIDENTS))
    for row in reversed(newest.all()):
        yield Fault(FaultKind(row.kind), row.plan, f"at {_minute(row.happened_at)}, {row.message}")


def _of_deliveries(session: Session) -> Iterator[Fault]:
    for one in deliveries.standings(session):
        if one.failing_since and one.state == "failing":
            since = f"since {_minute(one.failing_since)}, with {one.waiting:,} waiting"
            message = f"delivery to {one.name} ({one.target}) fails {since}: {one.failure}"
            yield Fault(FaultKind.DELIVERY_FAILING, None, message)


def _minute(moment: datetime) -> str:
    return f"{moment.astimezone(UTC):%Y-%m-%d %H:%M} UTC"
