"""Events that report how work goes: its start, its progress and its finish."""

from dataclasses import replace
from datetime import date
from typing import ClassVar

from models import limits
from models.days import count_days, first_day, to_date
from models.errors import InputError
from models.events.activities import require_possible
from models.events.base import Data
from models.events.state import PlanState
from models.fields import Day, Days, Id, SignedDays
from models.history.assumptions import Assumption
from models.plan import Entry
from models.registry import kind_of
from models.remarks import with_verb


class ActivityDelayed(Data, event="activity.delayed"):
    """Work takes more days, or fewer."""

    activity: Id
    days: SignedDays

    def words(self) -> str:
        change = "less" if self.days < 0 else "longer"
        return f"{self.activity} takes {count_days(abs(self.days))} {change}"

    def admit(self, state: PlanState) -> PlanState:
        require_unfinished(state, self.activity)
        return state

    def apply(self, state: PlanState) -> PlanState:
        activity, memory, moment = state.activity(self.activity), state.memory, state.moment
        name, left = activity.id, activity.remaining_days
        state = replace(state, memory=memory.with_delay(name, self.days, moment))
        if memory.is_later(("activity", name, "days"), moment):
            state = state.noting("a later edit of its days holds")
        else:
            activity = kind_of(state.plan).delayed(state.plan, activity, self.days)
        if left is not None and memory.is_later(("activity", name, "remaining_days"), moment):
            state = state.noting("a later report of its progress holds")
        elif left is not None:
            if not 0 <= left + self.days <= limits.DAYS:
                raise InputError(f"data.days: {name} would have {left + self.days} days left")
            activity = activity.but(remaining_days=left + self.days)
        return state.with_activity(activity).assuming(state.assumed.freeing(name))


class ActivityProgressed(Data, event="activity.progressed"):
    """Work is under way, and needs so many more days from the as-of day or from `on`."""

    activity: Id
    remaining_days: Days
    on: Day | None = None

    def words(self) -> str:
        return f"{self.activity} has {count_days(self.remaining_days)} left"

    def admit(self, state: PlanState) -> PlanState:
        require_unfinished(state, self.activity)
        if self.on:
            require_possible(state, self.activity, self.on, "data.on")
        state = scheduled(state, self.activity)
        if state.past().begin(self.activity) > first_day(self.on or state.today):
            return state.noting(f"{self.activity} was not planned to have begun, but counts so")
        return state

    def apply(self, state: PlanState) -> PlanState:
        activity = state.activity(self.activity)
        if since := state.memory.days_delayed_since(activity.id, state.moment):
            state = state.noting(f"later delays add {count_days(since)}")
        left = min(max(0, self.remaining_days + since), limits.DAYS)
        progress = {"remaining_days": left, "progress_on": self.on or state.today}
        state = state.setting(("activity", activity.id, "remaining_days"))
        return state.with_activity(activity.but(**progress))


class ActivityFinished(Data, event="activity.finished"):
    """The last day of an activity."""

    activity: Id
    on: Day

    def words(self) -> str:
        return f"{self.activity} finished on {self.on}"

    def admit(self, state: PlanState) -> PlanState:
        require_possible(state, state.activity(self.activity).id, self.on, "data.on")
        return state

    def apply(self, state: PlanState) -> PlanState:
        activity = state.activity(self.activity)
        state = state.setting(("activity", activity.id, "finished_on"))
        return state.with_activity(activity.but(finished_on=self.on))


class VoyageStarted(Data, event="voyage.started"):
    """The real start of the entry that carries an activity, and its vessel if that is another."""

    marks_entry = "started"

    activity: Id
    on: Day
    vessel: Id | None = None

    def words(self) -> str:
        where = f" with {self.vessel}" if self.vessel else ""
        return f"the entry with {self.activity} started{where} on {self.on}"

    def admit(self, state: PlanState) -> PlanState:
        state = scheduled(state, self.activity)
        entry = _entry_meant(state, self.activity, self.on)
        unstarted = state.changing_entry(state.entry_of(self.activity) or entry, started=None)
        require_possible(unstarted, self.activity, self.on, "data.on")
        for name in entry.activities:
            if (finished := state.activity(name).finished_on) and finished < self.on:
                raise InputError(
                    f"data.on: {self.on} is after the reported finish of {name}, {finished}; "
                    "correct one of them"
                )
        state.memory.require_current(
            [("activity", name, "started") for name in entry.activities], state.moment
        )
        vessel = state.vessel(self.vessel or entry.vessel).id
        if vessel != entry.vessel:
            names = ", ".join(entry.activities)
            state = state.noting(f"all of {names} goes from {entry.vessel} to {vessel}")
            for name in entry.activities:
                if obstacle := kind_of(state.plan).obstacle(state.plan, name, vessel):
                    state = state.warning(f"{vessel} should not have {name}: it {obstacle}")
        return state.given(vessel=vessel)

    def apply(self, state: PlanState) -> PlanState:
        name = state.activity(self.activity).id
        vessel = self.vessel or state.circumstances.vessel
        state = state.setting(("activity", name, "started"))
        return started(state, name, self.on, vessel and state.vessel(vessel).id)


