"""What a search saved against only shifting work, which is what the repair does."""

from pydantic import BaseModel, ConfigDict

from models.days import Horizon, count_days, day_after
from models.kind import Candidate
from models.plan import Plan
from models.registry import kind_of
from models.timeline import Timeline

_OIL_TERM = "oil_loss"
_MARGIN_DAYS = 14  # a well that is done longer before its due date gains no more margin


class Savings(BaseModel):
    """What a reshuffle bought. A negative figure is a price that it paid for a gain elsewhere."""

    model_config = ConfigDict(frozen=True, defer_build=True)

    late_days: int  # of critical wells, past their due dates
    vessel_days: int  # of overrun; for a vessel with no window, until its last work ends
    money: float | None  # those vessel days at their day rates, if the plan has any
    barrels: float | None  # oil that is not put off, if the plan has oil rates
    # The rest are None in a stored version that does not state them.
    other_late_days: int | None = None  # of the wells that are not critical
    longest_delay_days: int | None = None  # of the latest well
    margin_days: int | None = None  # before due dates
    vessel_changes: int | None = None  # activities on another vessel than after the repair

    def words(self) -> str:
        figures = [
            (self.late_days, f"{count_days(abs(self.late_days))} of late wells"),
            (
                self.other_late_days,
                f"{_days(self.other_late_days)} of late wells that are not critical",
            ),
            (self.barrels, f"{abs(self.barrels or 0):,.0f} barrels of deferred oil"),
            (self.vessel_days, f"{count_days(abs(self.vessel_days))} of vessel time"),
            (self.money, f"{abs(self.money or 0):,.0f} in day rates"),
        ]
        saved = _listed([words for amount, words in figures if amount and amount > 0])
        paid = _listed([words for amount, words in figures if amount and amount < 0])
        price = f", at the price of {paid}" if paid else ""
        words = f"Against only shifting work, the search saved {saved or 'no days'}{price}."
        if not saved and not paid:
            words = "The search saved no days against only shifting work."
        return f"{words} It {_listed(done)}." if (done := self._changes()) else words

    def _changes(self) -> list[str]:
        moved = self.vessel_changes
        changes = [
            (moved, f"gave {'1 activity' if moved == 1 else f'{moved} activities'} another vessel"),
            (self.longest_delay_days, f"cut the longest delay by {_days(self.longest_delay_days)}"),
            (self.margin_days, f"added {_days(self.margin_days)} of margin before due dates"),
        ]
        return [words for amount, words in changes if amount and amount > 0]


def savings(repaired: Candidate, result: Candidate, horizon: Horizon) -> Savings:
    plan, kind = result.plan, kind_of(result.plan)
    before = kind.timeline(repaired.plan, horizon)
    after = before if result is repaired else kind.timeline(plan, horizon)
    was_late, is_late = _days_late(plan, before), _days_late(plan, after)
    wells = {well.id: was_late[well.id] - is_late[well.id] for well in plan.wells}
    was_hired, is_hired = _hired_until(before, before), _hired_until(after, before)
    vessels = {vessel.id: was_hired[vessel.id] - is_hired[vessel.id] for vessel in plan.vessels}
    costs = [v.day_rate * vessels[v.id] for v in plan.vessels if v.day_rate is not None]
    oil = [well.rate * wells[well.id] for well in plan.wells if well.rate is not None]
    if oil and _OIL_TERM in result.score.terms:
        # A kind that scores oil counts it from a well's opening, whatever its due date.
        oil = [repaired.score.terms[_OIL_TERM] - result.score.terms[_OIL_TERM]]
    return Savings(
        late_days=sum(wells[well.id] for well in plan.wells if well.is_critical),
        vessel_days=sum(vessels.values()),
        money=round(sum(costs), 2) if costs else None,
        barrels=round(sum(oil), 2) if oil else None,
        other_late_days=sum(wells[well.id] for well in plan.wells if not well.is_critical),
        longest_delay_days=max(was_late.values(), default=0) - max(is_late.values(), default=0),
        margin_days=_margin(plan, after) - _margin(plan, before),
        vessel_changes=sum(
            name in before.placements and before.placements[name].vessel != at.vessel
            for name, at in after.placements.items()
        ),
    )


def _days_late(plan: Plan, timeline: Timeline) -> dict[str, int]:
    ends = timeline.well_ends
    return {well.id: max(0, ends.get(well.id, 0) - day_after(well.due)) for well in plan.wells}


def _margin(plan: Plan, timeline: Timeline) -> int:
    ends = timeline.well_ends
    ahead = (day_after(well.due) - ends.get(well.id, 0) for well in plan.wells)
    return sum(min(max(0, days), _MARGIN_DAYS) for days in ahead)


def _days(days: int | None) -> str:
    return count_days(abs(days or 0))


def _hired_until(timeline: Timeline, repaired: Timeline) -> dict[str, int]:
    """Windows and the tail are the repair's, so that a new baseline does not pass for a saving."""
    tail = {name for name, at in repaired.placements.items() if at.slot.part == "tail"}
    paid_anyway = {lane.vessel.id: lane.closes or 0 for lane in repaired.lanes}
    return {
        lane.vessel.id: max(
            timeline.horizon.start,
            paid_anyway[lane.vessel.id],
            *(slot.end for slot in lane.slots if slot.entry.activities[0] not in tail),
        )
        for lane in timeline.lanes
    }


def _listed(parts: list[str]) -> str:
    return " and ".join(filter(None, (", ".join(parts[:-1]), *parts[-1:])))
