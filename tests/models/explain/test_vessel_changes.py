from models.days import Horizon
from models.explain.vessel_changes import orders
from models.registry import kind_of
from tests.support.plans import TODAY, entry, small_plan

BEFORE = [entry("V1", 2, "A"), entry("V1", 20, "B"), entry("V2", 5, "C", "D")]


def orders_for(*schedule):
    plans = (small_plan(dict.fromkeys("ABCD", 5), own) for own in (BEFORE, list(schedule)))
    found = orders(*(kind_of(plan).timeline(plan, Horizon(TODAY)) for plan in plans))
    return [(order.vessel, order.words, order.takes, order.gives) for order in found]


def test_an_unchanged_schedule_asks_nothing():
    assert orders_for(*BEFORE) == []


def test_the_vessel_whose_days_differ_soonest_comes_first():
    assert orders_for(BEFORE[0], entry("V1", 23, "B"), entry("V2", 5, "D", "C")) == [
        ("V2", "loads D, C on 15 Mar, in this new order", (), ()),
        ("V1", "loads B on 2 Apr, 3 days later", (), ()),
    ]


def test_work_that_changes_hands_is_told_to_both():
    assert orders_for(BEFORE[0], entry("V2", 6, "B", "C", "D")) == [
        ("V2", "loads B, C, D on 16 Mar, instead of C, D on 15 Mar", ("B from V1",), ()),
        ("V1", "no longer does B, planned for 30 Mar", (), ("B to V2",)),
    ]
