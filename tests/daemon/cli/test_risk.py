"""`tieback risk` on files."""

import json

import pytest

from tests.support.campaigns import small_campaign
from tests.support.cli import tieback
from tests.support.deciding import choices
from tests.support.plans import day, entry
from tests.support.sheets import read


@pytest.fixture
def written(tmp_path):
    def write(document, name="plan.json"):
        (tmp_path / name).write_text(json.dumps(document))
        return tmp_path / name

    return write


def risk(*arguments):
    return tieback("risk", *arguments, "--as-of", day(0), "--samples", 500, env={"COLUMNS": "80"})


@pytest.mark.parametrize("kind", ["voyages", "campaign"])
def test_it_gives_each_well_its_dates_and_says_what_they_rest_on(written, tmp_path, kind):
    plan = choices(kind)
    path = written(plan.to_json())

    found, text, one = risk(path, "--json").json, risk(path).out, risk(path, "WD").out

    assert [well["id"] for well in found["wells"]] == ["WA", "WB", "WC", "WD"]
    assert all(w["p10"] <= w["p50"] < w["p90"] and 0 < w["on_time"] < 1 for w in found["wells"])
    assert found["wells"][-1]["p90"] in text
    assert "They are assumptions" in " ".join(text.split())
    assert "nothing is reshuffled" in " ".join(text.split())
    assert "What drives its spread" in one
    assert max(map(len, (text + one).splitlines())) <= 80
    assert risk(path, "-o", book := tmp_path / "plan.xlsx").code == 0
    assert read(book.read_bytes()).same_as(plan)


def test_a_linked_plan_is_given_as_a_file(written):
    rigs = small_campaign({"D": {"days": 20, "days_p90": 90}}, [entry("R1", 0, "D")], name="rigs")
    fleet = choices("voyages").to_json()
    fleet["activities"][0] |= {"release_after": {"plan": "rigs", "activity": "D"}}
    path, linked = written(fleet), written(rigs.to_json(), "rigs.json")

    alone, both = risk(path, "--json").json, risk(path, "--linked", linked, "--json").json

    assert "The linked plan rigs was not at hand" in alone["notes"][-1]
    assert both["linked"] == ["rigs"]
    assert both["wells"][0]["p90"] > day(80) > alone["wells"][0]["p90"]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["W9"], "unknown well"),
        (["--version", 2], "--version is for a stored plan"),
        (["-o", "out.json"], "has no place for the dates"),
    ],
)
def test_bad_arguments_are_refused_by_name(written, arguments, words):
    ran = risk(written(choices("voyages").to_json()), *arguments)

    assert (ran.code, ran.out) == (2, "")
    assert words in " ".join(ran.err.split())


def test_a_name_that_is_neither_a_file_nor_stored_is_refused(tmp_path):
    ran = risk("nowhere", "--data", tmp_path)

    assert ran.code == 2
    assert 'there is no file "nowhere"' in ran.err
