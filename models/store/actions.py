"""The two ways in which people, rather than events, make a version."""

from contextlib import suppress
from typing import NamedTuple

from models.authors import Signature
from models.days import Horizon
from models.errors import InputError
from models.plan import Plan
from models.registry import kind_of
from models.replanning.declined import Refusal, Reshuffle, declining
from models.replanning.rollback import roll_back
from models.store.commit import (
    ConflictError,
    NewVersion,
    add_version,
    advance,
    changes_since_newest,
    declined_of,
    keep_declined,
)
from models.store.database import Database
from models.store.exports import require_current
from models.store.inbox import storable
from models.store.mending import newest_whole, requeue_events_after
from models.store.previews import newest_number, require_same_version, require_seen
from models.store.versions import Cause, Version, get_plan, get_version, plan_row


def load(
    database: Database,
    plan: Plan,
    horizon: Horizon,
    source: str,
    *,
    force: bool = False,
    by: Signature | None = None,
    seen: str | None = None,
) -> Version:
    """Store a plan as given. One that no repair could mend is refused, as is an old export.

    With `seen`, so is anything but what that preview showed.
    """
    kind = kind_of(plan)
    repaired = kind.repair(plan, horizon).repaired.score
    cause = Cause(type="load", summary=f"loaded from {storable(source)}")
    cause = cause.signed(by or Signature.of_command())
    new = NewVersion(plan, horizon, cause, repaired, kind.check(plan, horizon).score)
    with database.read() as session:
        if seen is not None:
            require_seen(seen, newest_number(session, plan.name), horizon, plan)
        changes = changes_since_newest(session, new)
    with database.write() as session:
        if not force:
            require_current(session, plan)
        row = advance(session, plan.name, None)
        if seen is not None:
            require_same_version(seen, row.newest)
        row.owed = None
        if plan.exported_version is None:  # an edited export goes on with the plan as it was
            keep_declined(row, ())
        return add_version(session, row, new, changes)


class Rollback(NamedTuple):
    """A rollback that is worked out and not yet stored."""

    new: NewVersion
    before: Plan  # the newest version that is whole, whose facts it keeps
    whole: int  # its number
    newest: int
    revision: int
    declined: tuple[Reshuffle, ...]


def preview_rollback(
    database: Database, name: str, number: int, horizon: Horizon, by: Signature | None = None
) -> Rollback:
    with database.read() as session:
        row = plan_row(session, name)
        whole, current = newest_whole(session, name)
        old = get_plan(session, get_version(session, name, number))
    if old.kind != current.kind:
        raise InputError(f"version {number} is a {old.kind} plan; export it and load it")
    result, summary = roll_back(current, old, horizon), f"rollback to version {number}"
    if whole < row.newest:
        summary += f", as version {row.newest} is damaged; its events are applied again"
    cause = Cause(type="rollback", summary=summary).signed(by or Signature.of_command())
    new = NewVersion(result.plan, horizon, cause, result.score, result.score)
    return Rollback(new, current, whole, row.newest, row.revision, declined_of(row))


def rollback(
    database: Database,
    name: str,
    number: int,
    horizon: Horizon,
    *,
    seen: int | None = None,
    by: Signature | None = None,
) -> Version:
    """Raises ConflictError if `seen` is given, and is not the newest version at the commit."""
    while True:
        preview = preview_rollback(database, name, number, horizon, by)
        if seen not in (None, preview.newest):
            raise ConflictError(name)
        cause, summary = preview.new.cause, f"rolled back to version {number}"
        refusal = Refusal(
            day=horizon.as_of, summary=summary, author=cause.authors[0], note=cause.note
        )
        declined = declining(preview.declined, preview.new.plan, preview.before, horizon, refusal)
        with database.read() as session:
            changes = changes_since_newest(session, preview.new)
        with suppress(ConflictError), database.write() as session:
            row = advance(session, name, preview.revision)
            # Neither a late search nor the next event's may undo the rollback.
            row.owed = None
            keep_declined(row, declined)
            if preview.whole < preview.newest:
                requeue_events_after(session, name, preview.whole)
            return add_version(session, row, preview.new, changes)
