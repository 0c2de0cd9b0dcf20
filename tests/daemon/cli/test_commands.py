"""The commands that need no running service."""

import json
import subprocess
import sys

import pytest

from tests.support.cli import tieback
from tests.support.plans import FIXTURES, day, entry, fixture, small_plan

EXAMPLE = FIXTURES / "example.json"
WORKED = ["--events", FIXTURES / "example-event.json", "--as-of", "2027-03-10", "--horizon", 28]


@pytest.fixture
def stored(tmp_path):
    """Runs commands on a store that holds the example, and then its replan as version 2."""

    def run(*arguments):
        return tieback("--data", tmp_path / "data", *arguments, "--today", "2027-03-10")

    tieback("replan", EXAMPLE, *WORKED, "--iterations", 200, "-o", tmp_path / "new.json")
    assert [run("load", path).code for path in (EXAMPLE, tmp_path / "new.json")] == [0, 0]
    return run


@pytest.mark.parametrize(("method", "total"), [("repair", 9.25), ("ils", 0.45)])
def test_replan_gives_the_worked_example_and_its_output_scores_the_same(tmp_path, method, total):
    out = tmp_path / "out.json"

    ran = tieback(
        "replan", EXAMPLE, *WORKED, "--method", method, "--iterations", 200, "-o", out, "--json"
    )

    assert (ran.code, ran.json["repaired"]["total"], ran.json["score"]["total"]) == (0, 9.25, total)
    assert {"bound", "optimal", "seconds"} <= ran.json.keys()
    checked = tieback("check", out, *WORKED[2:], "--json")
    assert (checked.code, checked.json["score"]["total"]) == (0, total)


def test_a_seed_and_an_iteration_limit_give_one_schedule_at_any_thread_count(tmp_path):
    path = tmp_path / "plan.json"
    tieback("generate", "--start", "2027-01-01", "-o", path)
    document = json.loads(path.read_text())
    for activity in document["activities"][::4]:
        activity["days"] += 6
    path.write_text(json.dumps(document))
    options = ["--as-of", "2027-04-01", "--iterations", 50, "--seed", 7, "-o", "-"]

    plans = [tieback("replan", path, *options, "--threads", count).json for count in (1, 2, 5)]

    assert plans[0] == plans[1] == plans[2]
    assert (
        plans[0]["schedule"]
        != tieback("replan", path, *options, "--method", "repair").json["schedule"]
    )


def test_check_lists_findings_and_exits_with_1():
    ran = tieback("check", FIXTURES / "appendix.json", "--as-of", "2027-04-01")

    assert ran.code == 1
    assert ["V10", "2027-04-18", "overload", "50"] in [
        line.split()[:4] for line in ran.out.splitlines()
    ]


def test_replan_exits_with_1_for_a_breach_and_still_gives_a_schedule(tmp_path):
    plan = small_plan({"A": {"days": 5, "deadline": day(3)}}, [])
    out = tmp_path / "out.json"

    ran = tieback("replan", "-", "--as-of", day(0), "-o", out, input=json.dumps(plan.to_json()))

    assert ran.code == 1
    assert "A ends 7 days after its deadline" in ran.out
    assert len(json.loads(out.read_text())["schedule"]) == 1


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["check", "missing.json"], "missing.json: No such file"),
        (["check", FIXTURES / "example-event.json"], "this is an event, not a plan"),
        (["check", EXAMPLE, "--as-of", "10/03/2027"], "--as-of: must be a date written YYYY-MM-DD"),
        (["check", EXAMPLE, "--timezone", "Mars"], "timezone: must be a time zone"),
        (["replan", EXAMPLE, "--method", "lis"], 'unknown voyages method "lis"'),
        (["replan", EXAMPLE, "--objective", "makespan"], "'horizon' or 'whole_plan'"),
        (["replan", EXAMPLE, "-o", "out.pdf"], 'unknown extension ".pdf"'),
        (["replan", EXAMPLE, "-o", "no/such/out.json"], "there is no folder"),
        (["replan", EXAMPLE, "--events", EXAMPLE], "event 1.type: is missing"),
        (["versions", "nothing"], "store one with `tieback load`"),
        (
            ["versions", "x", "--database-url", "mysql://localhost/x"],
            "must look like postgresql://",
        ),
        (["status", "--redis-url", "localhost"], "must look like redis://"),
    ],
)
def test_bad_input_gets_one_message_and_exit_code_2(arguments, message):
    ran = tieback(*arguments)

    assert (ran.code, ran.out) == (2, "")
    assert message in ran.err


