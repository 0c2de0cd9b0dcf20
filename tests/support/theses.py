"""Campaigns for the theses' methods: their check cases, and random ones cut to what each covers."""

import os
from pathlib import Path

from hypothesis import HealthCheck, Phase, settings

from models.days import Horizon
from models.files.inputs import read_plan
from models.registry import parse_plan
from tests.support.campaigns import CAMPAIGNS, FROM_START, small_campaign, whole_problem
from tests.support.plans import TODAY, day
from workers.method import Budget
from workers.registry import METHODS_BY_KIND, load

METHODS = METHODS_BY_KIND["campaign"].methods
DRILLSHIPS = Path(__file__).parents[2] / "fixtures" / "drillships"
MORE = int(os.environ.get("TIEBACK_TEST_MORE", "1"))  # times the examples, for a longer hunt
UNHURRIED = Budget(seconds=120)


def horizon_for(plan):
    return FROM_START if plan.schedule else Horizon(plan.start)


def run(method, plan, budget=UNHURRIED, move_cost=0):
    """The method's result, which must give a plan that passes `check`."""
    horizon = horizon_for(plan)
    draft, problem = whole_problem(plan, horizon, move_cost)
    result = load("campaign", method)(problem, budget)
    assert not CAMPAIGNS.check(draft.adopt(result.routes).plan, horizon).broken
    assert draft.rank(result.routes, move_cost) <= draft.rank({}, move_cost)
    return result


def seeded(examples):
    return settings(
        max_examples=examples * MORE,
        derandomize=True,
        deadline=None,
        database=None,
        phases=[Phase.generate],
        suppress_health_check=list(HealthCheck),
    )


def steps(count):
    return Budget(seconds=None, iterations=count)


def drillships(case, objective="makespan"):
    return with_objective(read_plan(DRILLSHIPS / f"{case}.json"), objective)


def with_objective(plan, objective):
    return plan.but(rules=plan.rules.but(objective=objective))


def bucket_case():
    """Carrilho's day 1 is day 0 here, so ends count alike."""
    jobs = {"1": (8, 5, 8), "2": (5, 6, 25), "3": (7, 2, 20), "4": (6, 1, 30)}
    activities = {name: job(*facts) for name, facts in jobs.items()}
    activities["1"]["vessels"] = activities["2"]["vessels"] = ["M1"]
    activities["4"]["after"] = [{"activity": "1", "lag": 8, "from": "start"}]
    stop = {"from": day(11), "until": day(13), "planned": True}
    machines = [{"id": "M1"}, {"id": "M2", "from": day(2), "outages": [stop]}]
    vessels = [machine | {"until": day(39)} for machine in machines]
    return small_campaign(activities, vessels=vessels, rules={"objective": "completion"})


def deadline_case():
    activities = {"1": job(8, 1, 8), "2": job(9, 1, 1)}
    vessels = [{"id": "M1", "until": day(39)}]
    return small_campaign(activities, vessels=vessels, rules={"objective": "completion"})


def job(days, first_start, last_start):
    return {"days": days, "release": day(first_start - 1), "latest_start": day(last_start - 1)}


def staged_field(stages, rates, vessels, **rules):
    """`stages` has each well's chain of (days, vessels)."""
    activities = {
        f"W{well}-{stage}": {"days": days, "well": f"W{well}", "vessels": own}
        | ({"after": [f"W{well}-{stage - 1}"]} if stage else {})
        for well, chain in enumerate(stages, 1)
        for stage, (days, own) in enumerate(chain)
    }
    wells = [{"id": f"W{well}", "rate": rate} for well, rate in enumerate(rates, 1)]
    return small_campaign(activities, vessels=vessels, wells=wells, rules=rules)


def development_case(name):
    rigs, days, rates, travel = {
        "A": (["R1", "R2"], [(10, 3), (6, 4), (8, 2)], [5, 3, 4], {"12": 1, "23": 1, "13": 2}),
        "B": (["R1"], [(1, 1), (1, 1)], [1, 1], {"12": 3}),
    }[name]
    stages = [[(rig, rigs), (boat, ["B"])] for rig, boat in days]
    rows = [[f"W{one}", f"W{other}", trip] for (one, other), trip in travel.items()]
    return staged_field(stages, rates, [*rigs, "B"], objective="oil_loss", travel=rows)


def field_case_a():
    facts = [("W1", "R1", []), ("W1", "R2", []), ("W1", "R2", ["1", "2"])]
    facts += [("W2", "R1", []), ("W2", "R1", ["4"])]
    activities = {
        str(number): {"days": 5, "well": well, "vessels": [vessel], "after": after}
        for number, (well, vessel, after) in enumerate(facts, 1)
    }
    wells = [{"id": "W1", "rate": 10}, {"id": "W2", "rate": 10}]
    rules = {"objective": "production", "production_until": day(49)}
    return small_campaign(activities, wells=wells, rules=rules)


def field_case_b():
    rigs = ["R1", "R2"]
    stages = [[(a, rigs), (b, ["B"]), (c, rigs)] for a, b, c in [(10, 7, 2), (15, 1, 2)]]
    rules = {"objective": "production", "production_until": day(24)}
    return staged_field(stages, [1, 2], [*rigs, "B"], **rules)


def generated_field(vessels, days, objective, seed=1):
    plan = CAMPAIGNS.generate(name="field", vessels=vessels, start=TODAY, days=days, seed=seed)
    return with_objective(plan.but(schedule=(), baseline=()), objective)


def cut_to(plan, method):
    """The plan without the rules that the method lacks, and with an objective that it has."""
    row, document = METHODS[method], plan.to_json()
    if row.objectives and plan.rules.objective not in row.objectives:
        choice = len(plan.activities) + len(plan.wells)
        document["rules"]["objective"] = row.objectives[choice % len(row.objectives)]
    for rule, drop in _DROPS.items():
        if row.rules is not None and rule not in row.rules:
            drop(document)
    return parse_plan(document)


def _dropper(*keys):
    def drop(document):
        for part in ("vessels", "wells", "activities", "schedule"):
            for thing in document.get(part, ()):
                for key in keys:
                    thing.pop(key, None)

    return drop


def _drop_shortcuts(document):
    document["rules"].pop("travel", None)
    for activity in document["activities"]:
        activity.setdefault("position", [150, 150])


def _drop_same_vessel(document):
    for activity in document["activities"]:
        for link in activity.get("after", ()):
            if isinstance(link, dict):
                link.pop("same_vessel", None)


def _drop_unordered_wells(document):
    """A well keeps one activity, and a chain that follows it unless history could cut that."""
    lasts = {}
    for activity in sorted(document["activities"], key=lambda activity: activity["id"]):
        if well := activity.get("well"):
            chained = lasts.get(well) in activity.get("after", ()) and not document.get("schedule")
            if well in lasts and not chained:
                del activity["well"]
                activity.pop("opens_well", None)
            else:
                lasts[well] = activity["id"]


def _outage_dropper(planned):
    def drop(document):
        for vessel in document["vessels"]:
            outages = vessel.get("outages", ())
            vessel["outages"] = [o for o in outages if o.get("planned", False) != planned]

    return drop


_DROPS = {
    "shortcuts": _drop_shortcuts,
    "travel": _dropper("position"),
    "limits": _dropper("latest_start", "deadline", "until", "pinned"),
    "same_vessel": _drop_same_vessel,
    "unordered_wells": _drop_unordered_wells,
    "planned_outages": _outage_dropper(planned=True),
    "unplanned_outages": _outage_dropper(planned=False),
}
