"""A stored plan's own events, to be lived through again."""

from datetime import date

from sqlmodel import Session

from daemon.backtest.runs import Batch
from models.days import Horizon
from models.errors import InputError
from models.events.envelope import TYPE_PREFIX, Event
from models.events.outcomes import Outcome
from models.plan import Plan
from models.store import inbox, versions

# A retraction has already taken its event out, and the rules are what a backtest varies.
_LEFT_OUT = {TYPE_PREFIX + "event.retracted", TYPE_PREFIX + "rules.changed"}


def recorded_history(session: Session, name: str) -> tuple[Plan, Horizon, list[Batch]]:
    """The plan as it was last loaded, and the events since that still stand, in their batches."""
    history = {version.number: version for version in versions.list_versions(session, name)}
    loads = [version for version in history.values() if version.cause.type == "load"]
    loaded = loads[-1] if loads else versions.get_version(session, name)
    batches: list[Batch] = []
    last = None
    for row in inbox.list_events(session, name, outcome=Outcome.APPLIED):
        made = history.get(row.version or 0)
        if not made or made.number <= loaded.number or row.retracted_by or row.type in _LEFT_OUT:
            continue
        day = date.fromisoformat(row.circumstances["day"]) if row.circumstances else made.as_of
        if last != (last := (day, made.number)):
            events: list[Event] = []
            batches.append((day, events))
        events.append(inbox.event_of(row))
    if not batches:
        raise InputError(
            f"{name} has had no events since version {loaded.number} was loaded; "
            "add --simulate for simulated years"
        )
    return versions.get_plan(session, loaded), loaded.horizon, batches
