"""A planner's own moves: pins, and work given to a vessel."""

from dataclasses import replace
from datetime import date
from itertools import count
from math import ceil
from typing import ClassVar

from pydantic import Field

from models import limits
from models.days import count_days, day_after, first_day, last_day, to_date
from models.errors import InputError, unknown
from models.events.base import Data
from models.events.progress import placeholder, require_unfinished, scheduled
from models.events.state import PlanState
from models.fields import Day, Flag, Id, Json
from models.history.assumptions import Assumption
from models.plan import Entry
from models.registry import kind_of

_CARGO_RULES = ("overload", "maintenance")


class _PinSetting(Data):
    activity: Id

    def admit(self, state: PlanState) -> PlanState:
        state = scheduled(state, self.activity)
        entry = state.entry_of(self.activity)
        assert entry
        fields = [("activity", name, "pinned") for name in entry.activities]
        state.memory.require_current(fields, state.moment)
        return state.given(vessel=entry.vessel, start=entry.start)

    def _pinning(self, state: PlanState, *, pinned: bool) -> PlanState:
        name = state.activity(self.activity).id
        state = state.setting(("activity", name, "pinned"))
        if state.entry_of(name) is None:
            state = state.with_entry(placeholder(state, name))
        entry = state.entry_of(name)
        assert entry
        if not pinned:
            return state.changing_entry(entry, pinned=None)
        given = state.circumstances
        place = {"pinned": given.start or entry.start, "vessel": given.vessel or entry.vessel}
        return state if entry.pinned else state.changing_entry(entry, **place)


class ActivityPinned(_PinSetting, event="activity.pinned"):
    """The entry that carries an activity keeps its vessel, its work and its start."""

    marks_entry = "pinned"

    def words(self) -> str:
        return f"the entry with {self.activity} is pinned"

    def apply(self, state: PlanState) -> PlanState:
        return self._pinning(state, pinned=True)


class ActivityUnpinned(_PinSetting, event="activity.unpinned"):
    """A pinned entry may move again."""

    def words(self) -> str:
        return f"the entry with {self.activity} is free to move"

    def apply(self, state: PlanState) -> PlanState:
        return self._pinning(state, pinned=False)


