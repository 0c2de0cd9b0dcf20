"""Times routes that may not hold every activity yet, and rejects those that breach a limit."""

from functools import cache, partial

from models.campaigns.facts import Visit
from models.campaigns.timing import Timing, lateness
from models.days import NEVER
from workers.campaigns.travel_matrix import trip_days

Lists = dict[str, list[str]]  # each vessel's activities, in order
Timed = dict[str, Visit]


class RouteTimer:
    """Gives partial routes their earliest days."""

    def __init__(self, timing: Timing) -> None:
        self._timing = timing
        self.trip = cache(partial(trip_days, timing))

    def time(self, routes: Lists) -> Timed | None:
        """None for a breach, for a split `same_vessel` link, or for an order against a link."""
        timed: Timed = {}
        done = dict.fromkeys(routes, 0)
        left = sum(map(len, routes.values()))
        while len(timed) < left:
            before = len(timed)
            for vessel, route in routes.items():
                previous = route[done[vessel] - 1] if done[vessel] else None
                for name in route[done[vessel] :]:
                    if (ready := self._ready(name, vessel, timed)) is None:
                        break
                    free = timed[previous].end if previous else self._timing.vessels[vessel].free
                    if not (visit := self._visit(name, vessel, previous, free, ready)):
                        return None
                    timed[name], previous = visit, name
                    done[vessel] += 1
            if len(timed) == before:
                return None
        return timed

    def finish_alone(self, vessel: str, route: list[str]) -> int:
        """The route's last end if it had no links: 0 if it is empty, NEVER if it breaches."""
        previous, free = None, self._timing.vessels[vessel].free
        for name in route:
            ready = self._timing.activities[name].ready
            if not (visit := self._visit(name, vessel, previous, free, ready)):
                return NEVER
            previous, free = name, visit.end
        return free if route else 0

    def _ready(self, name: str, vessel: str, timed: Timed) -> int | None:
        activity = self._timing.activities[name]
        ready = activity.ready
        for link in activity.after:
            before = timed.get(link.activity)
            if not before or (link.same_vessel and before.vessel != vessel):
                return None
            ready = max(ready, (before.start if link.from_start else before.end) + link.lag)
        return ready

    def _visit(
        self, name: str, vessel: str, previous: str | None, free: int, ready: int
    ) -> Visit | None:
        timing = self._timing
        activity, calendar = timing.activities[name], timing.calendars[vessel]
        trip = self.trip(vessel, previous, name)
        arrival = calendar.work(free, trip) if calendar.outages else free + trip
        visit = Visit(vessel, *calendar.fit(max(ready, arrival), activity.days[vessel]))
        until = timing.vessels[vessel].until
        overruns = until is not None and visit.end > until
        return None if overruns or lateness(activity, visit) else visit
