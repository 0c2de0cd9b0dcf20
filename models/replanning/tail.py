"""Fetches work from beyond the horizon, when a new fact means that it should not wait there.

The baseline holds the tail in place. So the work is repaired against a baseline that has it
sooner, and then the real baseline is put back: a repair never returns tail work to a later day.
"""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import pairwise

from models.days import NEVER, Calendar, Horizon, day_after, first_day, to_date
from models.errors import InputError
from models.kind import Draft, Origins
from models.plan import Activity, Entry, Plan
from models.registry import kind_of
from models.remarks import Remark, with_verb
from models.timeline import Lane, Placement, Slot, Timeline

_DAYS_BETWEEN_REPLANS = 7
_USUAL_HORIZON_DAYS = 90
_MARGIN_DAYS = 30  # before a limit, for the place of work that is fetched
_OTHER_WELLS = 0.3  # what a late day of a well that is not critical counts


class _View:
    """A repaired plan with its timeline."""

    def __init__(self, plan: Plan, timeline: Timeline) -> None:
        self.plan, self.timeline = plan, timeline
        self.activities = {activity.id: activity for activity in plan.activities}
        self.wells = {well.id: well for well in plan.wells}
        self.vessels = {vessel.id: vessel for vessel in plan.vessels}

    def slack(self, lane: Lane) -> Iterator[tuple[Slot, int, int]]:
        """Each open entry, the first day that its facts allow, and the idle days since."""
        calendar = Calendar(lane.vessel.outages)
        free = max(self.timeline.horizon.start, first_day(lane.vessel.from_))
        for slot in lane.slots:
            if slot.part != "frozen":
                days = [self.activities[name].released_on for name in slot.entry.activities]
                ready = calendar.next_working_day(
                    max(free, *map(first_day, [*days, slot.entry.pinned]))
                )
                yield slot, ready, calendar.working_days(ready, slot.start)
            free = max(free, slot.end)

    def limits(self, name: str) -> tuple[int, int]:
        """The end that a hard limit allows an activity, and the end that its well's date does."""
        activity, at = self.activities[name], self.timeline.placements[name]
        hard = min(day_after(activity.deadline), day_after(self.vessels[at.vessel].until))
        return hard, day_after(self.wells[activity.well].due) if activity.well else NEVER

    def days_past(self, name: str) -> tuple[int, int]:
        if name not in self.timeline.placements:
            return 0, 0
        end, (hard, due) = self.timeline.placements[name].span.end, self.limits(name)
        return max(0, end - hard), max(0, end - due)

    def lateness(self) -> tuple[int, float]:
        late = (
            well.weight * (1 if well.is_critical else _OTHER_WELLS) * (end - day_after(well.due))
            for name, end in self.timeline.well_ends.items()
            if end > day_after((well := self.wells[name]).due)
        )
        return sum(self.days_past(name)[0] for name in self.timeline.placements), sum(late)


def fetch_from_tail(
    before: Plan, draft: Draft, horizon: Horizon, origins: Origins, *, shift_only: bool
) -> tuple[Draft, list[Remark]]:
    """`before` is the plan as it would be repaired without the events."""
    kind = kind_of(before)

    def view(plan: Plan) -> _View:
        return _View(plan, kind.timeline(plan, horizon))

    new = view(draft.repaired.plan)
    if not any(map(_is_held, (slot for lane in new.timeline.lanes for slot in lane.slots))):
        return draft, []
    old, remarks = view(before), []
    if starts := dict(_stranded(old, new)):
        draft = _repaired_with(new, new.plan, starts, origins)
        new = view(draft.repaired.plan)
        remarks.append(_remark(starts, "brought back from beyond the horizon"))
    if starts := dict(_made_late(old, new, shift_only=shift_only)):
        least, rest = new.lateness(), new.plan.unscheduling(starts)
        # First shortly before its limit, which disturbs least; then as soon as it can be done.
        for days in (starts, dict.fromkeys(starts, horizon.start)):
            with suppress(InputError):
                trial = _repaired_with(new, rest, days, origins)
                if (lateness := view(trial.repaired.plan).lateness()) < least:
                    draft, least = trial, lateness
        if least < new.lateness():
            remarks.append(_remark(starts, "fetched from beyond the horizon"))
    return draft, remarks


def _is_held(slot: Slot) -> bool:
    """Whether the baseline keeps it from starting sooner: in the tail, or as maintenance."""
    return slot.part == "tail" or (slot.part, slot.hold.cause) == ("movable", "baseline")


