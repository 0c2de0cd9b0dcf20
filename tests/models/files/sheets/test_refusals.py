from datetime import date
from io import BytesIO
from zipfile import ZipFile

import pytest
from hypothesis import given
from hypothesis import strategies as st

from models import limits
from models.errors import InputError
from models.files.inputs import events_in, plan_in
from models.files.read_options import ReadOptions
from models.files.sheets.schema import synonyms
from models.files.sheets.schema.columns import HEADER_WORDS
from tests.support.sheets import ods, problems, read, xlsx, zipped

HEADER = "vessel,start,activity,well,due,days,load\n"
ROW = "V1,2027-03-01,A1,W1,2027-04-01,10,50\n"
CELLS = [["vessel", "start", "activity", "days"], ["V1", date(2027, 3, 1), "A1", 10]]


def test_errors_come_all_at_once_each_with_its_cell_value_and_fix():
    workbook = {
        "Navios": [["Navio", "Família", "Até"], ["V1", "N", "31/02/2027"]],
        "Poços": [["Poço", "Tipo"], ["W1", "oil"]],
        "Atividades": [
            ["Plano 2027"],
            ["Atividade", "Poço", "Dias"],
            ["A1", "W1", "ten"],
            ["A2", "W11", 0],
            ["A2", "W1", 2.5],
            [None, "W1", 3],
        ],
        "Cronograma": [["Navio", "Início", "Atividades"], ["V9", date(2027, 3, 1), "A1"]],
        "Paradas": [["Navio", "De", "Até"], ["V1", date(2027, 3, 9), date(2027, 3, 1)]],
        "Regras": [["Retorno", -1]],
    }
    assert sorted(problems(xlsx(workbook))) == [
        'sheet "Atividades", row 3, column C "Dias": must be a number, not "ten"',
        'sheet "Atividades", row 4, column B "Poço": unknown well "W11"; did you mean "W1"?',
        'sheet "Atividades", row 4, column C "Dias": must be at least 1, not 0',
        'sheet "Atividades", row 5, column A "Atividade": "A2" is also used in row 4; '
        "give each its own id",
        'sheet "Atividades", row 5, column C "Dias": must be a whole number, not 2.5',
        'sheet "Atividades", row 6, column A "Atividade": is missing; add it',
        'sheet "Cronograma", row 2, column A "Navio": unknown vessel "V9"; did you mean "V1"?',
        'sheet "Navios", row 2, column C "Até": must be a day that is in the calendar, '
        'not "31/02/2027"',
        'sheet "Paradas", row 2: until (2027-03-01) is before from (2027-03-09); '
        "until is the last day",
        'sheet "Poços", row 2, column B "Tipo": must be \'producer\' or \'injector\', not "oil"',
        'sheet "Regras", row 1, column B "Retorno": must be at least 0, not -1',
    ]


def test_hundreds_of_errors_are_all_shown():
    rows = "".join(f"V1,2027-03-01,A{n},,,x,\n" for n in range(300))
    with pytest.raises(InputError) as caught:
        read(HEADER + rows)
    assert str(caught.value).count("must be a number") == 300


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (HEADER.replace("days", "Duration (hours)") + ROW, "give --hours-per-day"),
        (HEADER.replace("days", "Tempo") + ROW, "--column 'Yours=days' (not understood"),
        (HEADER.replace("start", "Saída") + ROW, "--column 'Yours=start'"),
        (HEADER.replace("load", "Dias") + ROW, "--column 'Dias=label'"),
        (
            HEADER + ROW.replace("50", "33,5"),
            'row 2: has more cells than the header, ending in "5"',
        ),
        (HEADER + ROW.replace("W1", '"W1'), "row 2: a quoted text is not closed"),
        (HEADER + ROW.replace("50", "#REF!"), "holds the error #REF!"),
        (HEADER + ROW.replace("50", "NaN"), 'must be a number, not "NaN"'),
        (HEADER + ROW.replace("W1", ""), "--column 'due=deadline'"),
        (HEADER + ROW.replace("2027-03-01", ""), 'row 2, column B "start": is missing'),
        (
            HEADER + ROW + ROW.replace("A1,W1,2027-04", "A2,W1,2027-05"),
            'row 2, column E "due" says',
        ),
        (HEADER + ROW + ROW.replace("V1", "v1").replace("A1", "A2"), '"v1" is spelled "V1"'),
        (HEADER.replace("well,due", "x,capacity") + "V1,2027-03-01,A1,,900,9,50%", "one unit"),
        ("rig,task,start,days,x\nR1,A,2027-03-01,5,3\n", "give both x and y"),
        (HEADER + ROW + "Updated in March\n", "stands alone below the table"),
        (HEADER + ROW.replace("50", "50%") + "V1,2027-04-01,A2,,,5,0.5", "can be 0.5% or 50%"),
        ("activity,days\nA1,5\n", "it names no vessel"),
        ("", "it is empty"),
    ],
)
def test_one_mistake_gives_one_message(text, words):
    found = [problem for problem in problems(text) if "no vessel" not in problem or "no v" in words]
    assert len(found) == 1, found
    assert words in found[0]


