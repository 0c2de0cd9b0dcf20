"""Small synthetic plans that state their risks, for living through with and without them."""

from datetime import date
from random import Random

from daemon.backtest.runs import Setup
from models.days import Horizon
from models.fields import Json
from models.plan import Plan
from models.registry import KINDS, parse_plan

START = date(2027, 9, 1)  # so that winter falls within the work
CASES = {  # the kind, its vessels, its days of work, its rules, and an event's iterations
    "whole_plan": ("voyages", 6, 200, {"objective": "whole_plan"}, 50),
    "oil_loss": ("campaign", 5, 240, {"objective": "oil_loss", "steadiness": 1}, 10),
}
SETS = (  # a case, and its risks
    *(("whole_plan", risks) for risks in ("default", "longer", "skewed")),
    *(("oil_loss", risks) for risks in ("default", "skewed")),
)

_LONGER = {"duration": [0.8, 1.1, 2], "breakdowns_per_year": 4}
_WINTER = {"weather": dict.fromkeys(("dec", "jan", "feb"), 0.15), "weather_spell_days": 5}
_UNRELIABLE = {"breakdowns_per_year": 8, "breakdown_days": [5, 20]}
_HARD_WELLS = 0.3  # the share of wells whose work has a long tail
_LONG_TAIL = {"days_p10": 0.9, "days_p50": 1.25, "days_p90": 3}  # times the planned days


def setup_for(case: str, risks: str, seed: int) -> Setup:
    """Each seed has a plan of its own."""
    kind, vessels, days, rules, iterations = CASES[case]
    plan: Plan = KINDS[kind].generate(name=case, vessels=vessels, start=START, days=days, seed=seed)
    document = plan.to_json()
    document["rules"] = document.get("rules", {}) | rules | {"uncertainty": {}}
    if risks == "longer":
        document["rules"]["uncertainty"] = _LONGER
    if risks == "skewed":
        _skew(document, Random(seed))
    return Setup(parse_plan(document), Horizon(START), iterations, seed, days=3 * days)


def _skew(document: Json, random: Random) -> None:
    document["rules"]["uncertainty"] = _WINTER
    document["vessels"][0] |= _UNRELIABLE
    wells = [well["id"] for well in document["wells"]]
    hard = set(random.sample(wells, round(_HARD_WELLS * len(wells))))
    for activity in document["activities"]:
        if activity.get("well") in hard:
            activity |= {key: round(one * activity["days"], 1) for key, one in _LONG_TAIL.items()}
