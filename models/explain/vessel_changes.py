"""What a new schedule asks of each vessel that the old one did not."""

from dataclasses import dataclass
from datetime import date

from models.days import count_days, short_day, to_date
from models.timeline import Lane, Slot, Timeline


@dataclass(frozen=True)
class Order:
    """The first entry of a vessel that is not as it was, and the work that changes hands."""

    vessel: str
    day: date  # the first on which the two schedules differ
    words: str
    takes: tuple[str, ...]
    gives: tuple[str, ...]


def orders(before: Timeline, after: Timeline) -> list[Order]:
    """The most urgent first."""
    old_slots = {lane.vessel.id: lane.slots for lane in before.lanes}
    found = (_order(lane, old_slots.get(lane.vessel.id, ()), before, after) for lane in after.lanes)
    return sorted(filter(None, found), key=lambda order: order.day)


def _order(lane: Lane, old: tuple[Slot, ...], before: Timeline, after: Timeline) -> Order | None:
    today, vessel = after.horizon.start, lane.vessel.id
    new_keys, old_keys = set(map(_key, lane.slots)), set(map(_key, old))
    added = [slot for slot in lane.slots if slot.end > today and _key(slot) not in old_keys]
    dropped = [slot for slot in old if slot.end > today and _key(slot) not in new_keys]
    if not added and not dropped:
        return None
    first = min(slot.start for slot in (*added, *dropped))
    words = _words(next(iter(added), None), next(iter(dropped), None), after.horizon.as_of)
    takes = tuple(f"{name} from {other}" for name, other in _elsewhere(added, before))
    gives = tuple(f"{name} to {other}" for name, other in _elsewhere(dropped, after))
    return Order(vessel, to_date(max(first, today)), words, takes, gives)


def _key(slot: Slot) -> tuple[int, tuple[str, ...]]:
    return slot.start, slot.entry.activities


def _elsewhere(slots: list[Slot], other: Timeline) -> list[tuple[str, str]]:
    return [
        (name, at.vessel)
        for slot in slots
        for name in slot.entry.activities
        if (at := other.placements.get(name)) and at.vessel != slot.entry.vessel
    ]


def _words(new: Slot | None, old: Slot | None, today: date) -> str:
    def cargo(slot: Slot) -> str:
        return ", ".join(slot.entry.activities)

    def day(slot: Slot) -> str:
        return short_day(to_date(slot.start), today)

    if new is None:
        assert old
        return f"no longer does {cargo(old)}, planned for {day(old)}"
    if old and old.start == new.start < today.toordinal():
        return f"goes on with {cargo(new)}, instead of {cargo(old)}"
    verb = "load" if new.spans[0].phase == "setup" else "start"
    words = f"{verb}{'ed' if new.start < today.toordinal() else 's'} {cargo(new)} on {day(new)}"
    if old is None:
        return words
    if cargo(old) == cargo(new):
        days = new.start - old.start
        return f"{words}, {count_days(abs(days))} {'later' if days > 0 else 'sooner'}"
    if old.start == new.start and set(old.entry.activities) == set(new.entry.activities):
        return f"{words}, in this new order"
    return f"{words}, instead of {cargo(old)}" + f" on {day(old)}" * (old.start != new.start)
