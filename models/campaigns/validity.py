"""What makes a campaign unusable, each with its cause."""

import math
from collections import defaultdict
from collections.abc import Iterator
from graphlib import CycleError
from itertools import combinations, islice, product

from models import limits
from models.campaigns.durations import Vessels
from models.campaigns.facts import PlanFacts, facts_of
from models.campaigns.plan import CampaignActivity, CampaignPlan, CampaignVessel
from models.campaigns.travel import Place
from models.campaigns.union_find import UnionFind
from models.plan import Names

_MOST_REASONS = 4


def unknown_names(plan: CampaignPlan) -> Iterator[str]:
    names = Names(plan)
    for index, activity in enumerate(plan.activities):
        at = f"activities[{index}] ({activity.id})"
        for link in activity.after:
            yield from names.check("activity", link.activity, f"{at}.after")
        for vessel in activity.days if isinstance(activity.days, dict) else ():
            yield from names.check("vessel", vessel, f"{at}.days")
    for index, (one, other, _) in enumerate(plan.rules.travel):
        for well in (one, other):
            yield from names.check("well", well, f"rules.travel[{index}]")


def contradictions(plan: CampaignPlan) -> Iterator[str]:
    """For a plan whose names are all known."""
    facts = facts_of(plan)
    yield from _entries(plan)
    yield from _travel_rows(plan)
    yield from _cycle(facts)
    planned = {name for entry in plan.schedule + plan.baseline for name in entry.activities}
    for index, activity in enumerate(plan.activities):
        at = f"activities[{index}] ({activity.id})"
        if activity.is_off_vessel:
            yield from (f"{at}: {words}" for words in _off_vessel(facts, activity))
        elif not activity.finished_on:
            yield from (f"{at}: {words}" for words in _no_vessel(facts, activity))
            if activity.id not in planned:
                yield from (f"{at}: {words}" for words in _empty_window(activity))
        for link in activity.after:
            if link.same_vessel and facts.off_vessel.activities.keys() & {
                activity.id,
                link.activity,
            }:
                yield f"{at}.after: one end of the link needs no vessel; drop same_vessel"
    yield from _split_groups(facts)
    span, trips = _span_km(facts), _UnlistedTrips(facts)
    for index, vessel in enumerate(plan.vessels):
        at = f"vessels[{index}] ({vessel.id}).speed"
        yield from (f"{at}: {words}" for words in _bad_speed(vessel, span, trips))


def _off_vessel(facts: PlanFacts, activity: CampaignActivity) -> Iterator[str]:
    if not isinstance(activity.days, int):
        yield "it needs no vessel, so its days must be one number; give that"
    waits = facts.off_vessel.waits.get(activity.id, {})
    if activity.opens_well and any(
        (facts.activities[name].well, side, lag + activity.fixed_days) != (activity.well, "end", 0)
        for (name, side), lag in waits.items()
    ):
        yield (
            "it needs no vessel, and so can open its well only at the end of that well's work; "
            "give opens_well to the work itself"
        )


def _entries(plan: CampaignPlan) -> Iterator[str]:
    off_vessel = {activity.id for activity in plan.activities if activity.is_off_vessel}
    for index, entry in enumerate(plan.schedule):
        for name in off_vessel.intersection(entry.activities):
            yield f"schedule[{index}].activities: {name} takes no vessel; remove its entry"
    for key, entries in (("schedule", plan.schedule), ("baseline", plan.baseline)):
        for index, entry in enumerate(entries):
            if len(entry.activities) > 1:
                yield f"{key}[{index}].activities: a campaign's entry holds one; give each its own"
            if entry.setup_days:
                yield f"{key}[{index}].setup_days: a campaign has no setups; remove it"


def _travel_rows(plan: CampaignPlan) -> Iterator[str]:
    seen: dict[frozenset[str], int] = {}
    for index, (one, other, days) in enumerate(plan.rules.travel):
        if (before := seen.setdefault(frozenset((one, other)), days)) != days:
            yield (
                f"rules.travel[{index}]: {one} to {other} takes {days} days here and {before} in "
                "an earlier row; travel is the same both ways, so keep one"
            )


