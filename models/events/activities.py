"""What events about activities and wells do to a plan."""

from dataclasses import replace

from models import limits
from models.days import first_day, to_date
from models.errors import InputError, refuse
from models.events import data as events
from models.events.state import Scene, find, put
from models.plan import Activity, Entry
from models.registry import kind_of
from models.timeline import Placement, Timeline
from models.validation import validate


def delay(scene: Scene, data: events.ActivityDelayed) -> Scene:
    activity = scene.activity(data.activity)
    if activity.finished_on:
        raise InputError(
            f"data.activity: {activity.id} was reported finished on {activity.finished_on}; "
            "send activity.finished to correct that day"
        )
    return scene.with_activity(kind_of(scene.plan).delayed(scene.plan, activity, data.days))


def finish(scene: Scene, data: events.ActivityFinished) -> Scene:
    activity = scene.activity(data.activity)
    scene = scene.setting(("activity", activity.id, "finished_on"))
    timeline = scene.timeline()
    at = timeline.placements.get(activity.id)
    if at and not at.slot.entry.started and at.slot.start > first_day(data.on):
        scene = _replace_entry(scene, at.slot.entry, start=to_date(_left_by(timeline, at, data)))
    return scene.with_activity(activity.but(finished_on=data.on))


def _left_by(timeline: Timeline, at: Placement, data: events.ActivityFinished) -> int:
    """Work that is finished has left, whatever the calendar says: count back to its start."""
    finished = first_day(data.on)
    lane = next(lane for lane in timeline.lanes if lane.vessel.id == at.vessel)
    history = [s.start + 1 for s in lane.slots if s.part == "frozen" and s.start < finished]
    counted_back = finished + 1 - (at.span.end - at.slot.start)
    return max(first_day(limits.FIRST_DAY), min(counted_back, finished), *history)


def start(scene: Scene, data: events.VoyageStarted) -> Scene:
    scene, entry = _entry_with(scene, data.activity, "started")
    own = scene.plan.entries_by_vessel()[entry.vessel]
    index = own.index(entry)
    # Entries are ordered by start, so those behind a late one must stay behind it.
    behind = [e if e.started else e.but(start=max(e.start, data.on)) for e in own[index + 1 :]]
    left = [e for e in own[:index] if e.started or e.start < data.on]
    overtaken = [e for e in own[:index] if e not in left]
    others = [e for e in scene.plan.schedule if e.vessel != entry.vessel]
    started = entry.but(start=data.on, started=True)
    return scene.with_plan(schedule=(*others, *left, started, *overtaken, *behind))


def pin(scene: Scene, data: events.ActivityPinned) -> Scene:
    scene, entry = _entry_with(scene, data.activity, "pinned")
    return _replace_entry(scene, entry, pinned=entry.pinned or entry.start)


def unpin(scene: Scene, data: events.ActivityUnpinned) -> Scene:
    scene, entry = _entry_with(scene, data.activity, "pinned")
    return _replace_entry(scene, entry, pinned=None)


def _entry_with(scene: Scene, name: str, setting: str) -> tuple[Scene, Entry]:
    """The entry that carries an activity, with one of its fields claimed."""
    activity = scene.activity(name)
    for entry in scene.plan.schedule:
        if name in entry.activities:
            return scene.setting(*(("activity", a, setting) for a in entry.activities)), entry
    if activity.finished_on:
        raise InputError(f"data.activity: {name} was finished without ever being scheduled")
    # It was added earlier in this batch. Place it now, as a replan in between would have.
    draft = kind_of(scene.plan).repair(scene.plan, scene.horizon, scene.origins)
    return _entry_with(replace(scene, plan=draft.repaired.plan), name, setting)


def _replace_entry(scene: Scene, entry: Entry, **changes: object) -> Scene:
    first = entry.activities[0]
    schedule = (e.but(**changes) if e.activities[0] == first else e for e in scene.plan.schedule)
    return scene.with_plan(schedule=tuple(schedule))


def add(scene: Scene, data: events.ActivityAdded) -> Scene:
    plan = scene.plan
    activity = validate(plan.activity_type, data.activity, "data.activity")
    if any(other.id == activity.id for other in plan.activities):
        raise InputError(f"data.activity.id: {activity.id} is already in the plan; use a new id")
    if len(plan.activities) >= limits.ACTIVITIES:
        raise InputError(f"data.activity: a plan has at most {limits.ACTIVITIES:,} activities")
    if activity.release_after and activity.release_after.plan in scene.dependants:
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
        scene = scene.with_plan(wells=put(plan.wells, well))
        activity = activity.but(well=activity.well or well.id)
    scene = scene.with_activity(activity)
    refuse(list(scene.plan.problems()))
    return scene


def cancel(scene: Scene, data: events.ActivityCancelled) -> Scene:
    activity = scene.activity(data.activity)
    if _has_begun(scene, activity, scene.timeline().placements.get(activity.id)):
        raise InputError(
            f"data.activity: {activity.id} has begun, so it cannot be cancelled; "
            "send activity.finished to end it"
        )
    origins = {name: origin for name, origin in scene.origins.items() if name != activity.id}
    return replace(scene, plan=scene.plan.without(activity.id), origins=origins)


def _has_begun(scene: Scene, activity: Activity, at: Placement | None) -> bool:
    if activity.finished_on or at is None:
        return activity.finished_on is not None
    reported = bool(at.slot.entry.started) and at.span.start == at.slot.start
    return at.slot.part == "frozen" and (reported or at.span.start < scene.horizon.start)


def shift_release(scene: Scene, data: events.ReleaseShifted) -> Scene:
    activity = scene.activity(data.activity)
    scene = scene.setting(("activity", activity.id, "release"))
    return _release(scene, activity, activity.but(release=data.release), data.release.toordinal())


def move_link(scene: Scene, data: events.LinkMoved) -> Scene:
    activity = scene.activity(data.activity)
    link = activity.release_after
    if link is None or data.plan not in (None, link.plan):
        raise InputError(f"data.activity: {activity.id} has no release_after to that plan")
    field = ("activity", activity.id, f"the release by {link.plan}")
    moved = activity.but(linked_release=data.linked_release)
    scene = scene.setting(field, order=data.version)
    return _release(scene, activity, moved, data.linked_release.toordinal())


def _release(scene: Scene, old: Activity, new: Activity, day: int) -> Scene:
    """What was not at the base for loading cannot be on board."""
    at = scene.timeline().placements.get(old.id)
    if at and at.slot.part == "frozen" and day > at.slot.start and not _has_begun(scene, old, at):
        scene = scene.taking_off([at])
    return scene.with_activity(new)


def change_due(scene: Scene, data: events.DueChanged) -> Scene:
    well = find(scene.plan.wells, "well", data.well)
    scene = scene.setting(("well", well.id, "due"))
    return scene.with_plan(wells=put(scene.plan.wells, well.but(due=data.due)))
