import json

from hypothesis import given, settings
from hypothesis import strategies as st

from models.campaigns import repair
from models.campaigns.durations import stated_days
from models.campaigns.facts import PlanFacts
from models.campaigns.problem import CampaignProblem
from models.days import Horizon
from models.registry import kind_of
from tests.support.campaigns import campaign_cases, small_campaign, whole_problem
from tests.support.plans import day


@settings(max_examples=40)
@given(campaign_cases(), st.randoms(use_true_random=True))
def test_shared_tables_equal_those_worked_out_for_each_activity(case, random):
    def delayed(activity):
        return activity.but(**{random.choice(["extra_days", "type_delay"]): random.randint(-9, 3)})

    plan = case[0]
    facts = PlanFacts(plan.but(activities=tuple(map(delayed, plan.activities))))
    durations = facts.durations

    for name, activity in facts.activities.items():
        able = [vessel for vessel in plan.vessels if not durations.obstacle(activity, vessel)]
        days = {vessel.id: stated_days(activity, vessel) for vessel in able}
        assert list(durations.table(name, durations.able(name)).items()) == list(days.items())
        assert durations.shortest(name) == min(days.values(), default=1)
        assert durations.longest(name) == max(days.values(), default=1)


def test_a_problem_holds_one_table_for_each_duration_and_not_for_each_activity():
    plan = small_campaign({f"A{number}": 5 + number % 2 for number in range(20)})

    _, problem = whole_problem(plan)
    sent = problem.model_dump(mode="json")
    received = CampaignProblem.model_validate(json.loads(json.dumps(sent)))

    assert sum(isinstance(activity["days"], dict) for activity in sent["activities"]) == 2
    assert len({id(activity.days) for activity in received.activities}) == 2
    assert received.activities == problem.activities


def test_much_new_work_asks_the_vessels_that_are_free_first_and_still_under_contract(monkeypatch):
    monkeypatch.setattr(repair, "_MOST_OFFERS", 2 * 200)
    ending = [{"id": f"E{number}", "until": day(2)} for number in range(3)]
    vessels = [*ending, *(f"R{number}" for number in range(4))]
    plan = small_campaign({f"A{number}": 5 for number in range(200)}, vessels=vessels)

    score = kind_of(plan).repair(plan, Horizon(plan.start)).repaired.score

    assert (score.breach, score.terms["makespan"]) == (0, 250)
