"""A campaign that states its risks is searched for the least expected cost."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from models.campaigns.expected import ExpectedDays
from models.campaigns.problem import CampaignProblem
from models.campaigns.timing import Timing
from models.replanning.prepare import Context, Scope
from models.risks import without_uncertainty
from tests.support.campaigns import (
    CAMPAIGNS,
    FROM_START,
    campaign_cases,
    small_campaign,
    visits,
    whole_problem,
)
from tests.support.plans import TODAY, day, entry
from tests.support.risks import stating, with_risks
from workers.campaigns.encoding import Encoding
from workers.campaigns.ils.parameters import ParameterChooser
from workers.campaigns.ils.rounds import UNREACHABLE, Round, Rounds, evaluate
from workers.ils import Limits
from workers.method import Budget, Status
from workers.replan import replan, search_in_process

BUDGET = Budget(seconds=None, iterations=20)
CERTAIN = {"duration": [1, 1, 1], "breakdowns_per_year": 0, "late_releases": 0}


def replanned(plan):
    def search(prepared):
        return search_in_process(prepared, "ils", BUDGET)

    done = replan(plan, [], FROM_START, search, Context(Scope(full=True)))
    assert not done.conclusion.refused
    return done


def schedule(plan):
    return visits(replanned(plan).conclusion.candidate.plan)


@settings(max_examples=80, derandomize=True, deadline=None, database=None)
@given(with_risks(st.booleans().flatmap(lambda loose: campaign_cases(loose=loose))))
def test_the_kernels_expect_what_the_plain_rules_do(case):
    plan = case[0].but(rules=case[0].rules.but(steadiness=0.1))
    problem = whole_problem(plan)[1]
    problem = CampaignProblem.model_validate_json(problem.model_dump_json())
    if not problem.moments or not problem.activities:
        return
    timing = Timing(problem)
    encoding, parameters = Encoding(timing), ParameterChooser(problem).main
    given = evaluate(encoding, encoding.encode(timing.given()), parameters)
    rounds = Rounds(encoding, given, Limits(BUDGET, 100))

    for start in rounds.begin(Round(parameters, 1_000, UNREACHABLE, 1)):
        rounds.accept(rounds.anneal(start))

    before, after = (
        timing.rank(one, None, ExpectedDays(timing, problem.moments, one).cost())
        for one in (timing.given(), timing.read(encoding.routes(rounds.schedule)))
    )
    assert after.breach == rounds.rank[0]
    assert given.rank[1] - rounds.rank[1] == pytest.approx(before.cost - after.cost, abs=1e-4)


@settings(max_examples=25, derandomize=True, deadline=None, database=None)
@given(with_risks(campaign_cases(loose=True)))
def test_the_result_keeps_planned_days_and_every_rule_and_expects_no_worse(case):
    done = replanned(case[0])

    repaired, result = done.prepared.draft.repaired, done.conclusion.candidate
    report = CAMPAIGNS.check(result.plan, FROM_START)
    assert not report.broken
    assert report.score.total == result.score.total
    assert result.plan.activities == repaired.plan.activities
    if result.expected is not None:
        assert (result.score.breach, result.expected) <= (repaired.score.breach, repaired.expected)


def two_wells(risky=(), **uncertainty):
    """One rig. A is planned to be the shorter, so it goes first if all goes well."""
    work = {"A": {"days": 20, "well": "WA", **dict(risky)}, "B": {"days": 24, "well": "WB"}}
    return small_campaign(
        work,
        [entry("R1", 0, "A"), entry("R1", 20, "B")],
        vessels=["R1"],
        wells=[{"id": "WA", "rate": 100}, {"id": "WB", "rate": 100}],
        rules={"objective": "oil_loss", "uncertainty": CERTAIN | uncertainty},
    )


def test_work_with_a_long_tail_goes_last_although_the_planned_total_rises():
    plan = two_wells({"days_p10": 18, "days_p90": 60})

    done = replanned(plan)

    repaired, result = done.prepared.draft.repaired, done.conclusion.candidate
    assert visits(result.plan) == {"B": ("R1", 0, 24), "A": ("R1", 24, 44)}
    assert (repaired.score.total, result.score.total) == (2000, 2400)
    assert result.expected < repaired.expected
    assert schedule(without_uncertainty(plan))["A"] == ("R1", 0, 20)


def test_a_deadline_on_the_planned_days_still_ranks_first():
    plan = two_wells({"days_p10": 18, "days_p90": 60, "deadline": day(25)})

    assert schedule(plan)["A"] == ("R1", 0, 20)


def test_an_expected_total_has_its_closed_form():
    """A takes 1.5 times its days, and so does B. Each well loses 100 barrels a day."""
    draft, _ = whole_problem(two_wells(duration=[1.5, 1.5, 1.5]))

    assert draft.total({}) == (0, pytest.approx(100 * (30 - 20) + 100 * (30 + 36 - 24)))


@pytest.mark.parametrize(("days", "lost"), [(100, 24), (12, 24), (3, 12), (400, 48)])
def test_a_stormy_month_takes_no_more_than_its_share_of_days(days, lost):
    """The work starts with April, in which only 6 of the 30 days are workable."""
    risks = CERTAIN | {"weather": {"apr": 0.8}}
    work = {"A": {"days": days, "release": f"{TODAY.year}-04-01"}}

    repaired = whole_problem(small_campaign(work, rules={"uncertainty": risks}))[0].repaired

    assert repaired.expected - repaired.score.total == pytest.approx(lost)


@pytest.mark.parametrize("objective", ["oil_loss", "makespan", "completion", "vessel_days"])
def test_work_leaves_a_rig_that_often_breaks_down(objective):
    plan = small_campaign(
        {"A": {"days": {"R1": 50, "R2": 52}, "well": "W"}},
        [entry("R1", 0, "A")],
        vessels=[{"id": "R1", "breakdowns_per_year": 12}, "R2"],
        wells=[{"id": "W", "rate": 100}],
        rules={"objective": objective},
    )

    assert schedule(plan)["A"] == ("R2", 0, 52)
    assert schedule(without_uncertainty(plan))["A"] == ("R1", 0, 50)


def test_only_a_plan_with_no_risk_is_called_optimal():
    one = small_campaign({"A": 10}, vessels=["R1"])

    risky, certain = (replanned(stating(one, risks)).conclusion for risks in ({}, CERTAIN))

    assert (risky.optimal, risky.bound, risky.status) == (False, None, Status.FEASIBLE)
    assert (certain.optimal, certain.bound, certain.status) == (True, 10, Status.OPTIMAL)
