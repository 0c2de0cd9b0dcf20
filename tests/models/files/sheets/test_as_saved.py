"""Files as they are really saved give the same plan as clean ones."""

import json
from datetime import date, datetime

import pytest

from models.files.inputs import plan_in, read_plan
from models.files.read_options import ReadOptions
from models.registry import parse_plan
from tests.support.plans import FIXTURES
from tests.support.sheets import Percent, ods, problems, read, xlsx

DOCUMENT = {
    "name": "plan",
    "vessels": [{"id": "Tubarão", "family": "N"}, {"id": "V2", "family": "N"}],
    "wells": [{"id": "W1"}, {"id": "W2"}],
    "activities": [
        {"id": "311", "well": "W1", "days": 10, "load": 33.5},
        {"id": "312", "well": "W1", "days": 12, "load": 50},
        {"id": "313", "well": "W2", "days": 8, "load": 50},
    ],
    "schedule": [
        {"vessel": "Tubarão", "start": "2027-03-01", "activities": ["311", "312"]},
        {"vessel": "V2", "start": "2027-03-25", "activities": ["313"]},
    ],
}
PLAN = parse_plan(DOCUMENT)
HEADER = "vessel,family,voyage,start,activity,well,days,load\n"
BODY = """\
Tubarão,N,1,2027-03-01,311,W1,10,33.5
Tubarão,N,1,2027-03-01,312,W1,12,50
V2,N,1,2027-03-25,313,W2,8,50
"""
CLEAN = HEADER + BODY
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")
FIRST, SECOND = date(2027, 3, 1), date(2027, 3, 25)
CELLS = [
    HEADER.strip().split(","),
    ["Tubarão", "N", 1, FIRST, 311, "W1", 10, Percent(0.335)],
    ["Tubarão", "N", 1, FIRST, 312, "W1", 12, Percent(0.5)],
    ["V2", "N", 1, SECOND, 313, "W2", 8, 50],
]


def dated(first, second):
    return CLEAN.replace("2027-03-01", first).replace("2027-03-25", second)


