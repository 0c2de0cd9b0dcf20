"""What differs between two versions of a plan, in a planner's terms."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from typing import Literal

from models.days import Horizon, count_days, last_day, to_date
from models.errors import InputError
from models.explain.fact_changes import fact_changes
from models.fields import Json
from models.plan import Plan
from models.plan_cache import PlanCache
from models.registry import kind_of
from models.report import Finding
from models.timeline import Timeline

_CORRECTED: PlanCache[Timeline] = PlanCache()


@dataclass(frozen=True)
class VesselDays:
    """An activity's vessel and days in one version."""

    vessel: str
    start: date
    end: date
    cargo: frozenset[str]

    def to_json(self) -> Json:
        return {"vessel": self.vessel, "start": str(self.start), "end": str(self.end)}


@dataclass(frozen=True)
class ActivityChange:
    """An activity that is new, gone, or on another vessel or other days."""

    activity: str
    well: str | None
    before: VesselDays | None
    after: VesselDays | None
    correction: bool  # it follows from correcting the older version, and from nothing else

    @property
    def change(self) -> Literal["added", "removed", "moved", "shifted", "regrouped"]:
        if self.before is None or self.after is None:
            return "added" if self.after else "removed"
        if self.before.vessel != self.after.vessel:
            return "moved"
        same_days = (self.before.start, self.before.end) == (self.after.start, self.after.end)
        return "regrouped" if same_days else "shifted"

    @property
    def days(self) -> int:
        """By how much it ends later."""
        return (self.after.end - self.before.end).days if self.before and self.after else 0

    def words(self) -> str:
        name = f"{self.activity} ({self.well})" if self.well else self.activity
        old, new = self.before, self.after
        if new is None:
            return f"{name} leaves the schedule" + (f" of {old.vessel}" if old else "")
        days = f"{new.start} to {new.end}"
        if old is None:
            return f"{name} is placed on {new.vessel}, {days}"
        if self.change == "moved":
            return f"{name} moves from {old.vessel} to {new.vessel} and {_ends(self.days)}: {days}"
        if self.change == "shifted":
            return f"{name} stays on {new.vessel} and {_ends(self.days)}: {days}"
        others = ", ".join(sorted(new.cargo - {self.activity}))
        return f"{name} keeps its days on {new.vessel}, and sails " + (
            f"with {others}" if others else "alone"
        )

    def to_json(self) -> Json:
        return {
            "activity": self.activity,
            "well": self.well,
            "change": self.change,
            "from": self.before.to_json() if self.before else None,
            "to": self.after.to_json() if self.after else None,
            "days": self.days,
            "correction": self.correction,
            "message": self.words(),
        }


@dataclass(frozen=True)
class WellChange:
    """A well that is done on another day."""

    well: str
    due: date | None
    before: date
    after: date
    critical: bool
    correction: bool

    @property
    def days(self) -> int:
        """By how much it is done later."""
        return (self.after - self.before).days

    @property
    def late_days(self) -> int:
        return max(0, (self.after - self.due).days) if self.due else 0

    def words(self) -> str:
        verb = "loses" if self.days > 0 else "gains"
        standing = f", {count_days(self.late_days)} late" if self.late_days else ", on time"
        done = f"done on {self.after}{standing if self.due else ''}"
        name = self.well if self.critical else f"{self.well} (not critical)"
        return f"{name} {verb} {count_days(abs(self.days))}: {done}"

    def to_json(self) -> Json:
        return {
            "well": self.well,
            "due": str(self.due) if self.due else None,
            "from": str(self.before),
            "to": str(self.after),
            "days": self.days,
            "late_days": self.late_days,
            "critical": self.critical,
            "correction": self.correction,
            "message": self.words(),
        }


@dataclass(frozen=True)
class Diff:
    """All that differs between two versions."""

    facts: tuple[str, ...]
    activities: tuple[ActivityChange, ...]
    wells: tuple[WellChange, ...]
    corrections: tuple[Finding, ...]  # rules that the older version broke and the newer keeps

    def to_json(self) -> Json:
        return {
            "facts": list(self.facts),
            "activities": [change.to_json() for change in self.activities],
            "wells": [change.to_json() for change in self.wells],
            "corrections": [finding.to_json() for finding in self.corrections],
        }


def diff(old: Plan, old_horizon: Horizon, new: Plan, new_horizon: Horizon) -> Diff:
    before = kind_of(old).timeline(old, old_horizon)
    return diff_of_timelines(old, before, new, kind_of(new).timeline(new, new_horizon))


def diff_of_timelines(old: Plan, before: Timeline, new: Plan, after: Timeline) -> Diff:
    corrections, corrected = _corrections(old, new, after.horizon)
    return Diff(
        facts=tuple(fact_changes(old, new)),
        activities=tuple(activity_changes(old, new, before, after, corrected)),
        wells=tuple(_well_changes(new, before, after, corrected or before)),
        corrections=corrections,
    )


def _corrections(
    old: Plan, new: Plan, horizon: Horizon
) -> tuple[tuple[Finding, ...], Timeline | None]:
    """The older version's mended findings, and what mending them alone would have given."""
    if broken := kind_of(old).broken_rules(old, horizon):
        remaining = set(kind_of(new).check(new, horizon).broken)
        if mended := tuple(finding for finding in broken if finding not in remaining):
            with suppress(InputError):
                return mended, _CORRECTED.get(old, horizon, lambda: _corrected(old, horizon))
            return mended, None
    return (), None


def _corrected(plan: Plan, horizon: Horizon) -> Timeline:
    kind = kind_of(plan)
    return kind.timeline(kind.repair(plan, horizon).repaired.plan, horizon)


def _places(timeline: Timeline) -> dict[str, VesselDays]:
    return {
        name: VesselDays(
            at.vessel,
            to_date(at.span.start),
            last_day(at.span.end),
            frozenset(at.slot.entry.activities),
        )
        for name, at in timeline.placements.items()
    }


def activity_changes(
    old: Plan, new: Plan, before: Timeline, after: Timeline, corrected: Timeline | None = None
) -> Iterator[ActivityChange]:
    wells = {activity.id: activity.well for activity in (*old.activities, *new.activities)}
    was, now = _places(before), _places(after)
    mended = _places(corrected) if corrected else was
    for name in now | was:
        if was.get(name) == now.get(name):
            continue
        correction = now.get(name) == mended.get(name)
        change = ActivityChange(name, wells[name], was.get(name), now.get(name), correction)
        # An activity that merely gains or loses company has not changed; the other one has.
        if change.change != "regrouped" or _left_its_voyage(name, before, after):
            yield change


def _left_its_voyage(name: str, before: Timeline, after: Timeline) -> bool:
    return before.placements[name].slot.start != after.placements[name].slot.start


def _well_changes(
    new: Plan, before: Timeline, after: Timeline, corrected: Timeline
) -> list[WellChange]:
    changes = [
        WellChange(
            w.id,
            w.due,
            last_day(was),
            last_day(now),
            w.is_critical,
            corrected.well_ends.get(w.id) == now,
        )
        for w in new.wells
        if (was := before.well_ends.get(w.id)) and (now := after.well_ends.get(w.id)) and was != now
    ]
    return sorted(
        changes, key=lambda change: (not change.critical, -change.late_days, -change.days)
    )


def _ends(days: int) -> str:
    if not days:
        return "ends on the same day"
    return f"ends {count_days(abs(days))} {'later' if days > 0 else 'earlier'}"
