"""A voyages plan as a timeline."""

from models.days import first_day
from models.plan import Entry
from models.timeline import Hold, Lane, Part, Slot, Span, Timeline
from models.voyages.cut import Cut
from models.voyages.facts import PlanFacts
from models.voyages.score import well_end
from models.voyages.timing import Voyage


def timeline(cut: Cut) -> Timeline:
    facts = cut.facts
    ends = dict(facts.reported)
    lanes = []
    for vessel, own in cut.vessels.items():
        timed: list[tuple[Part, Entry, Voyage]] = [("frozen", e, v) for e, v in own.frozen]
        timed += [("movable", entry, cut.timing.as_stated(entry)) for entry in own.movable]
        timed += [("tail", entry, cut.timing.as_stated(entry)) for entry in own.tail]
        slots = []
        previous = None
        for part, entry, voyage in timed:
            spans, hold = _spans(facts, vessel, voyage), _hold(cut, entry, voyage, previous)
            slots.append(Slot(entry, part, voyage.start, voyage.end, spans, hold))
            ends.update(zip(voyage.cargo, voyage.ends, strict=True))
            previous = voyage
        closes = own.window.closes if cut.objective == "horizon" else None
        lanes.append(Lane(facts.vessels[vessel], tuple(slots), closes))
    wells = {well: end for well in facts.well_work if (end := well_end(facts, well, ends))}
    return Timeline(cut.horizon, tuple(lanes), wells)


def _spans(facts: PlanFacts, vessel: str, voyage: Voyage) -> tuple[Span, ...]:
    calendar = facts.calendars[vessel]
    now = min(calendar.work(voyage.start, voyage.setup), voyage.end)
    spans = [Span("setup", voyage.start, now)] if now > voyage.start else []
    for name, end in zip(voyage.cargo, voyage.ends, strict=True):
        stop = facts.activities[name].type == "maintenance"
        start = min(calendar.next_working_day(now), end - 1)
        spans.append(Span("maintenance" if stop else "work", start, end, name))
        now = end
    if voyage.end > (last := max(voyage.ends)):
        spans.append(Span("return", last, voyage.end))
    return tuple(spans)


def _hold(cut: Cut, entry: Entry, voyage: Voyage, previous: Voyage | None) -> Hold:
    if entry.started:
        return Hold("reported")
    facts, start, today = cut.facts, voyage.start, cut.horizon.start
    if first_day(entry.pinned) == start:
        return Hold("pin")
    last_released = max(voyage.cargo, key=facts.releases.__getitem__)
    if facts.releases[last_released] == start:
        return Hold("release", last_released)
    if previous and previous.end == start:
        return Hold("vessel", previous.cargo[-1])
    limits = [
        *((up, Hold("outage")) for _, up in facts.calendars[entry.vessel].outages),
        (first_day(facts.vessels[entry.vessel].from_), Hold("contract")),
        (today, Hold("today")),
        (max(map(cut.planned_start, voyage.cargo)), Hold("baseline")),
    ]
    for day, hold in limits:
        if day == start:
            return hold
    return Hold("notice" if today < start <= today + facts.rules.notice_days else "nothing")
