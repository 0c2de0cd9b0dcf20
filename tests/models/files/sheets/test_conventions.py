"""What rig planners, regulators and planning tools write in a sheet is honoured or refused."""

from datetime import date, datetime
from io import BytesIO
from zoneinfo import ZoneInfo

import pytest
from xlsxwriter import Workbook

from models.days import Horizon
from models.errors import InputError
from models.files.export import Export
from models.files.inputs import plan_in, read_plan
from models.files.sheets.write.xlsx import workbook_bytes
from tests.support.campaigns import small_campaign
from tests.support.plans import FIXTURES, TODAY, entry
from tests.support.sheets import problems, read, xlsx, zipped

MARCH_1 = date(2027, 3, 1)


def one_row(start="2027-03-01", days="5", header="Start,Days"):
    return f'Rig,Activity,{header}\nR1,A,"{start}","{days}"\n'


def work(content, *keys, **options):
    """By id, each activity's value for one key, or its values for several."""
    found = {
        a["id"]: tuple(a.get(key) for key in keys)
        for a in read(content, **options).to_json()["activities"]
    }
    return {name: values[0] if len(keys) == 1 else values for name, values in found.items()}


@pytest.mark.parametrize(
    "text",
    [
        *("Mon 3/1/27", "seg 01/03/27", "Monday, March 1, 2027", "01-Mar-27 08:00", "Mar 1 '27"),
        *("2027 March 01 8:00 AM", "1 de março de 2027 às 14h30", "2027-02-28 24:00", "46447.25"),
        *("2027-03-02T01:00:00Z", "2027-03-02 01:00 UTC", "2027-02-28T23:30-06:00"),
    ],
)
def test_every_part_of_a_date_is_honoured(text):
    plan = read(one_row(text), zone=ZoneInfo("America/Sao_Paulo"), today=MARCH_1)
    assert plan.schedule[0].start == MARCH_1


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("after 1 Mar 2027", "must be a date"),
        ("1 Mar 2027?", "must be a date"),
        ("2027-03-01 08:00 or later", "no zone that Tieback knows"),
        ("Tue 2027-03-01", "that is a Monday"),
        ("2027-03-01 25:00", "on the clock"),
    ],
)
def test_a_leftover_word_is_refused_and_a_flag_settles_it(text, words):
    with pytest.raises(InputError, match=rf"(?s){words}.*--value"):
        read(one_row(text))
    assert read(one_row(text), values={text: "2027-03-01"}).schedule[0].start == MARCH_1


def test_a_header_may_state_the_zone_and_the_order_of_its_dates():
    text = one_row("02/03/2027 01:00", header="Start (UTC),Days")
    zone = ZoneInfo("America/Sao_Paulo")
    assert read(text, zone=zone, date_order="dmy").schedule[0].start == MARCH_1
    assert read(one_row("03/01/2027", header="Start (mm/dd/yyyy),Days")).start == MARCH_1


def test_two_digits_take_the_century_nearest_the_other_dates_or_today():
    notes = []
    assert read(one_row("25/03/98"), notes, today=MARCH_1).start.year == 1998
    assert "the year 98 is read as 1998, and others likewise" in notes
    assert read(one_row("25/03/68"), today=MARCH_1).start.year == 2068
    assert read(one_row("25/03/68") + "R1,B,1971-01-01,5\n", today=MARCH_1).start.year == 1968


def test_a_serial_number_counts_from_its_workbooks_own_day_0():
    file = BytesIO()
    with Workbook(file, {"in_memory": True, "date_1904": True}) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["Rig", "Activity", "Start", "Days"])
        sheet.write_row(1, 0, ["R1", "A", 46447 - 1462, 5])
    assert read(file.getvalue()).start == MARCH_1


@pytest.mark.parametrize(
    ("header", "cell", "options", "days"),
    [
        ("Days", "2 wks", {}, 14),
        ("Days", "1,5 dias", {}, 2),
        ("Days", "10 working days", {}, 12),
        ("Days", "10", {"workweek": 5}, 12),
        ("Days", "10 edays", {"workweek": 5}, 10),
        ("Duration (weeks)", "3", {}, 21),
        ("Original Duration(h)", "60", {"hours_per_day": 24}, 3),
        ("Tempo", "2", {"columns": {"Tempo": "days (months)"}}, 60),
    ],
)
def test_a_duration_is_read_in_its_unit(header, cell, options, days):
    assert work(one_row(days=cell, header=f"Start,{header}"), "days", **options) == {"A": days}


