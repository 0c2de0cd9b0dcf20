"""A voyages plan as a timeline."""

from models.days import first_day
from models.plan import Entry
from models.timeline import Hold, Lane, Part, Slot, Span, Timeline
from models.voyages.cut import Cut
from models.voyages.facts import Fleet, Voyage
from models.voyages.score import well_end


def timeline(cut: Cut) -> Timeline:
    fleet = cut.fleet
    ends = dict(fleet.reported)
    lanes = []
    for vessel, own in cut.vessels.items():
        timed: list[tuple[Part, Entry, Voyage]] = [("frozen", e, v) for e, v in own.frozen]
        timed += [("movable", entry, fleet.as_stated(entry)) for entry in own.movable]
        timed += [("tail", entry, fleet.as_stated(entry)) for entry in own.tail]
        slots = []
        previous = None
        for part, entry, voyage in timed:
            spans, hold = _spans(fleet, vessel, voyage), _hold(cut, entry, voyage, previous)
            slots.append(Slot(entry, part, voyage.start, voyage.end, spans, hold))
            ends.update(zip(voyage.cargo, voyage.ends, strict=True))
            previous = voyage
        lanes.append(Lane(fleet.vessels[vessel], tuple(slots), own.window.closes))
    wells = {well: end for well in fleet.well_work if (end := well_end(fleet, well, ends))}
    return Timeline(cut.horizon, tuple(lanes), wells)


def _spans(fleet: Fleet, vessel: str, voyage: Voyage) -> tuple[Span, ...]:
    calendar = fleet.calendars[vessel]
    now = min(calendar.work(voyage.start, voyage.setup), voyage.end)
    spans = [Span("setup", voyage.start, now)] if now > voyage.start else []
    for name, end in zip(voyage.cargo, voyage.ends, strict=True):
        stop = fleet.activities[name].type == "maintenance"
        start = min(calendar.next_working_day(now), end - 1)
        spans.append(Span("maintenance" if stop else "work", start, end, name))
        now = end
    if voyage.end > (last := max(voyage.ends)):
        spans.append(Span("return", last, voyage.end))
    return tuple(spans)


def _hold(cut: Cut, entry: Entry, voyage: Voyage, previous: Voyage | None) -> Hold:
    if entry.started:
        return Hold("reported")
    fleet, start, today = cut.fleet, voyage.start, cut.horizon.start
    last_released = max(voyage.cargo, key=fleet.releases.__getitem__)
    limits = [
        (first_day(entry.pinned), Hold("pin")),
        (fleet.releases[last_released], Hold("release", last_released)),
        (previous.end if previous else 0, Hold("vessel", previous and previous.cargo[-1])),
        *((up, Hold("outage")) for _, up in fleet.calendars[entry.vessel].outages),
        (first_day(fleet.vessels[entry.vessel].from_), Hold("contract")),
        (today, Hold("today")),
        (max(map(cut.planned_start, voyage.cargo)), Hold("baseline")),
    ]
    for day, hold in limits:
        if day == start:
            return hold
    return Hold("notice" if today < start <= today + fleet.rules.notice_days else "nothing")
