import pytest
from hypothesis import given
from hypothesis import strategies as st

from models.days import Horizon
from models.errors import InputError
from models.explain.chains import Explainer
from models.explain.evidence import AppliedEvent, Evidence
from models.registry import kind_of, parse_plan
from tests.support.campaigns import campaign_cases, small_campaign
from tests.support.events import after, event
from tests.support.plans import TODAY, day, entry, fixture, small_plan, voyage_cases

HORIZON = Horizon(TODAY)
WELL = [{"id": "W1", "due": day(10)}]


def explainer(plan, *events, days=90):
    plan = after(plan, *events, days=days)
    evidence = Evidence(AppliedEvent(one["id"], one["type"], one["data"]) for one in events)
    return Explainer(plan, kind_of(plan).timeline(plan, Horizon(TODAY, days)), evidence)


def one_voyage(**facts):
    work = {"A1": {"days": 5, "well": "W1", **facts}}
    return small_plan(work, [entry("V1", 0, "A1")], wells=WELL)


def test_the_worked_example_leads_back_to_the_breakdown():
    found = explainer(parse_plan(fixture("example.json")), fixture("example-event.json"), days=28)
    well, overrun = found.chains()
    assert well.message == (
        "W1 is 10 days late: A2 loads on 28 Mar because V1 is busy with A1 until 27 Mar. "
        "Further back, V1 is down from 10 Mar until 19 Mar (tensioner, event 4711)."
    )
    assert [(step.activity, step.cause, step.events) for step in well.steps] == [
        ("A2", "vessel", ()),
        ("A1", "outage", ("4711",)),
        ("A1", "nothing", ()),
    ]
    assert overrun.standing == "V1 works 9 days past the close of its window on 6 Apr"


def test_work_that_was_taken_over_leads_to_the_breakdown_of_its_old_vessel():
    down = fixture("example-event.json")
    repaired = after(parse_plan(fixture("example.json")), down)
    searched = [entry("V1", -9, "A1"), entry("V2", 2, "A2", "A3")]
    plan = parse_plan(repaired.to_json() | {"schedule": searched})
    (overrun,) = explainer(plan, down, days=26).chains()
    assert overrun.because.endswith(
        "V2 has taken over A2 from V1, and "
        "V1 is down from 10 Mar until 19 Mar (tensioner, event 4711)"
    )


@pytest.mark.parametrize(
    ("kind", "data", "words"),
    [
        (
            "vessel.down",
            {"vessel": "V1", "from": day(0), "until": day(6)},
            "W1 is 7 days late: A1 loads on 17 Mar because "
            "V1 is down from 10 Mar until 16 Mar (event 7).",
        ),
        (
            "release.shifted",
            {"activity": "A1", "release": day(3)},
            "W1 is 3 days late: A1 loads on 13 Mar because "
            "it is not released until 13 Mar (event 7).",
        ),
        (
            "activity.delayed",
            {"activity": "A1", "days": 2},
            "W1 is 2 days late: A1 ends on 22 Mar because it takes 2 days longer (event 7).",
        ),
        (
            "voyage.started",
            {"activity": "A1", "on": day(1)},
            "W1 is 1 day late: A1 loads on 11 Mar because that is its reported start (event 7).",
        ),
        (
            "due.changed",
            {"well": "W1", "due": day(6)},
            "W1 is 4 days late (due 16 Mar since event 7): A1 loads on 10 Mar because "
            "nothing can start sooner than that.",
        ),
    ],
)
def test_each_disruption_is_named_with_its_event(kind, data, words):
    assert explainer(one_voyage(), event(kind, id="7", **data)).well("W1").message == words


def test_a_link_names_the_other_plan_and_what_happened_there():
    plan = one_voyage(release_after={"plan": "rigs", "activity": "C7"})
    data = {"linked_release": day(4), "version": 3, "because": "R1 is down (event 9)"}
    chain = explainer(plan, event("link.moved", activity="A1", **data)).well("W1")
    assert chain.because.endswith("it waits for C7 of rigs (version 3: R1 is down (event 9))")


def test_an_event_that_a_later_one_overrode_is_not_named():
    shifts = [event("release.shifted", id=str(n), activity="A1", release=day(n)) for n in (9, 4)]
    assert explainer(one_voyage(), *shifts).well("W1").steps[0].events == ("4",)


def test_a_passed_deadline_comes_first():
    delay = event("activity.delayed", id="7", activity="A1", days=3)
    limit, well = explainer(one_voyage(deadline=day(11)), delay).chains()
    assert (limit.type, limit.days, limit.because) == ("limit", 2, well.because)


def test_a_well_that_is_on_time_is_explained_too_and_an_unknown_one_is_refused():
    found = explainer(one_voyage(days=3))
    assert found.chains() == []
    assert found.well("W1").standing == "W1 is on time, with 2 days to spare"
    with pytest.raises(InputError, match='did you mean "W1"'):
        found.well("w1")


def test_a_campaigns_chain_crosses_vessels_through_links_and_travel():
    plan = small_campaign(
        {
            "first": {"days": 5, "well": "W2"},
            "drill": {"days": 4, "well": "W3"},
            "complete": {"days": 3, "well": "W1", "after": [{"activity": "drill", "lag": 1}]},
        },
        [entry("R1", 0, "first"), entry("R1", 7, "drill"), entry("R2", 12, "complete")],
        wells=[*WELL, {"id": "W2"}, {"id": "W3"}],
        rules={"travel": [["W2", "W3", 2]]},
    )
    chain = explainer(plan, event("activity.delayed", id="7", activity="first", days=2)).well("W1")
    assert chain.days == 6
    assert [step.message for step in chain.steps[:3]] == [
        "complete starts on 24 Mar because it follows drill, which ends on 22 Mar, by 1 day",
        "drill starts on 19 Mar because R1 ends first on 16 Mar, "
        "and then needs 2 days to get there",
        "first ends on 16 Mar because it takes 2 days longer (event 7)",
    ]


@given(st.one_of(voyage_cases(), campaign_cases()))
def test_every_late_well_and_every_day_of_overrun_has_a_chain(case):
    stated, horizon = case
    kind = kind_of(stated)
    for plan in (stated, kind.repair(stated, horizon).repaired.plan):
        chains = Explainer(plan, kind.timeline(plan, horizon)).chains()
        report = kind.check(plan, horizon)
        wells = [(chain.subject, chain.days) for chain in chains if chain.type == "well"]
        assert wells == [(late.well, late.days) for late in report.outlook.late_wells]
        overrun = sum(chain.days for chain in chains if chain.type == "overrun")
        assert overrun == report.score.terms.get("overrun", 0)


@given(st.one_of(voyage_cases(), campaign_cases()))
def test_after_a_repair_something_holds_all_movable_work(case):
    stated, horizon = case
    kind = kind_of(stated)
    timeline = kind.timeline(kind.repair(stated, horizon).repaired.plan, horizon)
    movable = [at.slot for at in timeline.placements.values() if at.slot.part == "movable"]
    assert [slot for slot in movable if slot.hold.cause == "nothing"] == []
