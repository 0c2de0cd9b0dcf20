"""Where a vessel is on the as-of day, if its last work is over.

It can only have sailed towards the work that the schedule gave it next. For that work it may have
left at once. For any other it is where it must be by now to keep that start, and turns today.
"""

import math
from collections import defaultdict

from models.campaigns.cut import Cut
from models.campaigns.plan import CampaignPlan
from models.campaigns.travel import Place
from models.plan import Entry

_ROUNDING_KM = 1e-6  # so that a whole number of days to go is not rounded up to one more


class Course:
    """One vessel's whereabouts. Days count from the plan's start.

    Under way, it lies at a `place` of its own. `trips` are the days from there to each well for
    which positions alone would not give them.
    """

    def __init__(self, cut: Cut, vessel: str, heading: str | None) -> None:
        facts, booking = cut.facts, cut.vessels[vessel]
        self._facts, self._speed, self._today = facts, facts.vessels[vessel].speed, cut.today
        self._calendar = facts.calendars[vessel]
        self._origin = self._goal = self.place = facts.place_after(vessel, booking.last)
        self._work_ends = self.free = max(facts.first_day(vessel), booking.end)
        self._is_idle = self.free <= cut.today and bool(self._speed or facts.travel.table)
        self.heading = heading
        self.trips: dict[str, int] = defaultdict(int)
        if self._is_idle:
            leaves = self._set_out(cut, vessel, heading) if heading else cut.today
            self.free = max(leaves, cut.today)

    def arrival(self, there: Place) -> int:
        days = self.trips.get(there.well or "", self._days(self.place, there))
        return self._calendar.work(self.free, days)

    def leaving(self, entry: Entry, arrival: int | None = None) -> Entry:
        """The vessel's next entry. If it cannot sail as soon as it is free, it says when."""
        name = entry.activities[0]
        if name == self.heading and arrival is None:
            return entry if self._is_idle or not entry.sails_on else entry.but(sails_on=None)
        there = self._facts.places[name]
        direct = self._days(self._origin, there)
        arrival = self.arrival(there) if arrival is None else arrival
        # A vessel that has to turn back arrives as if it left its last work that much later.
        leaves = self._calendar.start_of(arrival, direct)
        late = self._calendar.working_days(self._work_ends, leaves) > 0
        if late and (direct or arrival > self._today):
            return entry.but(sails_on=self._facts.date(leaves))
        return entry.but(sails_on=None) if entry.sails_on else entry

    def _set_out(self, cut: Cut, vessel: str, heading: str) -> int:
        """Place the vessel on its way to this work, and return the day on which it leaves."""
        facts, later = self._facts, cut.entries[heading].sails_on
        leaves = max(self.free, facts.day(later)) if later else self.free
        goal = self._goal = facts.places[heading]
        trip = self._days(self._origin, goal)
        sailed = least = min(trip, self._calendar.working_days(leaves, cut.today))
        if not sailed:
            return leaves
        places = set(facts.places.values())
        alone = all(one == goal for one in places if one.well == goal.well)
        if goal.well and (alone or self._is_listed(self._origin, goal)):
            ahead = self._calendar.working_days(cut.today, cut.movable[heading].start)
            least = min(sailed, max(0, trip - ahead))
            self.trips[goal.well] = trip - sailed
        self.place = Place(f"\t{vessel}", self._point(least))  # no id holds a tab
        for there in places if facts.travel.table else ():
            if there.well and there.well != goal.well:
                self.trips[there.well] = max(self.trips[there.well], self._days_after(least, there))
        return leaves

    def _days_after(self, sailed: int, there: Place) -> int:
        """From so many days out: straight there, or by the table, turning back or going on."""
        direct, point = self._days(self._origin, there), self._point(sailed)
        listed = self._is_listed(self._origin, there) or self._is_listed(self._goal, there)
        if point and there.position and self._speed and not listed:
            days = self._days(Place(None, point), there)
        else:
            onward = self._days(self._origin, self._goal) - sailed + self._days(self._goal, there)
            days = min(sailed + direct, onward)
        return max(days, direct - sailed)

    def _point(self, sailed: int) -> tuple[float, float] | None:
        here, there = self._origin.position, self._goal.position
        trip = self._days(self._origin, self._goal)
        if sailed == trip:
            return there
        if not sailed or here is None or there is None or here == there:
            return here
        share = sailed / trip
        if self._speed and not self._is_listed(self._origin, self._goal):
            share = (sailed * self._speed + _ROUNDING_KM) / math.dist(here, there)
        return here[0] + share * (there[0] - here[0]), here[1] + share * (there[1] - here[1])

    def _is_listed(self, here: Place, there: Place) -> bool:
        return (here.well, there.well) in self._facts.travel.table

    def _days(self, here: Place, there: Place) -> int:
        return self._facts.travel.days(here, there, self._speed)


def courses_of(cut: Cut) -> dict[str, Course]:
    headings = {visit.vessel: name for name, visit in reversed(cut.movable.items())}
    return {vessel: Course(cut, vessel, headings.get(vessel)) for vessel in cut.facts.vessels}


def keep_courses(before: Cut, after: Cut) -> CampaignPlan:
    """The later plan, in which a vessel whose next work an event has changed turns today."""
    old, turned = courses_of(before), {}
    for vessel, course in courses_of(after).items():
        name, booking = course.heading, after.vessels[vessel]
        if not name or vessel not in old or name in before.frozen or name == old[vessel].heading:
            continue
        if (booking.last is None or booking.last in before.frozen) and booking.end <= after.today:
            was = old[vessel]
            was.free = after.today  # work that it was still doing is cancelled or handed over
            arrival = was.arrival(after.facts.places[name])
            turned[name] = course.leaving(after.entries[name], arrival)
    schedule = tuple(turned.get(entry.activities[0], entry) for entry in after.plan.schedule)
    return after.plan.but(schedule=schedule) if turned else after.plan
