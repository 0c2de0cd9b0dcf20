"""Linked plans: a new version sends `link.moved` to the plans that wait on it.

Those events are recorded in the transaction that commits the version, so each is sent exactly once.
"""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from datetime import date

from sqlmodel import Session, col, select

from models import limits
from models.days import Horizon, first_day
from models.errors import InputError
from models.events.envelope import new_event
from models.events.outcomes import Outcome
from models.events.retraction.log import LINKS_SOURCE
from models.fields import Json
from models.plan import Plan
from models.registry import kind_of
from models.service_errors import DamagedError
from models.store import inbox
from models.store.tables import EventRow, LinkRow
from models.store.versions import NotFoundError, Version, get_plan, get_version


class CircleError(InputError):
    """A new link would close a circle of plans."""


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


def lost_links(session: Session, name: str) -> list[str]:
    rows = select(LinkRow).where(LinkRow.plan == name, col(LinkRow.gone)).order_by(LinkRow.activity)
    return [f"{_lost(row)}; its last linked release stands" for row in session.exec(rows)]


def _lost(row: LinkRow) -> str:
    return f"{row.activity} waits on {row.target} of {row.upstream}, which is not scheduled there"


def out_of_step(session: Session, name: str, *, with_lost: bool = False) -> Iterator[str]:
    """Why links of this plan do not hold the dates of their upstream, and the cure."""
    differs = col(LinkRow.gone) | col(LinkRow.release).is_distinct_from(LinkRow.held)
    own = select(LinkRow).where(LinkRow.plan == name)
    if session.exec(own.limit(1)).first() and name in (waiting := dependants(session, name)):
        circle = ", ".join(sorted(p for p in waiting if name in dependants(session, p)))
        yield f"the links among {circle} go in a circle, and are cut off; remove one of them"
    rows = session.exec(own.where(differs).order_by(LinkRow.activity)).all()
    if not rows or _has_moves_pending(session, name):
        return
    today = get_version(session, name).as_of
    for row in rows:
        if max(row.release or today, row.held or today) < today:
            continue  # it holds nothing back any more
        if not row.gone:
            yield (
                f"{row.activity} should be released on {row.release}, after {row.target} of "
                f"{row.upstream}, but has {row.held or 'no such date'}; `tieback events` says why "
                f"link.moved had no effect, and {row.upstream}'s next version sends it again"
            )
        elif with_lost:
            yield f"{_lost(row)}; schedule that work, or remove the link"


def _has_moves_pending(session: Session, name: str) -> bool:
    moves = select(EventRow.sequence).where(
        EventRow.outcome == Outcome.PENDING, EventRow.plan == name, EventRow.source == LINKS_SOURCE
    )
    return session.exec(moves.limit(1)).first() is not None


def update(session: Session, plan: Plan, version: Version) -> None:
    """Bring the links from and to a plan up to date with its new version.

    Raises CircleError. The check is made here, under the write lock, since two plans that are
    replanned at once can each add half of a circle.
    """
    waiting = dependants(session, plan.name)
    fresh = _register(session, plan, reloaded=version.cause.type == "load")
    for row in fresh:
        if row.upstream in waiting:
            raise CircleError(
                f"activity {row.activity}: release_after.plan: {row.upstream} "
                f"already waits on {plan.name}, and plans may not link in a circle"
            )
    for upstream in sorted({row.upstream for row in fresh}):
        rows = [row for row in fresh if row.upstream == upstream]
        with suppress(NotFoundError, DamagedError):  # the links stay `gone` until it has a version
            newest = get_version(session, upstream)
            _send_moved(session, rows, get_plan(session, newest), newest)
    followers = select(LinkRow).where(LinkRow.upstream == plan.name)
    rows = list(session.exec(followers.order_by(LinkRow.plan, LinkRow.activity)))
    if plan.name in waiting and _only_follows_links(version):
        # The first release could store a circle. News goes one step round it, and no further.
        in_circle = {p for p in waiting if plan.name in dependants(session, p)}
        rows = [row for row in rows if row.plan not in in_circle]
    if rows:
        _send_moved(session, rows, plan, version)


def _only_follows_links(version: Version) -> bool:
    cause = version.cause
    return cause.type in ("events", "search") and all(
        e.source == LINKS_SOURCE for e in cause.events
    )


def _register(session: Session, plan: Plan, *, reloaded: bool) -> list[LinkRow]:
    """Record the plan's own links, and return those that are new."""
    wanted = {a.id: (a, a.release_after) for a in plan.activities if a.release_after}
    for row in session.exec(select(LinkRow).where(LinkRow.plan == plan.name)).all():
        link = wanted[row.activity][1] if row.activity in wanted else None
        same = link and (link.plan, link.activity, link.lag) == (row.upstream, row.target, row.lag)
        if same and not reloaded:
            row.held = wanted.pop(row.activity)[0].linked_release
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
            held=activity.linked_release,
        )
        for activity, link in wanted.values()
    ]
    session.add_all(fresh)
    return fresh


def _send_moved(session: Session, rows: list[LinkRow], upstream: Plan, version: Version) -> None:
    ends = _ends(upstream, version.horizon)
    idle = {name for name in {row.plan for row in rows} if not _has_moves_pending(session, name)}
    events = []
    for row in rows:
        row.gone = row.target not in ends
        if row.gone:
            continue
        release = _release(row, ends)
        if release != row.release or (release != row.held and row.plan in idle):
            row.release = release
            events.append(_moved(row, release, version.number, version.cause.summary))
    inbox.record(session, [inbox.arrival_of(event) for event in events])


def moves_after(
    session: Session, upstream: Plan, horizon: Horizon, number: int, because: str
) -> list[Json]:
    """The events that would bring other plans into step with a version that is only tried."""
    followers = select(LinkRow).where(LinkRow.upstream == upstream.name)
    rows = session.exec(followers.order_by(LinkRow.plan, LinkRow.activity)).all()
    ends = _ends(upstream, horizon) if rows else {}
    return [
        _moved(row, release, number, because)
        for row in rows
        if row.target in ends and (release := _release(row, ends)) != row.held
    ]


def _ends(plan: Plan, horizon: Horizon) -> dict[str, int]:
    timeline = kind_of(plan).timeline(plan, horizon)
    ends = {a.id: first_day(a.finished_on) + 1 for a in plan.activities if a.finished_on}
    ends |= {name: at.span.end for name, at in timeline.placements.items()}
    return ends | {span.activity: span.end for span in timeline.off_vessel}


def _release(row: LinkRow, ends: dict[str, int]) -> date:
    return date.fromordinal(min(ends[row.target] + row.lag, first_day(limits.LAST_DAY)))


def _moved(row: LinkRow, release: date, number: int, because: str) -> Json:
    data = {
        "activity": row.activity,
        "linked_release": release.isoformat(),
        "version": number,
        "plan": row.upstream,
        "because": because,
    }
    return new_event("link.moved", row.plan, data, source=LINKS_SOURCE)
