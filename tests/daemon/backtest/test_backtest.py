"""`tieback backtest`, and the flag and the advice on objectives, as a planner meets them."""

import json
import re
from xml.etree import ElementTree

import pytest

from daemon.backtest.paired import paired_difference
from tests.support.campaigns import small_campaign
from tests.support.cli import tieback
from tests.support.events import event
from tests.support.plans import FIXTURES, day, entry, fixture, small_plan

QUICK = ("--iterations", 3, "--threads", 2)
CERTAIN = {"duration": [1.5] * 3, "breakdowns_per_year": 0, "late_releases": 0}


def written(folder, plan):
    path = folder / "plan.json"
    path.write_text(json.dumps(plan.to_json()))
    return path


def overrunning():
    """A takes 60 days for 40, so B ends 20 days late, unless it goes to V2."""
    work = {"A": {"days": 40, "load": 100, "vessels": ["V1"]}}
    work["B"] = {"days": 2, "load": 100, "well": "W", "release": day(47)}
    fleet = ["V1", {"id": "V2", "from": day(47)}]
    schedule = [entry("V1", 0, "A"), entry("V1", 47, "B")]
    wells = [{"id": "W", "due": day(55)}]
    return small_plan(work, schedule, vessels=fleet, wells=wells, rules={"uncertainty": CERTAIN})


def by_name(ran):
    assert ran.code == 0, ran.err
    return {row["name"]: row for row in ran.json["policies"]}


def test_a_world_with_no_chance_in_it_gives_the_table_worked_by_hand(tmp_path):
    flags = ("--as-of", day(0), "--years", 1, "--steadiness", 1, "--steadiness", 50, *QUICK)

    rows = by_name(tieback("backtest", written(tmp_path, overrunning()), *flags, "--json"))

    keys = ("cost", "producer_days", "worst_well", "vessel_changes", "short_notice")
    table = {name: [row[key] for key in keys] for name, row in rows.items()}
    assert table == {
        "only shift work": [20 + 0.5 * 21, 20, 20, 0, 0],
        "as stated": [0.5 * 21, 0, 0, 1, 0],
        "steadiness 1": [0.5 * 21, 0, 0, 1, 0],
        "steadiness 50": [20 + 0.5 * 21, 20, 20, 0, 0],
        "every fact known": [0.5 * 21, 0, 0, 0, 0],
    }
    assert rows["only shift work"]["date_days"] == 21


def test_it_prints_a_table_and_a_plot_and_writes_the_plot(tmp_path):
    plot, rules = tmp_path / "plot.svg", '{"notes": "<b>&", "notice_days": 5}'
    path = written(tmp_path, overrunning())

    ran = tieback("backtest", path, "--years", 1, "--rules", rules, "-o", plot, *QUICK)

    assert "1 only shift work" in ran.out
    assert "vessel changes" in ran.out.split("+---")[1]
    titles = ElementTree.parse(plot).iter("{http://www.w3.org/2000/svg}title")
    assert {title.text for title in titles} == {"only shift work", "as stated", rules}


def test_a_campaign_gives_the_same_years_in_any_number_of_processes(tmp_path):
    path = tmp_path / "rigs.json"
    tieback("generate", "--kind", "campaign", "--vessels", 3, "--days", 90, "-o", path)
    flags = ("--steadiness", 1, "--days", 60, "--iterations", 1, "--json")

    one, two = (by_name(tieback("backtest", path, *flags, "--threads", n)) for n in (1, 2))

    assert one == two
    first, second = one["only shift work"]["years"]
    assert first["cost"] != second["cost"]
    assert not any(row["refused_events"] for row in one.values())


def test_stating_the_risks_is_set_against_leaving_them_out_in_the_same_years(tmp_path):
    """A takes 40 days for 20, so it should follow B. Unstated, it goes first and loses 1,600."""
    work = {"A": {"days": 20, "well": "WA", "days_p10": 40, "days_p90": 40}}
    work |= {"B": {"days": 24, "well": "WB"}}
    plan = small_campaign(
        work,
        [entry("R1", 8, "A"), entry("R1", 28, "B")],
        vessels=[{"id": "R1", "from": day(8)}],
        wells=[{"id": "WA", "rate": 100}, {"id": "WB", "rate": 100}],
        rules={"objective": "oil_loss", "uncertainty": CERTAIN | {"duration": [1, 1, 1]}},
    )
    command = ("backtest", written(tmp_path, plan), "--as-of", day(0), "--steadiness", 1, *QUICK)

    rows, text = by_name(tieback(*command, "--json")), tieback(*command).out

    left_out = rows["uncertainty left out"]
    assert rows["as stated"]["cost_difference"] == 0
    assert (left_out["cost_difference"], left_out["cost_difference_interval"]) == (1600, [1600] * 2)
    assert re.search(r"uncertainty left out +\+1,600 +\+1,600 to \+1,600 +dearer", text)


