import re
from html import unescape
from urllib.parse import unquote

import pytest

from daemon.web.console.rendering import plan_url
from models.files.inputs import plan_in
from models.files.read_flags import FLAGS
from tests.support.plans import FIXTURES
from tests.support.web import ODD, breakdown, client_of, load_example, odd_plan, publish

SAMPLE = (FIXTURES / "spreadsheets" / "cronograma.xlsx").read_bytes()


@pytest.fixture
def client(running):
    with client_of(running, headers={"Accept": "text/html"}) as made:
        yield made


def upload(client, file_name, data, **fields):
    return client.post("/upload", files={"file": (file_name, data)}, data=fields)


def test_a_workbook_is_uploaded_and_what_was_assumed_is_shown(running, client):
    assert 'type="file"' in client.get("/upload").text
    answer = upload(client, "Frota 2027.xlsx", SAMPLE)
    assert answer.status_code == 201
    assert "Frota 2027 is stored as version 1" in answer.text
    assert "Campo" in answer.text
    assert len(running.plan("Frota 2027").activities) == 12


def test_errors_are_shown_as_text_and_the_form_can_settle_them(running, client):
    text = "<b>Unit</b>,activity,start,days\nV1,A1,01/03/2027,5\n"
    answer = upload(client, "asked.csv", text)
    assert answer.status_code == 400
    assert "--date-order" in answer.text
    assert "<b>Unit" not in answer.text
    answer = upload(client, "asked.csv", text, date_order="dmy", column="<b>Unit</b>=vessel\r\n")
    assert "version 1" in answer.text
    assert str(running.plan("asked").schedule[0].start) == "2027-03-01"


@pytest.mark.parametrize("format", ["xlsx", "csv", "json"])
def test_a_download_reads_back_to_its_version_whatever_its_name(running, client, format):
    plan = running.load(odd_plan())
    number = len(running.versions(ODD))
    answer = client.get(plan_url(ODD, "versions", number, "download", format=format))
    assert re.fullmatch(
        rf"attachment; filename\*=UTF-8''[\w%-]+-v{number}\.{format}",
        answer.headers["content-disposition"],
    )
    read = plan_in(answer.content, f"plan.{format}")
    assert read.same_as(plan)
    assert read.exported_version == number


def test_an_old_download_undoes_only_what_the_planner_was_shown(running, client):
    name = load_example(running)
    assert (
        plan_url(name, "versions", 1, "download") in client.get(plan_url(name, "versions", 1)).text
    )
    old = client.get(plan_url(name, "versions", 1, "download")).content

    def refused(**fields):
        answer = upload(client, "old.xlsx", old, **fields)
        assert answer.status_code == 409
        return answer.text, unescape(re.search(r'name="undo" value="(.*?)"', answer.text)[1])

    publish(client, breakdown(name))
    text, consent = refused()
    assert "V1 is down" in text
    publish(client, breakdown(name, vessel="V2"))
    text, consent = refused(undo=consent)
    assert "V2 is down" in text
    assert upload(client, "old.xlsx", old, undo=consent).status_code == 201
    assert running.plan(name).same_as(running.plan(name, 1))


def test_a_template_can_be_downloaded(client):
    answer = client.get("/template.xlsx", params={"kind": "campaign"})
    assert plan_in(answer.content, "rigs.xlsx").kind == "campaign"


@pytest.mark.parametrize(
    ("sent", "status"),
    [
        ({"data": {"name": "x"}}, 400),
        ({"files": {"other": ("a.csv", "x")}}, 400),
        ({"content": "x", "headers": {"Content-Type": "multipart/form-data; boundary=a"}}, 400),
        ({"files": {"file": ("a.xlsx", SAMPLE)}, "headers": {"Origin": "http://a.example"}}, 403),
    ],
    ids=["no form", "no file", "a broken form", "another site"],
)
def test_a_bad_upload_is_refused(client, sent, status):
    assert client.post("/upload", **sent).status_code == status


def test_a_preview_offers_the_choices_of_a_planning_file_and_stores_nothing(running, client):
    xer = (FIXTURES / "foreign" / "rigs.xer").read_bytes()
    form = client.get("/upload").text
    assert all(f'name="{flag.replace("-", "_")}"' in form for flag in FLAGS)
    assert "choose one with --project" in upload(client, "a.xer", xer, preview="yes").text

    choices = {"project": "NORTH", "rig": "Heron\r\nTern", "column": "WBS 1=well"}
    answer = upload(client, "a.xer", xer, preview="yes", **choices)

    assert answer.status_code == 200
    assert 'data-activity="A1030"' in answer.text
    assert "level-of-effort" in answer.text
    assert client.get(plan_url("NORTH")).status_code == 404
    kept = unquote(unescape(re.search(r'href="data:application/json;.*?,(.*?)"', answer.text)[1]))
    files = {"file": ("a.xer", xer), "reading": ("reading.json", kept)}
    assert client.post("/upload", files=files).status_code == 201
    assert [vessel.id for vessel in running.plan("NORTH").vessels] == ["Heron", "Tern"]
    back = client.get(plan_url("NORTH", "versions", 1, "download", format="xml")).content
    assert len(plan_in(back, "back.xml").activities) == 6
