from collections import Counter
from datetime import timedelta

from hypothesis import given
from hypothesis import strategies as st

from models.days import Horizon
from models.kind import origins_of
from models.registry import kind_of, parse_plan
from models.replanning.rollback import roll_back
from tests.support.disruptions import random_event
from tests.support.events import replan
from tests.support.plans import voyage_cases


def scheduled(plan):
    return Counter(name for entry in plan.schedule for name in entry.activities)


def assert_valid_and_settled(result, horizon):
    """It breaks no rule, survives storage, scores the same again, and needs no more repair."""
    plan = parse_plan(result.plan.to_json())
    report = kind_of(plan).check(plan, horizon)
    assert plan.same_as(result.plan)
    assert (report.broken, report.outlook.unscheduled) == ((), ())
    assert (report.score.total, report.score.breach) == (result.score.total, result.score.breach)
    assert sum(finding.amount for finding in report.breaches) == result.score.breach
    assert kind_of(plan).repair(plan, horizon).repaired.plan.same_as(plan)


@given(voyage_cases())
def test_repair_gives_a_valid_schedule_and_is_idempotent(case):
    plan, horizon = case

    result = kind_of(plan).repair(plan, horizon).repaired

    assert_valid_and_settled(result, horizon)
    assert scheduled(result.plan) == Counter(activity.id for activity in plan.activities)
    assert result.plan.baseline == plan.baseline


@given(voyage_cases())
def test_repair_keeps_each_activitys_vessel_and_order(case):
    plan, horizon = case
    eligible = {activity.id: activity.vessels for activity in plan.activities}

    result = kind_of(plan).repair(plan, horizon).repaired.plan

    for vessel, entries in plan.entries_by_vessel().items():
        kept = [a for e in entries for a in e.activities if vessel in (eligible[a] or [vessel])]
        now = [a for entry in result.entries_by_vessel()[vessel] for a in entry.activities]
        assert [name for name in now if name in kept] == kept


@given(voyage_cases(), st.randoms(use_true_random=True))
def test_any_events_on_any_days_leave_a_valid_plan(case, random):
    plan, horizon = case
    memory = None
    for _ in range(4):
        horizon = Horizon(horizon.as_of + timedelta(random.randint(0, 9)), horizon.days)
        events = [random_event(random, plan, horizon.as_of) for _ in range(random.randint(1, 4))]

        work = replan(plan, *events, today=horizon.as_of, days=horizon.days, memory=memory)

        assert_valid_and_settled(work.draft.repaired, horizon)
        plan, memory = work.draft.repaired.plan, work.memory


@given(voyage_cases(), st.randoms(use_true_random=True))
def test_a_rollback_keeps_todays_facts_and_history(case, random):
    old, horizon = case
    events = [random_event(random, old, horizon.as_of) for _ in range(5)]
    current = replan(old, *events, days=horizon.days).draft.repaired.plan
    later = Horizon(horizon.as_of + timedelta(random.randint(0, 30)), horizon.days)

    result = roll_back(current, old, later)

    def history(plan):
        timeline = kind_of(plan).timeline(plan, later)
        places = origins_of(timeline)
        return {a: places[a] for a, at in timeline.placements.items() if at.slot.part == "frozen"}

    assert_valid_and_settled(result, later)
    assert (result.plan.activities, result.plan.vessels) == (current.activities, current.vessels)
    assert history(result.plan) == history(current)
