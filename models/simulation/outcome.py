"""What came of living with a plan: its cost in the end, and how often planners were disturbed."""

from dataclasses import dataclass

from models.days import Horizon, day_after
from models.plan import Entry, Plan
from models.registry import kind_of
from models.steadiness import SHORT_NOTICE_DAYS
from models.timeline import Timeline
from models.voyages.plan import VoyagePlan


@dataclass
class Outcome:
    """The figures of one run, or their means over several."""

    cost: float = 0
    producer_days: float = 0  # late
    injector_days: float = 0
    worst_well: float = 0
    vessel_changes: float = 0  # times that an activity was given to another vessel
    short_notice: float = 0  # times that an entry about to start got other activities or vessel
    date_days: float = 0  # by which the wells' dates moved, either way
    replans: float = 0
    refused_events: float = 0

    def count_changes(self, before: Timeline, after: Timeline) -> None:
        """Add one replan."""
        today, now = after.horizon.start, after.placements
        kept = {_cargo(slot.entry) for lane in after.lanes for slot in lane.slots}
        self.replans += 1
        self.vessel_changes += sum(
            name in now and now[name].vessel != at.vessel for name, at in before.placements.items()
        )
        self.short_notice += sum(
            slot.start < today + SHORT_NOTICE_DAYS and _cargo(slot.entry) not in kept
            for lane in before.lanes
            for slot in lane.slots
        )
        ends = after.well_ends
        self.date_days += sum(abs(ends.get(w, end) - end) for w, end in before.well_ends.items())

    def count_end(self, first: Plan, last: Plan, horizon: Horizon) -> None:
        """Take the cost and the delays from the last schedule, under the first plan's rules."""
        ends = kind_of(last).timeline(last, horizon).well_ends
        late = [
            (well.type, max(0, ends.get(well.id, 0) - day_after(well.due))) for well in last.wells
        ]
        self.producer_days = sum(days for kind, days in late if kind == "producer")
        self.injector_days = sum(days for kind, days in late if kind == "injector")
        self.worst_well = max((days for _, days in late), default=0)
        self.cost = round(_cost(first, last.but(rules=first.rules), horizon), 6)


def _cargo(entry: Entry) -> tuple[str, frozenset[str]]:
    return entry.vessel, frozenset(entry.activities)


def _cost(first: Plan, last: Plan, horizon: Horizon) -> float:
    """Lower is better, and every set of rules is judged by the same measure."""
    kind = kind_of(first)
    if isinstance(first, VoyagePlan):
        # The total of `whole_plan`, without the vessel days that were planned from the start.
        rules = first.rules.but(objective="whole_plan")
        planned, lived = (kind.check(p.but(rules=rules), horizon).score for p in (first, last))
        return lived.total - rules.prices["vessel_days"] * planned.terms["vessel_days"]
    total = kind.check(last, horizon).score.total
    if getattr(first.rules, "objective", None) == "production":
        return kind.check(first, horizon).score.total - total
    return total
