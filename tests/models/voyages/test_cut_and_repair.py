import pytest

from models.days import Horizon
from models.errors import InputError
from models.registry import kind_of, parse_plan
from tests.support.events import after, event, replan
from tests.support.plans import TODAY, day, entry, entry_of, fixture, routes, small_plan


def repaired(plan, days=90):
    return kind_of(plan).repair(plan, Horizon(TODAY, days)).repaired


def starts(plan):
    return {e.activities[0]: (e.start - TODAY).days for e in plan.schedule}


def parts(plan, days=90):
    placements = kind_of(plan).timeline(plan, Horizon(TODAY, days)).placements
    return {name: at.slot.part for name, at in placements.items()}


def test_the_worked_example_scores_as_the_manual_says():
    work = replan(parse_plan(fixture("example.json")), fixture("example-event.json"), days=28)

    assert work.draft.repaired.score.to_json().items() >= {
        "total": 9.25, "well_delay": 10, "overrun": 9, "idle": 2, "breach": 0, "moved": 0,
        "critical_well_delay": 10, "other_well_delay": 0, "vessel_days": 63,
    }.items()  # fmt: skip


def test_an_entry_pushed_past_today_is_not_history():
    schedule = [entry("V1", -20, "A"), entry("V1", -2, "B"), entry("V1", 95, "C")]

    assert parts(small_plan({"A": 5, "B": 5, "C": 5}, schedule))["B"] == "frozen"
    assert parts(small_plan({"A": 15, "B": 5, "C": 5}, schedule)) == {
        "A": "frozen", "B": "movable", "C": "tail",
    }  # fmt: skip


def test_a_started_entry_keeps_its_start_and_freezes_all_before_it():
    schedule = [entry("V1", -20, "A"), entry("V1", -5, "B"), entry("V1", -1, "C", started=True)]
    plan = repaired(small_plan({"A": 40, "B": 5, "C": 5}, schedule)).plan

    assert set(parts(plan).values()) == {"frozen"}
    assert starts(plan)["C"] == -1
    assert routes(plan)["V1"] == [["A"], ["B"], ["C"]]


def test_history_keeps_its_stated_setup_and_its_overload():
    heavy = {"days": 5, "load": 80}
    plan = small_plan({"A": heavy, "B": heavy}, [entry("V1", -1, "A", "B", setup_days=2)])

    (kept,) = repaired(plan).plan.schedule

    assert (kept.activities, kept.setup_days, str(kept.end)) == (("A", "B"), 2, day(11))


def test_an_overload_splits_where_the_next_activity_no_longer_fits_and_the_first_keeps_the_pin():
    loads = {name: {"days": 5, "load": 40} for name in "ABC"}
    plan = repaired(small_plan(loads, [entry("V1", 4, "A", "B", "C", pinned=True)])).plan

    assert routes(plan)["V1"] == [["A", "B"], ["C"]]
    assert [str(e.pinned) for e in plan.schedule] == [day(4), "None"]
    assert starts(plan) == {"A": 4, "C": 21}


def test_fractions_that_add_up_to_the_capacity_fit():
    loads = {
        name: {"days": 1, "load": load} for name, load in zip("ABC", (0.1, 0.2, 99.7), strict=True)
    }

    assert len(repaired(small_plan(loads, [entry("V1", 0, *"ABC")])).plan.schedule) == 1


def test_setups_follow_the_types_and_maintenance_stands_alone():
    types = {"L": "line", "M": "manifold", "S": "maintenance", "N": "manifold"}
    activities = {name: {"days": 2, "type": kind} for name, kind in types.items()}

    plan = repaired(small_plan(activities, [entry("V1", 0, *"LMSN")])).plan

    assert [(e.activities, e.setup_days) for e in plan.schedule] == [
        (("L", "M"), 9), (("S",), 0), (("N",), 4),
    ]  # fmt: skip


def test_work_pauses_in_an_outage_and_overlapping_outages_count_once():
    outages = [{"from": day(a), "until": day(b)} for a, b in ((0, 1), (4, 6), (5, 8))]
    plan = small_plan({"A": 3}, [entry("V1", 0, "A")], vessels=[{"id": "V1", "outages": outages}])

    result = repaired(plan)

    assert (starts(result.plan)["A"], str(result.plan.schedule[0].end)) == (2, day(16))
    assert result.score.terms["idle"] == 0


