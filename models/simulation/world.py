"""One sampled world, told as the events that a fleet would send on the days that it would know."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, timedelta

import numpy as np

from models.fields import Json
from models.plan import Plan
from models.registry import kind_of
from models.risks import Risks
from models.simulation.sampler import RealDays, Samples
from models.timeline import Timeline

Report = tuple[str, Json]  # an event's type, without the prefix, and its data

_WARNING_DAYS = 10  # of a late release


class World:
    """An outage is known on its first day, and an activity's real days on the day after that."""

    def __init__(self, plan: Plan, timeline: Timeline, samples: Samples, number: int) -> None:
        """The world begins on the timeline's as-of day. Work begun by then goes as planned."""
        first, placements, starts = timeline.horizon.as_of, timeline.placements, _starts(timeline)
        # The plan that lives through this world may state other risks, or none.
        self._risks, self._activities = Risks(plan), {a.id: a for a in plan.activities}
        self._dated: dict[date, list[Report]] = defaultdict(list)
        self._ranks: dict[str, float] = {}
        for activity, rank, slip in zip(
            plan.activities,
            samples.duration_ranks[number].tolist(),
            samples.release_slips[number].tolist(),
            strict=True,
        ):
            if starts.get(activity.id, 0) >= first.toordinal() and not activity.finished_on:
                self._ranks[activity.id] = rank
            at = placements.get(activity.id)
            if slip and activity.release and not (at and at.slot.part == "frozen"):
                known = max(activity.release - timedelta(_WARNING_DAYS), first + timedelta(1))
                data = {"activity": activity.id, "release": str(activity.release + timedelta(slip))}
                self._dated[known].append(("release.shifted", data))
        for vessel, reason, start, end in _outages(plan, samples, number):
            down, last = first + timedelta(start), first + timedelta(end - 1)
            data = {"vessel": vessel, "from": str(down), "until": str(last)}
            self._dated[down].append(("vessel.down", data | {"outage": f"{reason} on {down}"}))

    @property
    def is_over(self) -> bool:
        """Whether all work has begun."""
        return not self._ranks

    def news(self, today: date, plan: Plan, timeline: Timeline) -> list[Report]:
        """What becomes known on a day, to a fleet that has been following this schedule."""
        starts, day = _starts(timeline), today.toordinal()
        begun = [name for name in self._ranks if starts.get(name, day) < day]
        return self._dated.pop(today, []) + self._durations(plan, begun)

    def everything(self, plan: Plan) -> list[Report]:
        """All that is still to happen, at once."""
        dated = [report for day in sorted(self._dated) for report in self._dated.pop(day)]
        return dated + self._durations(plan, list(self._ranks))

    def _durations(self, plan: Plan, names: list[str]) -> list[Report]:
        if not names:
            return []
        activities = {activity.id: activity for activity in plan.activities}
        vessels = {name: entry.vessel for entry in plan.schedule for name in entry.activities}
        planned = {name: kind_of(plan).planned_days(plan, activities[name]) for name in names}
        distributions = [
            self._risks.real_days(self._activities[name], vessels.get(name), days)
            for name, days in planned.items()
        ]
        (real,) = RealDays(distributions).at(np.array([[self._ranks.pop(a) for a in names]]))
        return [
            ("activity.delayed", {"activity": name, "days": days - planned[name]})
            for name, days in zip(names, real.tolist(), strict=True)
            if days != planned[name]
        ]


def _starts(timeline: Timeline) -> dict[str, int]:
    """Of all work that takes days."""
    starts = {span.activity: span.start for span in timeline.off_vessel if span.end > span.start}
    return starts | {name: at.span.start for name, at in timeline.placements.items()}


def _outages(plan: Plan, samples: Samples, number: int) -> Iterator[tuple[str, str, int, int]]:
    """Each with its vessel, its reason, its start and its end."""
    changes = np.flatnonzero(np.diff(samples.bad_weather[number], prepend=False, append=False))
    starts, ends = samples.breakdown_starts[number], samples.breakdown_ends[number]
    for vessel, *spans in zip(plan.vessels, starts.tolist(), ends.tolist(), strict=True):
        for start, end in (span for span in zip(*spans, strict=True) if span[0] < span[1]):
            yield vessel.id, "breakdown", start, end
        for start, end in changes.reshape(-1, 2).tolist():
            yield vessel.id, "weather", start, end
