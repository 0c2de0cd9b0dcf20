"""Which vessels must be searched together."""

from models.campaigns.facts import PlanFacts
from models.campaigns.problem import CampaignProblem
from models.campaigns.union_find import UnionFind

NO_FAMILY = "fleet"  # stands for all the vessels that have no family


def groups_of(facts: PlanFacts, problem: CampaignProblem) -> dict[str, list[str]]:
    """The vessels of each group with open work. A group is named for its families."""
    family_of = {vessel.id: vessel.family or NO_FAMILY for vessel in facts.vessels.values()}
    families = UnionFind()
    homes: dict[str, str] = {}
    wells: dict[str, str] = {}
    for activity in problem.activities:
        home, *others = dict.fromkeys(family_of[vessel] for vessel in activity.days)
        homes[activity.id] = home
        families.join(home, *others, *(homes[link.activity] for link in activity.after))
        if activity.place.well:
            families.join(home, wells.setdefault(activity.place.well, home))
    groups: dict[str, list[str]] = {}
    for joined in families.split(dict.fromkeys(family_of.values())):
        if not set(joined).isdisjoint(homes.values()):
            vessels = [vessel for vessel, family in family_of.items() if family in joined]
            groups.setdefault("+".join(sorted(joined)), []).extend(vessels)
    return groups
