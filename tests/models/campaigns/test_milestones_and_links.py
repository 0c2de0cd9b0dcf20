"""Milestones, work that needs no vessel, leads, and links to an activity's end."""

import pytest

from models.campaigns.calendar import WorkCalendar
from models.errors import InputError
from models.explain.chains import Explainer
from tests.support.campaigns import CAMPAIGNS, FROM_START, small_campaign, visits
from tests.support.plans import TODAY, day, entry


def repaired(*arguments, **keys):
    return CAMPAIGNS.repair(small_campaign(*arguments, **keys), FROM_START).repaired.plan


def on(vessel, days, *after, **keys):
    return {"days": {vessel: days}, "after": list(after), **keys}


@pytest.mark.parametrize(
    ("link", "start"),
    [
        ({"lag": -3}, 27),
        ({"to": "end"}, 20),
        ({"to": "end", "lag": 2}, 22),
        ({"to": "end", "from": "start", "lag": 4}, 4),
        ({"from": "start", "lag": -4}, 6),
    ],
    ids=["a lead", "FF", "FF with a lag", "SF", "SS with a lead"],
)
def test_each_link_holds_its_own_end(link, start):
    work = {"A": on("R1", 20, release=day(10)), "B": on("R2", 10, {"activity": "A"} | link)}

    assert visits(repaired(work))["B"] == ("R2", start, start + 10)
    early = small_campaign(work, [entry("R1", 10, "A"), entry("R2", start - 2, "B")])
    (finding,) = CAMPAIGNS.check(early, FROM_START).broken
    assert (finding.rule, finding.amount) == ("after", 2)
    assert f"B {link.get('to', 'start')}s 2 days before its link to A" in finding.message


def test_a_follower_may_go_first_on_one_vessel_if_its_link_allows():
    just_in_time = {"activity": "A", "from": "start", "to": "end"}
    work = {"A": on("R1", 5, release=day(20)), "B": on("R1", 10, just_in_time)}

    plan = repaired(work, [entry("R1", 0, "B"), entry("R1", 30, "A")])

    assert visits(plan) == {"B": ("R1", 10, 20), "A": ("R1", 20, 25)}


def test_an_order_that_no_days_can_fit_gives_way_to_the_link():
    work = {"A": on("R1", 5), "B": on("R1", 10, {"activity": "A", "to": "end"})}

    plan = repaired(work, [entry("R1", 0, "B"), entry("R1", 10, "A")])

    assert visits(plan) == {"A": ("R1", 0, 5), "B": ("R1", 5, 15)}


def test_the_start_that_reaches_an_end_allows_for_pauses():
    calendar = WorkCalendar([(3, 6), (8, 9), (15, 20)])
    for end in range(25):
        for days in range(1, 12):
            working = (s for s in range(-20, 30) if calendar.next_working_day(s) == s)
            first = next(start for start in working if calendar.work(start, days) >= end)
            assert calendar.start_to_reach(end, days) == first


def test_a_milestone_takes_no_vessel_and_no_time_and_passes_its_links_on():
    work = {
        "A": on("R1", 20),
        "M": {"days": 0, "after": ["A"]},
        "permit": {"days": 7, "needs_vessel": False, "after": ["M"]},
        "B": on("R2", 5, "M"),
        "C": on("R2", 5, {"activity": "permit", "lag": 1}),
    }
    plan = repaired(work)

    assert visits(plan) == {"A": ("R1", 0, 20), "B": ("R2", 20, 25), "C": ("R2", 28, 33)}
    zero = TODAY.toordinal()
    spans = CAMPAIGNS.timeline(plan, FROM_START).off_vessel
    assert [(s.start - zero, s.end - zero, s.last_day - zero) for s in spans] == [
        (20, 20, 19),
        (20, 27, 26),
    ]
    assert not CAMPAIGNS.check(plan, FROM_START).outlook.unscheduled


@pytest.mark.parametrize(("key", "start"), [("release", 9), ("finished_on", 4)])
def test_a_milestones_own_date_holds_what_follows(key, start):
    work = {"A": on("R1", 6), "M": {"days": 0, "after": ["A"], key: day(start)}}

    assert visits(repaired(work | {"B": on("R2", 5, "M")}))["B"][1] == start


def test_a_milestones_deadline_binds_the_work_before_it():
    work = {"A": on("R1", 20), "oil": {"days": 0, "after": [{"activity": "A", "lag": 5}]}}
    work["oil"]["deadline"] = day(21)

    report = CAMPAIGNS.check(repaired(work), FROM_START)

    assert report.score.breach == 3
    assert f"3 days after its deadline, {day(16)}, which it has from oil" in str(report.breaches)
    assert report.outlook.passed_limits[-1].message == f"oil is 3 days past its deadline, {day(21)}"


def test_an_explanation_names_the_link_and_the_milestone():
    work = {
        "A": on("R1", 20),
        "M": {"days": 0, "after": ["A"]},
        "B": on("R2", 5, {"activity": "M", "to": "end", "lag": -2}, well="W"),
    }
    plan = repaired(work, wells=[{"id": "W", "due": day(3)}])

    words = Explainer(plan, CAMPAIGNS.timeline(plan, FROM_START)).well("W").message

    assert "its end follows A, which ends on" in words
    assert "with a lead of 2 days, by way of M" in words


@pytest.mark.parametrize(
    ("work", "schedule", "words"),
    [
        ({"M": 0}, [entry("R1", 0, "M")], "M takes no vessel; remove its entry"),
        ({"M": {"needs_vessel": False}}, [], "its days must be one number"),
        ({"M": {"days": 0, "after": ["A"]}, "A": on("R1", 1, "M")}, [], "form a cycle"),
        ({"M": 0, "A": on("R1", 1, {"activity": "M", "same_vessel": True})}, [], "drop same_"),
    ],
)
def test_what_a_milestone_cannot_be_is_refused(work, schedule, words):
    with pytest.raises(InputError, match=words):
        small_campaign(work, schedule)
