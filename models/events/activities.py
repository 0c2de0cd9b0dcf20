"""Events that add work, cancel it, or say when it is released and due."""

from dataclasses import replace
from typing import Annotated, Any, ClassVar

from pydantic import Field

from models import limits
from models.errors import InputError, refuse
from models.events.base import Data
from models.events.memory import Moment
from models.events.state import PlanState, put
from models.fields import Day, Id, Json, Text
from models.history.wording import stays_done
from models.plan import Activity
from models.registry import kind_of
from models.validation import validate


class ActivityAdded(Data, event="activity.added"):
    """New work. The plan's kind says what an activity and a well look like."""

    activity: dict[str, Any]
    well: dict[str, Any] | None = None
    before: tuple[Id, ...] = ()

    def words(self) -> str:
        return f"{self.activity.get('id')} is new work"

    def admit(self, state: PlanState) -> PlanState:
        admit_facts(state, self._new_activity(state))
        return state

    def apply(self, state: PlanState) -> PlanState:
        plan, activity = state.plan, self._new_activity(state)
        if any(other.id == activity.id for other in plan.activities):
            raise InputError(
                f"data.activity.id: {activity.id} is already in the plan; use a new id, or send "
                "activity.changed"
            )
        if len(plan.activities) >= limits.ACTIVITIES:
            raise InputError(f"data.activity: a plan has at most {limits.ACTIVITIES:,} activities")
        if self.well is not None:
            well = validate(plan.well_type, self.well, "data.well")
            known = next((other for other in plan.wells if other.id == well.id), well)
            if known.model_dump() != well.model_dump():
                raise InputError(
                    f"data.well.id: {well.id} is already in the plan with other facts; leave "
                    "data.well out, or send well.changed"
                )
            state = state.with_plan(wells=put(plan.wells, well))
            activity = activity.but(well=activity.well or well.id)
        if activity.would_lie_in_the_past:
            activity = activity.but(release=state.today)
            state = state.noting(f"it needs no vessel, and its days count from {state.today}")
        state = state.with_activity(activity)
        for name in self._followers():
            follower = plan.waiting(state.activity(name), activity.id)
            state = state.with_activity(follower)
        refuse(kind_of(plan).problems(state.plan))
        return state

    def _new_activity(self, state: PlanState) -> Activity:
        keys = {key: value for key, value in self.activity.items() if key != "before"}
        return validate(state.plan.activity_type, keys, "data.activity")

    def _followers(self) -> list[str]:
        """`before` may also stand in the activity, beside its `after`."""
        keys: Json = {"activity": {}, "before": self.activity.get("before") or ()}
        return [*self.before, *validate(ActivityAdded, keys, "data.activity").before]


def admit_facts(state: PlanState, activity: Activity) -> None:
    """Refuse a link in a circle, and work that is reported for a day that has not come."""
    link = activity.release_after
    if link and link.plan in state.dependants:
        raise InputError(
            f"data.activity.release_after.plan: {link.plan} already waits on "
            f"{state.plan.name}, and plans may not link in a circle"
        )
    known = next((a for a in state.plan.activities if a.id == activity.id), None)
    for key in ("finished_on", "progress_on"):
        if (day := getattr(activity, key)) and day != getattr(known, key, None):
            require_possible(state, activity.id, day, f"data.activity.{key}")


def require_possible(state: PlanState, name: str, day: Day, at: str) -> None:
    """A report may be for tomorrow, since the sender's day can be ahead of the plan's."""
    if (day - state.today).days > 1:
        raise InputError(
            f"{at}: {day} has not come, as today is {state.today}; report what has happened, "
            "and send activity.progressed or activity.assigned for what is expected"
        )
    entry = state.entry_of(name)
    if entry and entry.started and day < entry.start:
        raise InputError(
            f"{at}: {day} is before the reported start of {name}, {entry.start}; "
            "correct one of them"
        )


class ActivityCancelled(Data, event="activity.cancelled"):
    """Work that is no longer wanted."""

    displaces: ClassVar[bool] = True

    activity: Id

    def words(self) -> str:
        return f"{self.activity} is cancelled"

    def admit(self, state: PlanState) -> PlanState:
        name, past = self.activity, state.past()
        laid_out, begin = past.find(name), past.begin(name)
        started = (
            laid_out and laid_out.entry.started and begin <= max(laid_out.start, past.today - 1)
        )
        if state.activity(name).is_reported or started:
            raise InputError(
                f"data.activity: {name} has begun, as reported, so it cannot be cancelled; "
                "send activity.finished to end it, or activity.reopened if it has not"
            )
        if laid_out and name in laid_out.entry.long_done:
            return state.warning(stays_done([name], "it is cancelled")).given(no_effect=True)
        if begin < past.today:
            return state.noting(f"{name} was only assumed to have begun")
        return state

    def apply(self, state: PlanState) -> PlanState:
        name = state.activity(self.activity).id
        if state.circumstances.no_effect:
            return state
        before = {activity.id: activity for activity in state.plan.activities}
        origins = {other: origin for other, origin in state.origins.items() if other != name}
        state = replace(state, plan=state.plan.without(name), origins=origins)
        if heirs := [a.id for a in state.plan.activities if a is not before[a.id]]:
            return state.noting(f"its links pass to {', '.join(heirs)}")
        return state


class ReleaseShifted(Data, event="release.shifted"):
    """The material for an activity comes on another day."""

    activity: Id
    release: Day

    def words(self) -> str:
        return f"{self.activity} is released on {self.release}"

    def apply(self, state: PlanState) -> PlanState:
        activity = state.activity(self.activity).but(release=self.release)
        state = state.setting(("activity", activity.id, "release"))
        if activity.released_on != self.release:
            state = state.noting(f"it still waits for its linked release, {activity.released_on}")
        return state.with_activity(activity)


class LinkMoved(Data, event="link.moved"):
    """The work of another plan that an activity waits for ends on another day."""

    is_report: ClassVar[bool] = False

    activity: Id
    linked_release: Day
    version: Annotated[int, Field(strict=True, ge=1, le=2**31)]
    plan: Id | None = None
    because: Text | None = None

    def words(self) -> str:
        origin = f"{self.plan or 'the linked plan'} version {self.version}"
        because = f": {self.because}" if self.because else ""
        return f"{self.activity} is released on {self.linked_release} by {origin}{because}"

    def apply(self, state: PlanState) -> PlanState:
        activity = state.activity(self.activity)
        link = activity.release_after
        if link is None or self.plan not in (None, link.plan):
            raise InputError(f"data.activity: {activity.id} has no release_after to that plan")
        # These events are ordered by the upstream version, whatever their time.
        field = ("activity", activity.id, f"the release by {link.plan}")
        state = replace(state, memory=state.memory.stamped([field], Moment(self.version)))
        return state.with_activity(activity.but(linked_release=self.linked_release))


class DueChanged(Data, event="due.changed"):
    """A new commitment for a well."""

    well: Id
    due: Day

    def words(self) -> str:
        return f"{self.well} is due on {self.due}"

    def apply(self, state: PlanState) -> PlanState:
        well = state.well(self.well)
        state = state.setting(("well", well.id, "due"))
        return state.with_plan(wells=put(state.plan.wells, well.but(due=self.due)))