class ActivityAssigned(Data, event="activity.assigned"):
    """A planner gives an activity to a vessel, pinned. Of begun work, the remainder goes."""

    displaces: ClassVar[bool] = True

    activity: Id
    vessel: Id
    start: Day | None = None
    with_: Id | None = Field(
        None, alias="with", title="on board with", description="Work whose voyage it joins."
    )
    ahead: Flag = Field(False, description="It is done just before that work, not just after it.")

    def words(self) -> str:
        words = f"{self.activity} goes to {self.vessel}" + f" on {self.start}" * bool(self.start)
        order = "before" if self.ahead else "after"
        return f"{words}, on board {order} {self.with_}" if self.with_ else words

    def admit(self, state: PlanState) -> PlanState:
        name, vessel = self.activity, state.vessel(self.vessel).id
        require_unfinished(state, name)
        state = scheduled(state, name)
        if obstacle := kind_of(state.plan).obstacle(state.plan, name, vessel):
            raise InputError(
                f"data.vessel: {vessel} cannot do {name}, as it {obstacle}; "
                "change that with activity.changed first"
            )
        entry = state.entry_of(name)
        assert entry
        if not self.with_ and entry.vessel == vessel and self.start in (None, entry.start):
            return state.given(no_effect=True, vessel=vessel, start=entry.start)
        if (family := state.vessel(entry.vessel).family) not in (None, state.vessel(vessel).family):
            state = state.warning(f"{name} leaves its family, {family}")
        state = self._measure_handover(state)
        if self.start and self.start < state.today and not state.circumstances.days_done:
            raise InputError(
                f"data.start: {self.start} is past; send voyage.started with its vessel instead"
            )
        if self.with_:
            return self._admit_on_board(state)
        wanted = self.start or (state.today if state.circumstances.days_done else entry.start)
        trial = self._placed(state, max(wanted, self.start or state.today), pinned=bool(self.start))
        schedule = trial.trial_repair().repaired.plan.schedule
        placed = next(entry for entry in schedule if name in entry.activities)
        if placed.vessel != vessel:
            raise InputError(
                f"data.vessel: same_vessel ties {name} to {placed.vessel}; "
                "drop that from its link with activity.changed first"
            )
        return self._starting(state, placed.start)

    def _starting(self, state: PlanState, possible: date) -> PlanState:
        if self.start and possible > self.start:
            state = state.warning(
                f"{self.vessel} cannot start {self.activity} before {possible} as things stand"
            )
        return state.given(vessel=self.vessel, start=self.start or possible)

    def _admit_on_board(self, state: PlanState) -> PlanState:
        name, kind = self.activity, kind_of(state.plan)
        if kind.work_rules(state.plan).setup_days([name]) is None:
            raise InputError(f"data.with: a {state.plan.kind} plan has no voyages to join")
        if state.circumstances.days_done or state.activity(name).is_reported:
            raise InputError(f"data.with: {name} has begun, so its rest needs a voyage of its own")
        host = self._host(state)
        wanted = self.start or host.pinned
        trial = self._on_board(state, wanted or host.start, pinned=bool(wanted))
        for fault in kind.check(trial.plan, state.horizon).broken:
            if name in fault.activities and fault.rule in _CARGO_RULES:
                raise InputError(f"data.with: with {name}, that voyage {fault.message}")
        schedule = trial.trial_repair().repaired.plan.schedule
        possible = next(entry.start for entry in schedule if name in entry.activities)
        return self._starting(state, possible).given(start=wanted or possible)

    def _host(self, state: PlanState) -> Entry:
        name = self.with_ or ""
        if all(activity.id != name for activity in state.plan.activities):
            names = (activity.id for activity in state.plan.activities)
            raise InputError(f"data.with: {unknown('activity', name, names)}")
        host = state.entry_of(name)
        if name == self.activity or host is None or host.vessel != self.vessel:
            raise InputError(f"data.with: {name} is no other work of {self.vessel}")
        if state.past().find(name):
            raise InputError(f"data.with: the voyage with {name} has left already")
        return host

    def _on_board(self, state: PlanState, start: date, *, pinned: bool) -> PlanState:
        """In a replay the voyage may be gone, and the activity then has one of its own."""
        name, host = self.activity, state.entry_of(self.with_ or "")
        if host is None or host.started:
            return self._placed(state, start, pinned=pinned)
        cargo = [other for other in host.activities if other != name]
        cargo.insert(cargo.index(self.with_ or "") + (not self.ahead), name)
        entry = host.but(
            vessel=self.vessel,
            start=start,
            end=None,
            activities=tuple(cargo),
            setup_days=kind_of(state.plan).work_rules(state.plan).setup_days(cargo),
            pinned=start if pinned else None,
        )
        return _ahead_of_others(state, entry).assuming(state.assumed.without([name]))

    def _measure_handover(self, state: PlanState) -> PlanState:
        name, past = self.activity, state.past()
        until = min(past.today, first_day(self.start) or past.today)
        laid_out, begin = past.find(name), past.begin(name)
        if laid_out is None or begin >= until:
            return state
        end = laid_out.ends[laid_out.activities.index(name)]
        if end <= until:
            raise InputError(
                f"data.activity: {name} is assumed finished on {last_day(end)}; send "
                "activity.progressed if it has days left, or activity.reopened if it has not begun"
            )
        old = laid_out.entry.vessel
        calendar = kind_of(state.plan).work_rules(state.plan).calendar(old)
        return state.given(
            old_vessel=old,
            days_done=calendar.working_days(begin, until),
            last_worked=to_date(calendar.start_of(until, 1)),
        )

    def apply(self, state: PlanState) -> PlanState:
        name, given = state.activity(self.activity).id, state.circumstances
        state = state.setting(("activity", name, "pinned"))
        entry = state.entry_of(name)
        if given.no_effect and entry:
            place = {"vessel": state.vessel(self.vessel).id, "pinned": given.start}
            return state.changing_entry(entry, **place).noting(
                "it was there already, and is pinned"
            )
        assert given.start
        if self.with_:
            state = self._on_board(state, given.start, pinned=True)
            return state.noting(f"the whole voyage is pinned to {given.start}")
        state = self._placed(state, given.start, pinned=True)
        return state if self.start else state.noting(f"it is pinned to {given.start}")

    def _placed(self, state: PlanState, start: date, *, pinned: bool) -> PlanState:
        """Give the activity its own entry, ahead of the open entries that it would overlap."""
        name, vessel = self.activity, state.vessel(self.vessel).id
        saved = _days_saved(state, name, vessel) if state.circumstances.days_done else 0
        if state.circumstances.days_done:
            state = _split_off_done_part(state, name)
        old = state.entry_of(name)
        remarks = old.to_json() if old and old.activities == (name,) else {}
        keys: Json = {key: remarks[key] for key in ("notes", "labels") if key in remarks}
        keys |= {"vessel": vessel, "start": start, "activities": (name,)}
        entry = Entry.model_validate(keys | ({"pinned": start} if pinned else {}))
        rules = kind_of(state.plan).work_rules(state.plan)
        entry = entry.but(setup_days=rules.setup_days([name]))
        assumed = state.assumed.without([name])
        if start < state.today:
            assumed = assumed.including(Assumption.of(entry, first_day(state.today)))
        state = _ahead_of_others(state, entry).assuming(assumed)
        if not state.circumstances.days_done:
            return state
        activity = state.activity(name).but(remaining_days=None, progress_on=None)
        return state.with_activity(kind_of(state.plan).delayed(state.plan, activity, -saved))


