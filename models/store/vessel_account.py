"""One vessel's orders in one version, and what has changed in them since another."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

from sqlmodel import Session

from models.errors import unknown
from models.explain.diff import ActivityChange, activity_changes
from models.explain.fact_changes import fact_changes
from models.explain.vessel_orders import Step, steps_of
from models.fields import Json
from models.plan import Plan, Vessel
from models.registry import kind_of
from models.store import digests
from models.store.versions import NotFoundError, Version, get_plan, get_version, versions_numbered
from models.timeline import Timeline

_REVISIONS_LISTED = 8


@dataclass(frozen=True)
class VesselAccount:
    """One vessel in one version."""

    version: Version
    plan: Plan
    vessel: Vessel
    steps: list[Step]
    revisions: list[Version]  # the last that changed its orders, the newest first
    since: Version | None = None  # what the facts and the changes are measured from
    facts: Sequence[str] = ()
    changes: Sequence[ActivityChange] = ()

    @property
    def ahead(self) -> list[Step]:
        return [step for step in self.steps if step.status != "done"]

    @property
    def done(self) -> list[Step]:
        return [step for step in self.steps if step.status == "done"]

    @cached_property
    def changed(self) -> set[str]:
        return {change.activity for change in self.changes}

    @property
    def reasons(self) -> list[Version]:
        """The revisions that the changes come from."""
        return [one for one in self.revisions if self.since and one.number > self.since.number]

    def lines(self) -> list[str]:
        return [*self.facts, *(change.words() for change in self.changes)]

    def terms(self) -> str:
        """Its family and its contract, in words. Day rates are not for orders that are sent on."""
        vessel = self.vessel
        days = f" from {vessel.from_}" * bool(vessel.from_) + f" until {vessel.until}" * bool(
            vessel.until
        )
        parts = (vessel.family and f"family {vessel.family}", days and f"on contract{days}")
        return ", ".join(filter(None, parts))

    def to_json(self) -> Json:
        version = self.version
        return {
            "plan": version.plan,
            "version": version.number,
            "as_of": version.as_of.isoformat(),
            "vessel": self.vessel.id,
            "orders": [step.to_json() for step in self.steps],
            "changed_in": [one.number for one in self.revisions],
            "since": self.since and self.since.number,
            "facts": list(self.facts),
            "changes": [change.to_json() for change in self.changes],
        }


def vessel_account(
    session: Session, name: str, vessel: str, number: int | None = None, since: int | None = None
) -> VesselAccount:
    """`since` is by default the last version in which the vessel had other orders."""
    version = get_version(session, name, number)
    plan = get_plan(session, version)
    timeline = kind_of(plan).timeline(plan, version.horizon)
    lanes = {lane.vessel.id: lane for lane in timeline.lanes}
    if vessel not in lanes:
        raise NotFoundError(unknown("vessel", vessel, lanes))
    found = digests.changes_of_orders(session, name, vessel, version.number)
    pairs = list(islice(found, _REVISIONS_LISTED))
    revisions = versions_numbered(session, name, [own for own, _ in pairs])
    steps = steps_of(plan, timeline, [lanes[vessel]])[vessel]
    head = version, plan, lanes[vessel].vessel, steps, list(revisions.values())[::-1]
    if since is None and not pairs:
        return VesselAccount(*head)
    older = get_version(session, name, pairs[0][1] if since is None else since)
    old = get_plan(session, older)
    before = kind_of(old).timeline(old, older.horizon)
    return VesselAccount(*head, older, *_differences(vessel, (old, before), (plan, timeline)))


def _differences(
    vessel: str, *sides: tuple[Plan, Timeline]
) -> tuple[list[str], list[ActivityChange]]:
    (old, before), (new, after) = sides
    work = {a for _, side in sides for a, at in side.placements.items() if at.vessel == vessel}

    def own_part(plan: Plan) -> Plan:
        return plan.but(
            rules=new.rules,
            vessels=tuple(one.but(day_rate=None) for one in plan.vessels if one.id == vessel),
            wells=(),
            activities=tuple(one for one in plan.activities if one.id in work),
            schedule=tuple(one for one in plan.schedule if not work.isdisjoint(one.activities)),
            baseline=(),
        )

    changes = [one for one in activity_changes(old, new, before, after) if one.activity in work]
    changes.sort(key=lambda change: min(at.start for at in (change.before, change.after) if at))
    return list(fact_changes(own_part(old), own_part(new))), changes
