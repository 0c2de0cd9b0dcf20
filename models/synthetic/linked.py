"""A synthetic rig campaign, and the voyages that wait on its wells."""

from datetime import date, timedelta
from random import Random

from models.fields import Json
from models.plan import Link, Plan
from models.registry import KINDS, parse_plan

_LEAD_DAYS = 60  # the rigs begin this long before the vessels
_MOST_SLACK = 4  # days between a completion and the voyage that waits on it
_FIELD_KM = 170
_RIG_SPEED = 250  # crosses the field in a day


def generate_pair(
    *, name: str, vessels: int, start: date, days: int, seed: int
) -> tuple[Plan, Plan]:
    """The rig plan `NAME-rigs`, then the vessel plan `NAME`. Both are scheduled and feasible."""
    voyages = KINDS["voyages"].generate(
        name=name, vessels=vessels, start=start, days=days, seed=seed
    )
    random = Random(seed)
    completed = {
        well: needed - timedelta(1 + random.randint(0, _MOST_SLACK))
        for well, needed in _first_voyages(voyages).items()
    }
    document = _campaign(random, voyages, completed) | {
        "name": f"{name}-rigs",
        "notes": voyages.notes,
        "start": str(start - timedelta(_LEAD_DAYS)),
    }
    activities = tuple(
        activity.but(
            release_after=Link(plan=document["name"], activity=f"{activity.well}-completion"),
            linked_release=completed[activity.well] + timedelta(1),
        )
        if activity.well
        else activity
        for activity in voyages.activities
    )
    return parse_plan(document), voyages.but(activities=activities)


def _first_voyages(voyages: Plan) -> dict[str, date]:
    """The day on which the first line of each well is loaded."""
    well_of = {activity.id: activity.well for activity in voyages.activities}
    first: dict[str, date] = {}
    for entry in sorted(voyages.schedule, key=lambda entry: entry.start):
        for well in filter(None, map(well_of.get, entry.activities)):
            first.setdefault(well, entry.start)
    return first


def _campaign(random: Random, voyages: Plan, completed: dict[str, date]) -> Json:
    """One rig drills and completes each well, from the day that its permit allows."""
    facts = {well.id: well.to_json() for well in voyages.wells}
    lengths = {well: (random.randint(12, 26), random.randint(6, 14)) for well in completed}
    spuds = {well: last - timedelta(sum(lengths[well]) - 1) for well, last in completed.items()}
    free: dict[str, date] = {}
    wells: list[Json] = []
    activities: list[Json] = []
    schedule: list[Json] = []
    for well in sorted(spuds, key=spuds.__getitem__):
        spud, (drilling, completion) = spuds[well], lengths[well]
        rig = next((rig for rig, day in free.items() if day < spud), f"R{len(free) + 1:02}")
        free[rig] = completed[well] + timedelta(1)
        wells.append(facts[well] | {"due": str(completed[well]), "position": _position(random)})
        first, second = f"{well}-drilling", f"{well}-completion"
        activities += [
            {"id": first, "type": "drilling", "well": well, "days": drilling, "release": str(spud)},
            {
                "id": second,
                "type": "completion",
                "well": well,
                "days": completion,
                "after": [first],
            },
        ]
        schedule += [
            {"vessel": rig, "start": str(spud), "activities": [first]},
            {"vessel": rig, "start": str(spud + timedelta(drilling)), "activities": [second]},
        ]
    rigs = [
        {"id": rig, "family": "rigs", "position": _position(random), "speed": _RIG_SPEED}
        for rig in free or ["R01"]
    ]
    return {
        "kind": "campaign",
        "rules": {"objective": "well_delay", "move_cost": 1},
        "vessels": rigs,
        "wells": wells,
        "activities": activities,
        "schedule": schedule,
    }


def _position(random: Random) -> list[int]:
    return [random.randrange(_FIELD_KM), random.randrange(_FIELD_KM)]
