"""The sets of vessels that share work, such as the rigs and the boats of a field."""

from typing import NamedTuple

from models.campaigns.problem import CampaignProblem
from models.campaigns.union_find import UnionFind


class Pool(NamedTuple):
    """Vessels that can take each other's work, directly or by way of others."""

    vessels: list[str]
    activities: list[str]  # all that these vessels can do, and that no other can


def pools_of(problem: CampaignProblem) -> list[Pool]:
    sets = UnionFind()
    for vessels in dict.fromkeys(tuple(activity.days) for activity in problem.activities):
        sets.join(*vessels)
    work: dict[str, list[str]] = {}
    for activity in problem.activities:
        work.setdefault(sets.leader(next(iter(activity.days))), []).append(activity.id)
    fleets = sets.split(vessel.id for vessel in problem.vessels)
    return [Pool(own, names) for own in fleets if (names := work.get(sets.leader(own[0])))]
