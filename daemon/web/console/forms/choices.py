"""What each picker offers: ids, with words that tell them apart and can be searched."""

from collections.abc import Collection

from sqlmodel import Session

from models.days import Horizon, last_day, short_day, to_date
from models.events.outcomes import Outcome
from models.files.schedules.names import task_name
from models.plan import Plan
from models.registry import kind_of
from models.store import inbox
from models.store.undoing import can_be_undone

Choices = dict[str, str]  # each value with its words

_NEWEST_EVENTS = 300
_LISTS = {"vessels": "vessel", "activities": "activity", "links": "activity"}


def choices_for(
    types: Collection[str], session: Session, plan: Plan, horizon: Horizon
) -> dict[str, Choices]:
    """By type of field, for those types that have a picker."""
    pickers = {
        "vessel": lambda: {v.id: _with(v.id, v.family) for v in plan.vessels},
        "family": lambda: {v.family: v.family for v in plan.vessels if v.family},
        "well": lambda: {w.id: _with(w.id, f"due {w.due}" if w.due else "") for w in plan.wells},
        "activity": lambda: _activities(plan, horizon),
        "outage": lambda: _outages(plan),
        "event": lambda: _events(session, plan.name),
    }
    wanted = {type: _LISTS.get(type, type) for type in types}
    found = {name: pickers[name]() for name in set(wanted.values()) if name in pickers}
    return {type: found[name] for type, name in wanted.items() if name in found}


def _with(name: str, *details: str | None) -> str:
    return f"{name} ({words})" if (words := ", ".join(filter(None, details))) else name


def _activities(plan: Plan, horizon: Horizon) -> Choices:
    """By vessel and day, with work that is over at the end."""
    places = kind_of(plan).timeline(plan, horizon).placements
    order = {name: (at.span.end <= horizon.start, n) for n, (name, at) in enumerate(places.items())}
    choices = {}
    for one in sorted(
        plan.activities, key=lambda a: order.get(a.id, (bool(a.finished_on), len(order)))
    ):
        where = ["on no vessel"]
        if at := places.get(one.id):
            days = (to_date(at.span.start), last_day(at.span.end))
            where = [at.vessel, " to ".join(short_day(day, horizon.as_of) for day in days)]
        choices[one.id] = _with(one.id, task_name(one.labels)[:60], one.well, *where)
    return choices


def _outages(plan: Plan) -> Choices:
    return {
        outage.id: _with(f"{vessel.id}, {outage.from_} to {outage.until}", outage.reason)[:120]
        for vessel in plan.vessels
        for outage in reversed(vessel.outages)
        if outage.id
    }


def _events(session: Session, name: str) -> Choices:
    rows = inbox.list_events(session, name, outcome=Outcome.APPLIED, limit=_NEWEST_EVENTS)
    return {
        str(row.sequence): _with(inbox.summary(row) or "", f"version {row.version}", row.id)
        for row in reversed(rows)
        if can_be_undone(row)
    }
