"""Which events lie behind a plan's facts."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from datetime import date, timedelta
from typing import NamedTuple

from models.events.envelope import TYPE_PREFIX
from models.explain.ledger import Ledger
from models.fields import Json
from models.plan import Activity, Outage, Vessel

TELLING_TYPES = tuple(
    TYPE_PREFIX + name
    for name in (
        "activity.delayed", "activity.finished", "activity.pinned", "voyage.started",
        "release.shifted", "link.moved", "due.changed", "vessel.down", "vessel.restored",
        "activity.progressed", "activity.assigned", "activity.changed", "well.changed",
    )
)  # fmt: skip
_EDITS = {
    "release": ("release.shifted", "release"),
    "finished_on": ("activity.finished", "on"),
    "due": ("due.changed", "due"),
}


class AppliedEvent(NamedTuple):
    """An event that was applied, so its data is sound."""

    id: str
    type: str
    data: Json


class Evidence:
    """An event is named only while the plan still holds what it said."""

    def __init__(
        self, events: Iterable[AppliedEvent] = (), ledgers: Mapping[str, Ledger] | None = None
    ) -> None:
        """Events come oldest first. A stored plan has ledgers, by well."""
        self.ledgers = ledgers or {}
        self._about: dict[tuple[str, str], list[AppliedEvent]] = defaultdict(list)
        for event in events:
            if event.type in TELLING_TYPES:
                for kind, name, data in _statements(event):
                    self._about[kind, name].append(event._replace(data=data))

    def delays(self, activity: str) -> list[AppliedEvent]:
        return self._about.get(("activity.delayed", activity), [])

    def outage(self, vessel: Vessel, outage: Outage) -> list[AppliedEvent | None]:
        """The last report of the outage, and the return that has set its end since."""
        downs = (
            event
            for event in reversed(self._about.get(("vessel.down", vessel.id), []))
            if (event.data.get("outage") or event.id) == outage.id
            or event.data["from"] == str(outage.from_)
        )
        down = next(downs, None)
        if down and down.data["until"] == str(outage.until):
            return [down]
        return [
            down,
            self._setting("vessel.restored", vessel.id, "on", outage.until + timedelta(1)),
        ]

    def progress(self, activity: str) -> AppliedEvent | None:
        return next(reversed(self._about.get(("activity.progressed", activity), [])), None)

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


def _statements(event: AppliedEvent) -> Iterator[tuple[str, str, Json]]:
    """What an event says, and of what. An edit says what the events for its keys would."""
    kind = event.type.removeprefix(TYPE_PREFIX)
    about = next(event.data[key] for key in ("activity", "vessel", "well") if key in event.data)
    if isinstance(about, str):
        yield "activity.pinned" if kind == "activity.assigned" else kind, about, event.data
        return
    for key in about.keys() & _EDITS.keys():
        kind, its_key = _EDITS[key]
        yield kind, about["id"], {its_key: about[key]}
