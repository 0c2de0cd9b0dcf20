"""Reads a plan's track record from its history."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from datetime import date
from typing import NamedTuple

from sqlmodel import Session, col, select

from models.events.envelope import TYPE_PREFIX
from models.events.outcomes import Outcome
from models.fields import parse_day
from models.learning.track_record import Estimate, TrackRecord
from models.plan import Plan
from models.store import inbox
from models.store.tables import EventRow, VersionRow
from models.store.versions import caused_by, get_plan, get_version

_ADDED, _CHANGED = TYPE_PREFIX + "activity.added", TYPE_PREFIX + "activity.changed"


class _Statement(NamedTuple):
    """What a planner said of an activity, in a load or an event."""

    version: int
    activity: str
    estimate: Estimate
    release: date | None
    is_new: bool  # the id may have been that of other work, which was cancelled


def track_record(session: Session, name: str) -> TrackRecord:
    """The newest version has only the facts that stand. Of the others, loads alone are read."""
    first = get_version(session, name, 1)
    estimates: dict[str, list[Estimate]] = defaultdict(list)
    releases: dict[str, date] = {}
    for one in sorted((*_loads(session, name), *_events(session, name)), key=lambda s: s.version):
        if one.is_new:
            estimates.pop(one.activity, None)
            releases.pop(one.activity, None)
            releases |= {one.activity: one.release} if one.release else {}
        estimates[one.activity].append(one.estimate)
    newest = get_plan(session, get_version(session, name))
    return TrackRecord(newest, get_plan(session, first), first.as_of, dict(estimates), releases)


def _loads(session: Session, name: str) -> Iterator[_Statement]:
    """An export that is loaded again holds the delays so far, so only what it changes counts."""

    def plan_at(number: int) -> Plan:
        return get_plan(session, get_version(session, name, number))

    loads = select(col(VersionRow.number), col(VersionRow.as_of)).where(VersionRow.plan == name)
    for number, day in session.exec(loads.where(caused_by("load"))).all():
        before = plan_at(number - 1).activities if number > 1 else ()
        known = {activity.id: Estimate.of(activity, day) for activity in before}
        for activity in plan_at(number).activities:
            if (estimate := Estimate.of(activity, day)) != known.get(activity.id):
                is_new = activity.id not in known
                yield _Statement(number, activity.id, estimate, activity.release, is_new)


def _events(session: Session, name: str) -> Iterator[_Statement]:
    standing = select(EventRow).where(
        EventRow.plan == name,
        EventRow.outcome == Outcome.APPLIED,
        col(EventRow.type).in_((_ADDED, _CHANGED)),
        col(EventRow.retracted_by).is_(None),
    )
    for row in session.exec(standing.order_by(col(EventRow.sequence))).all():
        keys, release = inbox.event_of(row).data["activity"], None
        if row.type == _ADDED or "days" in keys:
            stated = (row.circumstances or {}).get("day")
            day = parse_day(stated) if stated else get_version(session, name, row.version).as_of
            with suppress(ValueError):
                release = parse_day(keys.get("release"))
            estimate = Estimate(day, {"days": keys.get("days")})
            yield _Statement(row.version or 0, keys["id"], estimate, release, row.type == _ADDED)