def test_movable_work_comes_forward_but_the_tail_only_to_its_baseline():
    plan = small_plan({"A": 5, "B": 5}, [entry("V1", 30, "A"), entry("V1", 100, "B")])

    assert starts(repaired(plan).plan) == {"A": 0, "B": 100}


def test_maintenance_with_no_release_waits_for_its_baseline_start():
    stop = {"days": 5, "type": "maintenance"}
    activities = {"S": stop, "R": stop | {"release": day(10)}}

    plan = repaired(small_plan(activities, [entry("V1", 30, "S"), entry("V2", 30, "R")])).plan

    assert starts(plan) == {"S": 30, "R": 10}


def test_no_work_is_brought_forward_into_the_notice_days():
    schedule = [entry("V1", 5, "A"), entry("V2", 30, "B")]
    plan = small_plan({"A": 5, "B": 5}, schedule, rules={"notice_days": 14})

    assert starts(repaired(plan).plan) == {"A": 5, "B": 14}


def test_a_pin_yields_to_a_release_and_the_slip_is_a_breach():
    plan = small_plan({"A": {"days": 5, "release": day(9)}}, [entry("V1", 5, "A", pinned=True)])

    result = repaired(plan)

    assert (starts(result.plan)["A"], result.score.breach) == (9, 4)
    assert str(result.plan.schedule[0].pinned) == day(5)


def test_work_pushed_out_of_the_horizon_comes_back_with_its_vessel():
    plan = small_plan({"A": 10, "B": 5}, [entry("V1", -2, "A"), entry("V1", 15, "B")])
    down = after(plan, event("vessel.down", vessel="V1", from_=day(0), until=day(199)))
    assert starts(down)["B"] == 215

    assert starts(after(down, event("vessel.restored", vessel="V1", on=day(3))))["B"] == 18


def test_an_empty_schedule_is_planned_from_scratch_and_its_baseline_stays_empty():
    wells = [{"id": "W", "due": day(12)}]
    activities = {"A": {"days": 6, "well": "W"}, "B": {"days": 6, "well": "W"}}
    activities["later"] = {"days": 3, "release": day(120)}

    result = repaired(small_plan(activities, [], wells=wells))

    assert entry_of(result.plan, "A").vessel != entry_of(result.plan, "B").vessel
    assert (result.score.total, parts(result.plan)["later"]) == (0, "tail")
    assert result.plan.to_json()["baseline"] == []


def test_unscheduled_work_stays_in_its_family_and_with_its_vessels():
    vessels = ["V1", "V2", {"id": "V3", "family": "south"}]
    activities = {"A": {"days": 5, "family": "south"}, "B": {"days": 5, "vessels": ["V2"]}}

    plan = repaired(small_plan(activities, [], vessels=vessels)).plan

    assert routes(plan) == {"V1": [], "V2": [["B"]], "V3": [["A"]]}


def test_work_on_a_vessel_that_may_not_do_it_moves_to_one_that_may():
    plan = small_plan({"A": 5, "B": {"days": 5, "vessels": ["V2"]}}, [entry("V1", 0, "A", "B")])

    result = repaired(plan)

    assert (routes(result.plan), result.score.moved) == ({"V1": [["A"]], "V2": [["B"]]}, 1)


def test_an_activity_that_no_vessel_can_carry_is_an_input_error():
    with pytest.raises(InputError, match=r"activity A: load: no vessel .* 120; the most is 100"):
        repaired(small_plan({"A": {"days": 5, "load": 120}}, []))


def test_a_well_with_work_in_the_tail_is_in_the_outlook_but_not_in_the_score():
    activities = {name: {"days": 5, "well": "W"} for name in "AB"}
    schedule = [entry("V1", 0, "A"), entry("V2", 100, "B")]
    plan = small_plan(activities, schedule, wells=[{"id": "W", "due": day(0)}])

    report = kind_of(plan).check(plan, Horizon(TODAY))

    assert report.score.total == 0
    assert [(well.well, well.days) for well in report.outlook.late_wells] == [("W", 110)]


def test_notes_and_labels_outlive_a_repair():
    extras = {"notes": "call the base", "labels": {"po": [1, None]}}
    plan = small_plan({"A": {"days": 5, **extras}}, [entry("V1", 9, "A", **extras)], **extras)

    document = repaired(plan).plan.to_json()

    for item in (document, document["activities"][0], document["schedule"][0]):
        assert {key: item[key] for key in extras} == extras
