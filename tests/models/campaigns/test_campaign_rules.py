"""Cut, repair, score and check, on cases worked by hand."""

from datetime import timedelta

import pytest

from models.days import Horizon
from models.timeline import Hold
from tests.support.campaigns import CAMPAIGNS, FROM_START, small_campaign, visits
from tests.support.plans import TODAY, day, entry


def on(days):
    return Horizon(TODAY + timedelta(days))


def repaired(plan, horizon=FROM_START):
    return CAMPAIGNS.repair(plan, horizon).repaired


def sailing_rig(*outages):
    down = [{"from": day(a), "until": day(b), "planned": planned} for a, b, planned in outages]
    return [{"id": "R1", "position": [0, 0], "speed": 100, "outages": down}]


@pytest.mark.parametrize(
    ("outages", "release", "start", "end", "hold"),
    [
        ([], 0, 3, 13, "travel"),
        ([], 5, 5, 15, "release"),
        ([(1, 2, False)], 0, 5, 15, "travel"),
        ([(1, 2, True)], 0, 3, 13, "travel"),
        ([(6, 7, False)], 0, 3, 15, "travel"),
        ([(3, 4, False)], 0, 5, 15, "outage"),
        ([(12, 13, True)], 0, 14, 24, "outage"),
        ([(13, 14, True)], 0, 3, 13, "travel"),
        ([(6, 7, False), (14, 14, True)], 0, 15, 25, "outage"),
    ],
)
def test_travel_and_outages(outages, release, start, end, hold):
    work = {"A": {"days": 10, "position": [201, 0], "release": day(release)}}

    plan = repaired(small_campaign(work, vessels=sailing_rig(*outages))).plan

    assert visits(plan) == {"A": ("R1", start, end)}
    slot = CAMPAIGNS.timeline(plan, FROM_START).placements["A"].slot
    assert (slot.hold.cause, [span.phase for span in slot.spans]) == (hold, ["travel", "work"])


@pytest.mark.parametrize(
    ("link", "visit"),
    [
        ("A", ("R2", 10, 14)),
        ({"activity": "A", "lag": 3}, ("R2", 13, 17)),
        ({"activity": "A", "from": "start", "lag": 3}, ("R2", 3, 7)),
        ({"activity": "A", "from": "start", "same_vessel": True}, ("R1", 10, 14)),
    ],
)
def test_links(link, visit):
    work = {"A": 10, "B": {"days": 4, "after": [link]}}
    plan = small_campaign(work, [entry("R1", 0, "A"), entry("R2", 0, "B")])

    assert visits(repaired(plan).plan)["B"] == visit


def test_a_well_hosts_one_activity_at_a_time_and_equal_starts_keep_the_lists_order():
    work = {"A": {"days": 5, "well": "W"}, "B": {"days": 3, "well": "W"}}
    schedule = [entry("R2", 0, "B"), entry("R1", 0, "A")]

    plan = repaired(small_campaign(work, schedule, wells=[{"id": "W"}])).plan

    assert visits(plan) == {"A": ("R1", 3, 8), "B": ("R2", 0, 3)}
    assert CAMPAIGNS.timeline(plan, FROM_START).placements["A"].slot.hold == Hold("well", "B")


def test_a_vessel_keeps_its_order_unless_a_link_forbids_it():
    work = {"A": 5, "B": {"days": 5, "after": ["A"]}, "C": 5}
    waits = [entry("R1", 0, "B"), entry("R1", 5, "C"), entry("R2", 50, "A")]
    backwards = [entry("R1", 0, "B"), entry("R1", 5, "A"), entry("R1", 10, "C")]

    for schedule in (waits, backwards):
        starts = {a: v[1] for a, v in visits(repaired(small_campaign(work, schedule)).plan).items()}
        assert starts == {"A": 0, "B": 5, "C": 10}


def test_a_late_report_pushes_what_only_the_calendar_had_started():
    work = {"A": 30, "B": {"days": 5, "after": ["A"]}, "C": {"days": 5, "after": ["A"]}}
    schedule = [entry("R1", 0, "A"), entry("R2", 10, "B"), entry("R3", 10, "C", started=True)]

    plan = repaired(small_campaign(work, schedule, vessels=["R1", "R2", "R3"]), on(12)).plan

    assert visits(plan) == {"A": ("R1", 0, 30), "B": ("R2", 30, 35), "C": ("R3", 10, 15)}
    report = CAMPAIGNS.check(plan, on(12))
    assert report.clean
    assert [(odd.rule, odd.activities) for odd in report.oddities] == [("after", ("C",))]


def test_an_early_finish_brings_work_forward_but_not_into_the_past():
    work = {"A": {"days": 30, "finished_on": day(7)}, "B": 5}
    plan = small_campaign(work, [entry("R1", 0, "A"), entry("R1", 30, "B")])

    assert visits(repaired(plan, on(10)).plan) == {"A": ("R1", 0, 8), "B": ("R1", 10, 15)}


