"""The rules of a campaign that some methods lack, and how to tell whether a problem has them.

Every method covers the rest: eligibility, days by vessel, releases, links, lags and frozen work.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

from models.campaigns.problem import CampaignProblem, ProblemActivity, ProblemLink
from models.campaigns.travel import Place
from workers.method import Rule


def work_by_well(problem: CampaignProblem) -> dict[str, dict[str, ProblemActivity]]:
    """Each well's activities, each after those that it waits for."""
    work: dict[str, dict[str, ProblemActivity]] = defaultdict(dict)
    for activity in problem.activities:
        if activity.place.well:
            work[activity.place.well][activity.id] = activity
    return work


def unordered_wells(problem: CampaignProblem) -> Iterator[list[str]]:
    """The activities of each well whose links leave their order open."""
    for work in work_by_well(problem).values():
        if not all(_waits_for(later, earlier) for earlier, later in pairwise(work.values())):
            yield list(work)


def _waits_for(later: ProblemActivity, earlier: ProblemActivity) -> bool:
    longest = max(earlier.days.values())
    links = (link for link in later.after if link.activity == earlier.id)
    return any(not link.from_start or link.lag >= longest for link in links)


def is_charged(problem: CampaignProblem) -> bool:
    return bool(problem.move_cost) and any(a.origin for a in problem.activities)


def _links(problem: CampaignProblem) -> Iterator[ProblemLink]:
    return (link for activity in problem.activities for link in activity.after)


def _has_limits(problem: CampaignProblem) -> bool:
    limits = [day for a in problem.activities for day in (a.latest_start, a.deadline, a.pin)]
    return any(day is not None for day in [*limits, *(v.until for v in problem.vessels)])


def has_travel(problem: CampaignProblem) -> bool:
    wells = {place.well for place in _places(problem)}
    if any(days and one in wells and other in wells for one, other, days in problem.travel):
        return True
    positions = {place.position for place in _places(problem)} - {None}
    return len(positions) > 1 and any(vessel.speed for vessel in problem.vessels)


def _places(problem: CampaignProblem) -> list[Place]:
    return [*(a.place for a in problem.activities), *(v.place for v in problem.vessels)]


def has_shortcuts(problem: CampaignProblem) -> bool:
    from workers.campaigns.travel_matrix import (
        TravelMatrix,  # NumPy would slow every command's start
    )

    return has_travel(problem) and TravelMatrix(problem).has_shortcut()


RULES = {
    "travel": Rule("days under way between places", has_travel),
    "shortcuts": Rule("a trip that is longer than one by way of other work", has_shortcuts),
    "limits": Rule("a latest_start, deadline, pin or contract end", _has_limits),
    "same_vessel": Rule(
        "a link that ties two activities to one vessel",
        lambda problem: any(link.same_vessel for link in _links(problem)),
    ),
    "unordered_wells": Rule(
        "a well whose activities are not one chain of end-to-start links",
        lambda problem: any(unordered_wells(problem)),
    ),
    "planned_outages": Rule(
        "an outage that no activity may overlap",
        lambda problem: any(vessel.stops for vessel in problem.vessels),
    ),
    "unplanned_outages": Rule(
        "an outage that pauses work and travel",
        lambda problem: any(vessel.pauses for vessel in problem.vessels),
    ),
    "move_cost": Rule("a charge for each activity that changes vessel", is_charged),
}
