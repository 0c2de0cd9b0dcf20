"""Synthetic look-alikes of two theses' unpublished cases. Only their sizes come from the theses."""

from datetime import date, timedelta
from random import Random

from models.fields import Json
from models.plan import Plan
from models.registry import parse_plan

_START = date(2030, 1, 1)
_FIELD_DAYS = 1500
_WELL_SIZES = {1: 3, 2: 8, 3: 24, 4: 14, 5: 62, 6: 1, 7: 1, 12: 1}  # 114 wells, 482 activities
_UNORDERED_SHARE = 0.3


def development(wells: int, rigs: int, boats: int, seed: int = 1) -> Plan:
    """Each well takes a rig and then a boat, with travel between wells and no first trip."""
    random = Random(seed)
    facts, activities = [], []
    for well in (f"W{number}" for number in range(wells)):
        rig = random.randint(30, 120)
        boat = max(1, round(rig * random.uniform(0.15, 0.45)))
        rate = round((rig + boat) * random.uniform(20, 150))
        position = [round(random.uniform(0, 300), 1) for _ in "xy"]
        facts.append({"id": well, "rate": rate, "position": position})
        activities += _chain(well, [("rigs", rig), ("boats", boat)])
    fleet = [vessel | {"speed": 100} for vessel in _fleet(rigs, boats)]
    return _plan(fleet, facts, activities, {"objective": "oil_loss"})


def field(seed: int) -> Plan:
    """114 wells, 5 rigs and 3 boats. In some wells the boat's work may also come a step sooner."""
    random = Random(seed)
    sizes = [size for size, count in _WELL_SIZES.items() for _ in range(count)]
    random.shuffle(sizes)
    facts, activities = [], []
    for number, size in enumerate(sizes):
        stages = [("rigs", random.randint(1, 36)) for _ in range(size)]
        if size > 1:
            stages[-2] = ("boats", random.randint(5, 17))
        chain = _chain(f"W{number}", stages)
        if size > 2 and random.random() < _UNORDERED_SHARE:
            rig, boat, last = chain[-3:]
            boat["after"], last["after"] = rig["after"], [rig["id"], boat["id"]]
        facts.append({"id": f"W{number}", "rate": random.randint(0, 4600)})
        activities += chain
    until = str(_START + timedelta(_FIELD_DAYS - 1))
    rules = {"objective": "production", "production_until": until}
    return _plan(_fleet(5, 3), facts, activities, rules)


def _chain(well: str, stages: list[tuple[str, int]]) -> list[Json]:
    return [
        {"id": f"{well}-{step}", "well": well, "family": family, "days": days}
        | {"after": [f"{well}-{step - 1}"] if step else []}
        for step, (family, days) in enumerate(stages)
    ]


def _fleet(rigs: int, boats: int) -> list[Json]:
    counts = {"rigs": rigs, "boats": boats}
    return [{"id": f"{f}{n}", "family": f} for f, count in counts.items() for n in range(count)]


def _plan(vessels: list[Json], wells: list[Json], activities: list[Json], rules: Json) -> Plan:
    about = {"name": "synthetic", "kind": "campaign", "start": str(_START), "rules": rules}
    return parse_plan(about | {"vessels": vessels, "wells": wells, "activities": activities})
