"""Gives a problem's activities their earliest days, and ranks the result.

This is the plain statement of what `problem.py` describes. The kernels restate it for speed.
"""

import heapq
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import count, pairwise

from models.campaigns.calendar import WorkCalendar
from models.campaigns.facts import Visit
from models.campaigns.problem import CampaignProblem, ProblemActivity, ProblemWell
from models.campaigns.travel import Travel
from models.kind import BrokenResultError, Rank, RouteEntry, Routes

Visits = Mapping[str, Visit]

_MOST_PASSES = 50


class Timing:
    """A problem, indexed: it times an order of its activities, and ranks the result."""

    def __init__(self, problem: CampaignProblem) -> None:
        self.problem = problem
        self.vessels = {vessel.id: vessel for vessel in problem.vessels}
        self.activities = {activity.id: activity for activity in problem.activities}
        self.calendars = {v.id: WorkCalendar(v.pauses, v.stops) for v in problem.vessels}
        self.travel = Travel(problem.travel)
        self.followers: dict[str, list[str]] = defaultdict(list)
        for activity in problem.activities:
            for link in activity.after:
                self.followers[link.activity].append(activity.id)

    def time(
        self, order: Iterable[tuple[str, str]], known: Mapping[str, float] | None = None
    ) -> dict[str, Visit]:
        """Time (activity, vessel) pairs. Their order is that on each vessel and each well.

        A lead or a link to an end may come from an activity later in the order. Then passes repeat
        until the days settle, which they never do if the order contradicts the links. Starts
        that are `known` to be feasible show that they will.
        """
        pairs = list(order)
        visits: dict[str, Visit] = {}
        for passes in count():
            scheduler = SerialScheduler(self, visits)
            for name, vessel in pairs:
                scheduler.book(name, scheduler.offer(name, vessel))
            if not scheduler.forward_links or scheduler.visits == visits:
                break
            visits = scheduler.visits
            if passes > min(scheduler.forward_links, _MOST_PASSES) and (
                known is None or any(visit.start > known[a] for a, visit in visits.items())
            ):
                raise BrokenResultError("its order goes against a link")
        return scheduler.visits

    def given(self) -> dict[str, Visit]:
        """The schedule that the problem came with."""
        return self.read({vessel.id: vessel.route for vessel in self.problem.vessels})

    def read(self, routes: Routes) -> dict[str, Visit]:
        """Time routes as early as their order allows, trusting nothing about them."""
        legs = [(vessel, leg) for vessel, own in routes.items() for leg in own]
        if any(len(leg.activities) != 1 for _, leg in legs):
            raise BrokenResultError("it has a leg that does not hold exactly one activity")
        if Counter(leg.activities[0] for _, leg in legs) != Counter(self.activities.keys()):
            raise BrokenResultError("it loses, adds or repeats an activity")
        homes = {leg.activities[0]: vessel for vessel, leg in legs}
        for name, vessel in homes.items():
            activity = self.activities[name]
            if vessel not in activity.days:
                raise BrokenResultError(f"{name} may not go to {vessel}")
            if any(link.same_vessel and homes[link.activity] != vessel for link in activity.after):
                raise BrokenResultError(f"{name} is not on the vessel of the work before it")
        chains = [[leg.activities[0] for leg in own] for own in routes.values()]
        starts = {leg.activities[0]: leg.start for _, leg in legs}
        order, kept = self.sort(starts, chains)
        if not kept:
            raise BrokenResultError("its order goes against a link")
        return self.time(((name, homes[name]) for name in order), starts)

    def routes(self, visits: Visits) -> dict[str, list[RouteEntry]]:
        routes: dict[str, list[RouteEntry]] = {vessel: [] for vessel in self.vessels}
        for name, visit in sorted(visits.items(), key=lambda item: item[1].start):
            routes[visit.vessel].append(RouteEntry((name,), visit.start))
        return routes

    def sort(
        self,
        keys: Mapping[str, float],
        chains: Iterable[Sequence[str]] = (),
        *,
        strict: bool = False,
    ) -> tuple[list[str], bool]:
        """All activities by key, as far as links and chains allow, and whether chains held.

        Where a chain and the links contradict each other, the links win. A lead or a link to an
        end gives way to the keys, unless the sort is `strict`.
        """
        ranks = {name: (key, index, name) for index, (name, key) in enumerate(keys.items())}
        ahead = {later: earlier for chain in chains for earlier, later in pairwise(chain)}
        behind = {earlier: later for later, earlier in ahead.items()}
        waits = dict.fromkeys(self.activities, 0)
        followers = defaultdict(list)
        for name, activity in self.activities.items():
            for link in activity.after:
                if strict or keys[link.activity] <= keys[name] or not link.is_loose:
                    waits[name] += 1
                    followers[link.activity].append(name)
        unlinked = sorted(ranks[name] for name, left in waits.items() if not left)
        free = [rank for rank in unlinked if rank[2] not in ahead]
        order: dict[str, None] = {}
        kept = True
        while len(order) < len(waits):
            stuck = not free
            name = heapq.heappop(unlinked if stuck else free)[2]
            if name in order:
                continue
            kept &= not stuck
            order[name] = None
            _leave_chain(name, ahead, behind)
            freed = [behind[name]] if name in behind else []
            for follower in followers.get(name, ()):
                waits[follower] -= 1
                if not waits[follower]:
                    heapq.heappush(unlinked, ranks[follower])
                    freed.append(follower)
            for other in freed:
                if not waits[other] and other not in ahead:
                    heapq.heappush(free, ranks[other])
        return list(order), kept

    def ended_before(self, name: str) -> list[str]:
        """The activities that links make end before this one starts."""
        return [link.activity for link in self.activities[name].after if link.follows_end]

    def last_openers(self, well: ProblemWell) -> list[str]:
        """Those that links do not put before another of its openers."""
        earlier = {other for name in well.opened_by for other in self.ended_before(name)}
        return [name for name in well.opened_by if name not in earlier]

    def cost(self, visits: Visits) -> float:
        problem = self.problem
        if problem.objective == "makespan":
            return max([problem.makespan_floor, *(visit.end for visit in visits.values())])
        if problem.objective == "completion":
            return sum(visit.end for visit in visits.values())
        if problem.objective == "vessel_days":
            lasts = last_ends(visits)
            return sum(lasts.get(vessel.id, vessel.last_end) for vessel in problem.vessels)
        return sum(w.cost(max(visits[name].end for name in w.opened_by)) for w in problem.wells)

    def breach(self, visits: Visits) -> int:
        days = sum(lateness(self.activities[name], visit) for name, visit in visits.items())
        return days + sum(_past(end, self.vessels[v].until) for v, end in last_ends(visits).items())

    def own_charges(self, visits: Visits) -> float:
        """The charges for change that activities have beside `move_cost`."""
        return sum(
            a.notice_charge * (a.origin != visit.vessel) + a.date_charge * abs(visit.end - end)
            for name, visit in visits.items()
            if (end := (a := self.activities[name]).origin_end) is not None
        )

    def rank(
        self, visits: Visits, move_cost: float | None = None, cost: float | None = None
    ) -> Rank:
        """A `cost` that is given takes the place of that of the planned days."""
        problem = self.problem
        moved = shift = 0
        for name, visit in visits.items():
            activity = self.activities[name]
            moved += activity.origin not in (None, visit.vessel)
            if activity.origin_end is not None:
                shift += abs(visit.end - activity.origin_end)
        total = problem.total(self.cost(visits) if cost is None else cost)
        charge = moved * (problem.move_cost if move_cost is None else move_cost)
        charge += self.own_charges(visits)
        cost = round((-total if problem.maximised else total) + charge, 6)
        tie = sum(visit.end for visit in visits.values()) if problem.objective == "makespan" else 0
        return Rank(self.breach(visits), cost, tie, moved, shift)


