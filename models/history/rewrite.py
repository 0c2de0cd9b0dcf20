"""Writes the laid-out past into the schedule, and moves displaced entries to the future."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from models.days import first_day, last_day, to_date
from models.history.assumptions import Assumptions, long_done
from models.history.lanes import LaidOut
from models.history.reconcile import Past
from models.history.reports import PastEntry
from models.plan import Displaced, Entry, Plan
from models.registry import kind_of
from models.remarks import Remark


class Reconciled(NamedTuple):
    """A plan whose past agrees with its facts, so that it can be cut."""

    plan: Plan
    remarks: list[Remark]


def past_of(plan: Plan, assumed: Assumptions) -> Past:
    return Past(plan, assumed, kind_of(plan).work_rules(plan))


def reconcile(plan: Plan, assumed: Assumptions) -> Reconciled:
    past = past_of(plan, assumed)
    laid_out = past.lanes.all()
    entries = {name: entry for entry in plan.schedule for name in entry.activities}
    history = [_entry(one, entries.get(one.activities[0])) for one in laid_out]
    schedule = [*history, *_open_entries(plan, past, assumed)]
    if {id(entry) for entry in schedule} != {id(entry) for entry in plan.schedule}:
        plan = plan.but(schedule=tuple(schedule))
    own = {id(one.entry): one for one in laid_out}
    records = (
        _record(entry, own.get(id(entry)), assumed)
        for lane in past.entries.values()
        for entry in lane
    )
    plan = plan.but(displaced=tuple(filter(None, records)))
    return Reconciled(plan, [*past.remarks, *_comebacks(laid_out, assumed)])


def _entry(laid_out: LaidOut, present: Entry | None) -> Entry:
    """Build a past entry. Notes and labels come from `present`, which has its first activity."""
    past = laid_out.entry
    keys: dict[str, object] = {
        "vessel": past.vessel,
        "start": to_date(laid_out.start),
        "activities": laid_out.activities,
        "setup_days": past.assumption.setup_days,
        "started": True if past.started else None,
        "assumed_done": laid_out.assumed_done or None,
    }
    if present is None:
        return Entry.model_validate(keys | {"end": last_day(laid_out.end)})
    if present.started is False and not past.started:
        del keys["started"]
    if laid_out.assumed_done:
        keys["end"] = last_day(laid_out.end)
    changes = {key: value for key, value in keys.items() if getattr(present, key) != value}
    if present.vessel != past.vessel:
        changes |= {"pinned": None, "sails_on": None}
    return present.but(**changes) if changes else present


def _open_entries(plan: Plan, past: Past, assumed: Assumptions) -> Iterator[Entry]:
    """The entries yet to start. Work that came off a started entry stays unscheduled."""
    done = {name for one in past.lanes.all() for name in one.activities}
    free = {v: max(one.start for one in lane) + 1 for v, lane in past.lanes.of.items() if lane}
    assumptions = {
        a: e.assumption for lane in past.entries.values() for e in lane for a in e.activities
    }
    back = [
        one
        for one in past.lanes.all()
        if not one.entry.room and not assumed.slot_in_history(one.activities[0])
    ]
    for entry in sorted(plan.schedule, key=lambda entry: entry.start):
        names = tuple(name for name in entry.activities if name not in done)
        if not names:
            continue
        vessel, start = entry.vessel, first_day(entry.start)
        was = assumptions.get(names[0])
        if was and (assumed.slot_in_history(names[0]) or entry.started):
            if any(name in done for name in was.activities):
                continue
            vessel, start = was.vessel, was.start
            if start >= was.cutoff:  # the entries ahead of it were pushed by what now comes back
                start += sum(one.end - one.start for one in back if one.entry.vessel == vessel)
        elif was and len(names) < len(entry.activities) and start == was.start:
            continue
        start = max(start, past.today, free.get(vessel, 0))
        keys = {"vessel": vessel, "start": to_date(start), "activities": names}
        changes: dict[str, object] = {k: v for k, v in keys.items() if getattr(entry, k) != v}
        changes |= {key: None for key in ("started", "assumed_done") if getattr(entry, key)}
        yield entry.but(**changes) if changes else entry


def _record(entry: PastEntry, laid_out: LaidOut | None, assumed: Assumptions) -> Displaced | None:
    """Record the assumption if the new schedule differs from it, reusing an unchanged record."""
    was, record, today = entry.assumption, entry.assumption.record, assumed.timeline.horizon.start
    if laid_out is None:
        if record and not record.moved_to:
            return record.but(activities=was.activities)
        was = replace(was, standing_start=None)
        return was.to_record(today, None) if was.start < was.cutoff else None
    place = entry.vessel, laid_out.activities, laid_out.start
    ends = zip(laid_out.activities, laid_out.ends, strict=True)
    aged_alike = long_done(ends, today) == was.long_done
    ends_alike = laid_out.end == was.end if was.assumed_done else not laid_out.assumed_done
    if place == (was.vessel, was.activities, was.start) and aged_alike and ends_alike:
        return None
    slot = assumed.slot_in_history(laid_out.activities[0])
    present = slot and (slot.entry.vessel, slot.entry.activities, slot.start, slot.end)
    if (
        record
        and present == (*place, laid_out.end)
        and (was.abort, was.assumed_done) == (record.abort, record.assumed_done)
    ):
        return record.but(activities=was.activities)
    if was.start < was.cutoff:
        was = replace(was, cutoff=today)
    return was.to_record(today, laid_out.start)


def _comebacks(laid_out: list[LaidOut], assumed: Assumptions) -> Iterator[Remark]:
    for one in laid_out:
        back = [
            a
            for a in one.activities
            if not assumed.slot_in_history(a) and a not in one.entry.reported
        ]
        if back and one.entry.assumption.record:
            words = f"{', '.join(back)} started with {one.entry.vessel} on {to_date(one.start)}"
            yield Remark(f"{words} after all", about=(*back, one.entry.vessel))