def test_the_units_of_depths_and_speeds_are_converted_or_refused():
    sheets = {
        "Rigs": [["Rig", "Max depth (ft)", "Speed (knots)"], ["R1", 10_000, 10]],
        "Activities": [["Activity", "Days"], ["A", 5]],
    }
    rig = read(xlsx(sheets), start=MARCH_1).vessels[0]
    assert (rig.max_depth, rig.speed) == (3048, 444.48)
    sheets["Rigs"][0][1] = "Max depth (t)"
    assert 'cannot be in "t"' in problems(xlsx(sheets), start=MARCH_1)[0]


def dated(*rows):
    lines = (f"R1,A{n},2027-03-{a:02},2027-03-{b:02}\n" for n, (a, b) in enumerate(rows))
    return "Rig,Activity,Start,End\n" + "".join(lines)


@pytest.mark.parametrize(
    ("rows", "options", "days"),
    [
        ([(1, 11), (11, 21), (21, 31)], {}, [10, 10, 10]),
        ([(1, 11), (11, 21), (21, 31)], {"ends": "inclusive"}, [11, 11, 11]),
        ([(1, 5), (6, 10), (10, 15), (16, 20)], {}, [5, 4, 6, 5]),
        ([(1, 10), (15, 20)], {"ends": "exclusive"}, [9, 5]),
    ],
    ids=["every end is the next start", "a flag", "one handover", "no sign"],
)
def test_an_end_that_meets_the_next_start_is_a_handover(rows, options, days):
    assert list(work(dated(*rows), "days", **options).values()) == days


def test_midnight_is_a_mere_date_where_work_starts_on_the_day_after():
    text = "Rig,Activity,Start,End\nR,A,2027-03-01 00:00,2027-03-10 00:00\n"
    text += "R,B,2027-03-11 00:00,2027-03-20 00:00\n"
    assert work(text, "days") == {"A": 10, "B": 10}


def test_actual_columns_hold_over_the_planned_ones():
    text = "Rig,Activity,Start,Finish,Actual Start,Actual Finish\n"
    plan = read(text + "R,A,2027-03-01,2027-03-10,2027-03-03,2027-03-14\n")
    assert (plan.schedule[0].start.day, plan.schedule[0].started) == (3, True)
    assert plan.activities[0].finished_on == date(2027, 3, 14)


BRAZIL = """\
POCO;TERRA_MAR;TIPO;INICIO;TERMINO;LAMINA_D_AGUA_M;SIG_SONDA;NOM_SONDA
7-X-1;M;Explotatório;01/07/2005;20/08/2005;1.250,5;NS-1;GAIVOTA
7-X-2;M;Explotatório;21/08/2005;;900;NS-1;GAIVOTA
7-X-3;M;Explotatório;25/09/2005;20/09/2005;900;NS-1;GAIVOTA
7-X-4;M;Explotatório;25/10/2005;20/11/2005;900;;NÃO INFORMADO
1-T-1;T;Exploratório;01/07/2005;15/07/2005;;SC-9;TATU
7-X-5;M;Explotatório;01/07/2006;20/08/2006;900;NS-1;GAIVOTA
"""


def test_a_regulators_table_is_settled_by_flags_alone():
    notes = []
    year = (date(2005, 1, 1), date(2005, 12, 31))
    plan = read(BRAZIL, notes, where=[("Terra mar", "m")], period=year, skip=["invalid"])
    assert [(a.id, a.days) for a in plan.activities] == [("7-X-1", 51), ("7-X-4", 27)]
    assert ([v.id for v in plan.vessels], plan.wells[0].depth) == (["GAIVOTA"], 1250.5)
    assert any("of the 2 invalid rows, the first is row 3" in note for note in notes)


def test_headers_with_a_common_prefix_are_guessed_and_checked_against_their_cells():
    text = "regWellbore,regWell,regWellType,regEntryDate,regCompletionDate,regReleasedDate,regRig\n"
    for n in (1, 2, 3):
        text += f"W-1 {n},W-1,EXPLORATION,01.0{n}.2019,20.0{n}.2019,20.0{n}.2021,HERON\n"
    found = work(text, "days", "release", "after")
    assert found["W-1 2"] == (20, None, ["W-1 1"])


def test_a_gantt_template_is_read_with_its_phases_and_one_rig():
    rows = [["Project"], ["TASK", "ASSIGNED TO", "START", "END", None, "M", "T"]]
    for month in (3, 4):
        rows += [[f"Phase {month}"]]
        rows += [
            [f"Task {n}", "Ann", date(2027, month, 9 * n), date(2027, month, 9 * n + 4)]
            for n in (1, 2)
        ]
    data = xlsx({"Schedule": [*rows, ["Insert new rows above this one"]], "About": [["x"]]})
    assert "--rig NAME" in problems(data)[-1]
    plan = read(data, rigs=["Heron"])
    assert [e.activities[0] for e in plan.schedule][1:3] == ["Phase 3 Task 2", "Phase 4 Task 1"]