def _ahead_of_others(state: PlanState, entry: Entry) -> PlanState:
    start, today = entry.start, state.today
    others = [
        e.but(start=start) if e.vessel == entry.vessel and _in_the_way(e, start, today) else e
        for e in state.plan.unscheduling(entry.activities).schedule
    ]
    return state.with_plan(schedule=(entry, *others))


def _in_the_way(entry: Entry, start: date, today: date) -> bool:
    movable = entry.start >= today and not entry.pinned and not entry.started
    return movable and entry.start < start <= (entry.end or entry.start)


def _days_saved(state: PlanState, name: str, vessel: str) -> int:
    """The days that the new vessel is spared, since it does only the remaining share."""
    given, activity = state.circumstances, state.activity(name)
    rules, old = kind_of(state.plan).work_rules(state.plan), state.vessel(given.old_vessel or "").id
    left = rules.days(name, old) - given.days_done
    if activity.progress_on:
        end = rules.calendar(old).work(
            first_day(activity.progress_on), activity.remaining_days or 0
        )
        left = rules.calendar(old).working_days(day_after(given.last_worked), end)
    days = rules.days(name, vessel)
    return days - max(1, ceil(left * days / rules.days(name, old)))


def _split_off_done_part(state: PlanState, name: str) -> PlanState:
    """The days that are done stay where they were done, as a finished activity of their own."""
    given, entry = state.circumstances, state.entry_of(name)
    assert given.last_worked
    taken = {activity.id for activity in state.plan.activities}
    names = (f"{name[: limits.ID_CHARACTERS - 12]} (part {n})" for n in count(1))
    part = next(one for one in names if one not in taken)
    whole = state.activity(name)
    done = dict.fromkeys(("release_after", "linked_release", "remaining_days", "progress_on"))
    finished = whole.but(id=part, days=given.days_done, finished_on=given.last_worked, **done)
    state = replace(state, plan=state.plan.splitting(whole, finished))
    if getattr(state.activity(name), "after", ()) != getattr(whole, "after", ()):
        state = state.warning(f"{name} is no longer tied to the vessel of the work before it")

    def renamed(names: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(part if one == name else one for one in names)

    if entry:
        state = state.changing_entry(entry, activities=renamed(entry.activities))
    if assumption := state.assumed.about(name):
        moved = replace(assumption, activities=renamed(assumption.activities))
        state = state.assuming(state.assumed.without([name]).including(moved))
    return state.noting(f"the {count_days(given.days_done)} that are done stay behind as {part}")
