"""A method refuses what it does not cover, and what would not fit in memory."""

import pytest

from models.errors import InputError
from tests.support.campaigns import small_campaign, whole_problem
from tests.support.plans import day, entry
from tests.support.theses import METHODS, drillships, run
from workers.campaigns.rule_coverage import RULES
from workers.registry import require_cover


def outage(planned):
    return [{"id": "R1", "outages": [{"from": day(2), "until": day(3), "planned": planned}]}]


def on_wells(*wells, **keys):
    activities = {f"A{n}": {"days": 1, "well": well} for n, well in enumerate(wells)}
    return small_campaign(activities, wells=[{"id": well} for well in sorted(set(wells))], **keys)


PLANS = {
    "travel": on_wells("W1", "W2", rules={"travel": [["W1", "W2", 1]]}),
    "shortcuts": on_wells("W1", "W2", "W3", rules={"travel": [["W1", "W3", 2]]}),
    "limits": small_campaign({"A": {"days": 1, "deadline": day(9)}}),
    "same_vessel": small_campaign(
        {"A": 1, "B": {"days": 1, "after": [{"activity": "A", "same_vessel": True}]}}
    ),
    "milestones": small_campaign({"A": 1, "M": {"days": 0, "after": ["A"]}}),
    "leads": small_campaign({"A": 2, "B": {"days": 1, "after": [{"activity": "A", "lag": -1}]}}),
    "finish_links": small_campaign(
        {"A": 2, "B": {"days": 1, "after": [{"activity": "A", "to": "end"}]}}
    ),
    "unordered_wells": on_wells("W1", "W1"),
    "planned_outages": small_campaign({"A": 5}, vessels=outage(planned=True)),
    "unplanned_outages": small_campaign({"A": 5}, vessels=outage(planned=False)),
    "move_cost": small_campaign({"A": 5}, [entry("R1", 3, "A")]),
    "steadiness": small_campaign({"A": 5}, [entry("R1", 3, "A")], rules={"steadiness": 1}),
    "uncertainty": small_campaign({"A": 5}, rules={"uncertainty": {}}),
}


@pytest.mark.parametrize("rule", RULES)
def test_a_rule_is_seen_where_it_binds_and_is_named_by_each_method_that_lacks_it(rule):
    problem = whole_problem(PLANS[rule], move_cost=1)[1]
    binding = {name for name, own in RULES.items() if own.binds(problem)}
    assert binding == {rule, {"shortcuts": "travel", "steadiness": "move_cost"}.get(rule, rule)}
    lacking = [name for name, m in METHODS.items() if m.rules is not None and rule not in m.rules]
    assert lacking
    suited = "ils$" if rule == "uncertainty" else "ils, exact"
    for method in lacking:
        with pytest.raises(InputError, match=rf"the rule {rule} \(.*suits {suited}"):
            require_cover("campaign", method, problem)


def test_a_refusal_names_the_objective_and_only_the_methods_that_would_do():
    with pytest.raises(InputError) as refusal:
        run("insertion", drillships("2x10", "vessel_days"))
    assert str(refusal.value) == (
        "the method insertion does not cover the objective vessel_days; "
        "this plan suits ils, exact, exact:cold, milp-routing, milp-routing:2"
    )


def test_a_model_too_large_for_memory_is_refused():
    """Each of these jobs has 90,000 starts on each rig, and each start covers 10,000 days."""
    jobs = {f"A{n}": 10_000 + n for n in range(20)}
    plan = small_campaign(jobs, rules={"objective": "completion"})
    with pytest.raises(InputError, match=r"time-indexed model .* GB of memory.*use the method ils"):
        run("milp-time", plan)