def test_a_summary_hands_its_links_to_its_rows_and_rows_may_be_linked_by_number():
    text = """\
Task Name,Duration,Start,Finish,Predecessors,Resource Names
W-1,9 days,2027-03-01,2027-03-09,,
Drill,5 days,2027-03-01,2027-03-05,,Heron[50%]
Log,4 days,2027-03-06,2027-03-09,2,Heron
Move,3 days,2027-03-10,2027-03-12,1,Heron
"""
    assert work(text, "after") == {"2": None, "3": ["2"], "4": ["2", "3"]}


def test_the_workbook_that_p6_exports_is_read_with_its_sheet_of_links():
    def at(day, hour):
        return datetime(2027, 3, day, hour)  # noqa: DTZ001

    sheets = {
        "TASK": [
            ["task_code", "task_name", "target_drtn_hr_cnt", "start_date", "end_date", "rsrc"],
            [
                "Activity ID",
                "Activity Name",
                "Original Duration(h)",
                "(*)Start",
                "(*)Finish",
                "(*)Resources",
            ],
            ["A1", "Drill", 80, at(1, 8), at(12, 17), "Heron"],
            ["A2", "Log", 16, at(17, 8), at(18, 17), "Heron"],
            ["M1", "Done", 0, None, at(18, 17), None],
        ],
        "TASKPRED": [
            ["pred_task_id", "task_id", "pred_type", "lag_hr_cnt"],
            ["Predecessor", "Successor", "Relationship Type", "Lag(h)"],
            ["A1", "A2", "FS", 16],
            ["A2", "M1", "FF", 0],
        ],
    }
    assert work(xlsx(sheets), "days", "after") == {
        "A1": (12, None),
        "A2": (2, [{"activity": "A1", "lag": 4}]),
        "M1": (0, [{"activity": "A2", "to": "end"}]),
    }


@pytest.mark.parametrize(
    ("cell", "link"),
    [
        ("A -3", {"lag": -3}),
        ("A: SS 2d", {"lag": 2, "from": "start"}),
        ("ATI+1,5 dias", {"lag": 2}),
        ("A SF +1 wk", {"lag": 7, "from": "start", "to": "end"}),
        ("AFS+50%", {"lag": 5}),
    ],
)
def test_a_link_is_read_as_each_tool_writes_it(cell, link):
    text = f'Rig,Activity,Days,After\nR1,,,\n,A,10,\n,B,5,"{cell}"\n'
    assert work(text, "after", start=MARCH_1)["B"] == [{"activity": "A"} | link]


@pytest.mark.parametrize("cell", ["Heron, Tern", "Heron/Tern", "Heron or Tern"])
def test_a_list_of_two_rigs_is_refused_until_a_flag_chooses(cell):
    text = one_row().replace("R1", "Heron") + f'Tern,B,2027-03-01,5\n"{cell}",C,2027-04-01,5\n'
    assert "--rig NAME" in problems(text)[0]
    assert read(text, rigs=["Heron", "Tern"]).schedule[2].vessel == "Heron"


@pytest.mark.parametrize(
    ("choice", "scheduled", "facts"),
    [
        ("place", 1, (None, None)),
        ("wait", 1, (False, "2027-04-01")),
        ("skip", 1, None),
        ("above", 2, (None, None)),
    ],
)
def test_a_flag_says_what_a_row_with_no_rig_is(choice, scheduled, facts):
    text = one_row() + ",B,2027-04-01,5\n"
    assert len(read(text, no_rig=choice).schedule) == scheduled
    assert work(text, "needs_vessel", "release", no_rig=choice).get("B") == facts


@pytest.mark.parametrize("text", ["TBD", "tba", "Rig TBC", "N/A", "?", "A definir", "(TBD)"])
def test_a_placeholder_is_never_an_id(text):
    plan = read(
        f"Rig,Activity,Well,Start,Days\nR1,A,W,2027-03-01,5\n{text},B,{text},2027-04-01,5\n"
    )
    assert (len(plan.vessels), len(plan.wells), len(plan.schedule)) == (1, 1, 1)


def test_an_export_means_just_what_it_says():
    labels = {"Actual Finish": "soon", "Outline Level": 1, "Depth (ft)": 9, "Active": "no"}
    jobs = {name: {"days": 5, "well": "N/A", "labels": labels} for name in ("TBD", "B")}
    schedule = [entry("NA", 0, "TBD"), entry("A, B", 9, "B")]
    plan = small_campaign(jobs, schedule, vessels=("NA", "A, B"), wells=[{"id": "N/A"}])
    assert read(workbook_bytes(Export(plan, Horizon(TODAY)))) == plan


