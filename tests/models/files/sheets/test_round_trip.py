import csv
import json
from datetime import date
from io import BytesIO, StringIO
from zipfile import ZipFile

import pytest
from hypothesis import given
from hypothesis import strategies as st
from python_calamine import CalamineWorkbook

from daemon.cli.write_formats import writer_for
from models.days import Horizon
from models.errors import InputError
from models.files.export import Export
from models.files.inputs import read_plan
from models.files.sheets.io.csv_files import csv_bytes
from models.files.sheets.write.layout import export_sheets, stacked
from models.files.sheets.write.xlsx import workbook_bytes
from models.registry import KINDS, parse_plan
from tests.support.campaigns import campaign_cases
from tests.support.plans import TODAY, day, fixture, voyage_cases
from tests.support.sheets import read, xlsx

NAMES = ("plan.json", "plan.xlsx", "plan.csv", "folder")
AWKWARD_IDS = (
    *("=1+1", "+A", "-3", "@x", "'=a", "'", " lead", "trail ", "two  spaces", "-", "0", "007"),
    *("312", "312.0", "1e5", "1,5", "2027-03-01", "1/2", "true", "null", "#N/A", "Total", "a, b"),
    *("a;=b", '"q"', "[1]", "{", "A1 +3", "x (start)", "R: 1", "Poço", "Poc\u0327o", "a\xa0b"),
    *("id", "Vessel", "days", "label: x", "end (computed)", "Perfuração", "<r>x</r>", "_x000D_"),
    *("tieback sheet", "sep=;", "http://a.example", "yes", "50%", "drilling days", "\ufeffz"),
)
texts = st.sampled_from([*AWKWARD_IDS, "", " ", "a\r\nb", "a\nb", "\t=1", "\x00"]) | st.text()
values = st.recursive(
    st.none()
    | st.booleans()
    | st.integers()
    | texts
    | st.floats(allow_nan=False, allow_infinity=False),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(texts, inner, max_size=2),
    max_leaves=3,
)
remarks = st.fixed_dictionaries(
    {}, optional={"notes": texts, "labels": st.dictionaries(texts, values, max_size=3)}
)


@st.composite
def awkward_plans(draw):
    """A random plan of either kind, with ids that look like anything else and remarks all over."""
    plan, horizon = draw(voyage_cases(8) | campaign_cases(8))
    random, pool = draw(st.randoms(use_true_random=True)), draw(st.lists(remarks, min_size=4))
    ids = [item.id for item in (*plan.vessels, *plan.wells, *plan.activities)]
    ids += ["drilling", "N", "random"]
    new = dict(zip(ids, random.sample(AWKWARD_IDS, len(ids)), strict=True))

    def change(value, key=None):
        if isinstance(value, list):
            return [change(one) for one in value]
        if not isinstance(value, dict):
            return new.get(value, value)
        changed = {new.get(k, k): change(v, k) for k, v in value.items()}
        return changed | (random.choice(pool) if key != "days" and random.random() < 0.4 else {})

    document = plan.to_json()
    for activity in document["activities"][::3]:
        link = {"plan": "rigs", "activity": "W7", "lag": random.randint(0, 3)}
        activity |= {"release_after": link, "linked_release": day(-30)}
    for entry in document["schedule"][::4]:
        entry["end"] = day(random.randint(0, 90))
    return parse_plan(change(document)), horizon


def through(name, plan, horizon, folder):
    writer_for(folder / name)(Export(plan, horizon), folder / name)
    return read_plan(folder / name)


def facts(plan):
    """As text, in which true is not 1, nor 1.0."""
    return json.dumps(plan.model_dump(mode="json"), sort_keys=True)


@given(awkward_plans())
def test_a_plan_comes_back_unchanged_through_every_format(tmp_path_factory, case):
    plan, horizon = case
    folder, passed_on = tmp_path_factory.mktemp("trip"), plan
    for name in NAMES:
        passed_on = through(name, passed_on, horizon, folder)
        assert passed_on == plan, name
        assert facts(passed_on) == facts(plan), name


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("kind", KINDS)
def test_a_generated_fleet_comes_back_unchanged(kind, name, tmp_path):
    plan = KINDS[kind].generate(name="fleet", vessels=4, start=TODAY, days=200, seed=1)
    assert through(name, plan, Horizon(TODAY), tmp_path) == plan


@pytest.mark.parametrize("name", NAMES)
def test_an_empty_baseline_does_not_become_the_schedule(name, tmp_path):
    plan = parse_plan(fixture("example.json") | {"baseline": []})
    assert through(name, plan, Horizon(TODAY), tmp_path).baseline == ()


def example(**keys):
    return Export(parse_plan(fixture("example.json") | keys), Horizon(TODAY))


