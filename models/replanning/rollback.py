"""Rollback: an old version's vessels and order, under today's facts."""

from models.days import Horizon, first_day, to_date
from models.kind import Candidate, origins_of
from models.plan import Plan
from models.registry import kind_of


def roll_back(current: Plan, old: Plan, horizon: Horizon) -> Candidate:
    """Keep frozen, pinned and promised entries, take the rest from `old`, and repair."""
    kind = kind_of(current)
    timeline = kind.timeline(current, horizon)
    notice_days = kind.notice_days(current)
    free = {lane.vessel.id: horizon.start + notice_days for lane in timeline.lanes}
    kept = []
    for lane in timeline.lanes:
        for slot in lane.slots:
            promised = notice_days and slot.start < horizon.start + notice_days
            if slot.part == "frozen":
                free[lane.vessel.id] = max(free[lane.vessel.id], slot.start)
            if slot.part == "frozen" or slot.entry.pinned or promised:
                kept.append(slot.entry)
    open_work = {activity.id for activity in current.activities if not activity.finished_on}
    open_work -= {name for entry in kept for name in entry.activities}
    restored = [
        entry.but(
            activities=cargo,
            start=to_date(max(first_day(entry.start), free[vessel])),
            pinned=None,
            started=None,
            assumed_done=None,
            sails_on=None,
        )
        for vessel, entries in old.entries_by_vessel().items()
        if vessel in free
        for entry in entries
        if (cargo := tuple(name for name in entry.activities if name in open_work))
    ]
    plan = kind.keep_courses(current, current.but(schedule=(*kept, *restored)), horizon)
    return kind.repair(plan, horizon, origins_of(timeline)).repaired