def test_a_cycle_is_named():
    text = "rig,task,start,days,after\nR1,A,2027-03-01,5,B\nR1,B,2027-03-09,5,A\n"
    assert "the links form a cycle" in problems(text)[0]


@pytest.mark.parametrize(
    ("result", "words"), [("#DIV/0!", "holds the error #DIV/0!"), ("", "no saved result")]
)
def test_a_formula_with_no_number_is_not_an_empty_cell(result, words):
    rows = [[*CELLS[0], "load"], CELLS[1]]
    data = xlsx({"a": rows}, lambda b: b.worksheets()[0].write_formula("E2", "=1/0", None, result))
    assert words in problems(data)[0]


def test_a_formula_gives_its_saved_result():
    data = xlsx({"a": CELLS}, lambda b: b.worksheets()[0].write_formula("D2", "=3+4", None, 7))
    assert read(data).activities[0].days == 7


def test_an_id_that_excel_made_into_a_date_is_refused():
    rows = [CELLS[0], ["V1", date(2027, 3, 1), date(2027, 1, 2), 10]]
    assert "format the cell as text" in problems(xlsx({"a": rows}))[0]


@pytest.mark.parametrize(("cell", "words"), [("A600000", "500,000"), ("XFD9000", "16,000,000")])
def test_a_far_cell_is_refused_before_the_sheet_fills_memory(cell, words):
    data = xlsx({"a": CELLS}, lambda book: book.worksheets()[0].write(cell, "x"))
    assert f"the limit is {words}" in problems(data)[0]


def test_repeated_ods_cells_count_towards_the_limit():
    wide = '<table:table-cell office:value-type="float" table:number-columns-repeated="99999999"/>'
    assert "the limit is 16,384" in problems(ods([[wide]]))[0]


def test_too_many_csv_rows_are_refused(monkeypatch):
    monkeypatch.setattr(limits, "SHEET_ROWS", 50)
    assert "it reaches row 51, and the limit is 50" in problems(HEADER + ROW * 60)[0]


@pytest.mark.parametrize("honest", [True, False])
def test_a_workbook_that_unpacks_too_large_is_refused(monkeypatch, honest):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 1 << 20)
    size = 5 << 20
    data = zipped({"xl/workbook.xml": b" " * size})
    data = data if honest else data.replace(size.to_bytes(4, "little"), (9).to_bytes(4, "little"))
    assert "unpacked it is larger than 1 MB" in problems(data)[0]


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (xlsx({"a": CELLS})[:900], "damaged"),
        (zipped({"word/document.xml": "<a/>"}), "no .xlsx, .xlsm or .ods workbook"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "save it as .xlsx"),
        (b"<html>", "no workbook, in spite of its name"),
        (b"", "it is empty"),
    ],
    ids=["cut short", "a document", "xls", "a page", "empty"],
)
def test_what_is_no_workbook_is_refused(data, words):
    with pytest.raises(InputError, match=words):
        plan_in(data, "plan.xlsx")


def test_a_damaged_sheet_is_refused():
    with ZipFile(BytesIO(xlsx({"a": CELLS}))) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    parts["xl/worksheets/sheet1.xml"] = parts["xl/worksheets/sheet1.xml"][:-90]
    assert "damaged" in problems(zipped(parts))[0]


def test_a_stray_byte_in_utf8_is_not_taken_for_a_code_page():
    data = (HEADER + ROW.replace("W1", "Poço")).encode() + ROW.replace("W1", "é").encode("cp1252")
    assert problems(data) == ["line 3: the text is not UTF-8; save it as UTF-8"]


ODD_CELLS = (
    *("", "", "A1", "A2", "V1", "5", "0", "-1", "1e999", "1.250", "50%", "2027-03-01", "1/2/27"),
    *("yes", "down", "added", "campaign", "[]", "[[1]]", "{}", '{"days": [1]}', "null", "a: 1"),
    *('{"id": [], "start": 1, "data": 2, "labels": 3, "activities": 4, "position": {"z": 1}}', "²"),
)
odd_sheets = st.lists(st.sampled_from([*HEADER_WORDS, "x y", "days: a"]), max_size=5).flatmap(
    lambda more: st.tuples(
        st.just(["activity", "vessel", "event", *more]),
        *[st.lists(st.sampled_from(ODD_CELLS), min_size=8, max_size=8)] * 2,
    )
)


@given(
    st.dictionaries(st.sampled_from(list(synonyms.SHEETS)), odd_sheets, min_size=1), st.booleans()
)
def test_no_sheet_crashes_a_reader(sheets, rigs):
    data = xlsx(sheets)
    options = ReadOptions(name="p", kind="campaign" if rigs else None)
    for reader in (plan_in, events_in):
        try:
            assert reader(data, "odd.xlsx", options)
        except InputError as error:
            assert error.problems  # noqa: PT017