@pytest.mark.parametrize(
    "edit",
    [
        lambda lines: [line[::-1] for line in lines],
        lambda lines: [[title.title() for title in lines[0]], *lines[1:]],
        lambda lines: [["Fleet plan, week 10"], [], *lines],
        lambda lines: [lines[0], [lines[1][0].upper(), *lines[1][1:]], *lines[2:]],
    ],
    ids=["columns reversed", "headers in capitals", "a title", "one sheet spelled two ways"],
)
def test_one_csv_of_all_sheets_may_be_rearranged(edit):
    export = example(rules={"notice_days": 5})
    assert read(csv_bytes(edit(stacked(export_sheets(export))))) == export.plan


def sheets_of(data):
    book = CalamineWorkbook.from_filelike(BytesIO(data))
    return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}


def edit(sheets, sheet, row, title, value):
    sheets[sheet][row][sheets[sheet][0].index(title)] = value


def test_edits_need_no_mending_of_ends_and_setups():
    sheets, notes = sheets_of(workbook_bytes(example())), []
    edit(sheets, "Schedule", 2, "vessel", "V2")
    edit(sheets, "Schedule", 2, "start", date(2027, 3, 27))
    edit(sheets, "Activities", 2, "days", 15)
    edit(sheets, "Activities", 2, "type", "manifold")
    plan = read(xlsx(sheets), notes)
    moved = plan.schedule[1]
    assert (moved.vessel, moved.setup_days, moved.end) == ("V2", 4, date(2027, 4, 15))
    assert KINDS["voyages"].check(plan, Horizon(TODAY)).broken == ()
    assert plan.baseline == example().plan.baseline
    assert notes == ["ends and setups are worked out afresh, and differ in schedule row 3"]


def test_a_pin_follows_a_start_that_is_edited():
    schedule = [entry | {"pinned": True} for entry in fixture("example.json")["schedule"]]
    sheets = sheets_of(workbook_bytes(example(schedule=schedule)))
    edit(sheets, "Schedule", 3, "start", date(2027, 3, 20))
    assert read(xlsx(sheets)).schedule[2].pinned == date(2027, 3, 20)


def test_a_workbook_has_real_dates_frozen_headers_a_gantt_and_the_changes():
    old = example()
    schedule = [{"vessel": "V2", "start": "2027-03-27", "activities": ["A2"]}]
    schedule += fixture("example.json")["schedule"][::2]
    data = workbook_bytes(Export(example(schedule=schedule).plan, old.horizon, previous=old))
    sheets = sheets_of(data)
    assert sheets["Schedule"][1][:3] == ["V2", date(2027, 3, 27), date(2027, 4, 14)]
    moved = ["moved", "A2", "W1", "V1", "V2", date(2027, 4, 4), date(2027, 4, 13), 9]
    assert moved in [[row[0], *row[2:]] for row in sheets["Changes"]]
    lane = next(row for row in sheets["Gantt"] if row[0] == "V2")
    assert (lane.index("A3\nW2"), lane.index("A2\nW1")) == (18, 33)  # 18 March and 2 April
    with ZipFile(BytesIO(data)) as archive:
        parts = [archive.read(f"xl/worksheets/sheet{n + 1}.xml") for n in range(len(sheets))]
    assert all(b'state="frozen"' in part for part in parts)


@pytest.mark.parametrize("text", ["=1+1", "+1", "-1+2", "@SUM(A1)", " =1", "\t=1", "a;=1", "'=1"])
def test_text_never_becomes_a_formula(text):
    export = example(
        name="a" + text.strip(),
        notes=text,
        wells=[{"id": "W1", "labels": {text: text}}, {"id": "W2"}],
    )
    workbook, table = workbook_bytes(export), csv_bytes(stacked(export_sheets(export)))
    with ZipFile(BytesIO(workbook)) as archive:
        assert not any(b"<f>" in archive.read(name) for name in archive.namelist())
    cells = [cell for row in csv.reader(StringIO(table.decode("utf-8-sig"))) for cell in row]
    assert not any(cell.lstrip().startswith(tuple("=+-@")) for cell in cells)
    assert read(workbook) == read(table) == export.plan


def test_text_that_no_cell_can_hold_is_refused_rather_than_cut():
    with pytest.raises(InputError, match="write JSON or CSV"):
        workbook_bytes(example(notes="x" * 40_000))


def test_xlsxwriter_lets_a_number_keep_its_seventeenth_digit():
    """If this fails after an upgrade, see xlsxwriter_internals.py."""
    wells = [{"id": "W1", "weight": 0.1 + 0.2}, {"id": "W2"}]
    assert read(workbook_bytes(example(wells=wells))).wells[0].weight == 0.30000000000000004
