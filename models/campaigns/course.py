"""Where a vessel is on the as-of day, if its last work is over.

It can only have sailed towards the work that the schedule gave it next. For that work it may have
left at once. For any other it is where it must be by now to keep that start, and turns today.
"""

import math
from collections import defaultdict

from models import limits
from models.campaigns.cut import Cut
from models.campaigns.plan import CampaignPlan, Halt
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
        self._vessel, self._last, self._days_out = vessel, booking.last, 0
        if self._is_idle and heading:
            self.free = max(self._set_out(cut, heading), cut.today)
        elif self._is_idle:
            self.free = cut.today
            for halt in cut.plan.halts:
                if (halt.vessel, halt.after) == (vessel, booking.last):
                    self._goal = Place(halt.well, halt.position)
                    self._lie(min(halt.days, self._days(self._origin, self._goal)))

    def arrival(self, there: Place) -> int:
        days = self.trips.get(there.well or "", self._days(self.place, there))
        return self._calendar.work(self.free, days)

    def leaving(self, entry: Entry, arrival: int | None = None) -> Entry:
        """Set `sails_on` on the vessel's next entry, if it cannot sail as soon as it is free."""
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

    def halt(self, after: str | None) -> Halt | None:
        """Where the vessel stays if it gets no work. `after` is its last activity by then."""
        goal, days = self._goal, self._days_out
        if after != self._last and not days:
            goal, days = self._origin, limits.DAYS
        keys = {"vessel": self._vessel, "after": after, "days": days, **goal._asdict()}
        return (
            Halt.model_validate({k: v for k, v in keys.items() if v is not None}) if days else None
        )

    def _set_out(self, cut: Cut, heading: str) -> int:
        """Place the vessel on its way to this work, and return the day on which it leaves."""
        facts, later = self._facts, cut.entries[heading].sails_on
        leaves = max(self.free, facts.day(later)) if later else self.free
        goal = self._goal = facts.places[heading]
        trip = self._days(self._origin, goal)
        sailed = min(trip, self._calendar.working_days(leaves, cut.today))
        if not sailed:
            return leaves
        alone = facts.places_by_well[goal.well] == {goal}
        if goal.well and (alone or self._is_listed(self._origin, goal)):
            ahead = self._calendar.working_days(cut.today, cut.movable[heading].start)
            self._lie(min(sailed, max(0, trip - ahead)))
            self.trips[goal.well] = trip - sailed
        else:  # no row of travel can name the goal, so its position has to give the days
            self._lie(sailed, _ROUNDING_KM)
            self.trips.pop(goal.well or "", None)
        return leaves

    def _lie(self, days_out: int, more_km: float = 0) -> None:
        self._days_out = days_out
        # No id holds a tab.
        self.place = Place(f"\t{self._vessel}", self._point(days_out, more_km))
        for there in set(self._facts.places.values()) if self._facts.travel.table else ():
            if there.well:
                days = self._days_after(days_out, there)
                self.trips[there.well] = max(self.trips[there.well], days)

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

    def _point(self, sailed: int, more_km: float = 0) -> tuple[float, float] | None:
        here, there = self._origin.position, self._goal.position
        trip = self._days(self._origin, self._goal)
        if sailed == trip:
            return there
        if not sailed or here is None or there is None or here == there:
            return here
        share = sailed / trip
        if self._speed and not self._is_listed(self._origin, self._goal):
            share = (sailed * self._speed + more_km) / math.dist(here, there)
        return here[0] + share * (there[0] - here[0]), here[1] + share * (there[1] - here[1])

    def _is_listed(self, here: Place, there: Place) -> bool:
        return (here.well, there.well) in self._facts.travel.table

    def _days(self, here: Place, there: Place) -> int:
        return self._facts.travel.days(here, there, self._speed)


def courses_of(cut: Cut) -> dict[str, Course]:
    headings = {visit.vessel: name for name, visit in reversed(cut.movable.items())}
    return {vessel: Course(cut, vessel, headings.get(vessel)) for vessel in cut.facts.vessels}


def keep_courses(before: Cut, after: Cut) -> CampaignPlan:
    """Set the departure of each vessel whose next work has changed: it turns today."""
    old, turned = courses_of(before), {}
    halts = {halt.vessel: halt for halt in after.plan.halts}
    for vessel, course in courses_of(after).items():
        name, booking, was = course.heading, after.vessels[vessel], old.get(vessel)
        begun = before.frozen.get(name or "")
        if was is None or (begun and begun.vessel == vessel):
            continue
        if name and (name, booking.last) == (was.heading, before.vessels[vessel].last):
            turned[name] = after.entries[name].but(sails_on=before.entries[name].sails_on)
            continue
        if (booking.last is None or booking.last in before.frozen) and booking.end <= after.today:
            was.free = after.today  # work that it was still doing is cancelled or handed over
            if name:
                arrival = was.arrival(after.facts.places[name])
                turned[name] = course.leaving(after.entries[name], arrival)
            elif halt := was.halt(booking.last):
                halts[vessel] = halt
    schedule = tuple(turned.get(entry.activities[0], entry) for entry in after.plan.schedule)
    return after.plan.but(schedule=schedule, halts=tuple(halts.values()))
