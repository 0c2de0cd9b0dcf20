"""One vessel's whole orders: all that it does and when, step by step."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from typing import Literal

from models.days import Horizon, day_after, first_day, last_day, to_date
from models.fields import Json
from models.files.schedules.names import task_name
from models.plan import Activity, Outage, Plan
from models.timeline import Lane, Phase, Slot, Span, Timeline

Status = Literal["done", "under way", "planned", "beyond the horizon"]

_PHASES = {"setup": "Load", "return": "Return to base", "travel": "Sail to"}


@dataclass(frozen=True)
class Step:
    """One line of a vessel's orders."""

    phase: Phase | Literal["outage"]
    start: date
    end: date
    status: Status
    words: str
    activity: str | None = None
    well: str | None = None
    remarks: tuple[str, ...] = ()

    @property
    def days(self) -> int:
        return (self.end - self.start).days + 1

    def to_json(self) -> Json:
        days = {"start": self.start.isoformat(), "end": self.end.isoformat()}
        about = {"activity": self.activity, "well": self.well, "remarks": list(self.remarks)}
        return {"phase": self.phase, **days, "status": self.status, "message": self.words, **about}


def steps_of(plan: Plan, timeline: Timeline, lanes: Iterable[Lane]) -> dict[str, list[Step]]:
    """By vessel, in order of start, with the outages among the work that they pause."""
    activities = {activity.id: activity for activity in plan.activities}
    dues, horizon = {well.id: well.due for well in plan.wells}, timeline.horizon

    def steps(lane: Lane) -> Iterator[Step]:
        for slot in lane.slots:
            for span in slot.spans:
                status = _status(span.start, span.end, horizon, in_tail=slot.part == "tail")
                days = span.phase, to_date(span.start), last_day(span.end), status
                pinned = slot.entry.pinned and span.start == slot.start
                pin = (f"pinned to {slot.entry.pinned}",) if pinned else ()
                own = activities[span.activity or slot.entry.activities[0]]
                if span.activity:
                    remarks = (*pin, *_remarks(own, span, dues.get(own.well or "")))
                    yield Step(*days, _work(own), own.id, own.well, remarks)
                else:
                    yield Step(*days, _between(span, slot, own), remarks=pin)
        yield from (_outage(outage, horizon) for outage in lane.vessel.outages)

    return {lane.vessel.id: sorted(steps(lane), key=lambda step: step.start) for lane in lanes}


def _status(start: int, end: int, horizon: Horizon, *, in_tail: bool = False) -> Status:
    if end <= horizon.start:
        return "done"
    if start < horizon.start:
        return "under way"
    return "beyond the horizon" if in_tail else "planned"


def _outage(outage: Outage, horizon: Horizon) -> Step:
    status = _status(first_day(outage.from_), day_after(outage.until), horizon)
    words = "Planned outage" if outage.planned else "Down"
    words += f": {outage.reason}" if outage.reason else ""
    return Step("outage", outage.from_, outage.until, status, words)


def _work(activity: Activity) -> str:
    what = ", ".join(filter(None, (activity.type, task_name(activity.labels))))
    return activity.id + f" ({what})" * bool(what) + f" on {activity.well}" * bool(activity.well)


def _between(span: Span, slot: Slot, first: Activity) -> str:
    objects = {"setup": ", ".join(slot.entry.activities), "travel": first.well or first.id}
    return f"{_PHASES[span.phase]} {objects.get(span.phase, '')}".strip()


def _remarks(activity: Activity, span: Span, due: date | None) -> Iterator[str]:
    if activity.finished_on:
        yield f"reported finished on {activity.finished_on}"
    elif activity.deadline:
        passed = span.end > day_after(activity.deadline)
        yield f"{'passes its deadline,' if passed else 'deadline'} {activity.deadline}"
    if span.end > day_after(due):
        yield f"ends after its well is due, {due}"
    if activity.notes:
        yield activity.notes
