"""Brings the present schedule in line with facts that a retraction has changed."""

from dataclasses import replace
from datetime import date

from models.days import first_day
from models.events.progress import placeholder, started
from models.events.retraction.log import LoggedEvent
from models.events.retraction.three_way import Marks, marks_of
from models.events.state import PlanState
from models.history.assumptions import Assumption
from models.kind import Origin
from models.plan import Plan
from models.remarks import with_verb


def without_strays(state: PlanState) -> PlanState:
    """Drop the entries of activities and vessels that the plan no longer has."""
    plan = state.plan
    vessels = {vessel.id for vessel in plan.vessels}
    known = {activity.id for activity in plan.activities}
    lost = {a for e in plan.schedule if e.vessel not in vessels for a in e.activities}
    strays = lost | {a for entry in plan.schedule for a in entry.activities if a not in known}
    baseline = tuple(entry for entry in plan.baseline if entry.vessel in vessels)
    origins = {a: was for a, was in state.origins.items() if a in known and was.vessel in vessels}
    state = replace(state, plan=plan.unscheduling(strays).but(baseline=baseline), origins=origins)
    if lost := {name for name in lost & known if not state.activity(name).finished_on}:
        return state.warning(f"{with_verb(sorted(lost))} planned again, as the vessel is gone")
    return state


def put_back(state: PlanState, name: str, earlier: Plan, day: date) -> PlanState:
    """Put the activity back where an earlier version had it, unless it has started since."""
    was = next((entry for entry in earlier.schedule if name in entry.activities), None)
    known = {activity.id for activity in state.plan.activities}
    if was is None or name not in known or all(v.id != was.vessel for v in state.plan.vessels):
        return state
    slot = state.assumed.slot_in_history(name)
    if slot and (slot.entry.started or slot.entry.start >= day):
        return state
    state = replace(state, origins={name: Origin.of(was), **state.origins})
    if was.start < day or was.started:
        return _assumed_again(state, name, Assumption.of(was, first_day(day)))
    now = state.entry_of(name)
    if now and (now.vessel, now.activities, now.pinned) == (was.vessel, was.activities, was.pinned):
        return state
    mates = (state.entry_of(other) for other in was.activities if other != name)
    shared = next(
        (e for e in mates if e and e.vessel == was.vessel and e.start >= state.today), None
    )
    if shared is None:
        alone = {"activities": (name,), "start": max(was.start, state.today), "pinned": None}
        return state.with_entry(was.but(**alone))
    order = {other: index for index, other in enumerate(was.activities)}
    cargo = sorted({*shared.activities, name}, key=lambda a: (order.get(a, len(order)), a))
    return state.with_entry(shared.but(activities=tuple(cargo)))


def _assumed_again(state: PlanState, name: str, was: Assumption) -> PlanState:
    known = {activity.id for activity in state.plan.activities}
    for one in state.assumed.entries:
        others = set(one.activities) - {name}
        # The same entry still holds its other work, or else the part of it that was done.
        same = others & set(was.activities) or (others - known and one.start == was.start)
        if one.vessel == was.vessel and same:
            names = tuple(a for a in was.activities if a == name or a in others)
            rest = (a for a in one.activities if a in known and a not in names)
            was = replace(one, activities=(*names, *rest))
            break
    else:
        waiting = {a for a in known if not state.assumed.slot_in_history(a)} | {name}
        was = replace(was, activities=tuple(a for a in was.activities if a in waiting))
    state = replace(state, plan=state.plan.unscheduling([name]))
    return state.assuming(state.assumed.including(was))


def with_marks(state: PlanState, old: PlanState, new: PlanState) -> PlanState:
    """Set the reported starts and the pins in which the two replays differ."""
    before, after = marks_of(old.plan), marks_of(new.plan)
    for activity in state.plan.activities:
        name = activity.id
        was, now = before.get(name, Marks()), after.get(name, Marks())
        moved = bool(was.vessel and now.vessel) and was.vessel != now.vessel
        if was.started != now.started or (moved and now.started):
            state = _with_start(state, name, _latest(state, name, "started", new, after))
        if was.pinned != now.pinned or (moved and now.pinned):
            state = _with_pin(state, name, _latest(state, name, "pinned", new, after))
    return state


def without_mark_left_behind(
    state: PlanState, gone: LoggedEvent, earlier: Plan, replayed: PlanState
) -> PlanState:
    """Remove a start or a pin from a voyage that no longer carries the event's activity."""
    name, key = dict(gone.data.subjects())["activity"], gone.data.marks_entry
    mates = next((entry.activities for entry in earlier.schedule if name in entry.activities), ())
    entries = (state.entry_of(mate) for mate in mates)
    day = getattr(gone.data, "on", gone.circumstances.start)
    for entry in (one for one in entries if one and name not in one.activities):
        if key and day == (entry.start if key == "started" and entry.started else entry.pinned):
            marks = _latest(state, entry.activities[0], key, replayed, marks_of(replayed.plan))
            restore = _with_start if key == "started" else _with_pin
            return restore(state, entry.activities[0], marks)
    return state


def _latest(
    state: PlanState, name: str, key: str, replayed: PlanState, marks: dict[str, Marks]
) -> Marks:
    """An event about any activity on board holds for the entry, so the last of them decides."""
    entry = state.entry_of(name)
    on_board = [name, *(entry.activities if entry else ())]
    last = max(on_board, key=lambda one: replayed.memory.stamp("activity", one, key) or 0)
    return marks.get(last, Marks())


def _with_start(state: PlanState, name: str, marks: Marks) -> PlanState:
    if marks.started:
        return started(state, name, marks.started, _known_vessel(state, marks))
    entry = state.entry_of(name)
    return state.changing_entry(entry, started=None) if entry else state


def _with_pin(state: PlanState, name: str, marks: Marks) -> PlanState:
    entry, vessel = state.entry_of(name), _known_vessel(state, marks)
    if not marks.pinned or not vessel or state.assumed.slot_in_history(name):
        return state.changing_entry(entry, pinned=marks.pinned) if entry else state
    if entry is None or entry.vessel != vessel:
        entry = placeholder(state, name)
    start = max(marks.pinned, state.today)
    return state.with_entry(entry.but(vessel=vessel, start=start, pinned=marks.pinned))


def _known_vessel(state: PlanState, marks: Marks) -> str | None:
    return next((vessel.id for vessel in state.plan.vessels if vessel.id == marks.vessel), None)
