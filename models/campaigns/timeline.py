"""A campaign as a timeline, with all that each start must wait for."""

from collections.abc import Iterator
from typing import NamedTuple

from models.campaigns.cut import Cut
from models.campaigns.facts import Visit
from models.campaigns.score import openings
from models.days import NEVER
from models.timeline import Hold, Lane, Slot, Span, Timeline


class Approach(NamedTuple):
    """How an activity's vessel and well come free for it."""

    name: str
    visit: Visit
    previous: str | None  # on its vessel
    free: int
    arrival: int
    on_well: str | None
    well_free: int


def approaches(cut: Cut) -> Iterator[Approach]:
    """For all scheduled work: first the frozen, then the movable, each in order of start."""
    facts = cut.facts
    vessels: dict[str, tuple[str | None, int]] = {}
    wells: dict[str | None, tuple[str | None, int]] = {}
    for name, visit in (cut.frozen | cut.movable).items():
        well = facts.activities[name].well
        previous, free = vessels.get(visit.vessel, (None, -NEVER))
        sails = (
            free if previous and name in cut.frozen else max(free, facts.first_day(visit.vessel))
        )
        on_well, well_free = wells.get(well, (None, -NEVER))
        arrival = facts.arrival(visit.vessel, sails, previous, name)
        yield Approach(name, visit, previous, sails, arrival, on_well, well_free)
        vessels[visit.vessel] = name, max(free, visit.end)
        if well and visit.end > well_free:
            wells[well] = name, visit.end


def timeline(cut: Cut) -> Timeline:
    facts = cut.facts
    slots: dict[str, list[Slot]] = {vessel: [] for vessel in facts.vessels}
    for approach in approaches(cut):
        slots[approach.visit.vessel].append(_slot(cut, approach))
    lanes = tuple(Lane(facts.vessels[vessel], tuple(own), None) for vessel, own in slots.items())
    return Timeline(cut.horizon, lanes, {w: facts.day_zero + d for w, d in openings(cut).items()})


def _slot(cut: Cut, approach: Approach) -> Slot:
    """The trip lies before the slot's start. It is drawn as if the vessel sailed at once."""
    name, zero = approach.name, cut.facts.day_zero
    start, end = zero + approach.visit.start, zero + approach.visit.end
    maintenance = cut.facts.activities[name].type == "maintenance"
    spans: tuple[Span, ...] = (Span("maintenance" if maintenance else "work", start, end, name),)
    if (arrives := min(zero + approach.arrival, start)) > zero + approach.free:
        spans = (Span("travel", zero + approach.free, arrives), *spans)
    hold = _hold(cut, approach)
    return Slot(
        cut.entries[name], "frozen" if name in cut.frozen else "movable", start, end, spans, hold
    )


def _hold(cut: Cut, approach: Approach) -> Hold:
    facts, name, visit = cut.facts, approach.name, approach.visit
    activity, entry = facts.activities[name], cut.entries[name]
    if entry.started:
        return Hold("reported")
    after_work = approach.previous and cut.ends[approach.previous] == approach.free
    limits = [
        (facts.day(entry.pinned) if entry.pinned else -NEVER, Hold("pin")),
        (
            facts.day(activity.released_on) if activity.released_on else -NEVER,
            Hold("release", name),
        ),
        *((cut.wait(link), Hold("after", link.activity)) for link in activity.after),
        (approach.free, Hold("vessel", approach.previous) if after_work else Hold("contract")),
        (approach.well_free, Hold("well", approach.on_well)),
        (approach.arrival, Hold("travel", approach.previous)),
        (cut.today if name in cut.movable else -NEVER, Hold("today")),
    ]
    for day, hold in limits:
        if day == visit.start:
            begins = hold.cause == "contract" and not facts.vessels[visit.vessel].from_
            return Hold("today") if begins else hold
    ready = max(day for day, _ in limits)
    fits, _ = facts.calendars[visit.vessel].fit(ready, facts.days(name, visit.vessel))
    return Hold("outage" if fits == visit.start else "nothing")
