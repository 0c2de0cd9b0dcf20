"""The two ways in which people, rather than events, make a version."""

from models.days import Horizon
from models.errors import InputError
from models.plan import Plan
from models.registry import kind_of
from models.replanning.rollback import roll_back
from models.store.commit import ConflictError, Head, NewVersion, add_version, advance, read_head
from models.store.database import Database
from models.store.exports import require_current
from models.store.inbox import storable
from models.store.versions import Cause, Version, get_plan, get_version


def load(
    database: Database,
    plan: Plan,
    horizon: Horizon,
    source: str,
    *,
    force: bool = False,
) -> Version:
    """Store a plan as given. One that no repair could mend is refused, as is an old export."""
    kind = kind_of(plan)
    repaired = kind.repair(plan, horizon).repaired.score
    cause = Cause(type="load", summary=f"loaded from {storable(source)}")
    new = NewVersion(plan, horizon, cause, repaired, kind.check(plan, horizon).score)
    with database.write() as session:
        if not force:
            require_current(session, plan)
        row = advance(session, plan.name, None)
        row.owed = None
        return add_version(session, row, new)


def preview_rollback(
    database: Database, name: str, number: int, horizon: Horizon
) -> tuple[Head, NewVersion]:
    """What a rollback would store, and the plan as it was found."""
    with database.read() as session:
        head = read_head(session, name)
        old = get_plan(session, get_version(session, name, number))
    if old.kind != head.plan.kind:
        raise InputError(f"version {number} is a {old.kind} plan; export it and load it")
    result = roll_back(head.plan, old, horizon)
    cause = Cause(type="rollback", summary=f"rollback to version {number}")
    return head, NewVersion(result.plan, horizon, cause, result.score, result.score)


def rollback(
    database: Database, name: str, number: int, horizon: Horizon, *, seen: int | None = None
) -> Version:
    """Raises ConflictError if `seen` is given, and is not the newest version at the commit."""
    while True:
        head, new = preview_rollback(database, name, number, horizon)
        if seen not in (None, head.version.number):
            raise ConflictError(name)
        try:
            with database.write() as session:
                row = advance(session, name, head.revision)
                row.owed = None  # a late search must not undo the rollback
                return add_version(session, row, new)
        except ConflictError:
            continue
