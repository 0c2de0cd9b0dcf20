"""Finds the events that were taken back, each with all that it set off in a plan's ledgers."""

import json
from collections import defaultdict
from collections.abc import Collection, Iterator
from contextlib import suppress

from sqlmodel import Session, col, func, select

from models.events.data import data_of
from models.events.echoes import may_be_one
from models.events.outcomes import Outcome
from models.events.retraction.log import LINKS_SOURCE
from models.explain.ledger import Share, Withdrawal
from models.store.inbox import event_of
from models.store.tables import EventRow, LinkRow, VersionRow
from models.store.versions import Version

_IDS_IN_QUERY = 500


def withdrawals_of(session: Session, version: Version, moves: Collection[str]) -> list[Withdrawal]:
    """Those of a plan up to a version, and of the plans that it waits on.

    `moves` are the ids of the `link.moved` events that stand in the ledgers.
    """
    own = _taken_back(session, version.plan, version.number)
    return [*own, *_through_links(session, version, moves)] if moves else own


def _taken_back(session: Session, name: str, number: int) -> list[Withdrawal]:
    so_far = select(EventRow).where(EventRow.plan == name, col(EventRow.retracted_in) <= number)
    rows = session.exec(so_far).all()
    counts = _events_by_version(session, name) if rows else {}
    found = []
    for row in rows:
        key = (row.source or "", row.id or "")
        if row.scenario and (report := _real_report(session, row, number)):
            found.append(Withdrawal(key, row.retracted_by or "", frozenset(), replaced_by=report))
            continue
        alone = {n for n in (row.version, row.retracted_in) if n and counts.get(n) == 1}
        # A search that waited for approval, or for a worker, is the next version and has no event.
        searches = {n + 1 for n in alone if n + 1 not in counts}
        versions = frozenset(alone | searches)
        found.append(Withdrawal(key, row.retracted_by or "", versions, whole=len(alone) == 2))
    return found


def _real_report(session: Session, accepted: EventRow, number: int) -> Share | None:
    """The report that stands in the place of an event which was accepted ahead of it."""
    meanwhile = select(EventRow).where(
        EventRow.plan == accepted.plan,
        EventRow.type == accepted.type,
        EventRow.outcome == Outcome.APPLIED,
        col(EventRow.sequence) > accepted.sequence,
        col(EventRow.version).between(accepted.version, accepted.retracted_in),
        func.coalesce(EventRow.retracted_in, number + 1) > number,
    )
    with suppress(ValueError, TypeError):  # `verify` names a damaged event
        foreseen = data_of(event_of(accepted))
        for row in session.exec(meanwhile.order_by(col(EventRow.sequence))).all():
            if row.warnings and may_be_one(foreseen, data := data_of(event_of(row))):
                return Share(0, "event", f"{data.words()} (event {row.id})", row.source, row.id)
    return None


def _events_by_version(session: Session, name: str) -> dict[int | None, int]:
    applied = (EventRow.plan == name, EventRow.outcome == Outcome.APPLIED)
    counted = select(EventRow.version, func.count()).where(*applied)
    return dict(session.exec(counted.group_by(col(EventRow.version))).all())


def _through_links(
    session: Session, version: Version, moves: Collection[str]
) -> Iterator[Withdrawal]:
    upstreams = select(LinkRow.upstream).where(LinkRow.plan == version.plan)
    earlier = (col(VersionRow.plan).in_(upstreams), VersionRow.created_at <= version.created_at)
    newest = select(VersionRow.plan, func.max(VersionRow.number)).where(*earlier)
    found = [
        one._replace(upstream=plan)
        for plan, number in session.exec(newest.group_by(col(VersionRow.plan))).all()
        for one in _taken_back(session, plan, number)
        if one.whole  # else a release may have moved for another event of the same batch
    ]
    sent = _moves_by_origin(session, version.plan, moves) if found else {}
    for one in found:
        ids = frozenset(id for n in one.versions for id in sent.get((one.upstream, n), ()))
        yield one._replace(retraction="", versions=frozenset(), moves=ids)


def _moves_by_origin(
    session: Session, name: str, moves: Collection[str]
) -> dict[tuple[str | None, int], list[str]]:
    """By the plan and the version that sent them."""
    own = select(EventRow).where(EventRow.plan == name, EventRow.source == LINKS_SOURCE)
    ids = list(moves)
    found: dict[tuple[str | None, int], list[str]] = defaultdict(list)
    for first in range(0, len(ids), _IDS_IN_QUERY):
        some = own.where(col(EventRow.id).in_(ids[first : first + _IDS_IN_QUERY]))
        for row in session.exec(some):
            with suppress(ValueError, LookupError, TypeError):  # `verify` names a damaged body
                data = json.loads(row.body)["data"]
                found[data["plan"], data["version"]].append(row.id or "")
    return found