FORMS = {
    "clean": CLEAN,
    "UTF-8 with a mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.encode("utf-16"),
    "Windows-1252": CLEAN.encode("cp1252"),
    "accents apart": CLEAN.replace("ã", "a\u0303"),
    "Windows line ends": CLEAN.replace("\n", "\r\n"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "semicolons and decimal commas": SEMICOLONS,
    "a line that states the delimiter": "sep=;\r\n" + SEMICOLONS,
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": CLEAN.replace(",", " , "),
    "quoted decimal comma": CLEAN.replace("33.5", '"33,5"'),
    "percent signs": SEMICOLONS.replace("33,5", "33,5%").replace(";50", ";50 %"),
    "days with a unit": CLEAN.replace(",10,", ",10 dias,"),
    "title rows": "Cronograma, PLSV, 2027\nVessel;all\n\n" + SEMICOLONS,
    "empty rows": HEADER + ",,,\n\n" + BODY.replace("\n", "\n  \n"),
    "a repeated header": CLEAN.replace("V2", HEADER + "V2"),
    "a total": CLEAN + "Total,,,,,,30,133.5\n",
    "merged cells, saved as CSV": CLEAN.replace("Tubarão,N,1,2027-03-01,312", ",,1,,312"),
    "a heading for each vessel": CLEAN.replace("Tubarão,", ",")
    .replace("V2,", "V2\n,")
    .replace("load\n", "load\nTubarão\n"),
    "no voyage numbers": CLEAN.replace("voyage,", "").replace("N,1,", "N,"),
    "each activity's own start": CLEAN.replace("01,312", "17,312"),
    "ids with a point": CLEAN.replace("312", "312.0"),
    "dd/mm/yyyy": dated("01/03/2027", "25/03/2027"),
    "m/d/yy": dated("3/1/27", "3/25/27"),
    "dd.mm.yyyy": dated("01.03.2027", "25.03.2027"),
    "yyyy/mm/dd with a time": dated("2027/03/01 00:00", "2027-03-25T08:00:00"),
    "English months": dated("1-Mar-27", '"March 25th, 2027"'),
    "Portuguese months": dated("1º de março de 2027", "25/mar/2027"),
    "Excel's serial numbers": dated("46447", "46471"),
    "Portuguese": "Embarcação,Família,Viagem,Data de Início,Atividade,Poço,Duração (dias),"
    "Carga (%)\n" + BODY,
    "case, accents and spacing": " EMBARCACAO,familia,VIAGEM,start_date,ActivityID,poco ,DIAS,"
    "Deck-Load\n" + BODY,
    "another order": "\n".join(",".join(line.split(",")[::-1]) for line in CLEAN.split("\n")),
    "date, number and percent cells": xlsx({"Plan1": CELLS}),
    "a notes sheet first": xlsx({"Capa": [["Read this first"]], "Plan1": CELLS}),
    "a sheet named as a schedule": xlsx({"Cronograma": CELLS, "Capa": [["x"]]}),
    "a table off the corner": xlsx({"a": [["Title"], [], *([None, *row] for row in CELLS)]}),
    "merged cells": xlsx(
        {"a": [*CELLS[:2], [None] * 4 + CELLS[2][4:], CELLS[3]]},
        lambda book: [
            book.worksheets()[0].merge_range(
                1, c, 2, c, CELLS[1][c], book.default_date_format if c == 3 else None
            )
            for c in range(4)
        ],
    ),
    "ods": ods(CELLS),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_same_plan(form):
    assert read(FORMS[form]) == PLAN


def test_merged_cells_of_an_ods_file_fill_their_rows():
    def merged(text):
        return (
            '<table:table-cell office:value-type="string" table:number-rows-spanned="2">'
            f"<text:p>{text}</text:p></table:table-cell>"
        )

    first = [*map(merged, CELLS[1][:4]), *CELLS[1][4:]]
    second = ['<table:covered-table-cell table:number-columns-repeated="4"/>', *CELLS[2][4:]]
    assert read(ods([CELLS[0], first, second, CELLS[3]])) == PLAN


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_json_comes_in_the_same_encodings(encoding):
    data = json.dumps(DOCUMENT, ensure_ascii=False).encode(encoding)
    assert plan_in(data, "plan.json") == PLAN


SHEETS = {
    "Embarcações": [["Nome", "Armador"], ["Tubarão", "N"], ["V2", "N"]],
    "POÇOS": [["Poço"], ["W1"], ["W2"]],
    "Atividades": [row[4:] for row in CELLS],
    "Programação": [["Navio", "Viagem", "Início", "Atividade"]]
    + [[row[0], *row[2:5]] for row in CELLS[1:]],
}


def test_a_workbook_has_a_sheet_for_each_part():
    outages = [["Navio", "De", "Até", "Motivo"], ["V2", FIRST, datetime(2027, 3, 4, 18), "doca"]]  # noqa: DTZ001
    rules = [["Regras do plano"], ["Regra", "Valor"], ["Nome", "norte"], ["Retorno", 2]]
    rules += [["Peso do atraso", Percent(0.7)]]
    plan = read(xlsx(SHEETS | {"Paradas": outages, "Regras": rules}))
    assert (plan.name, plan.rules.return_days, plan.rules.weights.well_delay) == ("norte", 2, 0.7)
    assert [o.to_json() for o in plan.vessels[1].outages] == [
        {"from": "2027-03-01", "until": "2027-03-04", "reason": "doca"}
    ]
    assert [entry.activities for entry in plan.schedule] == [("311", "312"), ("313",)]


@pytest.mark.parametrize("prefix", ["", "Frota 2027 - ", "frota-"])
def test_a_folder_of_csv_files_is_a_workbook(tmp_path, prefix):
    (folder := tmp_path / "plan").mkdir()
    for name, rows in SHEETS.items():
        cells = ([f"{c * 100}%" if isinstance(c, Percent) else str(c) for c in r] for r in rows)
        (folder / f"{prefix}{name}.csv").write_text("\n".join(map(";".join, cells)), "cp1252")
    assert read_plan(folder) == PLAN


def test_other_names_are_given_by_flags():
    text = CLEAN.replace("vessel", "Unidade").replace("days", "Prazo")
    assert read(text, columns={"unidade": "vessel", "Prazo": "days"}) == PLAN
    two = xlsx({"Old": CELLS[:2], "New": CELLS})
    assert "--sheet 'Old=activities'" in problems(two)[0]
    assert read(two, sheets={"New": "activities"}) == PLAN


def test_extra_columns_are_kept_as_labels_and_listed_once():
    notes = []
    plan = read(HEADER.replace("\n", ",Campo,Lote\n") + BODY.replace("\n", ",Sul,7\n"), notes)
    assert [activity.labels for activity in plan.activities] == [{"Campo": "Sul", "Lote": 7}] * 3
    assert [note for note in notes if "Campo" in note] == [
        'kept as labels, with no effect on the plan: "Campo", "Lote"'
    ]


def test_day_numbers_count_from_the_start():
    assert read(dated("0", "24"), start=FIRST) == PLAN
    assert problems(dated("0", "24")) == [
        'row 2, column D "start": 0 is a day number; give --start DATE for day 0 '
        "(and so with 2 more)"
    ]


def test_day_and_month_that_cannot_be_told_apart_are_refused():
    text = dated("01/03/2027", "02/03/2027")
    (problem,) = problems(text)
    assert "01/03/2027" in problem
    assert "--date-order" in problem
    assert read(text, date_order="dmy").schedule[1].start == date(2027, 3, 2)
    assert read(text, date_order="mdy").schedule[1].start == date(2027, 2, 3)
    assert "both 13/03/2027 and 03/25/2027" in problems(dated("13/03/2027", "03/25/2027"))[0]


def test_a_mark_that_may_be_for_thousands_needs_another_number_or_a_flag():
    text = SEMICOLONS.replace(";50\nV2", ";1.250\nV2")
    assert read(text).activities[1].load == 1250
    alone = text.replace("33,5", "33")
    assert "can be 1.25 or 1250; give --decimal" in problems(alone)[0]
    assert read(alone, decimal="point").activities[1].load == 1.25


@pytest.mark.parametrize(
    ("form", "words"),
    [
        ("Windows-1252", "read as Windows-1252"),
        ("dd/mm/yyyy", "day first, as 25/03/2027 shows"),
        ("m/d/yy", "27 is read as 2027"),
        ("Excel's serial numbers", "read as Excel's dates"),
        ("a total", "row 5 is a total"),
        ("merged cells, saved as CSV", "read as the vessel above it"),
        ("each activity's own start", "the earliest is read as"),
        ("a notes sheet first", 'not read: "Capa"'),
        ("clean", "read as a voyages plan"),
    ],
)
def test_what_is_assumed_is_said(form, words):
    notes = []
    read(FORMS[form], notes)
    assert any(words in note for note in notes), notes


RIGS = {
    "Sondas": [
        [
            *("Sonda", "Disponibilidade Inicio", "Pos x", "Pos y", "Velocidade Média(km/dia)"),
            *("Eficiência Perfuração(dias)", "DIAS ABANDONO"),
        ],
        [1, date(2027, 1, 5), 0, 0, 200, 30, 9],
    ],
    "Wells": [
        ["Nome", "Atividade id", "Tipo", "Precedência", "Pos X", "Pos Y", "Iniciar A Partir De"],
        ["Alfa", 1, "Perfuração", 0, 10.5, 20, date(2027, 1, 2)],
        ["Alfa", 2, "Abandono", "1 +3", 10.5, 20, date(2027, 2, 1)],
    ],
}


def test_a_workbook_of_rigs_is_a_campaign_from_its_earliest_date():
    plan = read(xlsx(RIGS))
    assert (plan.kind, plan.start) == ("campaign", date(2027, 1, 2))
    assert plan.vessels[0].days == {"drilling": 30, "Abandono": 9}
    first, second = plan.activities
    assert (first.id, first.labels, first.position) == ("1", {"Nome": "Alfa"}, (10.5, 20))
    assert (first.after, second.after[0].activity, second.after[0].lag) == ((), "1", 3)
    assert read(xlsx(RIGS), start=date(2027, 1, 1)).start == date(2027, 1, 1)


def test_predecessor_0_is_a_link_where_an_activity_is_called_0():
    plan = read("rig,task,days,predecessor\nR1,,,\n,0,5,\n,1,5,0\n", start=FIRST)
    assert plan.activities[1].after[0].activity == "0"


def test_a_rig_sheet_with_no_durations_takes_them_from_its_dates():
    plan = read("Sonda;Atividade;Início;Fim\nR1;A;01/03/2027;20/03/2027\n")
    assert (plan.activities[0].days, plan.schedule[0].end) == (20, date(2027, 3, 20))


def test_a_row_with_no_vessel_and_no_start_is_unscheduled():
    plan = read(CLEAN + ",N,,,314,W2,5,10\n")
    assert (plan.schedule, plan.activities[3].family) == (PLAN.schedule, "N")


def test_merged_voyages_that_are_saved_as_csv_stay_together():
    text = CLEAN.replace("V2,N,1,", ",,2,").replace("Tubarão,N,1,2027-03-01,312", ",,,,312")
    notes = []
    plan = read(text + ",,,,314,W2,5,10\n", notes)
    assert [entry.activities for entry in plan.schedule] == [("311", "312"), ("313",)]
    assert 'with no vessel and no start, so a replan places them: "314"' in notes


def test_a_fact_of_a_well_is_not_lost_in_a_row_that_names_none():
    notes = []
    plan = read("rig,task,start,days,LDA\nR1,A,2027-03-01,5,1800\n", notes)
    assert plan.activities[0].labels == {"LDA": 1800}
    assert any('"LDA" is about a well, and the row names none' in note for note in notes)


def test_a_second_column_of_notes_is_a_label():
    plan = read(HEADER.replace("\n", ",Notes,Remarks\n") + BODY.replace("\n", ",a,b\n"))
    assert (plan.activities[0].notes, plan.activities[0].labels) == ("a", {"Remarks": "b"})


def test_text_among_date_cells_warns_that_excel_may_have_swapped_them():
    notes = []
    read(xlsx({"a": [*CELLS[:3], [*CELLS[3][:3], "25/03/2027", *CELLS[3][4:]]]}), notes)
    assert any("has not swapped the day and month" in note for note in notes)


def test_loads_that_look_like_fractions_are_pointed_out():
    notes = []
    read(CLEAN.replace("33.5", "0.335").replace(",50", ",0.5"), notes)
    assert any("if 0.5 is half, write 50%" in note for note in notes)


def test_the_two_sample_sheets_are_one_schedule():
    english, portuguese = (
        read_plan(FIXTURES / "spreadsheets" / name, ReadOptions(name="sample"))
        for name in ("schedule.csv", "cronograma.xlsx")
    )
    assert len(english.activities) == 12
    assert (english.schedule, english.wells) == (portuguese.schedule, portuguese.wells)
    assert [a.load for a in english.activities] == [a.load for a in portuguese.activities]
