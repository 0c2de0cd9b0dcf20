"""A campaign that states `steadiness` pays for change in every replan, in its objective's units."""

import pytest
from hypothesis import given, settings

from models.campaigns.timing import Timing
from models.errors import InputError
from models.registry import parse_plan
from tests.support.campaigns import campaign_cases, small_campaign, whole_problem
from tests.support.plans import entry
from workers.campaigns.encoding import Encoding
from workers.campaigns.ils.parameters import ParameterChooser
from workers.campaigns.ils.rounds import UNREACHABLE, Round, Rounds, evaluate
from workers.ils import Limits
from workers.method import Budget
from workers.registry import load

BUDGET = Budget(seconds=None, iterations=20)


def queue(days, rate, steadiness):
    """B waits so many days for A on R1, while R2 is idle."""
    return small_campaign(
        {
            "A": {"days": {"R1": days}},
            "B": {"days": 50, "well": "W", "after": ["F"]},
            "F": {"days": {"R1": 20}},
        },
        [
            entry("R1", 0, "F", pinned=True),
            entry("R1", 20, "A", pinned=True),
            entry("R1", 20 + days, "B"),
        ],
        wells=[{"id": "W", "rate": rate}],
        rules={"objective": "oil_loss", "steadiness": steadiness},
    )


def moved(plan, method="ils"):
    draft, problem = whole_problem(plan)
    return draft.rank(load("campaign", method)(problem, BUDGET).routes, 0).moved


@pytest.mark.parametrize("method", ["ils", "exact:cold"])
@pytest.mark.parametrize("rate", [1, 20_000])
@pytest.mark.parametrize(
    ("days", "steadiness", "moves"), [(1, 1, 0), (2, 1, 1), (4, 4, 0), (5, 4, 1), (1, 0, 1)]
)
def test_a_change_is_priced_in_days_of_a_typical_well(method, rate, days, steadiness, moves):
    assert moved(queue(days, rate, steadiness), method) == moves


def test_a_method_that_lacks_the_charges_says_so():
    with pytest.raises(InputError, match="the rule steadiness"):
        moved(queue(4, 1, 1), "milp-order")


@settings(max_examples=40, derandomize=True, deadline=None, database=None)
@given(campaign_cases())
def test_the_kernels_charge_as_the_plain_rules_do(case):
    plan = parse_plan(case[0].to_json() | {"rules": case[0].rules.to_json() | {"steadiness": 0.1}})
    timing = Timing(whole_problem(plan)[1])
    encoding, parameters = Encoding(timing), ParameterChooser(timing.problem).main
    given = evaluate(encoding, encoding.encode(timing.given()), parameters)
    rounds = Rounds(encoding, given, Limits(BUDGET, 100))

    for start in rounds.begin(Round(parameters, 1_000 * bool(timing.activities), UNREACHABLE, 1)):
        rounds.accept(rounds.anneal(start))

    found = timing.rank(timing.read(encoding.routes(rounds.schedule)))
    gain = timing.rank(timing.given()).cost - found.cost
    assert given.rank[1] - rounds.rank[1] == pytest.approx(gain, abs=1e-4)
