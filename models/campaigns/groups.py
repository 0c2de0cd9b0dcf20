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
    joined_tables: set[int] = set()  # activities share their tables of days, which may be long
    for activity in problem.activities:
        home = homes[activity.id] = family_of[next(iter(activity.days))]
        if id(activity.days) not in joined_tables:
            joined_tables.add(id(activity.days))
            families.join(*dict.fromkeys(family_of[vessel] for vessel in activity.days))
        families.join(home, *(homes[link.activity] for link in activity.after))
        if activity.place.well:
            families.join(home, wells.setdefault(activity.place.well, home))
    groups: dict[str, list[str]] = {}
    with_work = set(homes.values())
    for joined in map(set, families.split(dict.fromkeys(family_of.values()))):
        if joined & with_work:
            vessels = [vessel for vessel, family in family_of.items() if family in joined]
            groups.setdefault("+".join(sorted(joined)), []).extend(vessels)
    return groups
