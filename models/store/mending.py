"""Replaces a newest version that is damaged, and loses no fact that an event gave it."""

from contextlib import suppress

from sqlmodel import Session, col, select, update

from models.errors import InputError
from models.events.outcomes import Outcome
from models.plan import Plan
from models.service_errors import DamagedError
from models.store.tables import EventRow
from models.store.versions import get_plan, get_version, plan_row


def newest_whole(session: Session, name: str) -> tuple[int, Plan]:
    """The newest version that can be read, if events alone can bring its facts up to date."""
    newest = plan_row(session, name).newest
    for number in range(newest, 0, -1):
        with suppress(DamagedError):
            return number, get_plan(session, get_version(session, name, number))
        if _may_be_a_load(session, name, number):
            break
    raise InputError(
        f"version {number} of {name} is damaged, and its facts came from a file; load that file "
        "or an export again, and send the events since then with new ids"
    )


def _may_be_a_load(session: Session, name: str, number: int) -> bool:
    with suppress(DamagedError):
        return get_version(session, name, number).cause.type == "load"
    made_it = select(EventRow.sequence).where(EventRow.plan == name, EventRow.version == number)
    return session.exec(made_it.limit(1)).first() is None


def requeue_events_after(session: Session, name: str, number: int) -> None:
    """Make the events that were applied after a version pending again, retractions included."""
    own = update(EventRow).where(col(EventRow.plan) == name)
    taken_back = own.where(col(EventRow.retracted_in) > number)
    session.exec(taken_back.values(retracted_by=None, retracted_in=None))
    applied = own.where(col(EventRow.outcome) == Outcome.APPLIED, col(EventRow.version) > number)
    session.exec(applied.values(outcome=Outcome.PENDING, version=None, reason=None))
