"""`tieback learn` on tables, and the way of its figures into a plan."""

import json
import random
from datetime import date, timedelta

import pytest

from models.files.inputs import read_plan
from models.risks import Risks
from tests.support.campaigns import small_campaign
from tests.support.cli import tieback
from tests.support.events import event
from tests.support.plans import day, entry, small_plan

# By purpose and area. The values are synthetic; the headers are those of Norway's regulator.
MEDIANS = {("WILDCAT", "NORTH"): 50, ("PRODUCTION", "NORTH"): 20, ("PRODUCTION", "SOUTH"): 80}


@pytest.fixture
def wellbores(tmp_path):
    draw = random.Random(0)
    lines = [
        "wlbWellboreName,wlbPurpose,wlbPurposePlanned,wlbEntryDate,wlbCompletionDate,"
        "wlbDrillingFacility,wlbMainArea",
        "unfinished,,WILDCAT,13.01.2016,,Rig 1,NORTH",
    ]
    for number in range(300):
        (purpose, area), median = draw.choice(list(MEDIANS.items()))
        began = date(2010, 1, 1) + timedelta(7 * number)
        ended = began + timedelta(round(median * draw.lognormvariate(0, 0.25)) - 1)
        area = area.title() if number % 7 == 6 else area
        dates = f"{began:%d.%m.%Y},{ended:%d.%m.%Y}"
        lines.append(f"W{number},DRY,{purpose},{dates},Rig {number % 3},{area}")
    (tmp_path / "wellbores.csv").write_text("\n".join(lines))
    return tmp_path / "wellbores.csv"


def learned(tmp_path, text, *flags):
    (tmp_path / "past.csv").write_text(text)
    return tieback("learn", tmp_path / "past.csv", "--json", *flags)


def test_a_regulators_table_gives_days_by_planned_purpose_and_area(wellbores):
    found = tieback("learn", wellbores, "--as-of", "2013-12-31", "--json").json

    rows = [row for row in found["uncertainty"]["durations"] if "vessel" not in row]
    medians = {(r["type"], r["where"]["wlbMainArea"]): r["days_p50"] for r in rows if "where" in r}
    assert medians == pytest.approx(MEDIANS, rel=0.12)
    assert found["uncertainty"]["breakdowns_per_year"] == 0  # they are within those days
    assert found["left_out"]["with no end, no start or no days"] == 1
    check = found["check"]
    assert (check["since"], check["verdict"]) == ("2014-01-03", "calibrated")
    assert check["pinball_loss"] < 0.7 * check["baseline_pinball_loss"]


def test_the_text_says_how_much_lies_behind_each_figure(wellbores):
    ran = tieback("learn", wellbores)

    assert "Learned from 300 finished activities" in ran.out
    assert "PRODUCTION / SOUTH" in ran.out
    assert "P10 to P90 held" in ran.out
    assert 'it reads "wlbPurposePlanned" as the type' in ran.err


@pytest.mark.parametrize("suffix", ["json", "xlsx"])
def test_the_figures_go_into_a_plan_and_reach_its_activities(wellbores, tmp_path, suffix):
    work = {
        "D1": {"days": 30, "type": "drilling", "labels": {"wlbMainArea": "south"}},
        "D2": {"days": 30, "type": "drilling", "well": "W"},
        "C1": {"days": 9, "type": "completion"},
    }
    wells = [{"id": "W", "labels": {"wlbMainArea": "North"}}]
    plan = small_campaign(work, vessels=("Rig 1", "New rig"), wells=wells)
    (tmp_path / "plan.json").write_text(json.dumps(plan.to_json()))
    flags = ["--into", tmp_path / "plan.json", "--value", "PRODUCTION=drilling"]

    ran = tieback("learn", wellbores, *flags, "-o", tmp_path / f"new.{suffix}")

    new = read_plan(tmp_path / f"new.{suffix}")
    rows = [Risks(new).range_of(one, "Rig 1") for one in new.activities]
    assert [row.days_p50 if row else 0 for row in rows] == pytest.approx([80, 20, 0], rel=0.15)
    assert (rows[0].vessel, Risks(new).range_of(new.activities[0], "New rig").vessel) == (
        "Rig 1",
        None,
    )
    assert 'nothing is learned of the types "completion"' in ran.err


