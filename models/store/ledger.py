"""Stores each version's postings, and reads wells' ledgers."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from datetime import date
from itertools import groupby
from operator import itemgetter
from typing import Any

import sqlalchemy as sa
from sqlmodel import Session, SQLModel, col, func, select

from models.events.outcomes import Outcome
from models.explain.ledger import (
    Attribution,
    Ledger,
    Posting,
    Share,
    WellDates,
    Withdrawal,
    postings_of,
)
from models.plan import Plan
from models.store import digests
from models.store.column_types import DAMAGED_DAY
from models.store.digests import Digest
from models.store.inbox import storable
from models.store.tables import EventRow, PostingRow, VersionRow
from models.store.versions import Version

_POSTINGS = SQLModel.metadata.tables[str(PostingRow.__tablename__)]
_NAMES_IN_QUERY = 500


def record(session: Session, version: Version, digest: Digest, known: Attribution | None) -> None:
    """Store a version's digest, and its part of every well's ledger."""
    session.add(digest.row(version.plan, version.number))
    session.flush()
    rows = [
        {"plan": version.plan, "well": well, "number": number, "position": position}
        | {"before": before, "done": done}
        | {key: storable(v) if isinstance(v, str) else v for key, v in share._asdict().items()}
        for position, (well, (number, before, done, share)) in enumerate(
            postings_for(session, version, digest, known)
        )
    ]
    if rows:
        session.connection().execute(_POSTINGS.insert(), rows)


def postings_for(
    session: Session, version: Version, digest: Digest, known: Attribution | None
) -> Iterable[tuple[str, Posting]]:
    name, number, cause = version.plan, version.number, version.cause
    before = Digest({}, {}) if number == 1 else digests.digest_of(session, name, number - 1)
    if before is None:
        return ()  # the days between two whole versions then show as one row
    parent = (VersionRow.plan == name, VersionRow.number == number - 1)
    same_day = select(VersionRow.number).where(*parent, VersionRow.as_of == version.as_of)
    if known is None:
        rest = Share(0, "event" if cause.type == "events" else cause.type, cause.summary)
    elif session.exec(same_day).first():
        rest = Share(0, "time", "the schedule was timed by the plan's rules, with no new fact")
    else:
        rest = Share(0, "time", "days passed, and the schedule was timed again from the new day")
    return postings_of(number, before.wells, digest.wells, known, rest, cause.scenario)


def ledgers(
    session: Session,
    version: Version,
    wells: Collection[str],
    dates: WellDates,
    unstored: Iterable[tuple[str, Posting]] = (),
) -> dict[str, Ledger]:
    """The ledgers of some wells up to a version and any postings after it, which end on `dates`."""
    postings = defaultdict(list)
    for well, posting in (*_postings(session, version, list(wells)), *unstored):
        postings[well].append(posting)
    withdrawals = _withdrawals(session, version) if postings else []
    return {
        well: Ledger.balanced(well, postings[well], (version.number, dates.get(well)), withdrawals)
        for well in wells
    }


def of_late_wells(session: Session, version: Version, plan: Plan) -> dict[str, Ledger]:
    digest = digests.stored(session, version.plan, version.number)
    dates = digest.wells if digest else {}
    return ledgers(session, version, late_wells(plan, dates, version.as_of), dates)


def late_wells(plan: Plan, dates: WellDates, today: date) -> list[str]:
    done = ((well, dates.get(well.id)) for well in plan.wells)
    return [well.id for well, day in done if well.due and day and day > well.due and day >= today]


def _postings(
    session: Session, version: Version, wells: list[str]
) -> Iterator[tuple[str, Posting]]:
    c = _POSTINGS.c
    rows = sa.select(c.well, c.number, c.before, c.done, *(c[key] for key in Share._fields))
    rows = rows.where(c.plan == version.plan, c.number <= version.number)
    for first in range(0, len(wells), _NAMES_IN_QUERY):
        some = rows.where(c.well.in_(wells[first : first + _NAMES_IN_QUERY]))
        found = session.connection().execute(some.order_by(c.well, c.number, c.position))
        for (well, number, was, now), group in groupby(found.all(), itemgetter(0, 1, 2, 3)):
            shares = [Share(*row[4:]) for row in group]
            if adds_up(was, now, [share.days for share in shares]):  # or its days show as a gap
                yield from ((well, Posting(number, was, now, share)) for share in shares)


def adds_up(before: date | None, done: date | None, days: list[Any]) -> bool:
    """Whether a well's postings in one version give the days between its two dates."""
    if DAMAGED_DAY in (before, done):
        return False
    try:
        return bool(sum(days) == ((done - before).days if before and done else 0))
    except TypeError:
        return False


def _withdrawals(session: Session, version: Version) -> list[Withdrawal]:
    own = EventRow.plan == version.plan
    taken_back = select(EventRow).where(own, col(EventRow.retracted_in) <= version.number)
    rows = session.exec(taken_back).all()
    if not rows:
        return []
    applied = select(EventRow.version).where(own, EventRow.outcome == Outcome.APPLIED)
    alone = set(session.exec(applied.group_by(col(EventRow.version)).having(func.count() == 1)))
    return [
        Withdrawal(
            (row.source or "", row.id or ""),
            row.retracted_by or "",
            frozenset(n for n in (row.version, row.retracted_in) if n and n in alone),
        )
        for row in rows
    ]
