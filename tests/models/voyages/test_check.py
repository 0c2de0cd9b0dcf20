import pytest

from models.days import Horizon
from models.registry import kind_of
from tests.support.plans import TODAY, day, entry, small_plan

HEAVY = {"days": 5, "load": 60}
OUTAGE = {"from": day(0), "until": day(2)}


def check(*arguments, **keys):
    plan = small_plan(*arguments, **keys)
    return kind_of(plan).check(plan, Horizon(TODAY))


def listed(findings):
    return [(f.rule, f.vessel, (f.day - TODAY).days, f.amount) for f in findings]


@pytest.mark.parametrize(
    ("rule", "amount", "activities", "schedule", "vessel"),
    [
        ("setup", 2, {"A": 5}, [entry("V1", 1, "A", setup_days=8)], {}),
        ("overload", 20, {"A": HEAVY, "B": HEAVY}, [entry("V1", 1, "A", "B")], {}),
        ("release", 3, {"A": {"days": 5, "release": day(4)}}, [entry("V1", 1, "A")], {}),
        ("overlap", 9, {"A": 5, "B": 5}, [entry("V1", -2, "A"), entry("V1", 1, "B")], {}),
        ("eligibility", 1, {"A": {"days": 5, "vessels": ["V2"]}}, [entry("V1", 1, "A")], {}),
        ("contract_start", 6, {"A": 5}, [entry("V1", 1, "A")], {"from": day(7)}),
        ("outage", 2, {"A": 5}, [entry("V1", 1, "A")], {"outages": [OUTAGE]}),
        ("pin", 4, {"A": 5}, [entry("V1", 1, "A", pinned=day(5))], {}),
        ("end", 8, {"A": 5}, [entry("V1", 1, "A", end=day(20))], {}),
    ],
)
def test_a_broken_rule_is_listed_with_vessel_date_and_amount(
    rule, amount, activities, schedule, vessel
):
    report = check(activities, schedule, vessels=[{"id": "V1", **vessel}, "V2"])

    assert listed(report.broken) == [(rule, "V1", 1, amount)]
    assert not report.clean


def test_missed_limits_are_breaches_and_add_up_to_the_score():
    report = check(
        {"A": {"days": 5, "deadline": day(10)}},
        [entry("V1", 2, "A", pinned=day(1))],
        vessels=[{"id": "V1", "until": day(9)}],
    )

    assert listed(report.breaches) == [
        ("pin", "V1", 2, 1), ("deadline", "V1", 12, 2), ("contract_end", "V1", 13, 4),
    ]  # fmt: skip
    assert (report.broken, report.score.breach) == ((), 7)


def test_a_mistake_in_history_is_only_an_oddity():
    report = check({"A": HEAVY, "B": HEAVY}, [entry("V1", -5, "A", "B")])

    assert listed(report.oddities) == [("overload", "V1", -5, 20)]
    assert report.clean


def test_a_limit_passed_in_the_tail_is_in_the_outlook_alone():
    report = check({"A": {"days": 5, "deadline": day(100)}}, [entry("V1", 100, "A")])

    assert listed(report.outlook.passed_limits) == [("deadline", "V1", 110, 10)]
    assert report.clean
