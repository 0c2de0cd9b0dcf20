"""The state that events act on."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Protocol, TypeVar

from pydantic import BaseModel, ConfigDict

from models.days import Horizon
from models.errors import InputError, unknown
from models.events.memory import EventMemory, Moment
from models.history.assumptions import Assumptions
from models.history.reconcile import Past
from models.history.rewrite import past_of, reconcile
from models.kind import Draft, Origins
from models.plan import Activity, Entry, Plan, Vessel, Well
from models.registry import kind_of
from models.remarks import Remark


class _HasId(Protocol):
    @property
    def id(self) -> str: ...


T = TypeVar("T", bound=_HasId)


class Circumstances(BaseModel):
    """What an event's effect took from the day and the schedule when it arrived.

    They are stored with the event, so that a retraction can replay it with no schedule.
    """

    model_config = ConfigDict(frozen=True, defer_build=True)

    day: date
    no_effect: bool = False
    vessel: str | None = None
    start: date | None = None
    # Of work that is handed over: its old vessel, the days that this did, and the last of them.
    old_vessel: str | None = None
    days_done: int = 0
    last_worked: date | None = None


@dataclass(frozen=True)
class PlanState:
    """A plan between two events. It is immutable, so an event that is refused leaves no trace."""

    plan: Plan
    horizon: Horizon
    origins: Origins
    assumed: Assumptions
    memory: EventMemory
    circumstances: Circumstances  # like the fields below, of the event in hand
    dependants: frozenset[str] = frozenset()  # plans that wait on this one
    event_id: str = ""
    moment: Moment = field(default_factory=Moment)
    remarks: tuple[Remark, ...] = ()

    @property
    def today(self) -> date:
        return self.circumstances.day

    def past(self) -> Past:
        """The past as the facts so far would make it."""
        return past_of(self.plan, self.assumed)

    def trial_repair(self) -> Draft:
        plan = reconcile(self.plan, self.assumed).plan
        plan = kind_of(plan).keep_courses(self.assumed.plan, plan, self.horizon)
        return kind_of(plan).repair(plan, self.horizon, self.origins)

    def with_plan(self, **changes: object) -> "PlanState":
        return replace(self, plan=self.plan.but(**changes))

    def with_activity(self, activity: Activity) -> "PlanState":
        return self.with_plan(activities=put(self.plan.activities, activity))

    def with_vessel(self, vessel: Vessel) -> "PlanState":
        return self.with_plan(vessels=put(self.plan.vessels, vessel))

    def with_entry(self, entry: Entry) -> "PlanState":
        """Add an entry, and take its activities off any other."""
        return self.with_plan(schedule=(*self.plan.unscheduling(entry.activities).schedule, entry))

    def changing_entry(self, entry: Entry, **changes: object) -> "PlanState":
        schedule = (e.but(**changes) if e is entry else e for e in self.plan.schedule)
        return self.with_plan(schedule=tuple(schedule))

    def assuming(self, assumed: Assumptions) -> "PlanState":
        return replace(self, assumed=assumed)

    def remembering(self, **changes: object) -> "PlanState":
        return replace(self, memory=self.memory.model_copy(update=changes))

    def given(self, **changes: object) -> "PlanState":
        """Add to the event's circumstances."""
        return replace(self, circumstances=self.circumstances.model_copy(update=changes))

    def noting(self, words: str) -> "PlanState":
        return replace(self, remarks=(*self.remarks, Remark(words)))

    def warning(self, words: str) -> "PlanState":
        return replace(self, remarks=(*self.remarks, Remark(words, warns=True)))

    def setting(self, *fields: tuple[str, ...]) -> "PlanState":
        """Claim fields, each named as (type, id, ..., key). Raises StaleError if it is too late."""
        return replace(self, memory=self.memory.stamped(fields, self.moment))

    def activity(self, name: str) -> Activity:
        return find(self.plan.activities, "activity", name)

    def vessel(self, name: str) -> Vessel:
        return find(self.plan.vessels, "vessel", name)

    def well(self, name: str) -> Well:
        return find(self.plan.wells, "well", name)

    def entry_of(self, name: str) -> Entry | None:
        return next((entry for entry in self.plan.schedule if name in entry.activities), None)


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