def test_a_plan_that_cannot_be_repaired_is_not_stored(tmp_path):
    document = fixture("example.json")
    document["activities"][2]["load"] = 101
    options = ["--data", tmp_path, "--today", "2027-03-10"]

    ran = tieback("load", "-", *options, input=json.dumps(document))

    assert (ran.code, tieback("versions", "example", *options).code) == (2, 2)
    assert "activity A3: load:" in ran.err


def test_with_nothing_running_publish_and_status_exit_with_3(tmp_path):
    sent = tieback("publish", FIXTURES / "example-event.json", "--data", tmp_path)
    url = f"unix://{tmp_path}/none.sock?password=s3cret"
    status = tieback("status", "--json", "--data", tmp_path, "--redis-url", url)

    assert (sent.code, status.code, status.json["ready"]) == (3, 3, False)
    assert "start it with `tieback up`" in sent.err
    assert "s3cret" not in status.out + status.err


def test_diff_speaks_a_planners_language(stored):
    text = stored("diff", "example", 1, 2).out

    assert "V1 is down from 2027-03-10 until 2027-03-19: tensioner" in text
    assert "A2 (W1) moves from V1 to V2" in text
    assert "W1 gains 6 days" in text
    assert stored("diff", "example", "--json").json["score"]["to"]["idle"] == 2


def test_show_draws_each_vessel_with_its_outage(stored):
    ran = stored("show", "example", "--days", 50)

    lanes = {line.split()[1]: line for line in ran.out.splitlines() if line.startswith("north")}
    assert "|A1#" in lanes["V1"]
    assert "XXXX" in lanes["V1"]
    assert lanes["V2"].index("|A2=") < lanes["V2"].index("|A3=")


def test_a_rollback_is_a_new_version_under_todays_facts(stored):
    ran = stored("rollback", "example", 1, "--json")

    assert (ran.json["version"], ran.json["parent"], ran.json["score"]["moved"]) == (3, 2, 1)
    plan = stored("export", "example").json
    assert [e["vessel"] for e in plan["schedule"] if "A2" in e["activities"]] == ["V1"]
    assert plan["vessels"][0]["outages"]
    assert [v["version"] for v in stored("versions", "example", "--json").json] == [1, 2, 3]
    assert "its versions are 1 to 3" in stored("show", "example", 9).err


def test_backup_and_restore_carry_a_history_to_another_folder(stored, tmp_path):
    assert stored("backup", tmp_path / "all.gz", "--json").json["versions"] == 2

    assert tieback("restore", tmp_path / "all.gz", "--data", tmp_path / "other").code == 0

    copy = tieback("versions", "example", "--json", "--data", tmp_path / "other")
    assert copy.json == stored("versions", "example", "--json").json


def test_users_text_is_neither_markup_nor_a_terminal_command(stored, tmp_path):
    outage = {"from": day(1), "until": day(2), "reason": "\x1b[2J[/bold]"}
    vessels = [{"id": "[red]V1", "outages": [outage]}]
    plan = small_plan({"A": 5}, [entry("[red]V1", 5, "A")], vessels=vessels).but(name="example")
    (tmp_path / "odd.json").write_text(json.dumps(plan.to_json()))

    text = stored("load", tmp_path / "odd.json").out + stored("show", "example").out

    assert "\x1b" not in text
    assert "[red]V1 is down from 2027-03-11 until 2027-03-12: \\x1b[2J[/bold]" in text


def test_inspection_imports_no_solver_and_no_web_server(stored, tmp_path):
    command = [sys.executable, "-X", "importtime", "-m", "daemon", "show", "example"]

    ran = subprocess.run([*command, "--data", tmp_path / "data"], capture_output=True, text=True)

    imported = {line.rpartition("|")[2].strip() for line in ran.stderr.splitlines()}
    assert "sqlmodel" in imported
    assert not imported & {"numba", "ortools", "alembic", "fastapi", "redis"}
