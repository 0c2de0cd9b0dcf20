"""What holds for every campaign, whatever mistakes its schedule has."""

from datetime import timedelta

import pytest
from hypothesis import given, settings

from models.campaigns.timing import Timing
from models.days import Horizon
from models.registry import parse_plan
from tests.support.campaigns import CAMPAIGNS, campaign_cases, whole_problem

seeded = settings(max_examples=120, derandomize=True, deadline=None, database=None)


@seeded
@given(campaign_cases() | campaign_cases(loose=True))
def test_a_repair_breaks_no_rule_and_scores_the_same_when_read_again(case):
    plan, horizon = case
    repaired = CAMPAIGNS.repair(plan, horizon).repaired

    stored = parse_plan(repaired.plan.to_json())
    report = CAMPAIGNS.check(stored, horizon)

    assert stored.same_as(repaired.plan)
    assert not report.broken
    assert not report.outlook.unscheduled
    assert (report.score.terms, report.score.breach) == (
        repaired.score.terms,
        repaired.score.breach,
    )


@seeded
@given(campaign_cases() | campaign_cases(loose=True))
def test_a_second_repair_moves_nothing(case):
    plan, horizon = case
    once = CAMPAIGNS.repair(plan, horizon).repaired.plan

    twice = CAMPAIGNS.repair(once, horizon).repaired

    assert twice.plan.same_as(once)
    assert twice.score.moved == 0


@seeded
@given(campaign_cases(scheduled=False) | campaign_cases(scheduled=False, loose=True))
def test_the_passing_of_time_moves_nothing(case):
    plan, horizon = case
    planned = CAMPAIGNS.repair(plan, horizon).repaired.plan

    for days in (1, 9, 30):
        later = Horizon(horizon.as_of + timedelta(days))
        assert CAMPAIGNS.repair(planned, later).repaired.plan.same_as(planned)


@seeded
@given(campaign_cases() | campaign_cases(loose=True))
def test_each_groups_problem_gives_the_whole_plans_total(case):
    draft, whole = whole_problem(*case)

    for problem in [whole, *(draft.problem([group], move_cost=0) for group in draft.groups)]:
        sent = type(problem).model_validate_json(problem.model_dump_json())
        timing = Timing(sent)
        given_visits = timing.given()
        assert sent.total(timing.cost(given_visits)) == pytest.approx(draft.repaired.score.total)
        assert draft.adopt(timing.routes(given_visits)) == draft.repaired


@seeded
@given(campaign_cases() | campaign_cases(loose=True))
def test_something_holds_every_repaired_start(case):
    plan, horizon = case
    timeline = CAMPAIGNS.timeline(CAMPAIGNS.repair(plan, horizon).repaired.plan, horizon)

    slots = [slot for lane in timeline.lanes for slot in lane.slots if slot.part == "movable"]
    assert all(slot.hold.cause != "nothing" for slot in slots)


@seeded
@given(campaign_cases() | campaign_cases(loose=True))
def test_any_stated_schedule_can_be_checked_and_drawn(case):
    plan, horizon = case

    report = CAMPAIGNS.check(plan, horizon)

    assert report.score.breach == sum(finding.amount for finding in report.breaches)
    placed = CAMPAIGNS.timeline(plan, horizon).placements
    assert placed.keys() == {entry.activities[0] for entry in plan.schedule}
