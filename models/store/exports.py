"""Exports a version, and refuses to load an export that is out of date."""

from contextlib import suppress

from sqlmodel import Session, col, func, select

from models.errors import InputError
from models.events.outcomes import Outcome
from models.files.export import Export
from models.plan import Plan
from models.service_errors import DamagedError
from models.store import inbox, ledger
from models.store.evidence import applied_events
from models.store.tables import EventRow, PlanRow
from models.store.versions import get_plan, get_version, list_versions

_MOST_LISTED = 50


class OldExportError(InputError):
    """Loading the file would undo what has happened since it was exported."""

    def __init__(self, finding: str, plan: str, newest: int) -> None:
        fix = "Export the newest version and edit that, or add --force to load this file as it is."
        super().__init__(f"{finding}\n{fix}")
        self.finding, self.plan, self.newest = finding, plan, newest


def export_of(session: Session, name: str, number: int | None = None) -> Export:
    """A version, by default the newest, with its parent."""
    version = get_version(session, name, number)
    previous = None
    if version.number > 1:
        with suppress(DamagedError):  # the version that replaced a damaged one must still open
            parent = get_version(session, name, version.number - 1)
            previous = Export(get_plan(session, parent), parent.horizon, parent.number)
    plan = get_plan(session, version)
    behind = tuple(applied_events(session, version)), ledger.of_late_wells(session, version, plan)
    return Export(plan, version.horizon, version.number, previous, version.cause.summary, *behind)


def require_current(session: Session, plan: Plan) -> None:
    """Call it in the transaction that stores the plan, so that no version can come between."""
    row, exported = session.get(PlanRow, plan.name), plan.exported_version
    if row is None or exported is None or exported == row.newest:
        return
    finding = f"it is an export of version {exported} of {plan.name}, whose newest is {row.newest}"
    if exported > row.newest:
        finding += ", so it comes from another store."
    else:
        undone = _undone(session, plan.name, exported, row.newest)
        finding = "\n  ".join([f"{finding}. Loading it would undo:", *undone])
    raise OldExportError(finding, plan.name, row.newest)


def _undone(session: Session, name: str, exported: int, newest: int) -> list[str]:
    since = (
        EventRow.plan == name,
        EventRow.outcome == Outcome.APPLIED,
        col(EventRow.version) > exported,
    )
    count = session.exec(select(func.count()).select_from(EventRow).where(*since)).one()
    rows = select(EventRow).where(*since).order_by(col(EventRow.sequence)).limit(_MOST_LISTED)
    changes = [
        (row.version or 0, f"{inbox.summary(row)} (event {row.id})") for row in session.exec(rows)
    ]
    versions = list_versions(session, name, limit=min(newest - exported, _MOST_LISTED))
    changes += [(v.number, v.cause.summary) for v in versions if v.cause.type != "events"]
    changes.sort(key=lambda change: change[0])
    more = [f"and {count - _MOST_LISTED:,} more events"] if count > _MOST_LISTED else []
    return [*(f"version {number}: {words}" for number, words in changes), *more]
