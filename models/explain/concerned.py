"""Whom a version concerns: the vessels whose orders changed, and the wells whose dates did."""

from collections.abc import Iterator
from dataclasses import replace

from models.days import last_day
from models.explain.vessel_changes import orders
from models.fields import Json
from models.plan import Plan
from models.timeline import Timeline


def impact_since(before: Timeline | None, plan: Plan, after: Timeline) -> Json:
    """What changes for each of them, the most urgent first. With no `before`, all is new."""
    before = before or Timeline(after.horizon, (), {})
    kept = {lane.vessel.id for lane in after.lanes}
    gone = tuple(replace(lane, slots=()) for lane in before.lanes if lane.vessel.id not in kept)
    vessels: list[Json] = [
        {"vessel": order.vessel, "message": order.words}
        for order in orders(before, replace(after, lanes=after.lanes + gone))
    ]
    wells = sorted(
        _wells(before, plan, after),
        key=lambda well: (not well["critical"], -well["days"]),
    )
    return {"vessels": vessels, "wells": wells}


def names_in(impact: Json) -> Json:
    return {f"{what}s": [one[what] for one in impact[f"{what}s"]] for what in ("vessel", "well")}


def _wells(before: Timeline, plan: Plan, after: Timeline) -> Iterator[Json]:
    """A well that gains or loses its date is among them."""
    wells = {well.id: well for well in plan.wells}
    for name in before.well_ends | after.well_ends:
        old, new = (
            last_day(end) if (end := timeline.well_ends.get(name)) else None
            for timeline in (before, after)
        )
        if old != new:
            well = wells.get(name)
            yield {
                "well": name,
                "to": new and str(new),
                "days": (new - old).days if old and new else 0,
                "late_days": max(0, (new - well.due).days) if new and well and well.due else 0,
                "critical": bool(well and well.is_critical),
            }
