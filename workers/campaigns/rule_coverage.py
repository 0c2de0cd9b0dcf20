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
    return any(k.follows_end or (k.lag >= longest and not k.to_end) for k in links)


def is_charged(problem: CampaignProblem) -> bool:
    return bool(problem.move_cost) and any(a.origin for a in problem.activities)


def own_charges(problem: CampaignProblem) -> set[float]:
    return {charge for a in problem.activities for charge in (a.notice_charge, a.date_charge)} - {0}


def _links(problem: CampaignProblem) -> Iterator[ProblemLink]:
    return (link for activity in problem.activities for link in activity.after)


def _has_finish_links(problem: CampaignProblem) -> bool:
    from_history = any(activity.first_end is not None for activity in problem.activities)
    return from_history or any(link.to_end for link in _links(problem))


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
    "milestones": Rule(
        "a milestone, or other work that needs no vessel", lambda problem: bool(problem.milestones)
    ),
    "leads": Rule(
        "a link with a negative lag", lambda problem: any(k.lag < 0 for k in _links(problem))
    ),
    "finish_links": Rule("a link to an activity's end, FF or SF", _has_finish_links),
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
    "steadiness": Rule(
        "charges for short notice and for moving a well's date",
        lambda problem: bool(own_charges(problem)),
    ),
    "uncertainty": Rule(
        "stated risks, for which a search seeks the least expected cost",
        lambda problem: problem.moments is not None,
    ),
}
