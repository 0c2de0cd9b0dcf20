"""Linked plans: a new version sends `link.moved` to the plans that wait on it.

Those events are recorded in the transaction that commits the version, so each is sent exactly once.
"""

from collections import defaultdict
from datetime import date

from sqlmodel import Session, col, select

from models import limits
from models.days import first_day
from models.errors import InputError
from models.events.envelope import new_event
from models.plan import Plan
from models.registry import kind_of
from models.store import inbox
from models.store.tables import LinkRow, PlanRow
from models.store.versions import Version, get_plan, get_version

SOURCE = "tieback/links"


def dependants(session: Session, name: str) -> set[str]:
    """The plans that wait on this one, directly or through others."""
    waiting = defaultdict(set)
    for plan, upstream in session.exec(select(LinkRow.plan, LinkRow.upstream).distinct()):
        waiting[upstream].add(plan)
    found: set[str] = set()
    front = waiting[name]
    while front:
        found |= front
        front = {plan for upstream in front for plan in waiting[upstream]} - found
    return found


def require_no_circle(session: Session, plan: Plan) -> None:
    waiting = dependants(session, plan.name)
    for activity in plan.activities:
        if activity.release_after and activity.release_after.plan in waiting:
            raise InputError(
                f"activity {activity.id}: release_after.plan: {activity.release_after.plan} "
                f"already waits on {plan.name}, and plans may not link in a circle"
            )


def lost_links(session: Session, name: str) -> list[str]:
    rows = select(LinkRow).where(LinkRow.plan == name, col(LinkRow.gone)).order_by(LinkRow.activity)
    return [
        f"{row.activity} waits on {row.target} of {row.upstream}, which is not scheduled there; "
        "its last linked release stands"
        for row in session.exec(rows)
    ]


def update(session: Session, plan: Plan, version: Version) -> None:
    """Bring the links from and to a plan up to date with its new version."""
    fresh = _register(session, plan, reloaded=version.cause.type == "load")
    for upstream in sorted({row.upstream for row in fresh}):
        rows = [row for row in fresh if row.upstream == upstream]
        if session.get(PlanRow, upstream):
            newest = get_version(session, upstream)
            _send_moved(session, rows, get_plan(session, newest), newest)
    waiting = select(LinkRow).where(LinkRow.upstream == plan.name)
    if rows := list(session.exec(waiting.order_by(LinkRow.plan, LinkRow.activity))):
        _send_moved(session, rows, plan, version)


def _register(session: Session, plan: Plan, *, reloaded: bool) -> list[LinkRow]:
    """Record the plan's own links, and return those that are new."""
    wanted = {a.id: (a, a.release_after) for a in plan.activities if a.release_after}
    for row in session.exec(select(LinkRow).where(LinkRow.plan == plan.name)).all():
        link = wanted[row.activity][1] if row.activity in wanted else None
        same = link and (link.plan, link.activity, link.lag) == (row.upstream, row.target, row.lag)
        if same and not reloaded:
            del wanted[row.activity]
        else:
            session.delete(row)
    session.flush()
    fresh = [
        LinkRow(
            plan=plan.name,
            activity=activity.id,
            upstream=link.plan,
            target=link.activity,
            lag=link.lag,
            release=activity.linked_release,
            gone=True,
        )
        for activity, link in wanted.values()
    ]
    session.add_all(fresh)
    return fresh


def _send_moved(session: Session, rows: list[LinkRow], upstream: Plan, version: Version) -> None:
    timeline = kind_of(upstream).timeline(upstream, version.horizon)
    ends = {a.id: first_day(a.finished_on) + 1 for a in upstream.activities if a.finished_on}
    ends |= {name: at.span.end for name, at in timeline.placements.items()}
    ends |= {span.activity: span.end for span in timeline.off_vessel}
    events = []
    for row in rows:
        row.gone = row.target not in ends
        if row.gone:
            continue
        release = date.fromordinal(min(ends[row.target] + row.lag, first_day(limits.LAST_DAY)))
        if release != row.release:
            row.release = release
            data = {
                "activity": row.activity,
                "linked_release": release.isoformat(),
                "version": version.number,
                "plan": upstream.name,
                "because": version.cause.summary,
            }
            events.append(new_event("link.moved", row.plan, data, source=SOURCE))
    inbox.record(session, [inbox.arrival_of(event) for event in events])
