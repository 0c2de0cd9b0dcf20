"""A `whole_plan` that states its risks is searched for the least expected total."""

import pytest
from hypothesis import given

from models.days import Horizon
from models.registry import kind_of
from models.risks import without_uncertainty
from tests.support.plans import TODAY, day, entry, routes, small_plan
from tests.support.risks import with_risks
from tests.workers.voyages.support import iterations, repair, seeded, whole
from tests.workers.voyages.test_whole_plan import (
    CERTAIN,
    cases,
    put_off_for_a_limit,
    replanned,
    ruled,
)
from workers.voyages.ils.solve import solve


def plan_of(work, schedule, dues, vessels=("V1",), **uncertainty):
    wells = [{"id": well, "due": day(due)} for well, due in dues.items()]
    plan = small_plan(work, schedule, vessels=list(vessels), wells=wells)
    return ruled(plan, steadiness=0.1, uncertainty=CERTAIN | uncertainty)


def both_ways(plan):
    """The routes with the risks stated, and with them left out."""
    return [routes(replanned(one).plan) for one in (plan, without_uncertainty(plan))]


@seeded(25)
@given(with_risks(cases(9)))
def test_the_result_keeps_every_rule_expects_no_worse_and_then_stands(case):
    plan, horizon = case

    first = replanned(plan, horizon=horizon)

    repaired = repair(plan, horizon).repaired
    assert not kind_of(plan).check(first.plan, horizon).broken
    if first.expected is not None:
        assert (first.score.breach, first.expected) <= (repaired.score.breach, repaired.expected)
    second = replanned(first.plan, horizon=horizon, budget=iterations(300, seed=1))
    assert second.plan.same_as(first.plan) or put_off_for_a_limit(repaired, first, horizon)


def test_a_tight_well_leaves_a_vessel_that_often_breaks_down():
    work = {"A": {"days": 60, "well": "W"}}
    fleet = [{"id": "V1", "breakdowns_per_year": 12}, "V2"]

    stated, left_out = both_ways(plan_of(work, [entry("V1", 0, "A")], {"W": 70}, fleet))

    assert (stated, left_out) == ({"V1": [], "V2": [["A"]]}, {"V1": [["A"]], "V2": []})


def test_work_with_a_long_tail_goes_last_although_the_planned_total_rises():
    work = {"A": {"days": 10, "well": "WA", "days_p10": 9, "days_p90": 70}}
    work["B"] = {"days": 12, "well": "WB"}
    plan = plan_of(work, [entry("V1", 0, "A", "B")], {"WA": 10, "WB": 10})

    assert both_ways(plan) == [{"V1": [["B", "A"]]}, {"V1": [["A", "B"]]}]
    assert replanned(plan).score.total == repair(plan).repaired.score.total + 2


def test_a_well_goes_ahead_of_other_work_only_if_bad_weather_comes_before_it_is_due():
    work = {"F": 20, "A": {"days": 20, "well": "W"}}
    soon, months = [0] * 12, [(TODAY.month - 1 + n) % 12 for n in range(3)]
    for month in months:
        soon[month] = 0.4
    late = soon[6:] + soon[:6]

    found = [
        routes(replanned(plan_of(work, [entry("V1", 0, "F", "A")], {"W": 55}, weather=one)).plan)
        for one in (soon, late)
    ]

    assert found == [{"V1": [["A", "F"]]}, {"V1": [["F", "A"]]}]


def test_nothing_is_claimed_of_an_expected_total():
    plan = plan_of({"A": 10}, [entry("V1", 0, "A")], {})
    risky = ruled(plan, uncertainty={"breakdowns_per_year": 3})

    results = [solve(whole(repair(one)), iterations(10)) for one in (plan, risky)]

    assert [(one.optimal, one.bound) for one in results] == [(True, 8.5), (False, None)]


def test_an_absurd_range_still_gives_a_schedule():
    work = {"A": {"days": 9, "well": "W", "days_p10": 1e-30, "days_p50": 1e-30, "days_p90": 3650}}
    work["B"] = {"days": 9, "well": "X"}

    found = replanned(plan_of(work, [entry("V1", 0, "A", "B")], {"W": 20, "X": 30}))

    assert routes(found.plan) == {"V1": [["B", "A"]]}


@pytest.mark.parametrize(
    ("objective", "uncertainty"),
    [("horizon", {"breakdowns_per_year": 30}), ("whole_plan", {"duration": [0.8, 1, 1.4]})],
)
def test_horizon_and_the_default_risks_are_searched_as_if_none_were_stated(objective, uncertainty):
    plan = plan_of({"A": {"days": 60, "well": "W"}}, [entry("V1", 0, "A")], {"W": 70})
    plan = ruled(plan, objective=objective, uncertainty=uncertainty)

    draft = repair(plan, Horizon(TODAY))

    assert whole(draft) == whole(repair(without_uncertainty(plan)))
    assert draft.repaired.expected is None
