"""Campaigns for tests: small ones built by hand, random ones, and their optima by enumeration."""

from contextlib import suppress
from itertools import permutations, product
from typing import get_args

from hypothesis import strategies as st

from models.campaigns.plan import Objective
from models.campaigns.timing import Timing
from models.days import Horizon
from models.kind import BrokenResultError
from models.registry import KINDS, parse_plan
from tests.support.plans import TODAY, day, entry

CAMPAIGNS = KINDS["campaign"]
OBJECTIVES = get_args(Objective)
FROM_START = Horizon(TODAY)


def small_campaign(activities, schedule=(), *, vessels=("R1", "R2"), **keys):
    """A campaign that starts TODAY. A vessel may be an id, and an activity a number of days."""
    return parse_plan(
        {
            "name": "small",
            "kind": "campaign",
            "start": day(0),
            "vessels": [{"id": v} if isinstance(v, str) else v for v in vessels],
            "activities": [
                {"id": name} | ({"days": facts} if isinstance(facts, int) else facts)
                for name, facts in activities.items()
            ],
            "schedule": list(schedule),
            **keys,
        }
    )


def visits(plan):
    """Each activity's vessel, start and end, in days from TODAY. The end is the day after."""
    return {
        e.activities[0]: (e.vessel, (e.start - TODAY).days, (e.end - TODAY).days + 1)
        for e in plan.schedule
    }


def whole_problem(plan, horizon=FROM_START, move_cost=0):
    """The plan's draft, and the problem of all its groups."""
    draft = CAMPAIGNS.repair(plan, horizon)
    return draft, draft.problem(draft.groups, move_cost=move_cost)


def every_rank(problem):
    """The rank of every schedule that starts its work as early as it can. For tiny problems."""
    timing = Timing(problem)
    links = [(link, a.id) for a in problem.activities for link in a.after]
    orders = [
        order
        for order in permutations(timing.activities)
        if all(
            order.index(link.activity) < order.index(name)
            for link, name in links
            if not link.is_loose
        )
    ]
    for vessels in product(*(activity.days for activity in problem.activities)):
        homes = dict(zip(timing.activities, vessels, strict=True))
        if all(homes[link.activity] == homes[name] for link, name in links if link.same_vessel):
            for order in orders:
                with suppress(BrokenResultError):
                    yield timing.rank(timing.time((name, homes[name]) for name in order))


@st.composite
def campaign_cases(draw, most_activities=12, most_vessels=4, scheduled=True, loose=False):
    """A campaign with every feature of the format and a planner's mistakes, and its horizon.

    Only a `loose` one has leads, links to an end, and activities that need no vessel.
    """
    random = draw(st.randoms(use_true_random=True))
    vessels = [_vessel(random, number) for number in range(draw(st.integers(1, most_vessels)))]
    wells = [_well(random, number) for number in range(draw(st.integers(0, 5)))]
    activities = []
    for _ in range(draw(st.integers(0, most_activities))):
        activities.append(_activity(random, activities, vessels, wells))
    _free_teams(activities)
    if loose:
        _loosen(random, activities)
    random.shuffle(activities)
    document = {
        "name": "random",
        "kind": "campaign",
        "start": day(-20 if scheduled else 0),
        "rules": _rules(random, wells) | {"objective": draw(st.sampled_from(OBJECTIVES))},
        "vessels": vessels,
        "wells": wells,
        "activities": activities,
        "schedule": _schedule(random, vessels, _on_vessels(activities)) if scheduled else [],
    }
    return parse_plan(document), FROM_START


def _sometimes(random, chance, **keys):
    return keys if random.random() < chance else {}


def _position(random):
    return [random.randint(0, 600) / 2, random.randint(0, 300)]


def _rules(random, wells):
    pairs = [(a["id"], b["id"]) for a in wells for b in wells if a["id"] <= b["id"]]
    travel = [[*pair, random.randint(0, 6)] for pair in pairs if random.random() < 0.3]
    return {"production_until": day(random.randint(20, 120))} | _sometimes(
        random, 0.4, travel=travel
    )


