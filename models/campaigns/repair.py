"""Repair: makes a cut feasible with no search, keeping each activity's vessel and order."""

from collections import defaultdict
from collections.abc import Iterator

from models.campaigns.course import courses_of
from models.campaigns.cut import Cut
from models.campaigns.facts import Visit
from models.campaigns.insertion import dispatch_keys, insert_cheaply, same_vessel_groups
from models.campaigns.plan import CampaignPlan
from models.campaigns.timing import SerialScheduler, Timing, Visits, lateness
from models.days import NEVER
from models.kind import BrokenResultError
from models.plan import Entry

# Of a vessel for new work, in all. Beyond that, only the vessels that are free first are asked.
_MOST_OFFERS = 600_000


def settle(cut: Cut) -> Cut:
    """The cut once history no longer moves, so that a repaired plan is cut the same way again.

    Pushing frozen entries and listing them by vessel can change their order, and so what
    pushes what.
    """
    facts = cut.facts
    lanes = {vessel: index for index, vessel in enumerate(facts.vessels)}
    while True:
        frozen = sorted(cut.frozen.items(), key=lambda item: lanes[item[1].vessel])
        if _is_as_stated(cut, [name for name, _ in frozen]):
            return cut
        schedule = [cut.entries[name].but(start=facts.date(visit.start)) for name, visit in frozen]
        schedule += [cut.entries[name] for name in cut.movable]
        again = Cut(cut.plan.but(schedule=tuple(schedule)), cut.horizon, facts)
        if again.frozen == cut.frozen:
            return again
        cut = again


def _is_as_stated(cut: Cut, frozen_by_vessel: list[str]) -> bool:
    """Whether no frozen entry is pushed, and listing them by vessel keeps the order of all."""
    stated = (cut.facts.day(cut.entries[name].start) for name in cut.frozen)
    if any(day != visit.start for day, visit in zip(stated, cut.frozen.values(), strict=True)):
        return False
    listed = sorted([*frozen_by_vessel, *cut.movable], key=cut.starts.__getitem__)
    return listed == list(cut.entries)


def repair(cut: Cut, timing: Timing) -> dict[str, Visit]:
    """Time the movable work in its stated order, and find places for the work that has none."""
    try:
        return _repair(cut, timing, strict=False)
    except BrokenResultError:
        # The stated order contradicts a lead or a link to an end, so every link orders its work.
        return _repair(cut, timing, strict=True)


def _repair(cut: Cut, timing: Timing, *, strict: bool) -> dict[str, Visit]:
    homes = _homes(cut, timing)
    keys: dict[str, float] = {name: visit.start for name, visit in cut.movable.items()}
    if not keys.keys() >= timing.activities.keys():
        keys |= {a: NEVER + key for a, key in dispatch_keys(timing).items() if a not in keys}
    for name, activity in reversed(timing.activities.items()):
        for link in activity.after:
            if link.activity not in cut.movable:
                keys[link.activity] = min(keys[link.activity], keys[name])
    chains = defaultdict(list)
    for name, visit in cut.movable.items():
        if homes.get(name) == visit.vessel:
            chains[visit.vessel].append(name)

    order, _ = timing.sort(keys, chains.values(), strict=strict)
    waiting = [name for name in order if name not in cut.movable or name not in homes]
    groups = same_vessel_groups(timing)
    scheduler = SerialScheduler(timing)
    chooser = _VesselChooser(timing, scheduler, _MOST_OFFERS // max(1, len(waiting)))
    for name in order:
        visit = scheduler.offer(name, homes[name]) if name in homes else chooser.best_offer(name)
        scheduler.book(name, visit)
        chooser.free[visit.vessel] = visit.end
        homes |= dict.fromkeys(groups[name], visit.vessel)
    visits = scheduler.visits
    if scheduler.forward_links:
        pairs = [(name, visits[name].vessel) for name in order]
        visits = timing.time(
            pairs, {name: cut.movable.get(name, visits[name]).start for name in order}
        )
    return insert_cheaply(timing, visits, waiting)


def _homes(cut: Cut, timing: Timing) -> dict[str, str]:
    """The vessel that each activity keeps. A `same_vessel` group follows its first member."""
    groups = same_vessel_groups(timing)
    homes: dict[str, str] = {}
    for name, visit in cut.movable.items():
        if name not in homes and visit.vessel in timing.activities[name].days:
            homes |= dict.fromkeys(groups[name], visit.vessel)
    return homes


class _VesselChooser:
    """Finds the vessel on which new work breaches least, and then ends first."""

    def __init__(self, timing: Timing, scheduler: SerialScheduler, most_offers: int) -> None:
        self._timing, self._scheduler, self._most_offers = timing, scheduler, most_offers
        self.free = {vessel.id: vessel.free for vessel in timing.problem.vessels}

    def best_offer(self, name: str) -> Visit:
        activity = self._timing.activities[name]
        if len(activity.days) <= self._most_offers:
            offers = [self._scheduler.offer(name, vessel) for vessel in activity.days]
        else:
            offers = list(self._offers_of_the_first_free(name))
        return min(offers, key=lambda one: (lateness(activity, one) + self._overrun(one), one.end))

    def _offers_of_the_first_free(self, name: str) -> Iterator[Visit]:
        """A vessel whose contract is over makes no place among them, and is asked last."""
        count = 0
        for vessel in sorted(self._timing.activities[name].days, key=self.free.__getitem__):
            yield (offer := self._scheduler.offer(name, vessel))
            if self._overrun(offer) and self.free[vessel] < NEVER:
                self.free[vessel] = NEVER
            elif (count := count + 1) >= self._most_offers:
                return

    def _overrun(self, visit: Visit) -> int:
        until = self._timing.vessels[visit.vessel].until
        return 0 if until is None else max(0, visit.end - until)


def write(cut: Cut, timing: Timing, visits: Visits) -> CampaignPlan:
    """The plan with these visits after each vessel's frozen work."""
    facts = cut.facts
    lanes: dict[str, list[Entry]] = {vessel: [] for vessel in facts.vessels}
    courses = courses_of(cut)
    timed = [*cut.frozen.items(), *sorted(visits.items(), key=lambda item: item[1].start)]
    for name, visit in timed:
        dates = {"start": facts.date(visit.start), "end": facts.date(visit.end - 1)}
        if entry := cut.entries.get(name):
            if (entry.vessel, entry.start, entry.end) != (visit.vessel, *dates.values()):
                entry = entry.but(vessel=visit.vessel, **dates)
            if entry.pinned and name in visits and timing.activities[name].pin is None:
                entry = entry.but(pinned=None)
        else:
            entry = Entry.model_validate({"vessel": visit.vessel, **dates, "activities": (name,)})
        if name in visits and (course := courses.pop(visit.vessel, None)):
            entry = course.leaving(entry)
        elif name in visits and entry.sails_on:
            entry = entry.but(sails_on=None)
        lanes[visit.vessel].append(entry)
    halts = (course.halt(cut.vessels[vessel].last) for vessel, course in courses.items())
    schedule = (entry for lane in lanes.values() for entry in lane)
    return cut.plan.but(schedule=tuple(schedule), halts=tuple(filter(None, halts)))
