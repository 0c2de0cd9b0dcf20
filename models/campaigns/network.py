"""A campaign as the steps that a simulation times: each trip and each activity."""

from collections import defaultdict

from models.campaigns.course import courses_of
from models.campaigns.cut import Cut
from models.campaigns.plan import After, CampaignPlan
from models.campaigns.timeline import Approach, approaches, timeline
from models.days import Calendar, Horizon, first_day
from models.simulation.network import Network, Outages, Step, Wait
from models.timeline import OffVesselSpan


def network(plan: CampaignPlan, horizon: Horizon) -> Network:
    return _Builder(Cut(plan, horizon)).build()


class _Builder:
    """A campaign counts days from its start, and a network in ordinals: hence each `zero`."""

    def __init__(self, cut: Cut) -> None:
        self._cut, self._facts, self._zero = cut, cut.facts, cut.facts.day_zero
        self._steps = Network(cut.plan, cut.horizon.start)
        self._approaches = list(approaches(cut))
        self._timeline = timeline(cut, self._approaches)
        self._courses = courses_of(cut)
        # With their own links, since work that needs no vessel has real days too.
        self._activities = {activity.id: activity for activity in cut.plan.activities}
        # What the next work on each vessel and each well waits for.
        self._on_vessel: dict[str, list[Wait]] = defaultdict(list)
        self._on_well: dict[str | None, list[Wait]] = defaultdict(list)

    def build(self) -> Network:
        steps, facts, zero = self._steps, self._facts, self._zero
        for vessel, calendar in facts.calendars.items():
            own = ([(zero + a, zero + b) for a, b in s] for s in (calendar.outages, calendar.stops))
            steps.outages[vessel] = Outages(*own)
        for name, end in facts.reported.items():
            steps.settle(("work", name), zero + end, zero + end)
        for approach in self._approaches:
            (self._add_frozen if approach.name in self._cut.frozen else self._add_movable)(approach)
        for span in self._timeline.off_vessel:
            self._add_off_vessel(span)
        for vessel, waits in self._on_vessel.items():
            steps.join(("vessel", vessel), waits)
        for well, names in facts.openers.items():
            steps.join(("well", well), [Wait(("work", a)) for a in names if a in self._cut.ends])
        return steps

    def _add_frozen(self, approach: Approach) -> None:
        steps, name, vessel = self._steps, approach.name, approach.visit.vessel
        activity, key = self._activities[name], ("work", name)
        start, end = self._zero + approach.visit.start, self._zero + approach.visit.end
        if end <= steps.today:
            steps.settle(key, start, end)
            return
        calendar = Calendar(self._facts.vessels[vessel].outages)
        days = self._facts.days(name, vessel)
        if activity.remaining_days and not activity.finished_on:
            done = steps.add(key, steps.remainder(activity, vessel, days, calendar, end))
        elif activity.is_reported or self._cut.entries[name].assumed_done:
            done = steps.settle(key, start, end)
        else:
            draw = steps.draw(activity, vessel, days, calendar.working_days(start, steps.today))
            done = steps.add(key, Step((start, end), start, days, vessel, draw))
        self._on_vessel[vessel].append(done)
        if activity.well:
            self._on_well[activity.well].append(done)

    def _add_movable(self, approach: Approach) -> None:
        steps, name, vessel = self._steps, approach.name, approach.visit.vessel
        activity, slot = self._activities[name], self._timeline.placements[name].slot
        days, waits = self._facts.days(name, vessel), [self._add_trip(approach)]
        waits += [*self._on_well[activity.well], *map(self._link, activity.after)]
        kept = slot.start if slot.hold.cause == "nothing" else 0  # it waits by the planner's choice
        earliest = max(steps.today, self._zero, first_day(slot.entry.pinned), kept)
        draw = steps.draw(activity, vessel, days)
        work = Step(
            (slot.start, slot.end), earliest, days, vessel, draw, waits, [activity], "avoids"
        )
        self._on_vessel[vessel] = [done := steps.add(("work", name), work)]
        if activity.well:
            self._on_well[activity.well] = [done]

    def _add_trip(self, approach: Approach) -> Wait:
        facts, name, vessel = self._facts, approach.name, approach.visit.vessel
        waits, course = self._on_vessel[vessel], self._courses[vessel]
        there, speed = facts.places[name], facts.vessels[vessel].speed
        if waits:
            leaves = facts.first_day(vessel)
            days = facts.travel.days(facts.place_after(vessel, approach.previous), there, speed)
        else:  # it is idle, or on its way already
            leaves = course.free
            days = course.trips.get(there.well or "", facts.travel.days(course.place, there, speed))
        earliest = max(self._zero + leaves, first_day(self._cut.entries[name].sails_on))
        planned = self._zero + approach.leaves, self._zero + approach.arrival
        trip = Step(planned, earliest, days, vessel, waits=waits, at_stops="goes on")
        return self._steps.add(("trip", name), trip)

    def _add_off_vessel(self, span: OffVesselSpan) -> None:
        steps, activity = self._steps, self._activities[span.activity]
        key, days, worked = ("work", activity.id), span.end - span.start, steps.today - span.start
        if activity.finished_on or (days and worked >= days):
            steps.settle(key, span.start, span.end)
            return
        step = Step((span.start, span.end), span.start, days)
        if days:
            step.draw = steps.draw(activity, None, days, max(0, worked))
        if not days or worked <= 0:
            step.earliest, step.released_by = self._zero, [activity]
            step.waits = list(map(self._link, activity.after))
        steps.add(key, step)

    def _link(self, link: After) -> Wait:
        cut, name, from_start = self._cut, link.activity, link.from_ == "start"
        if from_start and (name in cut.frozen or name in self._facts.reported):
            return self._steps.day(self._zero + cut.wait(link))._replace(to_end=link.to == "end")
        return Wait(("work", name), link.lag, from_start, link.to == "end")
