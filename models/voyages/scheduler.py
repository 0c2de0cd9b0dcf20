"""Gives voyages their earliest days, and writes them back into a plan."""

from collections.abc import Iterable, Mapping, Sequence

from models.days import first_day, last_day, to_date
from models.plan import Entry
from models.voyages.cut import Cut
from models.voyages.plan import VoyagePlan
from models.voyages.timing import Cargo, Voyage

Route = list[Cargo]


class Scheduler:
    """What holds each activity of a cut back, apart from the work before it."""

    def __init__(self, cut: Cut) -> None:
        self.cut = cut
        self.facts = cut.facts
        self.notice_end = cut.horizon.start + cut.facts.rules.notice_days
        self.ready = {
            name: max(release, self.notice_end, cut.maintenance_floor(name))
            for name, release in cut.facts.releases.items()
        }
        self.pins: dict[str, int] = {}
        self.noticed: set[str] = set()  # activities whose entry starts within the notice
        for own in cut.vessels.values():
            for entry in own.movable:
                self._hold(entry, in_tail=False)
            for entry in own.tail:
                self._hold(entry, in_tail=True)

    def _hold(self, entry: Entry, *, in_tail: bool) -> None:
        start = first_day(entry.start)
        if entry.pinned:
            self.pins[entry.activities[0]] = first_day(entry.pinned)
        for name in entry.activities:
            floors = [min(start, self.notice_end), self.cut.maintenance_floor(name)]
            if in_tail:
                floors.append(min(start, self.cut.planned_start(name)))
            self.ready[name] = max(self.facts.releases[name], *floors)
        if self.facts.rules.notice_days and start < self.notice_end:
            self.noticed.update(entry.activities)

    def is_locked(self, cargo: Cargo) -> bool:
        """Whether a voyage must keep its vessel and its activities."""
        return cargo[0] in self.pins or cargo[0] in self.noticed

    def earliest(self, cargo: Cargo) -> int:
        """A pin yields to releases, but to no notice and no baseline."""
        if cargo[0] in self.pins:
            return max(self.pins[cargo[0]], *(self.facts.releases[name] for name in cargo))
        return max(self.ready[name] for name in cargo)

    def time(self, vessel: str, route: Iterable[Cargo], free: int | None = None) -> list[Voyage]:
        """Start each voyage as early as it may, from the window's opening unless told."""
        calendar = self.facts.calendars[vessel]
        free = self.cut.vessels[vessel].window.opens if free is None else free
        voyages = []
        for cargo in route:
            start = calendar.next_working_day(max(free, self.earliest(cargo)))
            voyages.append(self.cut.timing.sail(vessel, cargo, start))
            free = voyages[-1].end
        return voyages

    def write(self, routes: Mapping[str, Sequence[Cargo]]) -> VoyagePlan:
        """The plan with these routes, tail included, after each vessel's frozen work."""
        annotated = {
            entry.activities[0]: entry
            for entry in self.cut.plan.schedule
            if entry.notes is not None or entry.labels is not None
        }
        schedule = []
        for vessel, own in self.cut.vessels.items():
            schedule += [entry.but(**_dates(voyage)) for entry, voyage in own.frozen]
            for voyage in self.time(vessel, routes[vessel]):
                fields = _annotations([annotated[a] for a in voyage.cargo if a in annotated])
                if voyage.cargo[0] in self.pins:
                    fields["pinned"] = to_date(self.pins[voyage.cargo[0]])
                fields |= _dates(voyage) | {"vessel": vessel, "activities": voyage.cargo}
                schedule.append(Entry.model_validate(fields))
        return self.cut.plan.but(schedule=tuple(schedule))


def _dates(voyage: Voyage) -> dict[str, object]:
    return {"start": to_date(voyage.start), "end": last_day(voyage.end), "setup_days": voyage.setup}


def _annotations(entries: list[Entry]) -> dict[str, object]:
    """Notes and labels follow an entry's first activity, and are joined where entries merge."""
    fields: dict[str, object] = {}
    if notes := [entry.notes for entry in entries if entry.notes is not None]:
        fields["notes"] = "\n".join(notes)
    if labels := [entry.labels for entry in entries if entry.labels is not None]:
        fields["labels"] = {key: value for own in labels for key, value in own.items()}
    return fields
