"""Reading a campaign: what is kept, and how bad input is named."""

import pytest

from models.campaigns.durations import stated_days
from models.errors import InputError
from models.plan import Outage
from models.registry import parse_plan
from tests.support.campaigns import CAMPAIGNS, FROM_START, small_campaign
from tests.support.plans import TODAY, day, entry

PLACED = {"A": {"days": 1, "position": [0, 0]}, "B": {"days": 1, "position": [9, 9]}}
WELLS = [{"id": "W1", "position": [0, 0], "depth": 2000}, {"id": "W2", "position": [5, 5]}]


def after(*links, **keys):
    return {"days": 1, "after": list(links), **keys}


@pytest.mark.parametrize(
    ("activities", "keys", "words"),
    [
        (
            {"A": after("C"), "B": after("A"), "C": after("B"), "D": 1},
            {},
            "cycle: A after C after B after A;",
        ),
        ({"A": after("A")}, {}, "cycle: A after A;"),
        ({"A1": 1, "B": after("a1")}, {}, r'\(B\).after: unknown activity "a1"; did you mean "A1"'),
        ({"A": after({"activity": "A", "lags": 1})}, {}, 'unknown key "lags"; did you mean "lag"'),
        ({"A": {"days": {"R9": 3}}}, {}, r'\(A\).days: unknown vessel "R9"'),
        (
            {"A": {"days": {"R1": 0}}},
            {},
            r"^activities\[0\] \(A\).days.R1: must be at least 1, not 0$",
        ),
        (
            {"A": {"days": "3"}},
            {},
            r'^activities\[0\] \(A\).days: must be a whole number, not "3"$',
        ),
        ({"A": {}}, {}, r"\(A\): no vessel can do it; give it days"),
        (
            {"A": {"type": "workover"}},
            {},
            "no vessel can do this workover: R1 has no days for its type",
        ),
        (
            {"A": {"days": 1, "well": "W1"}},
            {"wells": WELLS, "vessels": [{"id": "R1", "max_depth": 900}]},
            "R1 reaches a depth of 900, not 2000",
        ),
        (
            {
                "A": {"days": {"R1": 1}},
                "B": after({"activity": "A", "same_vessel": True}, vessels=["R2"]),
            },
            {},
            "same_vessel ties A, B together",
        ),
        (
            {"A": 1},
            {"vessels": [{"id": "R1", "position": [0, 0]}]},
            r"\(R1\).speed: is missing, though the vessel has a position",
        ),
        (PLACED, {}, "may sail between the positions of A and B"),
        (PLACED, {"vessels": [{"id": "R1", "speed": 1e-9}]}, "could take over 36,500 days"),
        ({"A": {"days": 1, "position": [1]}}, {}, r"position: must be \[x, y\], in km"),
        (
            {"A": {"days": 1, "release": day(9), "latest_start": day(8)}},
            {},
            r"\(A\): its window cannot be met",
        ),
        ({"A": 1}, {"rules": {"objective": "production"}}, "needs production_until"),
        ({"A": 1}, {"wells": WELLS, "rules": {"travel": [["W1", "W3", 1]]}}, 'unknown well "W3"'),
        (
            {"A": 1},
            {"wells": WELLS, "rules": {"travel": [["W1", "W2", 1], ["W2", "W1", 2]]}},
            "the same both ways",
        ),
        ({"A": 1, "B": 1}, {"schedule": [entry("R1", 0, "A", "B")]}, "entry holds one"),
    ],
)
def test_bad_input_names_its_cause(activities, keys, words):
    with pytest.raises(InputError, match=words):
        small_campaign(activities, **keys)


def test_a_travel_table_needs_no_speed():
    work = {"A": {"days": 1, "well": "W1"}, "B": {"days": 1, "well": "W2"}}
    plan = small_campaign(work, vessels=["R1"], wells=WELLS, rules={"travel": [["W1", "W2", 4]]})

    assert CAMPAIGNS.repair(plan, FROM_START).repaired.score.total == 6


def test_a_release_that_slips_past_the_window_of_planned_work_is_a_breach_and_no_error():
    late = {"days": 1, "release": day(9), "latest_start": day(5)}
    plan = small_campaign({"A": late}, [entry("R1", 0, "A")])

    repaired = CAMPAIGNS.repair(plan, FROM_START).repaired.plan
    (breach,) = CAMPAIGNS.check(repaired, FROM_START).breaches

    assert (breach.rule, breach.amount, breach.activities) == ("latest_start", 4, ("A",))
    assert (
        f"no schedule can meet this, as its release allows no start before {day(9)}"
        in breach.message
    )


def test_links_are_written_as_they_were_given():
    links = ["A", {"activity": "B", "from": "start", "lag": 2}]

    document = small_campaign({"A": 1, "B": 1, "C": after(*links)}).to_json()

    assert document["activities"][2]["after"] == links


def test_cancelling_an_activity_drops_the_links_to_it():
    plan = small_campaign({"A": 1, "B": 1, "C": after("A", "B")}, [entry("R1", 0, "A")])

    assert plan.without("A").to_json()["activities"][1]["after"] == ["B"]


def test_an_events_outage_is_unplanned_and_survives_storage():
    plan = small_campaign({"A": 1})
    outage = Outage.model_validate({"from": day(0), "until": day(3), "id": "storm"})

    plan = plan.but(vessels=(plan.vessels[0].but(outages=(outage,)),))

    assert not plan.vessels[0].outages[0].planned
    assert parse_plan(plan.to_json()).same_as(plan)


@pytest.mark.parametrize(
    ("facts", "days", "expected"),
    [
        ({"days": 5}, 3, [8, 8]),
        ({"days": {"R1": 5, "R2": 2}}, -3, [2, 1]),
        ({"type": "drilling"}, 3, [13, None]),
    ],
)
def test_a_delay_adds_to_each_form_of_days(facts, days, expected):
    rigs = [{"id": "R1", "days": {"drilling": 10}}, "R2"]
    plan = small_campaign({"A": facts}, [entry("R1", 0, "A")], vessels=rigs)

    delayed = CAMPAIGNS.delayed(plan, plan.activities[0], days)
    corrected = CAMPAIGNS.delayed(plan.but(activities=(delayed,)), delayed, -days)

    assert [stated_days(delayed, vessel) for vessel in plan.vessels] == expected
    assert corrected.to_json() == plan.activities[0].to_json()
    with pytest.raises(InputError, match="would take"):
        CAMPAIGNS.delayed(plan, plan.activities[0], -10)


def test_an_unscheduled_campaign_is_planned_from_its_start():
    today = TODAY.replace(year=2030)

    assert CAMPAIGNS.default_as_of(small_campaign({"A": 1}), today) == TODAY
    assert CAMPAIGNS.default_as_of(small_campaign({"A": 1}, [entry("R1", 0, "A")]), today) == today
