"""The numbered files of fixtures/foreign, through the command line."""

import json
from xml.etree import ElementTree

import pytest

from tests.support.cli import tieback
from tests.support.plans import FIXTURES

MARCH = ("--as-of", "2027-03-01")


def case(number, name="plan.csv"):
    return next((FIXTURES / "foreign").glob(f"{number:02}-*")) / name


def converted(path, *flags):
    """The plan, its activities by id, and the notes."""
    ran = tieback("convert", path, "-", *flags)
    assert ran.code == 0, ran.err
    return ran.json, {a["id"]: a for a in ran.json["activities"]}, " ".join(ran.err.split())


def replanned(path, folder, *flags, env=None):
    """Each activity's entry."""
    ran = tieback("replan", path, "--method", "repair", "-o", folder / "out.json", *flags, env=env)
    assert ran.code == 0, ran.err
    plan = json.loads((folder / "out.json").read_text())
    return plan, {entry["activities"][0]: entry for entry in plan["schedule"]}


def days(activities):
    return [activity["days"] for activity in activities.values()]


def test_01_the_stated_order_on_a_well_is_kept():
    _, work, notes = converted(case(1))
    assert [a.get("after") for a in work.values()] == [None, ["W-1 drill"], None, ["W-2 drill"]]
    assert "each well keeps its stated order" in notes
    assert not any("after" in a for a in converted(case(1), "--well-order", "free")[1].values())


def test_02_metres_are_converted(tmp_path):
    plan, entries = replanned(case(2, "plan"), tmp_path, "--start", "2027-03-01")
    assert plan["wells"][0]["position"] == [30, 40]
    assert entries["D1"]["start"] == "2027-03-02"


def test_03_the_markers_of_p6_are_facts():
    plan, work, _ = converted(case(3))
    assert [entry.get("started") for entry in plan["schedule"]] == [True, True, None]
    assert [a.get("finished_on") for a in work.values()] == ["2024-01-21", None, None]
    assert work["A1020"]["release"] == "2024-04-01"


def test_04_a_release_that_is_each_rows_end_is_no_earliest_start():
    plan, work, notes = converted(case(4))
    assert not any("release" in activity for activity in work.values())
    assert [entry["end"] for entry in plan["schedule"]] == ["2027-03-30", "2027-04-26"]
    assert '"Release Date" is read as the end' in notes


def test_05_a_time_in_utc_lands_on_the_local_day(tmp_path):
    flags = ("--events", case(5, "events.csv"), "--as-of", "2027-03-12")
    zone = {"TIEBACK_TIMEZONE": "America/Sao_Paulo"}
    plan, _ = replanned(case(5, "plan.json"), tmp_path, *flags, env=zone)
    assert plan["activities"][0]["finished_on"] == "2027-03-11"


def test_05_an_end_at_midnight_closes_the_day_before():
    assert days(converted(case(5, "midnight.csv"))[1]) == [20, 10, 10]


def test_06_an_empty_rig_is_unassigned_and_a_summary_is_no_work():
    plan, work, _ = converted(case(6, "history.csv"))
    assert [entry["activities"] for entry in plan["schedule"]] == [["W-1"], ["W-2"], ["W-4"]]
    assert work["W-3"]["days"] == 21
    assert list(converted(case(6, "summary-row.csv"))[1]) == ["1", "3", "4"]


def test_07_a_placeholder_is_no_rig_and_a_list_is_split():
    plan, _, _ = converted(case(7))
    assert plan["vessels"] == [{"id": "Heron"}]
    assert [e["activities"][0] for e in plan["schedule"]] == ["W-1", "W-2", "W-3", "W-4", "W-6"]


def test_08_a_rig_id_shows_a_campaign():
    plan, _, _ = converted(case(8))
    assert (plan["kind"], plan["schedule"][0]["end"]) == ("campaign", "2027-03-10")


