"""Random risks for a plan, with every kind of input."""

from hypothesis import strategies as st

from models.registry import parse_plan


def stating(plan, uncertainty=None, **rules):
    rules = plan.rules.to_json() | {"uncertainty": uncertainty or {}} | rules
    return parse_plan(plan.to_json() | {"rules": rules})


@st.composite
def with_risks(draw, cases):
    """Each case's plan, stating risks."""
    (plan, horizon), random = draw(cases), draw(st.randoms(use_true_random=True))
    document = plan.to_json()
    for activity in document["activities"]:
        if random.random() < 0.2 and activity.get("days"):
            activity |= {"days_p10": random.randint(1, 5), "days_p90": random.randint(6, 60)}
    for vessel in document["vessels"]:
        vessel["breakdowns_per_year"] = random.choice([0, 2, 12])
    slow = {"vessel": random.choice(plan.vessels).id, "factor_p10": 1, "factor_p90": 3}
    uncertainty = {
        "duration": random.choice([[0.8, 1, 1.4], [0.5, 0.6, 1], [1, 1, 1]]),
        "durations": random.choice([[], [slow]]),
        "late_releases": random.choice([0, 0.5]),
        "correlation": random.choice([0, 0.4]),
        "weather": random.choice([0, [random.random() / 2 for _ in range(12)]]),
    }
    return stating(parse_plan(document), uncertainty), horizon
