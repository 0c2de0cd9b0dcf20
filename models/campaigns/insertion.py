"""Finds places for activities that are in no entry."""

from collections import Counter
from contextlib import suppress

from models.campaigns.facts import Visit
from models.campaigns.timing import Timing
from models.campaigns.union_find import UnionFind
from models.days import NEVER
from models.kind import BrokenResultError

# A trial times the whole schedule. This many timings take about a fifth of a second.
_MOST_TIMINGS = 50_000
_FEWEST_TRIALS = 8

Order = list[tuple[str, str]]  # activity and vessel


def same_vessel_groups(timing: Timing) -> dict[str, list[str]]:
    """For each activity, all that `same_vessel` ties to it, itself included."""
    groups = UnionFind()
    for name, activity in timing.activities.items():
        groups.join(name, *(link.activity for link in activity.after if link.same_vessel))
    return {name: group for group in groups.split(timing.activities) for name in group}


def dispatch_keys(timing: Timing) -> dict[str, int]:
    """An order for new work: by release, then by limit, then by what a day of it gains."""
    activities, wells = timing.activities, {well.id: well for well in timing.problem.wells}
    work: Counter[str | None] = Counter()
    for activity in activities.values():
        work[activity.place.well] += min(activity.days.values())

    def urgency(name: str) -> tuple[float, ...]:
        activity = activities[name]
        limits = (activity.latest_start, activity.deadline)
        limit = min((day for day in limits if day is not None), default=NEVER)
        if well := wells.get(activity.place.well or ""):
            due = well.counts_from if timing.problem.objective == "well_delay" else 0
            return activity.ready, limit, due, -well.weight / work[well.id]
        days = min(activity.days.values())
        return activity.ready, limit, NEVER, days if timing.problem.objective == "completion" else 0

    return {name: key for key, name in enumerate(sorted(activities, key=urgency))}


def insert_cheaply(timing: Timing, visits: dict[str, Visit], names: list[str]) -> dict[str, Visit]:
    """Move each of these activities to where it costs least, the others keeping their order.

    A large plan gets an even sample of the places, and much new work is left to the search.
    """
    trials = _MOST_TIMINGS // max(1, len(visits) * len(names))
    if not names or trials < _FEWEST_TRIALS:
        return visits
    groups, best = same_vessel_groups(timing), timing.rank(visits)
    for name in names:
        starts = {other: visit.start for other, visit in visits.items()}
        order = [(other, visits[other].vessel) for other in timing.sort(starts)[0] if other != name]
        vessels = [visits[name].vessel] if len(groups[name]) > 1 else timing.activities[name].days
        places = [(i, vessel) for vessel in vessels for i in _gaps(timing, order, name, vessel)]
        for index, vessel in places[:: -(-len(places) // trials)]:
            with suppress(BrokenResultError):  # a place that contradicts a link to an end
                trial = timing.time([*order[:index], (name, vessel), *order[index:]])
                if (rank := timing.rank(trial)) < best:
                    visits, best = trial, rank
    return visits


def _gaps(timing: Timing, order: Order, name: str, vessel: str) -> list[int]:
    """One index for each place that links allow among the work of the vessel and the well."""
    activity = timing.activities[name]
    index_of = {other: index for index, (other, _) in enumerate(order)}
    first = max((index_of[link.activity] + 1 for link in activity.after), default=0)
    last = min((index_of[other] for other in timing.followers.get(name, ())), default=len(order))
    well = activity.place.well
    return [first] + [
        index + 1
        for index, (other, its_vessel) in enumerate(order[first:last], first)
        if its_vessel == vessel or (well and timing.activities[other].place.well == well)
    ]
