"""The days for which vessels are paid, and what a new or changed contract adds to that."""

from pydantic import BaseModel, ConfigDict

from models.days import day_after, first_day
from models.plan import Plan, Vessel
from models.timeline import Timeline


class Hire(BaseModel):
    """What one vessel's contract adds from the as-of day on. Less hire is negative."""

    model_config = ConfigDict(frozen=True, defer_build=True)

    vessel: str
    days: int
    money: float | None  # None if the vessel has no day rate


def hired_until(timeline: Timeline, repaired: Timeline) -> dict[str, int]:
    """Windows and the tail are the repair's, so that a new baseline does not pass for a saving."""
    tail = {name for name, at in repaired.placements.items() if at.slot.part == "tail"}
    paid_anyway = {lane.vessel.id: lane.closes or 0 for lane in repaired.lanes}
    return {
        lane.vessel.id: max(
            timeline.horizon.start,
            first_day(lane.vessel.from_),
            paid_anyway.get(lane.vessel.id, 0),
            *(slot.end for slot in lane.slots if slot.entry.activities[0] not in tail),
        )
        for lane in timeline.lanes
    }


def new_hire(previous: Plan, repaired: Timeline, result: Timeline) -> tuple[Hire, ...]:
    """The hire of each vessel whose contract or day rate is not as in the previous plan."""
    known, horizon = {vessel.id: vessel for vessel in previous.vessels}, result.horizon
    was_needed, is_needed = hired_until(repaired, repaired), hired_until(result, repaired)

    def paid_days(vessel: Vessel, needed_until: int) -> int:
        """A contract with no end is paid for as long as the vessel is needed."""
        begins = max(horizon.start, first_day(vessel.from_))
        return max(0, (day_after(vessel.until) if vessel.until else needed_until) - begins)

    found = []
    for vessel in (lane.vessel for lane in result.lanes):
        old, rate = known.get(vessel.id), vessel.day_rate
        # A day rate that is stated for the first time was being paid before.
        old_rate = rate if old is None or old.day_rate is None else old.day_rate
        if (
            old
            and (old.from_, old.until) == (vessel.from_, vessel.until)
            and rate in (old_rate, None)
        ):
            continue
        days = paid_days(vessel, is_needed[vessel.id])
        if old is None and not days:  # an idle charter is not free
            days = paid_days(vessel, horizon.end)
        old_days = paid_days(old, was_needed[vessel.id]) if old else 0
        money = None if rate is None else round(rate * days - (old_rate or 0) * old_days, 2)
        if money or days != old_days:
            found.append(Hire(vessel=vessel.id, days=days - old_days, money=money))
    return tuple(found)
