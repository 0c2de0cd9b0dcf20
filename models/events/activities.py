"""What events about activities and wells do to a plan."""

from dataclasses import replace

from models import limits
from models.days import first_day, to_date
from models.errors import InputError, refuse
from models.events import data as events
from models.events.state import PlanState, find, put
from models.plan import Activity, Entry
from models.registry import kind_of
from models.timeline import Placement, Timeline
from models.validation import validate


def delay(state: PlanState, data: events.ActivityDelayed) -> PlanState:
    activity = state.activity(data.activity)
    if activity.finished_on:
        raise InputError(
            f"data.activity: {activity.id} was reported finished on {activity.finished_on}; "
            "send activity.finished to correct that day"
        )
    return state.with_activity(kind_of(state.plan).delayed(state.plan, activity, data.days))


def finish(state: PlanState, data: events.ActivityFinished) -> PlanState:
    activity = state.activity(data.activity)
    state = state.setting(("activity", activity.id, "finished_on"))
    timeline = state.timeline()
    at = timeline.placements.get(activity.id)
    if at and not at.slot.entry.started and at.slot.start > first_day(data.on):
        state = _replace_entry(state, at.slot.entry, start=to_date(_left_by(timeline, at, data)))
    return state.with_activity(activity.but(finished_on=data.on))


def _left_by(timeline: Timeline, at: Placement, data: events.ActivityFinished) -> int:
    """Work that is finished has left, whatever the calendar says: count back to its start."""
    finished = first_day(data.on)
    lane = next(lane for lane in timeline.lanes if lane.vessel.id == at.vessel)
    history = [s.start + 1 for s in lane.slots if s.part == "frozen" and s.start < finished]
    counted_back = finished + 1 - (at.span.end - at.slot.start)
    return max(first_day(limits.FIRST_DAY), min(counted_back, finished), *history)


def start(state: PlanState, data: events.VoyageStarted) -> PlanState:
    state, entry = _entry_with(state, data.activity, "started")
    own = state.plan.entries_by_vessel()[entry.vessel]
    index = own.index(entry)
    # Entries are ordered by start, so those behind a late one must stay behind it.
    behind = [e if e.started else e.but(start=max(e.start, data.on)) for e in own[index + 1 :]]
    left = [e for e in own[:index] if e.started or e.start < data.on]
    overtaken = [e for e in own[:index] if e not in left]
    others = [e for e in state.plan.schedule if e.vessel != entry.vessel]
    started = entry.but(start=data.on, started=True)
    return state.with_plan(schedule=(*others, *left, started, *overtaken, *behind))


def pin(state: PlanState, data: events.ActivityPinned) -> PlanState:
    state, entry = _entry_with(state, data.activity, "pinned")
    return _replace_entry(state, entry, pinned=entry.pinned or entry.start)


def unpin(state: PlanState, data: events.ActivityUnpinned) -> PlanState:
    state, entry = _entry_with(state, data.activity, "pinned")
    return _replace_entry(state, entry, pinned=None)


def _entry_with(state: PlanState, name: str, setting: str) -> tuple[PlanState, Entry]:
    """The entry that carries an activity, with one of its fields claimed."""
    activity = state.activity(name)
    for entry in state.plan.schedule:
        if name in entry.activities:
            return state.setting(*(("activity", a, setting) for a in entry.activities)), entry
    if activity.finished_on:
        raise InputError(f"data.activity: {name} was finished without ever being scheduled")
    # It was added earlier in this batch. Place it now, as a replan in between would have.
    draft = kind_of(state.plan).repair(state.plan, state.horizon, state.origins)
    if all(name not in entry.activities for entry in draft.repaired.plan.schedule):
        raise InputError(f"data.activity: {name} needs no vessel, so it is in no entry")
    return _entry_with(replace(state, plan=draft.repaired.plan), name, setting)


def _replace_entry(state: PlanState, entry: Entry, **changes: object) -> PlanState:
    first = entry.activities[0]
    schedule = (e.but(**changes) if e.activities[0] == first else e for e in state.plan.schedule)
    return state.with_plan(schedule=tuple(schedule))


def add(state: PlanState, data: events.ActivityAdded) -> PlanState:
    plan = state.plan
    activity = validate(plan.activity_type, data.activity, "data.activity")
    if any(other.id == activity.id for other in plan.activities):
        raise InputError(f"data.activity.id: {activity.id} is already in the plan; use a new id")
    if len(plan.activities) >= limits.ACTIVITIES:
        raise InputError(f"data.activity: a plan has at most {limits.ACTIVITIES:,} activities")
    if activity.release_after and activity.release_after.plan in state.dependants:
        raise InputError(
            f"data.activity.release_after.plan: {activity.release_after.plan} already waits on "
            f"{plan.name}, and plans may not link in a circle"
        )
    if data.well is not None:
        well = validate(plan.well_type, data.well, "data.well")
        known = next((other for other in plan.wells if other.id == well.id), well)
        if known.model_dump() != well.model_dump():
            raise InputError(
                f"data.well.id: {well.id} is already in the plan with other facts; leave "
                "data.well out, or send due.changed"
            )
        state = state.with_plan(wells=put(plan.wells, well))
        activity = activity.but(well=activity.well or well.id)
    state = state.with_activity(activity)
    refuse(kind_of(plan).problems(state.plan))
    return state


def cancel(state: PlanState, data: events.ActivityCancelled) -> PlanState:
    activity = state.activity(data.activity)
    if _has_begun(state, activity, state.timeline().placements.get(activity.id)):
        raise InputError(
            f"data.activity: {activity.id} has begun, so it cannot be cancelled; "
            "send activity.finished to end it"
        )
    origins = {name: origin for name, origin in state.origins.items() if name != activity.id}
    return replace(state, plan=state.plan.without(activity.id), origins=origins)


def _has_begun(state: PlanState, activity: Activity, at: Placement | None) -> bool:
    if activity.finished_on or at is None:
        return activity.finished_on is not None
    reported = bool(at.slot.entry.started) and at.span.start == at.slot.start
    return at.slot.part == "frozen" and (reported or at.span.start < state.horizon.start)


def shift_release(state: PlanState, data: events.ReleaseShifted) -> PlanState:
    activity = state.activity(data.activity)
    state = state.setting(("activity", activity.id, "release"))
    return _release(state, activity, activity.but(release=data.release), data.release.toordinal())


def move_link(state: PlanState, data: events.LinkMoved) -> PlanState:
    activity = state.activity(data.activity)
    link = activity.release_after
    if link is None or data.plan not in (None, link.plan):
        raise InputError(f"data.activity: {activity.id} has no release_after to that plan")
    field = ("activity", activity.id, f"the release by {link.plan}")
    moved = activity.but(linked_release=data.linked_release)
    state = state.setting(field, order=data.version)
    return _release(state, activity, moved, data.linked_release.toordinal())


def _release(state: PlanState, old: Activity, new: Activity, day: int) -> PlanState:
    """What was not at the base for loading cannot be on board."""
    at = state.timeline().placements.get(old.id)
    if at and at.slot.part == "frozen" and day > at.slot.start and not _has_begun(state, old, at):
        state = state.taking_off([at])
    return state.with_activity(new)


def change_due(state: PlanState, data: events.DueChanged) -> PlanState:
    well = find(state.plan.wells, "well", data.well)
    state = state.setting(("well", well.id, "due"))
    return state.with_plan(wells=put(state.plan.wells, well.but(due=data.due)))
