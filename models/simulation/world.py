"""One sampled world, told as the events that a fleet would send on the days that it would know."""

from collections import defaultdict
from datetime import date, timedelta

from models.fields import Json
from models.plan import Plan
from models.registry import kind_of
from models.simulation.sampler import Samples
from models.timeline import Timeline

Report = tuple[str, Json]  # an event's type, without the prefix, and its data

_WARNING_DAYS = 10  # of a late release


class World:
    """A breakdown is known on its first day, and an activity's real days on the day after that."""

    def __init__(self, plan: Plan, timeline: Timeline, samples: Samples, number: int) -> None:
        """The world begins on the timeline's as-of day. Work begun by then goes as planned."""
        first, placements = timeline.horizon.as_of, timeline.placements
        self._dated: dict[date, list[Report]] = defaultdict(list)
        self._factors: dict[str, float] = {}
        for activity, factor, slip in zip(
            plan.activities,
            samples.duration_factors[number].tolist(),
            samples.release_slips[number].tolist(),
            strict=True,
        ):
            at = placements.get(activity.id)
            if at and at.span.start >= first.toordinal() and not activity.finished_on:
                self._factors[activity.id] = factor
            if slip and activity.release and at and at.slot.part != "frozen":
                known = activity.release - timedelta(_WARNING_DAYS)
                data = {"activity": activity.id, "release": str(activity.release + timedelta(slip))}
                self._dated[known].append(("release.shifted", data))
        starts, ends = samples.breakdown_starts[number], samples.breakdown_ends[number]
        for vessel, *spans in zip(plan.vessels, starts.tolist(), ends.tolist(), strict=True):
            for start, end in (span for span in zip(*spans, strict=True) if span[0] < span[1]):
                down, last = first + timedelta(start), first + timedelta(end - 1)
                data = {"vessel": vessel.id, "from": str(down), "until": str(last)}
                self._dated[down].append(("vessel.down", data))
        self._dated = {day: own for day, own in self._dated.items() if day > first}

    @property
    def is_over(self) -> bool:
        """Whether all work has begun."""
        return not self._factors

    def news(self, today: date, plan: Plan, timeline: Timeline) -> list[Report]:
        """What becomes known on a day, to a fleet that has been following this schedule."""
        at, day = timeline.placements, today.toordinal()
        begun = [name for name in self._factors if name in at and at[name].span.start < day]
        return self._dated.pop(today, []) + self._durations(plan, begun)

    def everything(self, plan: Plan) -> list[Report]:
        """All that is still to happen, at once."""
        dated = [report for day in sorted(self._dated) for report in self._dated.pop(day)]
        return dated + self._durations(plan, list(self._factors))

    def _durations(self, plan: Plan, names: list[str]) -> list[Report]:
        activities, reports = {activity.id: activity for activity in plan.activities}, []
        for name in names:
            planned = kind_of(plan).planned_days(plan, activities[name])
            if days := max(1, round(planned * self._factors.pop(name))) - planned:
                reports.append(("activity.delayed", {"activity": name, "days": days}))
        return reports