class SerialScheduler:
    """Builds a schedule one activity at a time, each after all that its vessel and well have."""

    def __init__(self, timing: Timing, last_pass: Visits | None = None) -> None:
        self._timing, self._last_pass = timing, last_pass or {}
        self.forward_links = 0  # met so far, from activities that were not booked yet
        self._last_visits = {v.id: (v.free, v.place) for v in timing.problem.vessels}
        self._well_ends: dict[str | None, int] = {}
        self.visits: dict[str, Visit] = {}

    def offer(self, name: str, vessel: str) -> Visit:
        """The earliest days on this vessel. Work that is not booked has the last pass's days."""
        timing = self._timing
        activity, calendar = timing.activities[name], timing.calendars[vessel]
        free, here = self._last_visits[vessel]
        trip = timing.travel.days(here, activity.place, timing.vessels[vessel].speed)
        arrival = calendar.work(free, trip) if calendar.outages else free + trip
        ready = max(activity.ready, arrival, self._well_ends.get(activity.place.well, 0))
        days = activity.days[vessel]
        if activity.first_end is not None:
            ready = max(ready, calendar.start_to_reach(activity.first_end, days))
        for link in activity.after:
            if (before := self.visits.get(link.activity)) is None:
                self.forward_links += 1
                before = self._last_pass.get(link.activity)
            if before:
                day = (before.start if link.from_start else before.end) + link.lag
                ready = max(ready, calendar.start_to_reach(day, days) if link.to_end else day)
        return Visit(vessel, *calendar.fit(ready, days))

    def book(self, name: str, visit: Visit) -> None:
        place = self._timing.activities[name].place
        self.visits[name] = visit
        self._last_visits[visit.vessel] = visit.end, place
        if place.well:
            self._well_ends[place.well] = visit.end


def lateness(activity: ProblemActivity, visit: Visit) -> int:
    """The days of breach that are the activity's own."""
    days = _past(visit.start, activity.latest_start) + _past(visit.start, activity.pin)
    return days + _past(visit.end, activity.deadline)


def last_ends(visits: Visits) -> dict[str, int]:
    """The last end of each vessel that has work."""
    lasts: dict[str, int] = {}
    for vessel, _, end in visits.values():
        if end > lasts.get(vessel, end - 1):
            lasts[vessel] = end
    return lasts


def _past(day: int, limit: int | None) -> int:
    return 0 if limit is None or day <= limit else day - limit


def _leave_chain(name: str, ahead: dict[str, str], behind: dict[str, str]) -> None:
    """Close the gap, so that one that jumps the queue takes no others along."""
    earlier, later = ahead.pop(name, None), behind.get(name)
    if later:
        del ahead[later]
    if earlier and later:
        ahead[later], behind[earlier] = earlier, later
    elif earlier:
        del behind[earlier]
