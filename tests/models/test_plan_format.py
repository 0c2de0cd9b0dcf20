import json

import pytest

from models.errors import InputError
from models.files.inputs import read_events, read_plan
from models.files.json_files import plan_text
from models.registry import parse_plan
from tests.support.plans import fixture


def changed(path, value):
    document = target = fixture("example.json")
    for step in path[:-1]:
        target = target[step]
    target[path[-1]] = value
    return document


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        (
            ("activities", 0, "relase"),
            "x",
            '[0] (A1): unknown key "relase"; did you mean "release"?',
        ),
        (("rules",), {"weights": {"overun": 1}}, 'did you mean "overrun"?'),
        (("activities", 1, "days"), "12", '[1] (A2).days: must be a whole number, not "12"'),
        (("activities", 1, "days"), True, "must be a whole number, not true"),
        (("activities", 1, "days"), 0, "must be at least 1, not 0"),
        (("activities", 1, "days"), 10**12, "must be at most 36,500"),
        (("activities", 1, "load"), -1, "must be at least 0"),
        (("activities", 1, "type"), "pipe", "must be 'line', 'manifold' or 'maintenance'"),
        (("activities", 1, "well"), "W3", 'well: unknown well "W3"; did you mean'),
        (("activities", 1, "id"), "A1", 'the id "A1" is used twice'),
        (("activities", 1, "id"), 312, "id: must be text in double quotes, not 312"),
        (("vessels", 0, "family"), " ", "family: must be text that is not empty"),
        (("vessels", 0, "capacity"), 0, "capacity: must be above 0"),
        (("wells", 0, "due"), "04/04/2027", "due: must be a date written YYYY-MM-DD"),
        (("wells", 0, "due"), "2027-02-30", "due: must be a day that is in the calendar"),
        (("wells", 0, "due"), "9999-12-31", "due: must lie between 1900-01-01 and 2999-12-31"),
        (("schedule", 0, "activities"), [], "must have at least 1 item"),
        (("schedule", 0, "activities"), ["A1", "A2"], '"A2" is scheduled twice'),
        (("schedule", 0, "vessel"), "V7", "schedule[0].vessel: unknown vessel"),
        (("kind",), "voyage", 'did you mean "voyages"?'),
        (("format",), 2, "upgrade it"),
    ],
)
def test_bad_input_names_the_field_and_the_fix(path, value, message):
    with pytest.raises(InputError) as error:
        parse_plan(changed(path, value))

    assert message in str(error.value)


def test_output_states_ends_setups_pinned_dates_and_the_baseline():
    document = changed(("schedule", 0, "pinned"), True)
    del document["schedule"][1]["end"]

    written = json.loads(plan_text(parse_plan(document)))

    assert written["schedule"][0]["pinned"] == "2027-03-01"
    assert (written["schedule"][1]["end"], written["schedule"][1]["setup_days"]) == (
        "2027-04-05",
        6,
    )
    assert written["baseline"][2] == document["schedule"][2]
    assert written["activities"] == document["activities"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le"])
def test_a_plan_reads_the_same_in_each_unicode_encoding(tmp_path, encoding):
    document = changed(("notes",), "Búzios")
    path = tmp_path / "plan.json"
    path.write_text(json.dumps(document, ensure_ascii=False), encoding=encoding)

    assert read_plan(path).same_as(parse_plan(document))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "it is empty"),
        ('{"name": "x",\n}', "not valid JSON"),
        ('{"name": "x", "name": "y"}', "stands twice"),
        ('{"labels": {"a": NaN}}', "not a finite number"),
        ('{"notes": "\\ud800"}', "half of a character"),
        ('{"labels": ' + "[" * 40 + "]" * 40 + "}", "nests more than 32"),
        ("[]", "must be a JSON object"),
    ],
)
def test_a_file_that_could_be_misread_is_refused_by_name(tmp_path, text, message):
    path = tmp_path / "plan.json"
    path.write_text(text)

    with pytest.raises(InputError, match=f"plan.json: .*{message}"):
        read_plan(path)


@pytest.mark.parametrize("form", ["[{0}, {0}]", "{0}\r\n\r\n{0}\r\n"])
def test_events_come_as_an_array_or_as_json_lines(tmp_path, form):
    one = fixture("example-event.json")
    path = tmp_path / "events.json"
    path.write_text(form.format(json.dumps(one)))

    assert read_events(path) == [one, one]