def test_a_column_is_named_by_its_letter_where_headers_repeat():
    text = "Rig,Activity,Start,Days,Days\nR1,A,2027-03-01,5,7\n"
    assert "--column 'column E=label'" in problems(text)[0]
    assert work(text, "days", columns={"column E": "label"}) == {"A": 5}


def test_text_is_measured_as_excel_measures_it():
    plan = small_campaign({"A": 5}, notes="\N{OIL DRUM}" * 20_000)
    with pytest.raises(InputError, match="write JSON or CSV"):
        workbook_bytes(Export(plan, Horizon(TODAY)))


def test_an_xls_workbook_is_read_as_it_is_seen():
    plan = read_plan(FIXTURES / "foreign" / "old.xls")
    assert [(e.vessel, e.start.day) for e in plan.schedule] == [("Tubarão", 1), ("Tubarão", 25)]
    assert plan.schedule[0].start == MARCH_1
    assert [(a.id, a.load, a.labels) for a in plan.activities] == [
        ("311", 50, None),
        ("312", 40, {"Checked": "#REF!"}),
    ]


OFFICE = b"\xd0\xcf\x11\xe0" + bytes(99)


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"%PDF-1.7\n1,2", "a PDF document"),
        (b"\x89PNG\r\n\x1a\n", "a picture"),
        (b"\x1f\x8b\x08", "a compressed file"),
        (zipped({"word/document.xml": ""}), "a Word document"),
        (zipped({"plan.csv": ""}), "a zip archive"),
        (OFFICE + "TBkndTask".encode("utf-16-le"), "an MS Project .mpp file"),
        (OFFICE + "EncryptedPackage".encode("utf-16-le"), "a password"),
        (b"<!DOCTYPE html>\n<html><table>a,b", "a web page"),
        (b'<?xml version="1.0"?><APIBusinessObjects>', "Primavera XML"),
        (bytes(range(1, 256)) * 4, "a binary file"),
        (b"colour,price\nred,5\nblue,6\n", "a table with no column of rigs, dates or days"),
        (b"event,activity,days\ndelayed,A1,2\n", "it holds events"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_of_the_wrong_sort_gets_one_line_that_says_what_it_is(data, words):
    with pytest.raises(InputError, match=words) as caught:
        plan_in(data, "plan.xls")
    assert "\n" not in str(caught.value)


@pytest.mark.parametrize(
    ("second", "type_", "kind"),
    [
        ("11", "", "campaign"),
        ("18", "", "voyages"),
        ("18", "Drilling", "campaign"),
        ("11", "line", "voyages"),
    ],
)
def test_the_kind_is_checked_against_the_rows(second, type_, kind):
    text = f"Vessel,Activity,Start,Days,Type\nV,A,2027-03-01,10,{type_}\nV,B,2027-03-{second},10,\n"
    assert read(text).kind == kind


def test_a_history_says_how_to_see_it_as_a_plan():
    notes = []
    read(one_row("2019-03-01 06:00"), notes)
    assert any("--as-of 2019-03-01" in note for note in notes)
    assert any("2019-03-01 06:00 is that day" in note for note in notes)


def test_a_flag_names_the_encoding_and_lets_a_stray_byte_pass():
    text, notes = one_row().replace("R1", "Чайка"), []
    assert read(text.encode("cp1251"), encoding="cp1251").vessels[0].id == "Чайка"
    read(text.encode() + b"R\xff,B,2027-03-01,5\n", notes, encoding="utf-8")
    assert "first in line 3" in notes[0]


def test_finished_work_needs_no_days():
    text = "Rig,Activity,Start,Days,Finished on\nR1,A,2027-03-01,5,\n,B,,,2027-02-01\n"
    assert work(text, "days") == {"A": 5, "B": None}


def test_a_guess_needs_cells_that_could_be_that_column():
    text = "Rig,Activity,Start,Completion,Conclusão\nR1,A,2027-03-01,60%,2027-03-05\n"
    assert work(text, "days", "labels") == {"A": (5, {"Completion": "60%"})}


def test_a_planners_own_rows_among_the_rules_stay_labels():
    rules = [["Status", "draft"], ["Data date", MARCH_1]]
    rows = [["Vessel", "Activity", "Start", "Days"], ["V", "A", MARCH_1, 5]]
    assert read(xlsx({"Activities": rows, "Rules": rules})).labels == {
        "Status": "draft",
        "data date": "2027-03-01",
    }
