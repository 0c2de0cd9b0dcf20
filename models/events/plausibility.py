"""Warns of facts that are possible, but more likely to be a slip of the finger."""

from collections.abc import Iterator, Sequence
from datetime import date

from models.days import count_days, first_day
from models.events.state import PlanState
from models.fields import Model
from models.plan import Activity, Plan, Vessel
from models.registry import kind_of

_TIMES_LONGER = 10
_DAYS_LONGER = 45  # a nought too many on a delay of five days or more
_TIMES_DEARER = 10
_FAR_DAYS = 365
_EARLY_DAYS = 30


def doubts(before: PlanState, after: PlanState) -> Iterator[str]:
    """Word a warning for each doubtful fact that an event changed, whatever its type."""
    old, new = before.plan, after.plan
    for key in ("activities", "wells", "vessels"):
        for was, now in _changed(getattr(old, key), getattr(new, key)):
            name = getattr(now, "id", "")
            yield from _far_days(name, was, now, after.today)
            if isinstance(now, Activity) and isinstance(was, Activity):
                yield from _durations(before, after, was, now)
            elif isinstance(now, Activity) and not now.finished_on:
                yield from _new_duration(after, now)
            elif isinstance(now, Vessel) and now.day_rate != getattr(was, "day_rate", None):
                yield from _day_rate(old, now)
            for outage in _changed(getattr(was, "outages", ()), getattr(now, "outages", ())):
                yield from _far_days(f"the outage of {name}", *outage, after.today)
    if new.schedule is not old.schedule:
        known = {day for e in old.schedule for day in (e.start, e.pinned)}
        same = {id(entry) for entry in old.schedule}
        for entry in new.schedule:
            day = entry.start if entry.started else entry.pinned
            if day and day not in known and _is_far(day, after.today):
                yield _far_words(f"the start of {entry.activities[0]}", day, after.today)
            elif entry.started and id(entry) not in same:
                yield from _too_early(before, entry.activities[0], "started", entry.start)


def _changed(old: Sequence[Model], new: Sequence[Model]) -> Iterator[tuple[Model | None, Model]]:
    if old is not new:
        same = {id(item) for item in old}
        for item in (item for item in new if id(item) not in same):
            name = getattr(item, "id", None)
            yield next((one for one in old if getattr(one, "id", None) == name), None), item


def _far_days(name: str, was: Model | None, now: Model, today: date) -> Iterator[str]:
    """A day is doubtful if it is far both from today and from what it was."""
    for key, field in type(now).model_fields.items():
        day, old = getattr(now, key), getattr(was, key, None)
        if isinstance(day, date) and _is_far(day, today) and (not old or _is_far(day, old)):
            yield _far_words(f"{field.alias or key} of {name}", day, today)


def _is_far(day: date, other: date) -> bool:
    return abs((day - other).days) > _FAR_DAYS


def _far_words(what: str, day: date, today: date) -> str:
    years = round(abs((day - today).days) / 365.25)
    span = f"about {years} years" if years > 1 else "over a year"
    return f"{what} is {day}, {span} {'ahead' if day > today else 'ago'}; check the date"


def _too_early(state: PlanState, name: str, what: str, day: date) -> Iterator[str]:
    assumption, entry = state.assumed.about(name), state.entry_of(name)
    planned = assumption.start if assumption else first_day(entry.start if entry else None)
    if (early := planned - first_day(day)) > _EARLY_DAYS:
        yield f"{name} is reported {what} {count_days(early)} before its planned start"


def _durations(before: PlanState, after: PlanState, was: Activity, now: Activity) -> Iterator[str]:
    kind = kind_of(after.plan)
    planned, days = kind.planned_days(before.plan, was), kind.planned_days(after.plan, now)
    if now.remaining_days != was.remaining_days:
        days = max(days, now.remaining_days or 0)
    at = after.assumed.timeline.placements.get(now.id)
    if at and now.finished_on and now.finished_on != was.finished_on:
        late = now.finished_on.toordinal() + 1 - at.span.end
        days = max(days, planned + late) if not was.finished_on and late > _EARLY_DAYS else days
        yield from _too_early(before, now.id, "finished", now.finished_on)
    if planned and (days >= _TIMES_LONGER * planned or days > planned + _DAYS_LONGER):
        yield f"{now.id} would take {count_days(days)}, against {planned} as planned; check that"


def _new_duration(state: PlanState, activity: Activity) -> Iterator[str]:
    days = kind_of(state.plan).planned_days(state.plan, activity)
    if days > _DAYS_LONGER:
        places = state.assumed.timeline.placements.values()
        longest = max((at.span.end - at.span.start for at in places), default=days)
        if days > longest + _DAYS_LONGER:
            others = f"no other work takes over {longest}"
            yield f"{activity.id} would take {count_days(days)}, and {others}; check that"


def _day_rate(plan: Plan, vessel: Vessel) -> Iterator[str]:
    rates = [one.day_rate for one in plan.vessels if one.day_rate]
    if rates and (rate := vessel.day_rate):
        nearest = min(max(rate, min(rates)), max(rates))
        if max(rate / nearest, nearest / rate) >= _TIMES_DEARER:
            against = f"against {nearest:,.10g} for the nearest in the fleet"
            yield f"{vessel.id} would cost {rate:,.10g} a day, {against}; check that"
