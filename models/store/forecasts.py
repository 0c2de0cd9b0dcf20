"""The forecasts of recent versions. They can be worked out again, so no backup has them."""

import json
import zlib
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import suppress
from datetime import UTC, datetime

from sqlmodel import Session, and_, col, delete, func, select

from models.forecast import Forecast
from models.plan import Plan
from models.service_errors import DamagedError
from models.store.tables import DocumentRow, ForecastRow, LinkRow, PlanRow, VersionRow
from models.store.versions import Version, get_plan, get_version, plan_row, require_intact

_KEPT = 20  # of one plan


def upstream_versions(
    session: Session, names: Iterable[str], before: datetime | None = None
) -> list[Version]:
    """Of these plans and all that they wait on: the newest, or the last before a moment."""
    found = []
    for name in _with_upstream(_links(session), names):
        last = select(func.max(VersionRow.number)).where(VersionRow.plan == name)
        if number := session.exec(
            last.where(VersionRow.created_at < before) if before else last
        ).one():
            with suppress(DamagedError):  # the forecast then says that it was not at hand
                require_intact(session, version := get_version(session, name, number))
                found.append(version)
    return found


def linked_versions(session: Session, version: Version) -> list[Version]:
    """The plans that a version waits on, as they last were while it was the newest."""
    following = session.get(VersionRow, (version.plan, version.number + 1))
    names = _links(session)[version.plan]
    return upstream_versions(session, names, following.created_at if following else None)


def plans_of(session: Session, versions: Iterable[Version]) -> dict[str, Plan]:
    return {version.plan: get_plan(session, version) for version in versions}


def packed_plan(session: Session, version: Version) -> bytes:
    require_intact(session, version)
    return session.get_one(DocumentRow, (version.plan, version.number)).body


def _links(session: Session) -> dict[str, set[str]]:
    links = defaultdict(set)
    for plan, upstream in session.exec(select(LinkRow.plan, LinkRow.upstream).distinct()):
        links[plan].add(upstream)
    return links


def _with_upstream(links: dict[str, set[str]], names: Iterable[str]) -> list[str]:
    found: set[str] = set()
    front = set(names)
    while front:
        found |= front
        front = {upstream for name in front for upstream in links[name]} - found
    return sorted(found)


def basis_of(session: Session, name: str) -> str:
    """The newest versions of the plans that this one waits on. A forecast ages with them."""
    newest = dict(session.exec(select(PlanRow.name, PlanRow.newest)).all())
    return _basis(_links(session), newest, name)


def _basis(links: dict[str, set[str]], newest: dict[str, int], name: str) -> str:
    return json.dumps({other: newest.get(other) for other in _with_upstream(links, links[name])})


def outdated(session: Session) -> Iterator[tuple[str, int, str]]:
    """Each plan whose newest version has no current forecast, with that number and its basis."""
    own = and_(ForecastRow.plan == PlanRow.name, ForecastRow.number == PlanRow.newest)
    query = select(PlanRow.name, PlanRow.newest, ForecastRow.basis).outerjoin(ForecastRow, own)
    rows, links = session.exec(query).all(), _links(session)
    newest = {name: number for name, number, _ in rows}
    for name, number, stored in rows:
        if stored != (basis := _basis(links, newest, name)):
            yield name, number, basis


def stored(session: Session, version: Version) -> Forecast | None:
    """None if there is none, it is damaged, or a plan that the newest waits on has moved."""
    row = session.get(ForecastRow, (version.plan, version.number))
    is_newest = version.number == plan_row(session, version.plan).newest
    if row and not (is_newest and row.basis != basis_of(session, version.plan)):
        with suppress(ValueError, TypeError, zlib.error):
            return Forecast.unpack(row.body)
    return None


def keep(session: Session, version: Version, basis: str, body: bytes) -> None:
    """Older ones make room, but never that of the newest version."""
    name, number, now = version.plan, version.number, datetime.now(UTC)
    session.merge(ForecastRow(plan=name, number=number, created_at=now, basis=basis, body=body))
    own = col(ForecastRow.plan) == name, col(ForecastRow.number) != plan_row(session, name).newest
    by_age = select(ForecastRow.number).where(*own).order_by(col(ForecastRow.created_at).desc())
    if old := session.exec(by_age.offset(_KEPT - 1)).all():
        session.exec(delete(ForecastRow).where(*own, col(ForecastRow.number).in_(old)))