@pytest.mark.parametrize(
    ("header", "row", "flags", "expected"),
    [
        ("type,planned days,actual days", "line,10,15", [], {"factor_p50": 1.5}),
        ("tipo;dias previstos;dias reais", "linha;10;12,5", [], {"factor_p50": 1.25}),
        ("type,days,start,end", "line,4,2026-01-01,2026-01-06", [], {"factor_p50": 1.5}),
        ("type,days,start,end", "line,6,2026-01-01,2026-01-06", [], {"days_p50": 6}),
        ("type,days", "line,7", [], {"days_p50": 7}),
        ("type,actual duration (hours)", "line,72", ["--hours-per-day", 24], {"days_p50": 3}),
        (
            "type,start,end,actual start,actual finish",
            "line,2026-01-01,2026-01-10,2026-02-01,2026-02-20",
            [],
            {"factor_p50": 2},
        ),
        (
            "Job,AFE,Took",
            "line,10,13",
            [f"--column={pair}" for pair in ("Job=type", "AFE=days", "Took=actual days")],
            {"factor_p50": 1.3},
        ),
    ],
)
def test_tables_of_past_work(tmp_path, header, row, flags, expected):
    ran = learned(tmp_path, "\n".join([header, *[row] * 6]), *flags)

    assert ran.code == 0, ran.err
    assert ran.json["groups"][1].items() >= (expected | {"type": "line", "cases": 6}).items()


@pytest.mark.parametrize(
    ("text", "flags", "words"),
    [
        ("", [], "it is empty"),
        ("type,rig\nline,R1", [], "does not say how long the work took"),
        ("type,days\nline,3", [], "need 5 finished activities, and it has 1"),
        ("type,days\nline,soon", [], 'row 2, column B "days": must be a number'),
        ("type,days\nline,-3", [], "must be from 0 to"),
        ("start,end\n2026-02-01,2026-01-01", [], "is before the start"),
        ("type,days,Field\nline,3,X", ["--by", "feild"], 'did you mean "Field"'),
        ("type,days" + "\nline,3" * 5, ["-o", "-"], "--into"),
    ],
)
def test_refusals(tmp_path, text, flags, words):
    ran = learned(tmp_path, text, *flags)

    assert (ran.code, words in ran.err) == (2, True), ran.err


def test_invalid_rows_may_be_skipped(tmp_path):
    ran = learned(tmp_path, "type,days\nline,soon" + "\nline,3" * 5, "--skip", "invalid")

    assert (ran.json["cases"], "left out as invalid: row 2" in ran.err) == (5, True)


@pytest.mark.slow_fault
def test_a_stored_plan_learns_from_its_own_reports(embedded):
    names = [f"A{n}" for n in range(7)]
    embedded.load(small_plan(dict.fromkeys(names, 4), [entry("V1", -48, *names)]))
    embedded.start_server()
    assert "only assumed" in embedded.cli("learn", "small").err
    embedded.start("daemon", event_method="repair")
    embedded.xadd(event("voyage.started", activity="A0", on=day(-48)))
    for number, name in enumerate(names[:6]):
        last = embedded.xadd(event("activity.finished", activity=name, on=day(-37 + 6 * number)))
    embedded.outcome(last)

    ran = embedded.cli("learn", "small", "--apply", "--note", "after the first voyage")

    plan = embedded.plan("small")
    assert Risks(plan).range_of(plan.activities[-1], "V2").factors == (1.5, 1.5, 1.5)
    assert f"They hold from version {len(embedded.versions('small'))} of small" in ran.out
