"""Finds the stored events behind a version's facts, and explains the version with them."""

import json
from contextlib import suppress
from typing import NamedTuple

from sqlmodel import Session, col, func, select

from models.events.outcomes import Outcome
from models.explain.chains import Chain, Explainer
from models.explain.evidence import TELLING_TYPES, AppliedEvent, Evidence
from models.fields import Json
from models.plan import Plan
from models.registry import kind_of
from models.store import ledger
from models.store.inbox import event_of
from models.store.tables import EventRow, VersionRow
from models.store.versions import Version, caused_by, get_plan, get_version

_MOST_EVENTS = 5_000  # older ones go unnamed, so that a long history costs no time


class Explanation(NamedTuple):
    """A version, and the chains of causes behind what is late in it."""

    version: Version
    chains: list[Chain]

    def to_json(self) -> Json:
        stored = self.version.to_json()
        head = {key: stored[key] for key in ("plan", "version", "as_of", "savings")}
        return head | {"why": [chain.to_json() for chain in self.chains]}


def explain(session: Session, name: str, number: int | None) -> Explanation:
    """Explain all that is late in a version."""
    version = get_version(session, name, number)
    plan = get_plan(session, version)
    timeline = kind_of(plan).timeline(plan, version.horizon)
    return Explanation(
        version, Explainer(plan, timeline, evidence_of(session, version, plan)).chains()
    )


def evidence_of(session: Session, version: Version, plan: Plan) -> Evidence:
    return Evidence(applied_events(session, version), ledger.of_late_wells(session, version, plan))


def applied_events(session: Session, version: Version) -> list[AppliedEvent]:
    """Applied events, oldest first, since the last load: that replaced every fact."""
    loads = select(func.max(VersionRow.number)).where(
        VersionRow.plan == version.plan, VersionRow.number <= version.number, caused_by("load")
    )
    loaded = session.exec(loads).one() or 0
    # Not whole rows and validated events, which would take most of a page's time.
    columns = col(EventRow.sequence), col(EventRow.id), col(EventRow.type), col(EventRow.body)
    events = select(*columns).where(
        EventRow.outcome == Outcome.APPLIED,
        EventRow.plan == version.plan,
        col(EventRow.version).between(loaded + 1, version.number),
        col(EventRow.type).in_(TELLING_TYPES),
        func.coalesce(EventRow.retracted_in, version.number + 1) > version.number,
    )
    rows = session.exec(events.order_by(col(EventRow.sequence).desc()).limit(_MOST_EVENTS)).all()
    found = []
    for sequence, id, type, body in reversed(rows):
        with suppress(ValueError, TypeError, AttributeError):  # `verify` names a damaged event
            data = (
                json.loads(body).get("data") or event_of(session.get_one(EventRow, sequence)).data
            )
            found.append(AppliedEvent(id or "", type or "", data))
    return found
