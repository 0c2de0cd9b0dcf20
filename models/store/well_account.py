"""All that is known of one well in one version: its work, its ledger and its chain."""

from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from sqlmodel import Session, col, select

from models.days import last_day, to_date
from models.errors import InputError, unknown
from models.explain.chains import Chain, Explainer
from models.explain.evidence import Evidence
from models.explain.ledger import Ledger, well_dates
from models.fields import Json
from models.plan import Plan, Well
from models.registry import kind_of
from models.store.evidence import Explanation, applied_events
from models.store.ledger import ledgers
from models.store.tables import VersionRow
from models.store.versions import NotFoundError, Version, get_plan, get_version
from models.timeline import Timeline


class Work(NamedTuple):
    """One activity of a well. It has no days while it is not scheduled."""

    activity: str
    type: str | None
    vessel: str | None
    start: date | None
    end: date | None


class Dated(NamedTuple):
    """A well's date from one version on."""

    version: int
    as_of: date
    done: date | None


@dataclass(frozen=True)
class WellAccount:
    """One well in one version."""

    version: Version
    plan: Plan
    well: Well
    done: date | None
    work: list[Work]
    ledger: Ledger
    dates: list[Dated]
    chain: Chain

    def to_json(self) -> Json:
        own = {"well": self.well.id, "due": self.well.due, "done": self.done}
        return (
            Explanation(self.version, [self.chain]).to_json()
            | _plain(own)
            | self.ledger.to_json()
            | {"dates": [_plain(one._asdict()) for one in self.dates]}
            | {"work": [_plain(one._asdict()) for one in self.work]}
        )


def well_account(
    session: Session,
    name: str,
    well: str,
    number: int | None = None,
    if_unknown: type[InputError] = NotFoundError,
) -> WellAccount:
    version = get_version(session, name, number)
    plan = get_plan(session, version)
    wells = {one.id: one for one in plan.wells}
    if well not in wells:
        raise if_unknown(unknown("well", well, wells))
    timeline = kind_of(plan).timeline(plan, version.horizon)
    dates = well_dates(timeline)
    own = ledgers(session, version, [well], dates)
    chain = Explainer(plan, timeline, Evidence(applied_events(session, version), own)).well(well)
    history, work = _history(session, version, own[well]), _work(plan, timeline, well)
    return WellAccount(version, plan, wells[well], dates.get(well), work, own[well], history, chain)


def _history(session: Session, version: Version, ledger: Ledger) -> list[Dated]:
    rows = select(col(VersionRow.number), col(VersionRow.as_of)).where(
        VersionRow.plan == version.plan
    )
    days = dict(session.exec(rows).all())
    found: list[Dated] = []
    for number, done in ledger.dates.items():
        if not found or found[-1].done != done:
            found.append(Dated(number, days.get(number, version.as_of), done))
    return found


def _work(plan: Plan, timeline: Timeline, well: str) -> list[Work]:
    ashore, found = {span.activity: span for span in timeline.off_vessel}, []
    for one in (activity for activity in plan.activities if activity.well == well):
        if at := timeline.placements.get(one.id):
            found.append(
                Work(one.id, one.type, at.vessel, to_date(at.span.start), last_day(at.span.end))
            )
        elif span := ashore.get(one.id):
            first, last = to_date(min(span.start, span.last_day)), to_date(span.last_day)
            found.append(Work(one.id, one.type, None, first, last))
        else:
            found.append(Work(one.id, one.type, None, None, one.finished_on))
    return sorted(found, key=lambda work: work.end or date.max)


def _plain(values: Json) -> Json:
    return {key: str(one) if isinstance(one, date) else one for key, one in values.items()}
