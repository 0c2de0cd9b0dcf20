"""What a schedule that is not published yet would cost, and whom it would disturb."""

from datetime import date

from pydantic import BaseModel, ConfigDict

from models.days import Horizon, count_days, day_after, last_day
from models.explain.vessel_changes import orders
from models.plan import Plan
from models.registry import kind_of
from models.report import outlook
from models.timeline import Timeline


class _Record(BaseModel):
    model_config = ConfigDict(frozen=True, defer_build=True)


class VesselImpact(_Record):
    """A vessel whose orders change, from `day` on."""

    vessel: str
    day: date
    message: str
    takes: tuple[str, ...]
    gives: tuple[str, ...]


class WellImpact(_Record):
    """A well that would be done on another day."""

    well: str
    days: int  # by how much it is done later
    to: date
    late_days: int
    added_late_days: int
    critical: bool

    def words(self) -> str:
        change = f"{'loses' if self.days > 0 else 'gains'} {count_days(abs(self.days))}"
        late = f", and is {count_days(self.late_days)} late" if self.late_days else ""
        return f"{self.well}{'' if self.critical else ' (not critical)'} {change}{late}"


class Impact(_Record):
    """A schedule's lateness, and its differences from the one in force."""

    late_wells: int  # that are critical
    late_days: int  # of those wells
    other_late_days: int
    passed_limits: int
    vessel_changes: int  # activities that go to another vessel
    reordered: int  # activities that keep their vessel, and overtake other work on it
    vessels: tuple[VesselImpact, ...]  # the most urgent first
    wells: tuple[WellImpact, ...]  # those made late first, the critical before the others

    @property
    def changes(self) -> int:
        return self.vessel_changes + self.reordered


def impact_of(old: Plan, new: Plan, horizon: Horizon) -> Impact:
    before, after = (kind_of(plan).timeline(plan, horizon) for plan in (old, new))
    standing = outlook(new, after)
    critical = [well.days for well in standing.late_wells if well.critical]
    return Impact(
        late_wells=len(critical),
        late_days=sum(critical),
        other_late_days=sum(well.days for well in standing.late_wells if not well.critical),
        passed_limits=len(standing.passed_limits),
        vessel_changes=len(handed_over(before, after)),
        reordered=len(overtaking(before, after)),
        vessels=tuple(
            VesselImpact(vessel=o.vessel, day=o.day, message=o.words, takes=o.takes, gives=o.gives)
            for o in orders(before, after)
        ),
        wells=_wells(new, before, after),
    )


def handed_over(before: Timeline, after: Timeline) -> list[str]:
    """The activities that are on another vessel than before."""
    old = before.placements
    return [a for a, at in after.placements.items() if a in old and old[a].vessel != at.vessel]


def overtaking(before: Timeline, after: Timeline) -> list[str]:
    """The activities that keep their vessel, and now come before work that they followed."""
    old, found = before.placements, []
    for lane in after.lanes:
        names = [name for slot in lane.slots for name in slot.entry.activities]
        kept = [name for name in names if name in old and old[name].vessel == lane.vessel.id]
        earliest = float("inf")
        for name in reversed(kept):
            if old[name].span.start > earliest:
                found.append(name)
            earliest = min(earliest, old[name].span.start)
    return found


def _wells(plan: Plan, before: Timeline, after: Timeline) -> tuple[WellImpact, ...]:
    found = [
        WellImpact(
            well=well.id,
            days=now - was,
            to=last_day(now),
            late_days=max(0, now - day_after(well.due)),
            added_late_days=max(now, day_after(well.due)) - max(was, day_after(well.due)),
            critical=well.is_critical,
        )
        for well in plan.wells
        if (was := before.well_ends.get(well.id))
        and (now := after.well_ends.get(well.id))
        and was != now
    ]
    return tuple(sorted(found, key=_gravity))


def _gravity(well: WellImpact) -> tuple[bool, bool, int, int]:
    made_late = max(0, well.added_late_days)
    return not made_late, not well.critical, -made_late, -well.days