def started(state: PlanState, name: str, on: date, vessel: str | None) -> PlanState:
    """Mark the activity's entry as started, and keep its planned place as an assumption."""
    entry = _entry_meant(state, name, on)
    assumption = state.assumed.about(name)
    if assumption is None or not (state.assumed.slot_in_history(name) or _predates(on, assumption)):
        state = state.assuming(state.assumed.including(Assumption.of(entry, state.horizon.start)))
    return state.with_entry(entry.but(start=on, vessel=vessel or entry.vessel, started=True))


def _entry_meant(state: PlanState, name: str, on: date) -> Entry:
    """The entry that a start is about: the displaced one, if the day precedes its replanning."""
    entry, assumption = state.entry_of(name), state.assumed.about(name)
    if assumption and _predates(on, assumption) and not state.assumed.slot_in_history(name):
        known = {activity.id for activity in state.plan.activities}
        keys = {
            "vessel": assumption.vessel,
            "start": to_date(assumption.start),
            "activities": tuple(a for a in assumption.activities if a in known),
            "setup_days": assumption.setup_days,
        }
        return entry.but(**keys) if entry else Entry.model_validate(keys)
    return entry or placeholder(state, name)


def _predates(on: date, assumption: Assumption) -> bool:
    return max(first_day(on), assumption.start) < assumption.cutoff


class ActivityReopened(Data, event="activity.reopened"):
    """Work that has neither started nor finished after all."""

    displaces: ClassVar[bool] = True

    activity: Id

    def words(self) -> str:
        return f"{self.activity} has not begun after all"

    def apply(self, state: PlanState) -> PlanState:
        activity, entry = state.activity(self.activity), state.entry_of(self.activity)
        name = activity.id
        if entry and entry.started:
            if self._withdraws_start(state, entry):
                state = state.changing_entry(entry, started=None)
            else:
                state = state.noting(f"the reported start of its voyage, {entry.start}, stands")
        keys = ("finished_on", "remaining_days", "started")
        state = state.setting(*(("activity", name, key) for key in keys))
        reopened = activity.but(finished_on=None, remaining_days=None, progress_on=None)
        state = state.with_activity(reopened)
        return self._not_assumed_either(state) if state.assumed.about(name) else state

    def _withdraws_start(self, state: PlanState, entry: Entry) -> bool:
        """Whether the voyage's start goes too. It stays if its other work was reported."""
        others = [name for name in entry.activities if name != self.activity]
        if any(state.activity(name).is_reported for name in others):
            return False
        if any(state.memory.stamp("activity", name, "started") for name in others):
            return False
        named = state.memory.stamp("activity", self.activity, "started")
        return bool(named) or not others or not state.activity(self.activity).is_reported

    def _not_assumed_either(self, state: PlanState) -> PlanState:
        name, past, assumed = self.activity, state.past(), state.assumed
        assumption, laid_out = assumed.about(name), past.find(name)
        assert assumption
        if laid_out is None:
            displaced = assumption.start < assumption.cutoff
            return state.assuming(assumed.without([name])) if displaced else state
        entry = laid_out.entry
        others_done = set(entry.long_done) - {name}
        if laid_out.activities[0] == name and not entry.room and not others_done:
            state = state.assuming(assumed.without(entry.activities))
            return state.noting(f"{with_verb(laid_out.activities)} planned again")
        if past.begin(name) >= past.today:
            return state
        state = replace(state, plan=state.plan.unscheduling([name]))
        return state.assuming(assumed.without([name])).noting(f"{name} is planned again")


def require_unfinished(state: PlanState, name: str) -> None:
    if finished := state.activity(name).finished_on:
        raise InputError(
            f"data.activity: {name} was reported finished on {finished}; send activity.finished "
            "to correct that day, or activity.reopened if it is not"
        )


def scheduled(state: PlanState, name: str) -> PlanState:
    """Make sure that the activity has an entry, by a repair if it is new in this batch."""
    if state.entry_of(name):
        return state
    if state.activity(name).finished_on:
        raise InputError(f"data.activity: {name} was finished without ever being scheduled")
    state = state.with_plan(schedule=state.trial_repair().repaired.plan.schedule)
    if state.entry_of(name) is None:
        raise InputError(f"data.activity: {name} needs no vessel, so it is in no entry")
    return state


def placeholder(state: PlanState, name: str) -> Entry:
    """Make an entry for unscheduled work, which only a replay meets."""
    vessel = state.circumstances.vessel or state.plan.vessels[0].id
    return Entry.model_validate({"vessel": vessel, "start": state.today, "activities": (name,)})
