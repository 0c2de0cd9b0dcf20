"""At 80 columns, no line runs over and no date is split."""

import json
import re
from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st
from rich.cells import cell_len
from typer.main import get_command

from daemon.cli.layout import table_lines, wrap
from daemon.cli.main import build_app
from tests.support.cli import tieback
from tests.support.desks import twin
from tests.support.events import event
from tests.support.plans import day

LONG = "Bacia de Santos 深水 pré-sal, campaign of the year"
VESSEL, WELL, WORK = (f"{what} {LONG}" for what in ("Vessel", "Well", "Work"))
DATE = re.compile(r"\d{4}-\d\d-\d\d|\b\d\d? (?:Mar|Apr|May)\b(?: \d{4})?")
HALF_A_DATE = re.compile(
    r"\b202\d-(?!\d\d-\d\d)|\b\d\d?\n *(Mar|Apr|May)\b|(Mar|Apr|May)\n *202\d\b(?!-)"
)
# These serve until they are stopped, and log one line to a record. `demo` prints what others do.
SERVICES = {"up", "daemon", "worker", "warm", "demo"}
COMMANDS = set(get_command(build_app([])).commands)


def assert_fits(words, env=None):
    ran = tieback(*words, env=(env or {}) | {"COLUMNS": "80"})
    text = ran.out + ran.err
    assert text.strip(), words
    fitted = text if ran.code in (0, 1) else ran.out  # only a terminal wraps an error
    assert [line for line in fitted.splitlines() if cell_len(line) > 80] == [], words
    assert not HALF_A_DATE.search(text), (words, text)
    return ran


def plan_with_long_names(kind):
    work = {WORK: {"days": 20, "well": WELL, "deadline": "04-02"}, "B": {"days": 9, "well": WELL}}
    places = [(VESSEL, "03-10", WORK), (VESSEL, "03-25", "B")]
    wells = [{"id": WELL, "due": "04-01"}]
    return twin(kind, work, places, vessels=(VESSEL, "V2"), wells=wells, name=f"{kind} {LONG}")


@pytest.mark.parametrize("kind", ["voyages", "campaign"])
def test_every_command_fits_with_long_names(running, tmp_path, kind):
    plan = plan_with_long_names(kind)
    name, folder = plan["name"], tmp_path / (LONG * 2)
    folder.mkdir()
    file, news, more = (folder / f"{stem}.json" for stem in ("plan", "news", "more"))
    down = {"vessel": VESSEL, "from_": day(1), "until": day(400), "reason": LONG * 3}
    file.write_text(json.dumps(plan))
    news.write_text(json.dumps(event("vessel.down", name, id=f"{kind} {LONG}", **down)))
    more.write_text(json.dumps(event("activity.delayed", name, activity=WORK, days=3)))
    runs = [
        ["generate", "-o", folder / "made.json"],
        ["check", file],
        ["replan", file, "--events", news, "--method", "repair", "-o", folder / "new.json"],
        ["convert", file, folder / "plan.csv"],
        ["template", "-o", folder / "empty.xlsx"],
        ["methods"],
        ["backtest", file, "--years", 1, "--days", 14, "--iterations", 1, "--threads", 1],
        ["load", file, "--note", LONG * 2],
        ["what-if", name, news, "--save", LONG],
        ["options", name, more],
        ["scenarios", name],
        ["scenarios", name, LONG, "only-shift"],
        ["decline", name, "only-shift"],
        ["accept", name, LONG],
        ["publish", more, "--wait"],
        ["move", name, "B", "--to", "V2"],
        ["status"],
        ["versions", name],
        ["show", name, "--from", day(-100), "--days", 105],
        ["diff", name, 1],
        ["events", name],
        ["explain", name],
        ["explain", name, WELL],
        ["orders", name, VESSEL],
        ["export", name, "-o", folder / "export.json"],
        ["undo", name],
        ["rollback", name, 1],
        ["user", "list"],
        ["backup", folder / "backup.gz"],
        ["verify"],
    ]
    env = running.settings.environment()
    for words in runs:
        ran = assert_fits(words, env)
        assert ran.code in (0, 1), (words, ran.err)
    for command in COMMANDS - SERVICES - {words[0] for words in runs}:
        assert_fits([command, name], env)


@pytest.mark.parametrize("columns", [None, "80"])
def test_a_piped_error_is_one_line(columns):
    ran = tieback("check", f"{LONG * 3}.json", env={"COLUMNS": columns})
    assert len(ran.err.splitlines()) == 1


WORDS = st.sampled_from(
    [
        "a",
        "late,",
        "2027-03-10",
        "(2027-03-10)",
        "9 May 2028.",
        "深水" * 9,
        "x" * 45 + "/2027-04-01/" + "y" * 30,
        "`tieback undo north`",
    ]
)
TEXTS = st.lists(WORDS, max_size=12).map(" ".join)


@given(TEXTS, st.integers(20, 100))
def test_wrapping_loses_nothing_and_keeps_dates_whole(text, width):
    lines = wrap("  " + text, width, "  ")
    assert max(map(cell_len, lines)) <= width
    assert "".join("".join(lines).split()) == "".join(text.split())
    assert DATE.findall("\n".join(lines)) == DATE.findall(text)


@given(st.lists(st.lists(TEXTS, min_size=6, max_size=6), max_size=3), st.integers(40, 100))
def test_a_table_fits_and_keeps_dates_whole(rows, width):
    header, rule, body = table_lines(["one", ">two", "three", "4", "5", "what"], rows, width)
    assert max(rule, *map(cell_len, header + body)) <= width
    cells = "\n".join(cell for row in rows for cell in row)
    assert Counter(DATE.findall("\n".join(body))) == Counter(DATE.findall(cells))
