import json
import subprocess
import sys
from io import BytesIO
from zipfile import ZipFile

import pytest

from models.days import Horizon
from models.files.inputs import read_plan
from models.registry import parse_plan
from models.store import actions
from models.store.exports import OldExportError
from tests.support.cli import tieback
from tests.support.events import event
from tests.support.plans import FIXTURES, TODAY, fixture

SHEETS = FIXTURES / "spreadsheets"


def example(name, **keys):
    return parse_plan(fixture("example.json") | {"name": name} | keys)


def test_one_command_turns_a_spreadsheet_into_a_replanned_workbook(tmp_path):
    out = tmp_path / "replanned.xlsx"
    ran = tieback(
        *("replan", SHEETS / "cronograma.xlsx", "--events", SHEETS / "events.csv"),
        *("--as-of", TODAY, "--iterations", 2000, "--threads", 1, "-o", out, "--json"),
    )
    assert ran.code == 0
    assert [one["outcome"] for one in ran.json["events"]] == ["applied", "applied"]
    assert ran.json["score"]["total"] < ran.json["repaired"]["total"]
    checked = tieback("check", out, "--as-of", TODAY, "--json")
    assert (checked.code, checked.json["score"]["total"]) == (0, ran.json["score"]["total"])


def test_the_reading_flags_reach_the_reader():
    text = "Unit;Task;Leaves;Days\nR1;A;02/03/2027;5\nR1;B;9;5\n"
    ran = tieback(
        *("convert", "-", "-", "--name", "rigs", "--kind", "campaign", "--start", "2027-03-01"),
        *("--column", "Unit=vessel", "--column", "Leaves=start", "--date-order", "dmy"),
        input=text,
    )
    assert (ran.json["name"], ran.json["kind"]) == ("rigs", "campaign")
    assert [entry["start"] for entry in ran.json["schedule"]] == ["2027-03-02", "2027-03-10"]


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--column", "Field"], "must be written 'Theirs=ours'"),
        (["--column", "Field=vesel"], 'did you mean "vessel"?'),
        (["--sheet", "a=wels"], 'did you mean "wells"?'),
        (["--date-order", "ymd"], "--date-order: unknown choice"),
        (["--start", "1/3/27"], "--start: must be a date"),
    ],
)
def test_a_bad_reading_flag_is_named(flags, words):
    ran = tieback("check", SHEETS / "schedule.csv", *flags)
    assert ran.code == 2
    assert words in ran.err


@pytest.mark.parametrize("name", ["mine.xlsx", "mine.csv", "mine"])
@pytest.mark.parametrize("kind", ["voyages", "campaign"])
def test_a_template_is_a_sound_plan_and_is_never_overwritten(kind, name, tmp_path):
    assert tieback("template", tmp_path / name, "--kind", kind).code == 0
    ran = tieback("check", tmp_path / name, "--json")
    assert (ran.code, ran.err, ran.json["plan"]) == (0, "", "mine")
    assert read_plan(tmp_path / name).kind == kind
    assert "it exists" in tieback("template", "-o", tmp_path / name).err


@pytest.mark.parametrize("kind", ["voyages", "campaign"])
def test_every_column_of_a_template_has_a_note(kind, tmp_path):
    tieback("template", path := tmp_path / "t.xlsx", "--kind", kind)
    with ZipFile(BytesIO(path.read_bytes())) as archive:
        sheets = [name for name in archive.namelist() if name.startswith("xl/worksheets/sheet")]
        for number in range(1, len(sheets) + 1):
            header = archive.read(f"xl/worksheets/sheet{number}.xml").partition(b"</row>")[0]
            notes = archive.read(f"xl/comments{number}.xml")
            assert header.count(b"<c ") == notes.count(b"<comment ") > 1