def _cycle(facts: PlanFacts) -> Iterator[str]:
    try:
        _ = facts.link_order
    except CycleError as error:
        members = " after ".join(reversed(error.args[1]))
        yield f"activities: the links form a cycle: {members}; remove one of them"


def _no_vessel(facts: PlanFacts, activity: CampaignActivity) -> Iterator[str]:
    if facts.durations.able(activity.id):
        return
    if not activity.days and not activity.type:
        yield "no vessel can do it; give it days, or a type that a vessel has days for"
        return
    vessels = activity.vessels or facts.vessels
    reasons = [
        f"{name} {facts.durations.obstacle(activity, facts.vessels[name])}"
        for name in islice(vessels, _MOST_REASONS)
    ]
    more = "; and so on" if len(vessels) > _MOST_REASONS else ""
    what = f"this {activity.type}" if activity.type else "it"
    yield f"no vessel can do {what}: {'; '.join(reasons)}{more}"


def _empty_window(activity: CampaignActivity) -> Iterator[str]:
    """Only new work is refused. Once it is planned, a late release is a fact and a breach."""
    for key, last in (("latest_start", activity.latest_start), ("deadline", activity.deadline)):
        if activity.release and last and last < activity.release:
            yield (
                f"its window cannot be met: its {key} ({last}) is before its release "
                f"({activity.release}); correct one of them"
            )


def _split_groups(facts: PlanFacts) -> Iterator[str]:
    groups = UnionFind()
    able = facts.durations.able
    names = [name for name in facts.activities if able(name) and name not in facts.reported]
    for name in names:
        links = facts.activities[name].after
        groups.join(name, *(link.activity for link in links if link.same_vessel))
    for group in groups.split(names):
        if len(group) > 1 and not facts.durations.able_for_all(group):
            yield (
                f"activities: same_vessel ties {', '.join(group)} together, but no vessel can do "
                "them all; drop same_vessel, or let one vessel do them"
            )


def _span_km(facts: PlanFacts) -> float:
    """No trip is longer than this."""
    points = [place.position for place in facts.places.values() if place.position]
    points += [vessel.position for vessel in facts.vessels.values() if vessel.position]
    return math.hypot(*(max(axis) - min(axis) for axis in zip(*points, strict=True)))


class _UnlistedTrips:
    """Finds two activities of a vessel between which only its speed could time the trip."""

    def __init__(self, facts: PlanFacts) -> None:
        self._facts = facts
        self._stops: dict[Vessels, dict[Place, str]] = defaultdict(dict)
        for name, place in facts.places.items():
            if place.position:
                self._stops[facts.durations.able(name)][place] = name
        self._found: dict[tuple[Vessels, ...], tuple[str, str] | None] = {}

    def of(self, vessel: str) -> tuple[str, str] | None:
        own = tuple(able for able in self._stops if vessel in able)
        if own not in self._found:
            stops = {place: name for able in own for place, name in self._stops[able].items()}
            self._found[own] = self._among(stops)
        return self._found[own]

    def _among(self, stops: dict[Place, str]) -> tuple[str, str] | None:
        by_position = defaultdict(list)
        for place in stops:
            by_position[place.position].append(place)
        for here, there in combinations(by_position.values(), 2):
            for one, other in product(here, there):
                if (one.well, other.well) not in self._facts.travel.table:
                    return stops[one], stops[other]
        return None


def _bad_speed(vessel: CampaignVessel, span: float, trips: _UnlistedTrips) -> Iterator[str]:
    if vessel.speed:
        if span > vessel.speed * limits.DAYS:
            yield f"at {vessel.speed:g} km a day, a trip could take over {limits.DAYS:,} days"
    elif vessel.position:
        yield "is missing, though the vessel has a position; give its speed in km a day"
    elif trip := trips.of(vessel.id):
        yield (
            "is missing, though the vessel may sail between the positions of "
            f"{trip[0]} and {trip[1]}; give its speed in km a day"
        )