@pytest.mark.parametrize(("years", "reach"), [(2, 12.706), (10, 2.262 / 3), (20, 2.093 / 19**0.5)])
def test_a_paired_difference_has_students_interval(years, reach):
    luck = [1000 * year for year in range(years)]
    costs = [cost + 500 + 100 * (-1) ** year for year, cost in enumerate(luck)]

    mean, interval = paired_difference(costs, luck)

    assert (mean, interval) == (
        500,
        pytest.approx((500 - 100 * reach, 500 + 100 * reach), abs=0.05),
    )


def test_a_stored_plan_lives_through_its_own_events_but_not_those_taken_back(embedded):
    embedded.start_server()
    embedded.load(overrunning())
    assert "no events since version 1" in embedded.cli("backtest", "small").err
    typo = event("activity.delayed", "small", activity="A", days=90)
    retraction = event("event.retracted", "small") | {"data": {"id": typo["id"]}}
    for one in (typo, retraction, event("activity.delayed", "small", activity="A", days=21)):
        embedded.record(one)
        embedded.replan("small")

    rows = by_name(embedded.cli("backtest", "small", "--steadiness", 1, *QUICK, "--json"))

    assert [rows[name]["producer_days"] for name in ("only shift work", "steadiness 1")] == [20, 0]
    assert rows["steadiness 1"]["replans"] == 1


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (("--rules", "[1]"), "--rules: must be a JSON object"),
        (("--rules", '{"stediness": 1}'), "steadiness"),
        (("--steadiness", -1), "steadiness: must be at least 0"),
        (("-o", "plot.png"), "name it plot.svg"),
    ],
)
def test_bad_input_is_refused_before_anything_runs(flags, words):
    ran = tieback("backtest", FIXTURES / "example.json", *flags)

    assert ran.code == 2
    assert words in ran.err


@pytest.mark.parametrize(("flags", "notes"), [((), 1), (("--objective", "horizon"), 0)])
def test_a_plan_with_no_objective_is_told_once_what_that_means(embedded, flags, notes):
    path = FIXTURES / "example.json"
    for ran in (
        tieback("replan", path, "--method", "repair", *flags),
        embedded.cli("load", path, *flags),
    ):
        assert ran.err.count("--objective whole_plan") == notes


def test_generate_states_an_objective_only_if_it_is_given_and_the_template_has_whole_plan(tmp_path):
    flags = ("--vessels", 2, "--days", 60)
    plain, ruled = (
        tieback("generate", *flags),
        tieback("generate", *flags, "--objective", "whole_plan"),
    )
    tieback("template", tmp_path / "new.xlsx")
    tieback("convert", tmp_path / "new.xlsx", tmp_path / "new.json")

    assert ruled.json == plain.json | {"rules": {"objective": "whole_plan"}}
    assert "rules" not in plain.json
    assert json.loads((tmp_path / "new.json").read_text())["rules"] == {"objective": "whole_plan"}


def test_the_new_rules_come_back_from_a_workbook(tmp_path):
    risks = CERTAIN | {"breakdown_days": [1, 3], "late_release_days": [2, 9], "late_releases": 0.25}
    rules = {"objective": "whole_plan", "steadiness": 0.5, "uncertainty": risks}
    rules["weights"] = {"critical_wells": 2, "other_wells": 0.1, "vessel_day": 0.25}
    (tmp_path / "a.json").write_text(json.dumps(fixture("example.json") | {"rules": rules}))

    tieback("convert", tmp_path / "a.json", tmp_path / "b.xlsx")
    tieback("convert", tmp_path / "b.xlsx", tmp_path / "c.json")

    assert json.loads((tmp_path / "c.json").read_text())["rules"] == rules
