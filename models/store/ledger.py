"""Stores each version's postings, and reads wells' ledgers."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from datetime import date
from itertools import groupby
from operator import itemgetter
from typing import Any

import sqlalchemy as sa
from sqlmodel import Session, SQLModel, select

from models.events.retraction.log import LINKS_SOURCE
from models.explain.ledger import (
    Attribution,
    Ledger,
    Posting,
    Share,
    WellDates,
    postings_of,
)
from models.plan import Plan
from models.store import digests
from models.store.column_types import DAMAGED_DAY
from models.store.digests import Digest
from models.store.inbox import storable
from models.store.tables import PostingRow, VersionRow
from models.store.versions import Version
from models.store.withdrawals import withdrawals_of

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
    shares = (posting.share for own in postings.values() for posting in own)
    moves = {share.event for share in shares if share.event and share.source == LINKS_SOURCE}
    withdrawals = withdrawals_of(session, version, moves) if postings else []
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
