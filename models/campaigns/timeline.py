"""A campaign as a timeline, with all that each start must wait for."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from models.campaigns.cut import Cut
from models.campaigns.facts import Visit
from models.campaigns.plan import After
from models.campaigns.score import openings
from models.days import NEVER
from models.timeline import Hold, Lane, OffVesselSpan, Slot, Span, Timeline


class Approach(NamedTuple):
    """How an activity's vessel and well come free for it."""

    name: str
    visit: Visit
    previous: str | None  # on its vessel
    free: int
    leaves: int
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
        later = cut.entries[name].sails_on
        leaves = max(sails, facts.day(later)) if later else sails
        arrival = facts.arrival(visit.vessel, leaves, previous, name)
        yield Approach(name, visit, previous, sails, leaves, arrival, on_well, well_free)
        vessels[visit.vessel] = name, max(free, visit.end)
        if well and visit.end > well_free:
            wells[well] = name, visit.end


def timeline(cut: Cut, known: Iterable[Approach] | None = None) -> Timeline:
    """`known` are the cut's approaches, if the caller has them."""
    facts = cut.facts
    slots: dict[str, list[Slot]] = {vessel: [] for vessel in facts.vessels}
    for approach in known or approaches(cut):
        slots[approach.visit.vessel].append(_slot(cut, approach))
    lanes = tuple(Lane(facts.vessels[vessel], tuple(own), None) for vessel, own in slots.items())
    well_ends = {well: facts.day_zero + day for well, day in openings(cut).items()}
    deadlines = {
        name: (day, source)
        for name, source in facts.off_vessel.deadlines.items()
        if (day := facts.activities[name].deadline)
    }
    return Timeline(cut.horizon, lanes, well_ends, tuple(_off_vessel(cut)), deadlines)


def _off_vessel(cut: Cut) -> Iterator[OffVesselSpan]:
    off, zero = cut.facts.off_vessel, cut.facts.day_zero
    for name, activity in off.activities.items():
        floor = off.floors[name][0]
        waits = [
            (cut.wait(After.model_construct(activity=other, from_=side, lag=lag)), side == "end")
            for (other, side), lag in off.waits[name].items()
        ]
        released = activity.released_on and cut.facts.day(activity.released_on) == floor
        follows = any(link.from_ == "end" for link in activity.after)
        start, at_end = max([(floor, follows and not (released or activity.finished_on)), *waits])
        yield OffVesselSpan(name, zero + start, zero + start + activity.fixed_days, at_end)


def _slot(cut: Cut, approach: Approach) -> Slot:
    """The trip lies before the slot's start. It is drawn as if the vessel sailed when it could."""
    name, zero = approach.name, cut.facts.day_zero
    start, end = zero + approach.visit.start, zero + approach.visit.end
    maintenance = cut.facts.activities[name].type == "maintenance"
    spans: tuple[Span, ...] = (Span("maintenance" if maintenance else "work", start, end, name),)
    if (arrives := min(zero + approach.arrival, start)) > zero + approach.leaves:
        spans = (Span("travel", zero + approach.leaves, arrives), *spans)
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
        *(
            (cut.first_start(name, visit.vessel, link), _link_hold(cut, name, link))
            for link in activity.after
        ),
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


def _link_hold(cut: Cut, name: str, link: After) -> Hold:
    via = cut.facts.off_vessel.via.get((name, link.activity))
    return Hold("after", link.activity, link.from_ == "start", link.to == "end", via)
