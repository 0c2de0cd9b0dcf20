"""A campaign's expected cost: its objective, on the days that its work is expected to end.

The order on each vessel and each well is that of the planned days. The kernels restate this.
"""

import math
from functools import reduce

from models.campaigns.facts import Visit
from models.campaigns.problem import CampaignProblem, ProblemActivity, ProblemLink, ProblemWell
from models.campaigns.timing import Timing, Visits
from models.expected.estimate import LONG_AGO, Estimate, later
from models.expected.moments import Moments

_ROUNDING = 1e-6  # so that a whole day stays that day


class ExpectedDays:
    """The expected start and end of each activity of one schedule."""

    def __init__(self, timing: Timing, moments: Moments, visits: Visits) -> None:
        self._timing, self._moments, self._visits = timing, moments, visits
        self._starts: dict[str, float] = {}
        self.ends: dict[str, Estimate] = {}
        self._last_on_vessel: dict[str, str] = {}
        self._last_on_well: dict[str | None, str] = {}
        for activity in sorted(timing.problem.activities, key=lambda one: visits[one.id].start):
            self._book(activity, visits[activity.id])

    def cost(self) -> float:
        """In the place of `Timing.cost`."""
        problem = self._timing.problem
        if problem.objective == "completion":
            return sum(end.days_past(0) for end in self.ends.values())
        if problem.objective == "vessel_days":
            return sum(finish.days_past(0) for finish in self._finishes(problem))
        if problem.objective == "makespan":
            return reduce(later, self._finishes(problem), Estimate(problem.makespan_floor)).mean
        return sum(map(self._well_cost, problem.wells))

    def _finishes(self, problem: CampaignProblem) -> list[Estimate]:
        lasts = self._last_on_vessel
        return [
            self.ends[lasts[vessel.id]] if vessel.id in lasts else Estimate(vessel.last_end)
            for vessel in problem.vessels
        ]

    def _well_cost(self, well: ProblemWell) -> float:
        openers = self._timing.last_openers(well)
        opening = reduce(later, map(self.ends.__getitem__, openers), LONG_AGO)
        first = max(well.counts_from, well.floor)
        days = opening.days_past(first, well.variance)
        if well.counts_until is not None:
            days -= opening.days_past(max(first, well.counts_until), well.variance)
        return well.cost(first) + well.weight * days

    def _book(self, activity: ProblemActivity, visit: Visit) -> None:
        name, vessel, days = activity.id, visit.vessel, activity.days[visit.vessel]
        risk = self._moments.activities[name]
        overrun = risk.on(vessel, days)
        start = self._ready(activity, visit, days + overrun.mean)
        if risk.release:
            start = risk.release.held_back(start)
        day = math.floor(start.mean + _ROUNDING)
        first, after = self._timing.calendars[vessel].fit(day, days)
        if first > day:
            start = Estimate(first, start.variance)
        self._starts[name] = start.mean
        self.ends[name] = self._moments.end(vessel, start, after - first, overrun)
        self._last_on_vessel[vessel] = name
        if activity.place.well:
            self._last_on_well[activity.place.well] = name

    def _ready(self, activity: ProblemActivity, visit: Visit, work: float) -> Estimate:
        limit = max(activity.ready, (activity.first_end or 0) - work if activity.first_end else 0)
        start = later(self._arrival(activity, visit.vessel), Estimate(limit))
        waits = [(link.activity, self._wait(link, visit, work)) for link in activity.after]
        before = self._last_on_well.get(activity.place.well)
        if before and not any(k.activity == before and k.follows_end for k in activity.after):
            waits.append((before, self.ends[before]))
        for name, day in waits:
            # Work on the same vessel shares its luck, so the two days are not independent.
            shared = self._visits[name].vessel == visit.vessel
            start = (day if day.mean > start.mean else start) if shared else later(start, day)
        return start

    def _arrival(self, activity: ProblemActivity, name: str) -> Estimate:
        timing, last = self._timing, self._last_on_vessel.get(name)
        vessel = timing.vessels[name]
        free = self.ends[last] if last else self._moments.free[name]
        here = timing.activities[last].place if last else vessel.place
        trip = timing.travel.days(here, activity.place, vessel.speed)
        day = math.floor(free.mean + _ROUNDING)
        return free.after(timing.calendars[name].work(day, trip) - day)

    def _wait(self, link: ProblemLink, visit: Visit, work: float) -> Estimate:
        """A link from work that starts no sooner counts by its planned days, lest it circle."""
        before, lag = self._visits[link.activity], link.lag - work * link.to_end
        if link.is_loose and before.start >= visit.start:
            return Estimate((before.start if link.from_start else before.end) + lag)
        end = self.ends[link.activity]
        day = Estimate(self._starts[link.activity], end.variance) if link.from_start else end
        return day.after(lag)