def test_work_finished_out_of_turn_freezes_nothing_that_has_not_begun():
    work = {"A": 10, "B": 10, "C": {"days": 10, "finished_on": day(3)}}
    plan = small_campaign(work, [entry("R1", 10 * n, name) for n, name in enumerate(work)])

    placed = CAMPAIGNS.timeline(repaired(plan, on(5)).plan, on(5)).placements

    assert {a: at.slot.part for a, at in placed.items()} == {
        "A": "frozen",
        "C": "frozen",
        "B": "movable",
    }


def test_a_pin_holds_work_back_and_its_slip_is_a_breach():
    schedule = [entry("R1", 0, "A"), entry("R1", 8, "B", pinned=True)]

    assert visits(repaired(small_campaign({"A": 2, "B": 5}, schedule)).plan)["B"] == ("R1", 8, 13)
    assert repaired(small_campaign({"A": 11, "B": 5}, schedule)).score.breach == 3


def test_new_work_goes_where_it_costs_least():
    work = {"A": 10, "B": 10, "new": {"days": 2, "well": "W"}}
    schedule = [entry("R1", 0, "A", pinned=True), entry("R2", 0, "B")]
    keys = {"wells": [{"id": "W", "due": day(1)}], "rules": {"objective": "well_delay"}}

    plan = repaired(small_campaign(work, schedule, **keys)).plan

    assert visits(plan) == {"A": ("R1", 0, 10), "new": ("R2", 0, 2), "B": ("R2", 2, 12)}


def test_work_leaves_a_vessel_that_cannot_reach_its_depth():
    work = {"A": {"days": 5, "well": "W"}}
    rigs = [{"id": "R1", "max_depth": 100}, "R2"]
    plan = small_campaign(
        work, [entry("R1", 0, "A")], vessels=rigs, wells=[{"id": "W", "depth": 101}]
    )

    result = repaired(plan)

    assert (visits(result.plan), result.score.moved) == ({"A": ("R2", 0, 5)}, 1)


def test_every_objective():
    """W1 opens on day 10, though work goes on; W2 opens on day 12, and could have on day 6."""
    work = {
        "A": {"days": 10, "well": "W1", "opens_well": True},
        "B": {"days": 5, "well": "W1"},
        "C": {"days": {"R1": 2, "R2": 4}, "well": "W2", "release": day(4)},
    }
    wells = [
        {"id": "W1", "rate": 100, "due": day(9)},
        {"id": "W2", "rate": 10, "due": day(8), "weight": 2, "type": "injector"},
    ]
    schedule = [entry("R1", 0, "A"), entry("R1", 10, "C"), entry("R2", 10, "B")]
    plan = small_campaign(work, schedule, wells=wells, rules={"production_until": day(19)})

    assert CAMPAIGNS.check(plan, FROM_START).score.terms == {
        "makespan": 15,
        "vessel_days": 12 + 15,
        "completion": 10 + 12 + 15,
        "well_delay": 2 * 3,
        "oil_loss": 10 * 6,
        "production": 100 * 10 + 10 * 8,
    }


@pytest.mark.parametrize(
    ("facts", "rig", "stated", "rule", "amount"),
    [
        ({"release": day(14)}, {}, {}, "release", 2),
        ({"after": [{"activity": "A", "lag": 5}]}, {}, {}, "after", 3),
        ({"after": [{"activity": "A", "same_vessel": True}]}, {}, {}, "same_vessel", 1),
        ({"vessels": ["R1"]}, {}, {}, "eligibility", 1),
        ({"well": "W"}, {}, {"start": day(6)}, "well", 4),
        ({}, {}, {"vessel": "R1", "start": day(9)}, "overlap", 1),
        ({}, {"from": day(13)}, {}, "contract_start", 1),
        ({"position": [15, 0]}, {"position": [0, 0], "speed": 1}, {}, "travel", 3),
        ({}, {"outages": [{"from": day(15), "until": day(30), "planned": True}]}, {}, "outage", 2),
        ({}, {"outages": [{"from": day(11), "until": day(12)}]}, {}, "outage", 1),
        ({}, {}, {"pinned": day(16)}, "pin", 4),
        ({}, {}, {"end": day(18)}, "end", 2),
        ({"latest_start": day(11)}, {}, {}, "latest_start", 1),
        ({"deadline": day(14)}, {}, {}, "deadline", 2),
        ({}, {"until": day(13)}, {}, "contract_end", 3),
    ],
)
def test_check_names_each_broken_rule_and_breach(facts, rig, stated, rule, amount):
    work = {"A": {"days": 10, "well": "W"}, "B": {"days": 5} | facts}
    schedule = [entry("R1", 0, "A"), entry("R2", 12, "B") | stated]
    plan = small_campaign(work, schedule, vessels=["R1", {"id": "R2"} | rig], wells=[{"id": "W"}])

    report = CAMPAIGNS.check(plan, FROM_START)

    findings = report.broken + report.breaches
    assert [(f.rule, f.amount, f.activities) for f in findings] == [(rule, amount, ("B",))]
    assert len(report.outlook.passed_limits) == len(report.breaches)
