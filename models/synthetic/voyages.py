"""Synthetic voyages plans, shaped like the fleet that Cunha (2017) describes."""

from dataclasses import dataclass
from datetime import date, timedelta
from random import Random

from models.fields import Json
from models.voyages.plan import VoyageRules

_FAMILY_SIZES = (6, 4, 1, 2)  # repeated for larger fleets
_ACTIVITIES_PER_WELL = (2, 2, 3, 3)
_OPEN_WELLS = 4  # how many wells a family works on side by side


@dataclass
class _Work:
    activity: Json
    end: date
    family: int


def generate(name: str, vessels: int, start: date, days: int, seed: int) -> Json:
    """A feasible plan: vessels sail back to back, and wells are due about when they are done."""
    random = Random(seed)
    fleet: list[Json] = []
    schedule: list[Json] = []
    work: list[_Work] = []
    for number, family in enumerate(_families(vessels), 1):
        first = start + timedelta(random.randrange(min(21, days)))
        vessel: Json = {"id": f"V{number:02}", "family": f"F{family + 1}", "from": str(first)}
        fleet.append(vessel | {"day_rate": random.randrange(180_000, 300_001, 10_000)})
        day = first
        while day < start + timedelta(days):
            entry, day = _entry(random, day, family, work)
            schedule.append({"vessel": vessel["id"], **entry})
    wells = _wells(random, work)
    activities = [item.activity for item in work]
    return {
        "format": 1,
        "name": name,
        "kind": "voyages",
        "notes": f"Synthetic data from `tieback generate`, seed {seed}.",
        "vessels": fleet,
        "wells": wells,
        "activities": activities,
        "schedule": schedule,
    }


def _families(vessels: int) -> list[int]:
    families: list[int] = []
    while len(families) < vessels:
        family = families[-1] + 1 if families else 0
        families += [family] * _FAMILY_SIZES[family % len(_FAMILY_SIZES)]
    return families[:vessels]


def _entry(random: Random, start: date, family: int, work: list[_Work]) -> tuple[Json, date]:
    """Add one entry's activities to `work`. Returns the entry and the day after it."""
    rules = VoyageRules()
    cargo: list[Json]
    if random.random() < 0.05:
        deadline = str(start + timedelta(60))
        cargo = [{"type": "maintenance", "days": random.randint(7, 14), "deadline": deadline}]
        setup = back = 0
    else:
        cargo = _cargo(random, start)
        types = {activity["type"] for activity in cargo}
        setup = getattr(rules.setup_days, types.pop() if len(types) == 1 else "mixed")
        back = rules.return_days
    day = start + timedelta(setup)
    names = []
    for activity in cargo:
        day += timedelta(activity["days"])
        names.append(f"A{len(work) + 1:04}")
        work.append(_Work({"id": names[-1], **activity}, day - timedelta(1), family))
    return {"start": str(start), "activities": names}, day + timedelta(back)


def _cargo(random: Random, start: date) -> list[Json]:
    cargo: list[Json] = []
    room = 100
    while room and not (cargo and random.random() < 0.2):
        load = min(room, random.choice((25, 25, 50)))
        room -= load
        cargo.append(
            {
                "type": "manifold" if random.random() < 0.03 else "line",
                "days": random.randint(6, 22),
                "load": load,
                "release": str(start - timedelta(random.randint(0, 60))),
            }
        )
    return cargo


def _wells(random: Random, work: list[_Work]) -> list[Json]:
    """Group lines that end close together into wells. A few wells span two families."""
    groups: list[list[_Work]] = []
    unfilled: dict[int, list[tuple[list[_Work], int]]] = {}
    for item in sorted(work, key=lambda item: item.end):
        if item.activity["type"] != "line":
            continue
        choices = unfilled.setdefault(item.family ^ (random.random() < 0.1), [])
        choices[:] = [(g, n) for g, n in choices if len(g) < n and (item.end - g[0].end).days < 45]
        if len(choices) < _OPEN_WELLS and (not choices or random.random() < 0.3):
            groups.append([])
            choices.append((groups[-1], random.choice(_ACTIVITIES_PER_WELL)))
            groups[-1].append(item)
        else:
            random.choice(choices)[0].append(item)
    wells = []
    for number, group in enumerate(groups, 1):
        due = group[-1].end + timedelta(random.randint(0, 14))
        well: Json = {"id": f"W{number:03}", "type": "injector", "due": str(due)}
        if random.random() < 0.65:
            well |= {"type": "producer", "rate": random.randrange(8_000, 24_001, 1_000)}
        for item in group:
            item.activity["well"] = well["id"]
        wells.append(well)
    return wells
