"""Which events lie behind a plan's facts."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from typing import NamedTuple

from models.events.envelope import TYPE_PREFIX
from models.fields import Json
from models.plan import Activity, Outage, Vessel

TELLING_TYPES = tuple(
    TYPE_PREFIX + name
    for name in (
        "activity.delayed", "activity.finished", "activity.pinned", "voyage.started",
        "release.shifted", "link.moved", "due.changed", "vessel.down",
    )
)  # fmt: skip


class AppliedEvent(NamedTuple):
    """An event that was applied, so its data is sound."""

    id: str
    type: str
    data: Json


class Evidence:
    """An event is named only while the plan still holds what it said."""

    def __init__(self, events: Iterable[AppliedEvent] = ()) -> None:
        """Events come oldest first."""
        self._about: dict[tuple[str, str], list[AppliedEvent]] = defaultdict(list)
        for event in events:
            if event.type in TELLING_TYPES:
                name = next(
                    event.data[k] for k in ("activity", "vessel", "well") if k in event.data
                )
                self._about[event.type.removeprefix(TYPE_PREFIX), name].append(event)

    def delays(self, activity: str) -> list[AppliedEvent]:
        return self._about.get(("activity.delayed", activity), [])

    def outage(self, vessel: Vessel, outage: Outage) -> AppliedEvent | None:
        downs = reversed(self._about.get(("vessel.down", vessel.id), []))
        return next((e for e in downs if (e.data.get("outage") or e.id) == outage.id), None)

    def release(self, activity: Activity) -> AppliedEvent | None:
        return self._setting("release.shifted", activity.id, "release", activity.release)

    def link(self, activity: Activity) -> AppliedEvent | None:
        return self._setting("link.moved", activity.id, "linked_release", activity.linked_release)

    def finish(self, activity: Activity) -> AppliedEvent | None:
        return self._setting("activity.finished", activity.id, "on", activity.finished_on)

    def due(self, well: str, due: date | None) -> AppliedEvent | None:
        return self._setting("due.changed", well, "due", due)

    def start(self, cargo: Iterable[str], day: date) -> AppliedEvent | None:
        found = (self._setting("voyage.started", name, "on", day) for name in cargo)
        return next(filter(None, found), None)

    def pin(self, cargo: Iterable[str]) -> AppliedEvent | None:
        found = (self._about.get(("activity.pinned", name)) for name in cargo)
        return next((events[-1] for events in found if events), None)

    def _setting(self, kind: str, name: str, key: str, day: date | None) -> AppliedEvent | None:
        events = reversed(self._about.get((kind, name), []))
        return next((event for event in events if event.data[key] == str(day)), None)
