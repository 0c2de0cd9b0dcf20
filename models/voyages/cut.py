"""The cut: which entries are history, which may move, and which lie beyond the horizon."""

from dataclasses import dataclass

from models.days import NEVER, Horizon, day_after, first_day
from models.plan import Entry
from models.voyages.plan import VoyagePlan
from models.voyages.terms import Objective
from models.voyages.timing import Voyage, timing_of


@dataclass(frozen=True, slots=True)
class Window:
    """The days that a vessel has for its movable work."""

    opens: int
    closes: int
    until: int  # the end of its contract
    busy_until: int  # the end of its frozen work, or 0 if that is over


@dataclass(frozen=True, slots=True)
class VesselCut:
    """One vessel's entries in their three parts, and its window."""

    frozen: list[tuple[Entry, Voyage]]
    movable: list[Entry]
    tail: list[Entry]
    window: Window


class Cut:
    """A plan on an as-of day, with each vessel's entries as frozen, movable and tail."""

    def __init__(
        self, plan: VoyagePlan, horizon: Horizon, objective: Objective | None = None
    ) -> None:
        """Under `whole_plan` there is no tail. The objective is by default the plan's own."""
        self.objective = objective or plan.rules.objective
        self.movable_until = NEVER if self.objective == "whole_plan" else horizon.end
        self.plan = plan
        self.horizon = horizon
        self.timing = timing_of(plan)
        self.facts = self.timing.facts
        self.baseline_starts = {
            name: first_day(entry.start) for entry in plan.baseline for name in entry.activities
        }
        closes = dict.fromkeys(self.facts.vessels, horizon.end)
        for entry in plan.baseline:
            if first_day(entry.start) < horizon.end:
                closes[entry.vessel] = max(closes[entry.vessel], day_after(entry.end))
        self.vessels = {
            vessel: self._cut_vessel(vessel, entries, closes[vessel])
            for vessel, entries in plan.entries_by_vessel().items()
        }
        self.frozen_ends = dict(self.facts.reported)
        for own in self.vessels.values():
            for _, voyage in own.frozen:
                self.frozen_ends.update(zip(voyage.cargo, voyage.ends, strict=True))
        self.movable = [a for v in self.vessels.values() for e in v.movable for a in e.activities]
        self.tail = [a for v in self.vessels.values() for e in v.tail for a in e.activities]

    def stated_voyages(self) -> dict[str, list[Voyage]]:
        """Each vessel's movable entries, timed from the starts that they state."""
        return {v: list(map(self.timing.as_stated, own.movable)) for v, own in self.vessels.items()}

    def planned_start(self, name: str) -> int:
        """The start of an activity's baseline entry, or its release if it has none."""
        return self.baseline_starts.get(name, self.facts.releases[name])

    def maintenance_floor(self, name: str) -> int:
        """Maintenance with no release of its own waits for its baseline start."""
        waits = self.facts.activities[name].type == "maintenance" and not self.facts.releases[name]
        return self.planned_start(name) if waits else 0

    def _cut_vessel(self, vessel: str, entries: list[Entry], closes: int) -> VesselCut:
        frozen = self._freeze(entries)
        rest = entries[len(frozen) :]
        count = next((n for n in range(len(rest), 0, -1) if self._in_horizon(rest[n - 1])), 0)
        contract = self.facts.vessels[vessel]
        busy_until = max((voyage.end for _, voyage in frozen), default=0)
        window = Window(
            opens=max(self.horizon.start, first_day(contract.from_), busy_until),
            closes=min(closes, day_after(contract.until)),
            until=day_after(contract.until),
            busy_until=busy_until if busy_until > self.horizon.start else 0,
        )
        return VesselCut(frozen, rest[:count], rest[count:], window)

    def _in_horizon(self, entry: Entry) -> bool:
        starts = (first_day(entry.start), *map(self.planned_start, entry.activities))
        return min(starts) < self.movable_until

    def _freeze(self, entries: list[Entry]) -> list[tuple[Entry, Voyage]]:
        frozen = []
        free = 0
        for entry, latest in zip(entries, self._latest_starts(entries), strict=True):
            start = min(max(first_day(entry.start), free), latest)
            if latest == NEVER and start >= self.horizon.start:
                break
            voyage = self.timing.sail_from(entry, start)
            frozen.append((entry, voyage))
            free = max(free, voyage.end)
        return frozen

    def _latest_starts(self, entries: list[Entry]) -> list[int]:
        """How far each entry can be pushed: never past a reported date on it or after it."""
        latest, result = NEVER, []
        reported, progress = self.facts.reported, self.facts.progress
        for entry in reversed(entries):
            start = first_day(entry.start)
            for name in entry.activities:
                if name in reported:
                    latest = min(latest, reported[name] - 1)
                elif name in progress:
                    latest = min(latest, progress[name][0])
            latest = start if entry.started or entry.assumed_done else max(start, latest)
            result.append(latest)
        return result[::-1]
