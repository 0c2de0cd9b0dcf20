from datetime import timedelta

import pytest

from models.days import Horizon
from models.registry import kind_of, parse_plan
from models.synthetic.linked import generate_pair
from tests.support.campaigns import CAMPAIGNS, FROM_START
from tests.support.plans import TODAY, entry_of


def field(vessels=8, days=400, seed=1):
    return CAMPAIGNS.generate(name="field", vessels=vessels, start=TODAY, days=days, seed=seed)


def pair(vessels=4, days=200, seed=1):
    return generate_pair(name="fleet", vessels=vessels, start=TODAY, days=days, seed=seed)


def assert_settled(plan, horizon):
    kind = kind_of(plan)
    assert parse_plan(plan.to_json()).same_as(plan)
    assert kind.check(plan, horizon).clean
    assert kind.repair(plan, horizon).repaired.plan.same_as(plan)


@pytest.mark.parametrize(("vessels", "days"), [(1, 1), (2, 90), (8, 400)])
def test_a_generated_field_needs_no_repair(vessels, days):
    assert_settled(field(vessels, days), FROM_START)


def test_the_seed_decides_the_field():
    assert field(seed=1).same_as(field(seed=1))
    assert not field(seed=1).same_as(field(seed=2))


def test_a_field_grows_with_its_vessels_and_days():
    small, large = field(8, 400), field(16, 800)

    assert 3.5 < len(large.activities) / len(small.activities) < 4.5


@pytest.mark.parametrize(("vessels", "days"), [(1, 1), (4, 200), (13, 365)])
def test_neither_plan_of_a_pair_needs_repair(vessels, days):
    rigs, voyages = pair(vessels, days)

    assert (rigs.name, voyages.name) == ("fleet-rigs", "fleet")
    for plan in (rigs, voyages):
        assert_settled(plan, Horizon(TODAY + timedelta(30)))


def test_each_line_waits_on_its_wells_completion_and_the_first_has_little_slack():
    rigs, voyages = pair()

    slack = {}
    for line in (activity for activity in voyages.activities if activity.well):
        completion = entry_of(rigs, line.release_after.activity)
        assert line.release_after.plan == rigs.name
        assert line.linked_release == completion.end + timedelta(1)
        days = (entry_of(voyages, line.id).start - line.linked_release).days
        slack[line.well] = min(days, slack.get(line.well, days))
    assert slack
    assert all(0 <= days < 14 for days in slack.values())