def _vessel(random, number):
    """The first vessel can do everything, so that no activity is left with none."""
    starts = [random.randint(-20, 60) for _ in range(random.choice([0, 0, 1, 3]))]
    outages = [
        {"from": day(s), "until": day(s + random.randint(0, 9)), "planned": random.random() < 0.5}
        for s in starts
    ]
    types = ["drilling", "completion"] if not number or random.random() < 0.7 else ["drilling"]
    return (
        {"id": f"R{number}", "speed": random.choice([80, 200]), "outages": outages}
        | {"days": {kind: random.randint(2, 15) for kind in types}}
        | _sometimes(random, 0.6, family=random.choice("NNS"))
        | _sometimes(random, 0.6, position=_position(random))
        | _sometimes(random, 0.3, **{"from": day(random.randint(-30, 15))})
        | _sometimes(random, 0.15, until=day(random.randint(20, 120)))
        | _sometimes(random, 0.3 * bool(number), max_depth=1000)
    )


def _well(random, number):
    return (
        {"id": f"W{number}", "depth": random.choice([500, 1500]) if number else 500}
        | _sometimes(random, 0.8, due=day(random.randint(-5, 50)))
        | _sometimes(random, 0.3, weight=random.choice([0, 0.5, 3]))
        | _sometimes(random, 0.8, rate=random.choice([1, 2.5, 40]))
        | _sometimes(random, 0.7, position=_position(random))
    )


def _activity(random, earlier, vessels, wells):
    some = ["R0", *(vessel["id"] for vessel in vessels[1:] if random.random() < 0.5)]
    targets = random.sample(earlier, min(len(earlier), random.choice([0, 0, 1, 1, 2])))
    release = random.randint(-30, 40)
    return (
        {"id": f"A{len(earlier)}", "type": random.choice(["drilling", "completion"])}
        | {"after": [_link(random, target["id"]) for target in targets]}
        | _sometimes(random, 0.5, days=random.randint(1, 15))
        | _sometimes(random, 0.2, days={vessel: random.randint(1, 15) for vessel in some})
        | _sometimes(random, 0.8 * bool(wells), well=wells and random.choice(wells)["id"])
        | _sometimes(random, 0.2, position=_position(random))
        | _sometimes(random, 0.4, release=day(release))
        | _sometimes(random, 0.12, latest_start=day(release + random.randint(0, 50)))
        | _sometimes(random, 0.12, deadline=day(release + random.randint(5, 70)))
        | _sometimes(random, 0.15, vessels=some)
        | _sometimes(random, 0.3, opens_well=True)
    )


def _link(random, target):
    if random.random() < 0.5:
        return target
    return (
        {"activity": target}
        | _sometimes(random, 0.5, lag=random.randint(0, 8))
        | _sometimes(random, 0.4, **{"from": "start"})
        | _sometimes(random, 0.3, same_vessel=True)
    )


def _loosen(random, activities):
    tied = _tied(activities)
    for activity in activities:
        activity["after"] = [
            ({"activity": link} if isinstance(link, str) else link)
            | _sometimes(random, 0.4, lag=random.randint(-12, 3))
            | _sometimes(random, 0.5, to="end")
            for link in activity["after"]
        ]
        if activity["id"] not in tied and random.random() < 0.2:
            activity |= {"days": random.choice([0, 0, 7]), "needs_vessel": False}
            activity.pop("opens_well", None)


def _on_vessels(activities):
    return [activity for activity in activities if activity.get("needs_vessel", True)]


def _tied(activities):
    links = [(link, a["id"]) for a in activities for link in a["after"] if isinstance(link, dict)]
    pairs = [(link["activity"], name) for link, name in links if link.get("same_vessel")]
    return {name for pair in pairs for name in pair}


def _free_teams(activities):
    """Any vessel can do the work that same_vessel ties, so no history leaves it with none."""
    tied = _tied(activities)
    for activity in activities:
        if activity["id"] in tied:
            activity["days"] = 2 + len(activity["id"] + activity["type"]) % 7
            activity.pop("vessels", None)
            if activity.get("well"):
                activity["well"] = "W0"


def _schedule(random, vessels, activities):
    tied = _tied(activities)
    free = {vessel["id"]: random.randint(-20, 10) for vessel in vessels}
    schedule = []
    for activity in activities:
        vessel = random.choice(list(free))
        if activity["id"] in tied and free[vessel] <= 0:
            vessel = "R0"  # history on two vessels could tie one activity to both
        start = free[vessel]
        if start < -5 and activity["id"] not in tied and random.random() < 0.3:
            activity["finished_on"] = day(random.randint(-15, -1))
        if random.random() < 0.85:
            pin = random.choice([True, day(start + 3), day(start - 9)])
            schedule.append(
                entry(vessel, start, activity["id"])
                | _sometimes(random, 0.12, pinned=pin)
                | _sometimes(random, 0.25 * (start <= 0), started=True)
            )
            free[vessel] += random.randint(0, 20)
    return schedule
