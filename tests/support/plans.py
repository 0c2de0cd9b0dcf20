"""Plans for tests: the fixtures, small ones built by hand, and random ones."""

import json
from datetime import date, timedelta
from pathlib import Path

from hypothesis import strategies as st

from models.days import Horizon
from models.registry import parse_plan
from models.voyages.terms import TERMS

FIXTURES = Path(__file__).parents[2] / "fixtures"
TODAY = date(2027, 3, 10)


def fixture(name):
    return json.loads((FIXTURES / name).read_text())


def day(offset):
    """The date so many days after TODAY, as a plan writes it."""
    return str(TODAY + timedelta(offset))


def entry(vessel, start, *activities, **keys):
    return {"vessel": vessel, "start": day(start), "activities": list(activities), **keys}


def small_plan(activities, schedule, *, vessels=("V1", "V2"), **keys):
    """A plan from short forms: a vessel may be an id, and an activity a number of days."""
    return parse_plan(
        {
            "name": "small",
            "vessels": [
                {"family": "north"} | ({"id": v} if isinstance(v, str) else v) for v in vessels
            ],
            "activities": [
                {"id": name} | ({"days": facts} if isinstance(facts, int) else facts)
                for name, facts in activities.items()
            ],
            "schedule": schedule,
            **keys,
        }
    )


def routes(plan):
    """Each vessel's entries as lists of activities."""
    return {v: [list(e.activities) for e in own] for v, own in plan.entries_by_vessel().items()}


def entry_of(plan, activity):
    return next(entry for entry in plan.schedule if activity in entry.activities)


@st.composite
def voyage_cases(draw, most_activities=14):
    """A plan with every feature of the format and a planner's mistakes, and its horizon."""
    random = draw(st.randoms(use_true_random=True))
    vessels = [_vessel(random, number) for number in range(draw(st.integers(1, 5)))]
    wells = [_well(random, number) for number in range(draw(st.integers(0, 5)))]
    count = draw(st.integers(0, most_activities))
    activities = [_activity(random, number, vessels, wells) for number in range(count)]
    document = {
        "name": "random",
        "rules": _rules(random),
        "vessels": vessels,
        "wells": wells,
        "activities": activities,
        "schedule": _schedule(random, vessels, activities),
    }
    if random.random() < 0.3:
        document["baseline"] = _schedule(random, vessels, activities)
    return parse_plan(document), Horizon(TODAY, draw(st.sampled_from([90, 40, 10])))


def _sometimes(random, chance, **keys):
    return keys if random.random() < chance else {}


def _rules(random):
    weights = {term.weight_key: random.choice([0, 0.25, 3]) for term in TERMS}
    setups = {kind: random.randint(0, 9) for kind in ("line", "manifold", "mixed")}
    return (
        _sometimes(random, 0.25, notice_days=random.randint(1, 25))
        | _sometimes(random, 0.2, weights=weights)
        | _sometimes(random, 0.2, setup_days=setups, return_days=random.randint(0, 3))
    )


def _vessel(random, number):
    starts = [random.randint(-20, 80) for _ in range(random.choice([0, 0, 1, 3]))]
    outages = [{"from": day(s), "until": day(s + random.randint(0, 15))} for s in starts]
    return (
        {"id": f"V{number}", "family": random.choice("NNS"), "outages": outages}
        | _sometimes(random, 0.3, **{"from": day(random.randint(-40, 15))})
        | _sometimes(random, 0.2, until=day(random.randint(20, 120)))
        | _sometimes(random, 0.3, capacity=random.choice([60, 150]))
    )


def _well(random, number):
    return (
        {"id": f"W{number}", "type": random.choice(["producer", "producer", "injector"])}
        | _sometimes(random, 0.9, due=day(random.randint(-5, 70)))
        | _sometimes(random, 0.3, weight=random.choice([0, 0.5, 3]))
    )


def _activity(random, number, vessels, wells):
    kind = random.choice(["line"] * 6 + ["manifold", "maintenance"])
    eligible = random.sample([v["id"] for v in vessels], random.randint(1, len(vessels)))
    load = random.choice([0, 25, 100 / 3, 50, 60])
    return (
        {"id": f"A{number}", "type": kind, "days": random.randint(1, 20), "load": load}
        | _sometimes(random, 0.8 * bool(wells), well=wells and random.choice(wells)["id"])
        | _sometimes(random, 0.5, release=day(random.randint(-30, 70)))
        | _sometimes(random, 0.15, deadline=day(random.randint(5, 90)))
        | _sometimes(random, 0.15, vessels=eligible)
    )


def _schedule(random, vessels, activities):
    waiting = [activity["id"] for activity in activities if random.random() < 0.9]
    random.shuffle(waiting)
    free = {vessel["id"]: random.randint(-25, 10) for vessel in vessels}
    schedule = []
    while waiting:
        vessel, size = random.choice(list(free)), random.randint(1, 3)
        start = free[vessel]
        schedule.append(
            entry(vessel, start, *waiting[:size])
            | _sometimes(random, 0.15, setup_days=random.randint(1, 9))
            | _sometimes(random, 0.12, pinned=random.choice([True, day(start + 3), day(start - 9)]))
            | _sometimes(random, 0.2 * (start <= 0), started=True)
        )
        del waiting[:size]
        free[vessel] += random.randint(5, 25 * size)
    return schedule
