"""What a plan's reports say of its finished work."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from models.days import Calendar, Horizon, last_day, to_date
from models.errors import InputError, unknown
from models.fields import Json
from models.learning.cases import Case, PastWork, Spellings, without_copied_plans
from models.plan import Activity, Plan
from models.registry import kind_of
from models.timeline import Lane, Slot, Span

# All that holds an activity's planned days, in either kind of plan.
_ESTIMATE = ("days", "type_delay", "extra_days")
_PART = " (part "  # in the id of what was done of an activity before it went to another vessel

ASSUMED_FINISH = "only assumed to be done"
ASSUMED_START = "with a reported finish, but a start that is only assumed"


class Estimate(NamedTuple):
    """An activity's days as a planner stated them. A reported delay is no estimate."""

    day: date
    keys: Json

    @classmethod
    def of(cls, activity: Activity, day: date) -> "Estimate":
        return cls(day, {key: getattr(activity, key, None) for key in _ESTIMATE})


@dataclass(frozen=True)
class TrackRecord:
    """A plan as it stands, and what was said of it before."""

    plan: Plan
    first: Plan  # as it was first stored
    since: date  # from this day on, reports could come
    estimates: Mapping[str, Sequence[Estimate]]  # by activity, the oldest first
    releases: Mapping[str, date]  # the first that was stated for each activity

    @classmethod
    def of_file(cls, plan: Plan, today: date) -> "TrackRecord":
        """A file has no history, so its days are taken for the planned ones."""
        return cls(plan, plan, today, {a.id: [Estimate.of(a, today)] for a in plan.activities}, {})


def past_work(record: TrackRecord, today: date, by: Sequence[str], *, assumed: bool) -> PastWork:
    """`assumed` also takes the schedule's word, for a fleet that reports only what differs."""
    plan, left_out = record.plan, Counter[str]()
    labels = _Labels(plan, by)
    activities = {activity.id: activity for activity in plan.activities}
    came_finished = {activity.id for activity in record.first.activities if activity.finished_on}
    split = {name.rpartition(_PART)[0] for name in activities if _PART in name}
    lived, inherited = list[Case](), list[Case]()
    for lane in kind_of(plan).timeline(plan, Horizon(today)).lanes:
        calendar = Calendar(lane.vessel.outages)
        for slot, span, start_is_known in _work_of(lane, activities):
            activity = activities[span.activity or ""]
            if not activity.finished_on and span.end > today.toordinal():
                continue
            days = calendar.working_days(span.start, span.end)
            if activity.id in split or activity.id.rpartition(_PART)[0] in split:
                left_out["shared between two vessels"] += 1
            elif not activity.finished_on and not (assumed and span.end > record.since.toordinal()):
                left_out[ASSUMED_FINISH] += 1
            elif not (start_is_known or assumed or activity.id in came_finished):
                left_out[ASSUMED_START] += 1
            elif days < 1:
                left_out["with dates that leave no day of work"] += 1
            else:
                began, ended = to_date(span.start), last_day(span.end)
                planned = _planned_days(record, activity, slot, began)
                own = labels.of(activity), lane.vessel.id, began, ended
                case = Case(days, planned, activity.type, *own)
                (inherited if activity.id in came_finished else lived).append(case)
    return PastWork([*without_copied_plans(inherited), *lived], tuple(by), left_out, True)


def _work_of(lane: Lane, activities: Mapping[str, Activity]) -> Iterator[tuple[Slot, Span, bool]]:
    """Each activity's days, and whether its start is reported or follows a reported finish."""
    known = False
    for slot in lane.slots:
        cause, awaited = slot.hold.cause, activities.get(slot.hold.activity or "")
        if cause in ("well", "after"):
            known = bool(awaited and awaited.finished_on and not slot.hold.from_start)
        elif cause not in ("vessel", "travel", "outage"):
            known = False
        known = known or bool(slot.entry.started)
        for span in slot.spans:
            if span.activity:
                yield slot, span, known
                known = bool(activities[span.activity].finished_on)


def _planned_days(record: TrackRecord, activity: Activity, slot: Slot, began: date) -> int | None:
    """By the last estimate before it began: a later one already knows how the work goes."""
    if not (estimates := record.estimates.get(activity.id)):
        return None
    estimate = next((one for one in reversed(estimates) if one.day < began), estimates[0])
    keys = {k: estimate.keys.get(k) for k in _ESTIMATE if k in type(activity).model_fields}
    alone = record.plan.but(schedule=(slot.entry,))
    return kind_of(alone).planned_days(alone, activity.but(**keys)) or None


class _Labels:
    """An activity's label, or else its well's."""

    def __init__(self, plan: Plan, by: Sequence[str]) -> None:
        self._by, self._wells = by, {well.id: well.labels or {} for well in plan.wells}
        self._spelt = Spellings()
        known = {key for one in (*plan.activities, *plan.wells) for key in one.labels or ()}
        for name in (name for name in by if name not in known):
            raise InputError(f"--by: {unknown('label', name, known)}")

    def of(self, activity: Activity) -> tuple[str | None, ...]:
        labels = self._wells.get(activity.well or "", {}) | (activity.labels or {})
        values = ((key, labels.get(key)) for key in self._by)
        return tuple(None if one is None else self._spelt(key, str(one)) for key, one in values)
