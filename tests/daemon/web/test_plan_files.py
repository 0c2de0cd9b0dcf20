from urllib.parse import quote
from uuid import uuid4

import pytest

from models.registry import KINDS
from tests.support.plans import TODAY, fixture
from tests.support.web import ODD, breakdown, odd_plan, problem


@pytest.fixture(scope="module")
def client(open_site):
    return open_site.client()


@pytest.fixture
def path():
    return f"/api/v1/plans/{uuid4().hex}"


def test_put_stores_a_first_version_and_then_another(client, path):
    first = client.put(path, json=fixture("example.json"), params={"note": "the March plan"})
    second = client.put(path, json=fixture("example.json"))

    assert (first.status_code, second.status_code) == (201, 200)
    stored = first.json()
    assert (stored["plan"], stored["version"]) == (path.rpartition("/")[2], 1)
    assert (stored["author"], stored["note"]) == ("anonymous", "the March plan")
    assert stored["remarks"] == ['the file calls its plan "example"']
    assert (second.json()["version"], second.json()["broken"]) == (2, [])


def test_a_plan_needs_no_name_of_its_own_and_the_paths_may_be_odd(client):
    path, plan = f"/api/v1/plans/{quote(ODD, safe='')}", odd_plan()
    del plan["name"]

    assert client.put(path, json=plan).json()["plan"] == ODD
    assert client.get(f"{path}/versions/1/export").json()["name"] == ODD


@pytest.mark.parametrize("format", ["json", "xlsx", "csv"])
@pytest.mark.parametrize("kind", list(KINDS))
def test_an_export_is_taken_back_until_it_is_out_of_date(client, path, kind, format):
    plan = KINDS[kind].generate(name="x", vessels=2, start=TODAY, days=30, seed=1)
    client.put(path, json=plan.to_json())
    file = client.get(f"{path}/versions/newest/export", params={"format": format}).content

    assert client.put(path, content=file).json()["version"] == 2
    before, after = (client.get(f"{path}/versions/{n}").json()["document"] for n in (1, 2))
    assert before == after
    detail = problem(client.put(path, content=file), 409)
    assert "would undo:\n  version 2: loaded from the API" in detail
    assert "force=true" in detail
    assert client.put(path, content=file, params={"force": "true"}).json()["version"] == 3


def test_the_file_of_one_stored_plan_does_not_replace_another(client, path):
    other = f"/api/v1/plans/{uuid4().hex}"
    client.put(other, json=fixture("example.json"))
    file = client.get(f"{other}/versions/1/export").content

    assert client.put(path, content=file).status_code == 201  # a copy
    assert "would replace" in problem(client.put(path, content=file), 409)


def test_a_table_is_read_by_the_flags_of_load(client, path):
    table = "Job,Unidade,start,days\nA1,R1,03/04/2027,10\nA2,R1,05/06/2027,4\n"
    flags = {"column": ["Job=activity", "Unidade=vessel"], "date-order": "dmy"}

    answer = client.put(path, content=table, params=flags)

    assert (answer.status_code, answer.headers.get("warning")) == (201, None), answer.text
    schedule = client.get(f"{path}/versions/1/export").json()["schedule"]
    assert [entry["start"] for entry in schedule] == ["2027-04-03", "2027-06-05"]


@pytest.mark.parametrize(
    ("request_", "status", "words"),
    [
        ({"content": b""}, 400, "empty"),
        ({"json": [1]}, 400, "must be a JSON object"),
        ({"json": breakdown("x")}, 400, "this is an event"),
        ({"json": fixture("example.json") | {"vesels": []}}, 400, 'did you mean "vessels"'),
        ({"json": fixture("example.json"), "params": {"note": "x" * 2001}}, 400, "note: "),
        ({"json": fixture("example.json"), "params": {"ends": "never"}}, 400, "ends"),
        ({"files": {"file": b"{}"}}, 415, "the file itself"),
    ],
)
def test_a_bad_plan_is_refused_with_its_cause(client, path, request_, status, words):
    assert words in problem(client.put(path, **request_), status)
    problem(client.get(f"{path}/versions"), 404)


def test_charts_and_project_files_are_exported_as_attachments(client, path):
    client.put(path, json=fixture("example.json"))
    for format, start in (("svg", "<svg"), ("html", "<!doctype"), ("xml", "<?xml")):
        answer = client.get(f"{path}/versions/1/export", params={"format": format})
        assert answer.text.startswith(start)
        assert answer.headers["content-disposition"].endswith(f"-v1.{format}")
    assert "format" in problem(client.get(f"{path}/versions/1/export?format=pdf"), 400)
