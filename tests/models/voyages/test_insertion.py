"""Insertion where there is too much work to try every place."""

import pytest
from hypothesis import given, settings

from models.days import Horizon
from models.registry import kind_of
from models.voyages import insertion
from tests.support.plans import TODAY, small_plan, voyage_cases


@settings(max_examples=60, derandomize=True, deadline=None, database=None)
@given(voyage_cases())
def test_trying_only_the_ends_of_routes_keeps_every_rule(case):
    plan, horizon = case
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(insertion, "_MOST_WORK", 0)
        repaired = kind_of(plan).repair(plan.but(schedule=plan.schedule[::2]), horizon).repaired

    report = kind_of(plan).check(repaired.plan, horizon)
    assert not report.broken
    assert not report.outlook.unscheduled


def test_a_large_backlog_fills_its_voyages_and_shares_out_the_work():
    plan = small_plan({f"A{n}": {"days": 5, "load": 25} for n in range(400)}, [])

    schedule = kind_of(plan).repair(plan, Horizon(TODAY)).repaired.plan.entries_by_vessel()

    assert [len(entries) for entries in schedule.values()] == [50, 50]
