"""The facts that differ between two versions of a plan, in words."""

from collections.abc import Iterator, Sequence

from models.errors import quote
from models.fields import Model
from models.plan import Activity, Outage, Plan, Vessel, Well


def fact_changes(old: Plan, new: Plan) -> Iterator[str]:
    yield from _key_changes("rules", old.rules, new.rules)
    yield from _item_changes("vessel", old.vessels, new.vessels)
    yield from _outage_changes(old, new)
    yield from _item_changes("well", old.wells, new.wells)
    yield from _item_changes("activity", old.activities, new.activities)
    yield from _entry_changes(old, new)
    if [e.model_dump() for e in old.baseline] != [e.model_dump() for e in new.baseline]:
        yield "the baseline is new"


def _item_changes(
    what: str, old: Sequence[Vessel | Well | Activity], new: Sequence[Vessel | Well | Activity]
) -> Iterator[str]:
    before = {item.id: item for item in old}
    for item in new:
        if item.id not in before:
            yield f"{what} {item.id} is new"
        elif item != before[item.id]:
            yield from _key_changes(item.id, before[item.id], item)
    for name in sorted(before.keys() - {item.id for item in new}):
        yield f"{what} {name} is gone"


def _key_changes(name: str, old: Model, new: Model) -> Iterator[str]:
    was, now = (m.model_dump(mode="json", by_alias=True, exclude={"outages"}) for m in (old, new))
    for key, value in now.items():
        if value != was.get(key):
            yield f"{name}: {key} is {_value(value)} (was {_value(was.get(key))})"


def _value(value: object) -> str:
    return "not set" if value is None else quote(value).strip('"')


def _outage_changes(old: Plan, new: Plan) -> Iterator[str]:
    before = {vessel.id: vessel.outages for vessel in old.vessels}
    for vessel in new.vessels:
        gone = [o for o in before.get(vessel.id, ()) if o not in vessel.outages]
        for outage in (o for o in vessel.outages if o not in before.get(vessel.id, ())):
            words = f"{vessel.id} is down {_days(outage)}"
            words += f": {outage.reason}" if outage.reason else ""
            if was := next((o for o in gone if o.id == outage.id), None):
                gone.remove(was)
                words += f" (was {_days(was)})"
            yield words
        for outage in gone:
            yield f"{vessel.id} is no longer down {_days(outage)}"


def _days(outage: Outage) -> str:
    return f"from {outage.from_} until {outage.until}"


def _entry_changes(old: Plan, new: Plan) -> Iterator[str]:
    before = {name: entry for entry in old.schedule for name in entry.activities}
    for entry in new.schedule:
        was = before.get(entry.activities[0])
        subject = f"the entry of {entry.vessel} with {', '.join(entry.activities)}"
        if entry.pinned != (was.pinned if was else None):
            yield f"{subject} is " + (f"pinned to {entry.pinned}" if entry.pinned else "unpinned")
        if entry.started and not (was and was.started and was.start == entry.start):
            yield f"{subject} started on {entry.start}"