def _stranded(old: _View, new: _View) -> Iterator[tuple[str, int]]:
    """Work that a baseline holds far off for a fact that no longer stands, with its new start.

    The horizon, as it rolls on, would fetch it too late, and the vessel would idle meanwhile.
    """
    days = new.timeline.horizon.days
    was = {
        name: (slot, idle)
        for lane in old.timeline.lanes
        for slot, _, idle in old.slack(lane)
        for name in slot.entry.activities
    }
    agreed = {name: first_day(e.start) for e in new.plan.baseline for name in e.activities}
    for lane in new.timeline.lanes:
        known = old.vessels.get(lane.vessel.id)
        back_sooner = known and known.outages != lane.vessel.outages
        least = (days if back_sooner else max(days, _USUAL_HORIZON_DAYS)) - _DAYS_BETWEEN_REPLANS
        shift = 0
        for slot, ready, idle in new.slack(lane):
            name = slot.entry.activities[0]
            held, idle_before = was.get(name, (slot, idle))
            # Maintenance waits for its baseline start, unless that was itself only pushed there.
            fixed = _waits(new.activities[name]) and held.start - agreed.get(name, 0) > _MARGIN_DAYS
            if slot.entry.pinned or fixed or idle_before > _MARGIN_DAYS:
                shift = 0
            elif _is_held(slot) and idle >= least and 2 * (idle - idle_before) >= least:
                shift += slot.start - ready
            if shift:
                yield from ((one, slot.start - shift) for one in slot.entry.activities)


def _made_late(old: _View, new: _View, *, shift_only: bool) -> Iterator[tuple[str, int]]:
    """Tail work that passes a limit by more than it did, with a start that would be in time."""
    today = new.timeline.horizon.start
    for name, at in new.timeline.placements.items():
        activity = new.activities[name]
        held = _is_held(at.slot) if _waits(activity) else at.slot.part == "tail"
        if not held or at.slot.entry.pinned:
            continue
        (illegal, late), (was_illegal, was_late) = new.days_past(name), old.days_past(name)
        if illegal <= was_illegal and late <= was_late:
            continue
        limit, length = min(new.limits(name)), at.span.end - at.slot.start
        if not _own_facts_changed(old, new, name, at):
            # It was only pushed. That is worth a move if it breaks a limit, or a vessel has time.
            earliest = max(today, first_day(activity.released_on))
            worth = illegal > was_illegal or _has_idle_sister(new, at, earliest, limit, length)
            if shift_only or not worth or _waits(activity):
                continue
        yield name, max(today, limit - length - _MARGIN_DAYS)


def _own_facts_changed(old: _View, new: _View, name: str, at: Placement) -> bool:
    activity, vessel = new.activities[name], new.vessels[at.vessel]
    was = old.vessels.get(vessel.id, vessel)
    horizon_end = new.timeline.horizon.end
    down = (o for o in vessel.outages if o not in was.outages and day_after(o.until) > horizon_end)
    return (
        activity != old.activities.get(name)
        or new.wells.get(activity.well or "") != old.wells.get(activity.well or "")
        or vessel.until != was.until
        or any(first_day(outage.from_) < at.span.end for outage in down)
    )


def _has_idle_sister(view: _View, at: Placement, first: int, limit: int, length: int) -> bool:
    for lane in view.timeline.lanes:
        if lane.vessel.family == view.vessels[at.vessel].family:
            calendar = Calendar(lane.vessel.outages)
            opens = max(first, first_day(lane.vessel.from_))
            closes = min(limit, day_after(lane.vessel.until))
            busy = [(0, 0), *((slot.start, slot.end) for slot in lane.slots), (NEVER, NEVER)]
            for (_, free), (taken, _) in pairwise(busy):
                if calendar.working_days(max(free, opens), min(taken, closes)) >= length:
                    return True
    return False


def _waits(activity: Activity) -> bool:
    return activity.type == "maintenance" and not activity.released_on


def _baseline_with(view: _View, starts: Mapping[str, int]) -> tuple[Entry, ...]:
    """The baseline with each of these activities on another day."""
    rest = view.plan.but(schedule=view.plan.baseline).unscheduling(starts).schedule
    moved = []
    for name, start in starts.items():
        slot = view.timeline.placements[name].slot
        days = {"start": to_date(start), "end": to_date(start + slot.end - slot.start - 1)}
        moved.append(
            Entry.model_validate(days | {"vessel": slot.entry.vessel, "activities": [name]})
        )
    return (*rest, *moved)


def _repaired_with(view: _View, plan: Plan, starts: Mapping[str, int], origins: Origins) -> Draft:
    """Maintenance waits for its baseline start, so for that alone the baseline changes for good."""
    kind, horizon = kind_of(plan), view.timeline.horizon
    sooner = plan.but(baseline=_baseline_with(view, starts))
    fetched = kind.repair(sooner, horizon, origins).repaired.plan
    waiting = {name: day for name, day in starts.items() if _waits(view.activities[name])}
    baseline = _baseline_with(view, waiting) if waiting else plan.baseline
    return kind.repair(fetched.but(baseline=baseline), horizon, origins)


def _remark(starts: Mapping[str, int], words: str) -> Remark:
    return Remark(f"{with_verb(list(starts))} {words}", about=tuple(starts))