def test_09_a_handover_at_six_adds_no_day():
    assert days(converted(case(9))[1]) == [10, 10, 10]
    assert tieback("check", case(9), *MARCH).code == 0


def test_10_a_lead_and_a_milestone_are_planned(tmp_path):
    assert replanned(case(10, "lead.json"), tmp_path)[1]["B"]["start"] == "2027-03-18"
    assert list(replanned(case(10, "milestone.json"), tmp_path)[1]) == ["A"]


def test_11_a_data_bar_changes_nothing():
    names = ("control-no-bar", "crash", "false-formula")
    control, *others = (converted(case(11, f"{n}.xlsx"), "--name", "p")[0] for n in names)
    assert others == [control, control]


@pytest.mark.parametrize(
    ("name", "column"), [("no-end", 'D "End"'), ("no-start", 'C "Start"'), ("na", 'C "Start"')]
)
def test_12_a_gap_names_its_column_and_flags_leave_the_row_out(name, column):
    path = case(12, f"{name}.csv")
    refused = tieback("convert", path, "-")
    assert refused.code == 2
    assert f"row 3, column {column}: is missing" in refused.err
    for flags in (("--skip", "incomplete"), ("--period", "2019-03-01..2019-03-15")):
        assert list(converted(path, *flags)[1]) == ["W-1"]


def test_13_ids_are_made_of_wells_and_phases():
    assert list(converted(case(13, "well-only.csv"))[1]) == ["W-1", "W-2"]
    _, work, _ = converted(case(13, "well-and-phase.csv"))
    assert list(work) == ["W-1 Drilling", "W-1 Completion", "W-2 Drilling"]
    assert work["W-1 Completion"]["type"] == "completion"


def test_14_a_table_of_ms_project_is_read_with_its_links():
    _, work, _ = converted(case(14))
    assert days(work) == [0, 5, 12, 2, 3, 3]
    assert [work[name]["after"] for name in "23456"] == [
        ["1"],
        [{"activity": "2", "lag": 4}],
        [{"activity": "3", "from": "start"}],
        [{"activity": "3", "to": "end"}, {"activity": "4", "lag": -1}],
        ["5"],
    ]
    (broken,) = tieback("check", case(14), *MARCH, "--json").json["broken"]
    assert (broken["rule"], broken["activities"], broken["amount"]) == ("after", ["3"], 2)


def test_15_working_days_become_calendar_days():
    plan, work, notes = converted(case(15))
    assert (days(work), plan["schedule"][-1]["end"]) == ([26, 12], "2027-04-09")
    assert "working days" in notes


def test_16_the_chart_shows_overlaps_and_counts_broken_rules(tmp_path):
    assert tieback("convert", case(16), tmp_path / "plan.svg", *MARCH).code == 0
    root = ElementTree.parse(tmp_path / "plan.svg").getroot()
    tops = [root.find(f".//*[@data-activity='WELL-{n}']")[1].get("y") for n in (1, 2, 3)]
    assert tops[0] == tops[2] != tops[1]
    text = "".join(root.itertext())
    assert "Heron has overlapping work\n5 Mar to 25 Mar" in text
    assert "Broken rules: 1." in text


def test_flags_are_kept_for_next_week_once_they_have_read_a_file(tmp_path):
    kept, path = tmp_path / "reading.json", case(12, "no-end.csv")
    assert tieback("convert", path, "-", "--reading", kept, "--decimal", "comma").code == 2
    assert not kept.exists()
    first = converted(path, "--reading", kept, "--skip", "incomplete", "--column", "Wellbore=well")

    assert converted(path, "--reading", kept)[0] == first[0]

    converted(path, "--reading", kept, "--column", "Rig=vessel")
    assert json.loads(kept.read_text()) == {
        "column": ["Wellbore=well", "Rig=vessel"],
        "skip": ["incomplete"],
    }
    other = tieback("convert", path, "-", "--reading", case(10, "lead.json"), "--skip", "3")
    assert (other.code, "unknown flag" in other.err) == (2, True)
