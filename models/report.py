"""What is said about a schedule: its score, its findings and its outlook."""

from dataclasses import dataclass
from datetime import date

from models.days import count_days, day_after, last_day
from models.fields import Json
from models.plan import Plan
from models.timeline import NO_VESSEL, Timeline


@dataclass(frozen=True)
class Score:
    """A schedule's total with its terms, its breach, and the activities that it moved."""

    total: float
    terms: dict[str, float]
    breach: int
    moved: int = 0

    def to_json(self) -> Json:
        return {"total": self.total, **self.terms, "breach": self.breach, "moved": self.moved}


@dataclass(frozen=True)
class Finding:
    """A broken rule, a passed limit, or an oddity in history."""

    rule: str
    vessel: str
    day: date
    amount: float
    activities: tuple[str, ...]
    message: str

    def to_json(self) -> Json:
        return {
            "rule": self.rule,
            "vessel": self.vessel,
            "date": self.day.isoformat(),
            "amount": self.amount,
            "activities": list(self.activities),
            "message": self.message,
        }


@dataclass(frozen=True)
class LateWell:
    """A well that is done after its due date."""

    well: str
    due: date
    done: date
    critical: bool

    @property
    def days(self) -> int:
        return (self.done - self.due).days

    def to_json(self) -> Json:
        dates = {"due": self.due.isoformat(), "done": self.done.isoformat()}
        return {"well": self.well, **dates, "days": self.days, "critical": self.critical}


@dataclass(frozen=True)
class Outlook:
    """How all unfinished work stands, frozen and tail included."""

    late_wells: tuple[LateWell, ...]
    passed_limits: tuple[Finding, ...]
    unscheduled: tuple[str, ...]

    def to_json(self) -> Json:
        return {
            "late_wells": [well.to_json() for well in self.late_wells],
            "late_days": sum(well.days for well in self.late_wells),
            "passed_limits": [finding.to_json() for finding in self.passed_limits],
            "unscheduled": list(self.unscheduled),
        }


@dataclass(frozen=True)
class Report:
    """All that `check` finds in a schedule."""

    score: Score
    broken: tuple[Finding, ...]
    breaches: tuple[Finding, ...]
    oddities: tuple[Finding, ...]
    outlook: Outlook

    @property
    def clean(self) -> bool:
        return not self.broken and not self.breaches

    def to_json(self) -> Json:
        return {
            "score": self.score.to_json(),
            "broken": [finding.to_json() for finding in self.broken],
            "breaches": [finding.to_json() for finding in self.breaches],
            "oddities": [finding.to_json() for finding in self.oddities],
            "outlook": self.outlook.to_json(),
        }


def passed_limits(plan: Plan, timeline: Timeline, *, movable_only: bool) -> tuple[Finding, ...]:
    """The deadlines, contract ends and pins that unfinished work passes."""
    deadlines = {activity.id: activity.deadline for activity in plan.activities}
    deadlines |= {name: day for name, (day, _) in timeline.deadlines.items()}
    today = timeline.horizon.start
    found = []
    for lane in timeline.lanes:
        vessel = lane.vessel
        slots = [s for s in lane.slots if (s.part == "movable" if movable_only else s.end > today)]
        for slot in slots:
            entry = slot.entry
            if slot.part != "frozen" and entry.pinned and entry.start > entry.pinned:
                days = (entry.start - entry.pinned).days
                words = f"starts {count_days(days)} after its pin on {entry.pinned}"
                found.append(Finding("pin", vessel.id, entry.start, days, entry.activities, words))
            for _, _, end, name in slot.spans:
                if name and end > today and (days := end - day_after(deadlines[name])) > 0:
                    words = f"{name} ends {count_days(days)} after its deadline, {deadlines[name]}"
                    if name in timeline.deadlines:
                        words += f", which it has from {timeline.deadlines[name][1]}"
                    found.append(
                        Finding("deadline", vessel.id, last_day(end), days, (name,), words)
                    )
        if slots and (days := slots[-1].end - day_after(vessel.until)) > 0:
            words = f"works {count_days(days)} past the end of its contract, {vessel.until}"
            day, on_board = last_day(slots[-1].end), slots[-1].entry.activities
            found.append(Finding("contract_end", vessel.id, day, days, on_board, words))
    return tuple(found)


def _late_milestones(plan: Plan, timeline: Timeline) -> tuple[Finding, ...]:
    """And other work that needs no vessel. The breach, if any, is that of the work before it."""
    deadlines = {a.id: a.deadline for a in plan.activities if a.deadline and not a.finished_on}
    found = []
    for span in timeline.off_vessel:
        name = span.activity
        if (
            span.end >= timeline.horizon.start
            and (days := span.end - day_after(deadlines.get(name))) > 0
        ):
            words = f"{name} is {count_days(days)} past its deadline, {deadlines[name]}"
            found.append(Finding("deadline", NO_VESSEL, last_day(span.end), days, (name,), words))
    return tuple(found)


def outlook(plan: Plan, timeline: Timeline) -> Outlook:
    late = [
        LateWell(well.id, well.due, last_day(end), well.is_critical)
        for well in plan.wells
        if well.due
        and (end := timeline.well_ends.get(well.id, 0))
        > max(day_after(well.due), timeline.horizon.start)
    ]
    dated = timeline.placements.keys() | {span.activity for span in timeline.off_vessel}
    return Outlook(
        late_wells=tuple(sorted(late, key=lambda well: (not well.critical, -well.days))),
        passed_limits=passed_limits(plan, timeline, movable_only=False)
        + _late_milestones(plan, timeline),
        unscheduled=tuple(
            activity.id
            for activity in plan.activities
            if activity.id not in dated and not activity.finished_on
        ),
    )