def test_json_needs_no_spreadsheet_code():
    code = (
        "import sys; from daemon.cli.main import build_app\n"
        "build_app([])(['convert', sys.argv[1], '-'], standalone_mode=False)\n"
        "assert not [m for m in sys.modules if 'calamine' in m or 'xlsx' in m or '.sheets' in m]"
    )
    subprocess.run(
        [sys.executable, "-c", code, FIXTURES / "example.json"],
        check=True,
        cwd=FIXTURES.parent,
        capture_output=True,
    )


def test_a_planner_exports_edits_and_loads_again(service, tmp_path):
    service.load(example("north"))
    service.cli("export", "north", "-o", tmp_path / "north")
    sheet = tmp_path / "north" / "activities.csv"
    sheet.write_bytes(sheet.read_bytes().replace(b"W2,8,", b"W2,11,"))
    ran = service.cli("load", tmp_path / "north")
    assert ran.code == 0
    assert "A3: days is 11 (was 8)" in ran.out
    assert "Broken rules" not in ran.out
    assert "version" not in ran.out.partition("Facts")[2].partition("Wells")[0]
    assert service.plan("north").exported_version is None


def test_nothing_is_stored_from_a_file_with_errors(service, tmp_path):
    (path := tmp_path / "north.csv").write_text("vessel,start,activity,days\nV1,2027-03-01,A1,x\n")
    assert service.cli("load", path).code == 2
    assert "unknown plan" in service.cli("versions", "north").err


@pytest.mark.parametrize("suffix", ["json", "xlsx", "csv"])
def test_an_old_export_names_the_events_it_would_undo_and_needs_force(running, tmp_path, suffix):
    name, path = f"old-{suffix}", tmp_path / f"plan.{suffix}"
    running.load(example(name))
    running.publish(event("activity.delayed", name, activity="A2", days=1))
    running.cli("export", name, "-o", path)
    running.publish(event("activity.delayed", name, id=name, activity="A3", days=4))
    ran = running.cli("load", path)
    assert ran.code == 2
    assert f"version 3: A3 takes 4 days longer (event {name})" in ran.err
    assert "A2" not in ran.err
    assert "--force" in ran.err
    assert len(running.versions(name)) == 3
    assert running.cli("load", path, "--force").code == 0
    assert running.plan(name).same_as(running.plan(name, 2))


def test_a_file_made_from_an_export_is_as_old_as_that_export(service, tmp_path):
    service.load(example("north"))
    service.cli("export", "north", "-o", tmp_path / "a.xlsx")
    service.cli("replan", tmp_path / "a.xlsx", "--method", "repair", "-o", tmp_path / "b.json")
    assert json.loads((tmp_path / "b.json").read_text())["exported_version"] == 1
    service.load(example("north"))
    assert "version 2: loaded from a test" in service.cli("load", tmp_path / "b.json").err
    service.load(example("south"))
    service.load(example("south"))
    assert service.cli("load", tmp_path / "b.json", "--name", "south").code == 0


def test_the_exported_version_is_no_fact_of_the_plan():
    plan = example("north", exported_version=3)
    assert plan.same_as(example("north"))
    assert "exported_version" not in plan.to_json()


def test_a_version_committed_during_a_load_is_not_overwritten(service, monkeypatch):
    service.load(example("north"))
    write = service.database.write

    def another_writer_first():
        monkeypatch.undo()
        service.load(example("north"))
        return write()

    monkeypatch.setattr(service.database, "write", another_writer_first)
    with pytest.raises(OldExportError):
        actions.load(service.database, example("north", exported_version=1), Horizon(TODAY), "x")
    assert len(service.versions("north")) == 2


def test_the_same_csv_of_events_has_no_second_effect(running, tmp_path):
    running.load(example("twice"))
    (path := tmp_path / "events.csv").write_text("event,activity,days\n" + "delayed,A3,2\n" * 2)
    for expected in ("applied", "duplicate"):
        ran = running.cli("publish", path, "--name", "twice", "--wait", "--json")
        assert [one["outcome"] for one in ran.json] == [expected] * 2
        assert running.plan("twice").activities[2].days == 12
