"""H1, the field thesis's first schedule: a free vessel takes the work with most oil ahead."""

import heapq
from collections import Counter

from models.campaigns.timing import SerialScheduler, Timing, Visits
from workers.campaigns.attempt import Attempt


def dispatch(attempt: Attempt) -> Visits | None:
    """The visits in the order that they were booked, or None if time runs out."""
    timing = attempt.timing
    simulation = _Simulation(timing, max((v.end for v in attempt.given.values()), default=0))
    breadth = Counter(vessel for activity in timing.problem.activities for vessel in activity.days)
    specialists_first = sorted(timing.vessels, key=breadth.__getitem__)
    today = 0
    while simulation.ready:
        if not attempt.seconds_left:
            return None
        today = max(today, heapq.heappop(simulation.events))
        for vessel in specialists_first:
            simulation.offer(vessel, today)
    return simulation.scheduler.visits


class _Simulation:
    def __init__(self, timing: Timing, horizon: int) -> None:
        self._timing, self._horizon = timing, horizon
        activities = timing.activities
        self.scheduler = SerialScheduler(timing)
        self.ready = {name: a.ready for name, a in activities.items() if not a.after}
        self._free = {vessel.id: vessel.free for vessel in timing.problem.vessels}
        self.events = sorted({*self.ready.values(), *self._free.values()})
        self._well_ends: dict[str | None, int] = {}
        self._wells = {well.id: well for well in timing.problem.wells}
        self._work_left: Counter[str | None] = Counter()
        self._successors: dict[str, int] = dict.fromkeys(activities, 0)  # sets, as bits
        for number, (name, activity) in enumerate(reversed(activities.items())):
            self._work_left[activity.place.well] += min(activity.days.values())
            for link in activity.after:
                self._successors[link.activity] |= self._successors[name] | 1 << number

    def offer(self, vessel: str, today: int) -> None:
        if self._free[vessel] > today:
            return
        activities = self._timing.activities
        choices = [
            name
            for name, ready in self.ready.items()
            if ready <= today
            and vessel in activities[name].days
            and self._well_ends.get(activities[name].place.well, today) <= today
        ]
        if choices:
            self._start(max(choices, key=lambda name: self._merit(name, vessel, today)), vessel)
            heapq.heappush(self.events, self._free[vessel])

    def _merit(self, name: str, vessel: str, today: int) -> tuple[float, int, int]:
        activity, oil = self._timing.activities[name], 0.0
        if well := self._wells.get(activity.place.well or ""):
            until = self._horizon if well.counts_until is None else well.counts_until
            oil = (until - today - self._work_left[well.id]) * well.weight
        return oil, self._successors[name].bit_count(), activity.days[vessel]

    def _start(self, name: str, vessel: str) -> None:
        activities, visits = self._timing.activities, self.scheduler.visits
        self.scheduler.book(name, visit := self.scheduler.offer(name, vessel))
        del self.ready[name]
        self._free[vessel] = visit.end
        if well := activities[name].place.well:
            self._well_ends[well] = visit.end
            self._work_left[well] -= min(activities[name].days.values())
        for follower in self._timing.followers.get(name, ()):
            links = activities[follower].after
            if all(link.activity in visits for link in links):
                marks = [
                    (visits[k.activity].start if k.from_start else visits[k.activity].end) + k.lag
                    for k in links
                ]
                self.ready[follower] = max(activities[follower].ready, *marks)
                heapq.heappush(self.events, self.ready[follower])
