"""Synthetic oil fields: wells whose stages follow each other on rigs, with one on a boat."""

from datetime import date, timedelta
from random import Random

from models.fields import Json

_STAGES = (1, 2, 3, 4, 5, 6, 7)
_STAGE_WEIGHTS = (3, 8, 24, 14, 62, 2, 1)
_FIELD_KM = 300
_DEEPEST = 1600
_SHALLOW_RIG = 1000
_BUSY = 0.85  # the share of rig days with work; travel and waiting take the rest


def generate(name: str, vessels: int, start: date, days: int, seed: int) -> Json:
    """A field with about `days` of work for its rigs, and no schedule or dues yet."""
    random = Random(seed)
    boats = vessels * 3 // 8
    rigs = vessels - boats
    fleet = [_vessel(random, f"R{n:02}", "rigs") for n in range(1, rigs + 1)]
    fleet += [_vessel(random, f"B{n:02}", "boats") for n in range(1, boats + 1)]
    if rigs > 2:
        fleet[rigs - 1]["max_depth"] = _SHALLOW_RIG
    wells: list[Json] = []
    activities: list[Json] = []
    rig_days = 0
    while rig_days < _BUSY * rigs * days:
        wells.append(_well(random, f"W{len(wells) + 1:03}"))
        stages = _stages(random, wells[-1]["id"], with_boat=boats > 0)
        rig_days += sum(stage["days"] for stage in stages if stage["family"] == "rigs")
        activities += stages
    return {
        "format": 1,
        "name": name,
        "kind": "campaign",
        "notes": f"Synthetic data from `tieback generate`, seed {seed}.",
        "start": str(start),
        "rules": {
            "objective": "oil_loss",
            "production_until": str(start + timedelta(days - 1)),
            "move_cost": 10_000,  # about four days of a typical well's oil
        },
        "vessels": fleet,
        "wells": wells,
        "activities": activities,
    }


def _position(random: Random) -> list[int]:
    return [random.randrange(_FIELD_KM), random.randrange(_FIELD_KM)]


def _vessel(random: Random, name: str, family: str) -> Json:
    rig = family == "rigs"
    return {
        "id": name,
        "family": family,
        "position": _position(random),
        "speed": 250 if rig else 450,
        "day_rate": random.randrange(*((300_000, 480_001) if rig else (80_000, 160_001)), 10_000),
    }


def _well(random: Random, name: str) -> Json:
    well: Json = {"id": name, "position": _position(random)}
    well["depth"] = random.randrange(100, _DEEPEST + 1, 50)
    if random.random() < 0.1:
        return well | {"type": "injector"}
    return well | {"type": "producer", "rate": random.randrange(100, 4601, 10)}


def _stages(random: Random, well: str, *, with_boat: bool) -> list[Json]:
    count = random.choices(_STAGES, _STAGE_WEIGHTS)[0]
    labels = [*(f"drilling{n}" for n in range(1, count - 1)), "tree", "completion"][-count:]
    stages: list[Json] = []
    for label in labels:
        stage: Json = {"id": f"{well}-{label}", "type": label.rstrip("0123456789"), "well": well}
        if label == "tree":
            stage |= {"days": random.randint(5, 17), "family": "boats" if with_boat else "rigs"}
        else:
            stage |= {"days": random.randint(1, 36), "family": "rigs"}
        if stages:
            stage["after"] = [stages[-1]["id"]]
        stages.append(stage)
    stages[-1]["opens_well"] = True
    return stages
