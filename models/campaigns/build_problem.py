"""States all of a cut's open work as one search problem."""

from functools import cache

from models.campaigns.course import Course, courses_of
from models.campaigns.cut import Cut
from models.campaigns.durations import Vessels
from models.campaigns.problem import (
    CampaignProblem,
    ProblemActivity,
    ProblemLink,
    ProblemVessel,
    ProblemWell,
)
from models.campaigns.union_find import UnionFind
from models.errors import InputError
from models.kind import Origins


def build_problem(cut: Cut, origins: Origins) -> CampaignProblem:
    """The problem has no routes yet, and its `fixed_total` is 0."""
    facts = cut.facts
    names = [name for name in facts.link_order if not cut.is_history(name)]
    allowed = _allowed_vessels(cut, names, origins)
    history = (end for name, end in cut.ends.items() if cut.is_history(name))
    courses = courses_of(cut)
    under_way = [
        (str(course.place.well), well, days)
        for course in courses.values()
        for well, days in course.trips.items()
    ]
    return CampaignProblem(
        objective=facts.rules.objective,
        move_cost=0,
        vessels=[_vessel(cut, vessel, course) for vessel, course in courses.items()],
        activities=[_activity(cut, name, allowed[name], origins) for name in names],
        wells=[well for name in facts.openers if (well := _well(cut, name))],
        travel=[*facts.rules.travel, *under_way],
        makespan_floor=max([0, *history]),
        fixed_total=0,
        milestones=[a.id for a in facts.off_vessel.activities.values() if not a.finished_on],
    )


def _allowed_vessels(cut: Cut, names: list[str], origins: Origins) -> dict[str, Vessels]:
    """Activities that `same_vessel` ties together get the same vessels."""
    groups = UnionFind()
    for name in names:
        links = [link for link in cut.facts.activities[name].after if link.same_vessel]
        groups.join(name, *(link.activity for link in links if not cut.is_history(link.activity)))
    allowed: dict[str, Vessels] = {}

    @cache
    def of_family(vessels: Vessels, family: str) -> Vessels:
        return frozenset(v for v in vessels if cut.facts.vessels[v].family == family)

    for group in groups.split(names):
        vessels = _able_vessels(cut, group)
        # A pin or a family that would leave no vessel gives way to the rules above it.
        for entry in (cut.entries[name] for name in group if name in cut.entries):
            if entry.pinned and entry.vessel in vessels:
                vessels = frozenset([entry.vessel])
        for name in group:
            if family := _family(cut, name, origins):
                within = of_family(vessels, family)
                if (
                    not within
                    and name not in cut.entries
                    and name not in origins
                    and len(group) == 1
                ):
                    raise InputError(
                        f"activities ({name}): no vessel of the family {family} can do it; "
                        "correct its family, or leave it out"
                    )
                vessels = within or vessels
        allowed |= dict.fromkeys(group, vessels)
    return allowed


def _able_vessels(cut: Cut, group: list[str]) -> Vessels:
    facts = cut.facts
    vessels = facts.durations.able_for_all(group)
    if not vessels:
        raise InputError(f"activities: no vessel can do {' and '.join(group)}")
    for name in group:
        for link in facts.activities[name].after:
            if link.same_vessel and (before := cut.frozen.get(link.activity)):
                if before.vessel not in vessels:
                    raise InputError(
                        f"activities ({name}): same_vessel ties it to {before.vessel}, which began "
                        f"{link.activity}, but it cannot go there; drop same_vessel from the link"
                    )
                vessels = frozenset([before.vessel])
    return vessels


def _family(cut: Cut, name: str, origins: Origins) -> str | None:
    was = cut.entries.get(name) or origins.get(name)
    if was and was.vessel in cut.facts.vessels:
        family = cut.facts.vessels[was.vessel].family
        if family or name in cut.entries:
            return family
    return cut.facts.activities[name].family


def _vessel(cut: Cut, name: str, course: Course) -> ProblemVessel:
    facts, booking = cut.facts, cut.vessels[name]
    vessel, calendar = facts.vessels[name], facts.calendars[name]
    free = course.free
    return ProblemVessel(
        id=name,
        free=free,
        place=course.place,
        speed=vessel.speed,
        until=facts.end(vessel.until),
        last_end=booking.end if booking.last else 0,
        pauses=[(down, up) for down, up in calendar.outages if up > free],
        stops=[(down, up) for down, up in calendar.stops if up > free],
        route=[],
    )


def _activity(cut: Cut, name: str, vessels: Vessels, origins: Origins) -> ProblemActivity:
    facts = cut.facts
    activity, entry, origin = facts.activities[name], cut.entries.get(name), origins.get(name)
    pin = facts.day(entry.pinned) if entry and entry.pinned and entry.vessel in vessels else None
    fixed = [link for link in activity.after if cut.is_history(link.activity)]
    waits = [cut.wait(link) for link in fixed if link.to == "start"]
    if activity.well:
        waits.append(cut.wells[activity.well].end)
    return ProblemActivity(
        id=name,
        place=facts.places[name],
        days=facts.durations.table(name, vessels),
        ready=max(cut.today, facts.release(name), pin or 0, *waits),
        first_end=max((cut.wait(link) for link in fixed if link.to == "end"), default=None),
        after=[
            ProblemLink(
                activity=link.activity,
                lag=link.lag,
                from_start=link.from_ == "start",
                same_vessel=link.same_vessel,
                to_end=link.to == "end",
            )
            for link in activity.after
            if not cut.is_history(link.activity)
        ],
        latest_start=facts.day(activity.latest_start) if activity.latest_start else None,
        pin=pin,
        deadline=facts.end(activity.deadline),
        origin=origin.vessel if origin else None,
        origin_end=origin.end - facts.day_zero if origin else None,
    )


def _well(cut: Cut, name: str) -> ProblemWell | None:
    """A well's term of the objective, if it has one that open work can change."""
    facts = cut.facts
    well, openers, objective = facts.wells[name], facts.openers[name], facts.rules.objective
    first, last = 0, None
    if objective == "well_delay" and well.due:
        weight, first = well.weight, facts.day(well.due) + 1
    elif objective == "oil_loss":
        weight, first = well.rate or 0, max(facts.earliest[a][1] for a in openers)
    elif objective == "production":
        weight, last = well.rate or 0, facts.end(facts.rules.production_until)
    else:
        return None
    opened_by = [a for a in openers if not cut.is_history(a)]
    if not weight or not opened_by:
        return None
    return ProblemWell(
        id=name,
        opened_by=opened_by,
        floor=max([0, *(cut.ends[a] for a in openers if cut.is_history(a))]),
        weight=weight,
        counts_from=first,
        counts_until=last,
    )
