"""The state that events act on."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Protocol, TypeVar

from pydantic import BaseModel, ConfigDict

from models.days import Horizon
from models.errors import InputError, unknown
from models.kind import Origin, Origins
from models.plan import Activity, Plan, Vessel
from models.registry import kind_of
from models.timeline import Placement, Timeline


class _HasId(Protocol):
    @property
    def id(self) -> str: ...


T = TypeVar("T", bound=_HasId)


class StaleError(Exception):
    """The event sets something that a later event has already set."""


class EarlyReturn(BaseModel):
    """A `vessel.restored` whose own `vessel.down` may be yet to come."""

    model_config = ConfigDict(frozen=True, defer_build=True)

    vessel: str
    on: date
    outage: str | None
    time: float
    # The outage that it was taken to mean meanwhile, as that was before.
    guessed_from: date | None = None
    guessed_until: date | None = None


class EventHistory(BaseModel):
    """What is kept of past events, beside the plan, so that their order of arrival is harmless."""

    model_config = ConfigDict(frozen=True, defer_build=True)

    stamps: dict[str, float] = {}  # the time of the last event that set each field
    returns: tuple[EarlyReturn, ...] = ()


@dataclass(frozen=True)
class PlanState:
    """Immutable, so an event that is refused halfway leaves no trace."""

    plan: Plan
    horizon: Horizon
    origins: Origins
    memory: EventHistory
    dependants: frozenset[str] = field(default_factory=frozenset)  # plans that wait on this one
    event_id: str = ""
    time: float = 0.0
    note: str | None = None  # for the event's outcome

    def timeline(self) -> Timeline:
        return kind_of(self.plan).timeline(self.plan, self.horizon)

    def with_plan(self, **changes: object) -> "PlanState":
        return replace(self, plan=self.plan.but(**changes))

    def with_activity(self, activity: Activity) -> "PlanState":
        return self.with_plan(activities=put(self.plan.activities, activity))

    def with_vessel(self, vessel: Vessel) -> "PlanState":
        return self.with_plan(vessels=put(self.plan.vessels, vessel))

    def taking_off(self, placements: Iterable[Placement]) -> "PlanState":
        """Unschedule activities. Their origin holds them in their family until they are placed."""
        taken = {a: Origin(at.vessel, at.span.end) for at in placements if (a := at.span.activity)}
        return replace(self, plan=self.plan.unscheduling(taken), origins={**taken, **self.origins})

    def remembering(self, **changes: object) -> "PlanState":
        return replace(self, memory=self.memory.model_copy(update=changes))

    def activity(self, name: str) -> Activity:
        return find(self.plan.activities, "activity", name)

    def vessel(self, name: str) -> Vessel:
        return find(self.plan.vessels, "vessel", name)

    def setting(self, *fields: tuple[str, ...], order: float | None = None) -> "PlanState":
        """Claim fields, each named as (type, id, ..., key). Raises StaleError if it is too late."""
        order = self.time if order is None else order
        stamps = dict.fromkeys(map("\t".join, fields), order)  # ids hold no tabs
        for key in stamps:
            if self.memory.stamps.get(key, order) > order:
                *owner, name = key.split("\t")
                raise StaleError(f"a later event has already set {name} of {' '.join(owner)}")
        return self.remembering(stamps=self.memory.stamps | stamps)


def find(items: Iterable[T], what: str, name: str) -> T:
    for item in items:
        if item.id == name:
            return item
    raise InputError(f"data.{what}: {unknown(what, name, (item.id for item in items))}")


def put(items: tuple[T, ...], new: T) -> tuple[T, ...]:
    """Replace the item that has the same id, or add it."""
    for index, item in enumerate(items):
        if item.id == new.id:
            return (*items[:index], new, *items[index + 1 :])
    return (*items, new)
