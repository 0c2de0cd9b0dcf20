"""One well and one vessel, through the API, the console and the command line."""

import re
from html import unescape

import pytest

from daemon.web.console.names import Names
from daemon.web.console.urls import plan_url
from models.registry import parse_plan
from tests.support.desks import twin
from tests.support.events import event
from tests.support.plans import day
from tests.support.site import Site
from tests.support.stored import StoredPlan
from tests.support.web import ODD, problem

WELL, VESSEL = f"15/9-F {ODD}", f"Rig {ODD}"


@pytest.fixture(params=["voyages", "campaign"])
def field(request, embedded):
    """Version 2 has late material for the well and version 3 a delay on the other vessel."""
    work = {"A": 10, "B": {"days": 10, "well": WELL}, "C": 30}
    places = [(VESSEL, "03-10", "A"), (VESSEL, "03-20", "B"), ("V2", "03-10", "C")]
    wells = [{"id": WELL, "due": "03-30"}, {"id": "empty"}]
    vessels = ({"id": VESSEL, "day_rate": 123456}, "V2")
    plan = twin(request.param, work, places, vessels=vessels, wells=wells, name="field")
    StoredPlan(embedded.database, "field").load(parse_plan(plan)).apply(
        event("release.shifted", id="material", activity="B", release=day(15)),
        event("activity.delayed", activity="C", days=2),
    )
    with Site(embedded) as site:
        yield site


def text_of(page):
    assert page.status_code == 200, page.text
    assert "<img" not in page.text
    return " ".join(unescape(re.sub(r"<[^>]*>", "", page.text)).split())


def test_a_well_has_the_same_ledger_everywhere_and_its_name_leads_to_it(field):
    client, url = field.client(), plan_url("field", "wells", WELL)
    found = client.get(f"/api/v1{url}").json()
    assert found == field.service.cli("explain", "field", WELL, "--json").json
    assert [(row["version"], row["days"], row["event"]) for row in found["ledger"]] == [
        (2, 5, "material")
    ]
    assert (found["first_done"], found["done"], found["slip"]) == (day(19), day(24), 5)
    assert client.get(f"/api/v1{url}?version=1").json()["ledger"] == []
    assert "+5 days B is released on 25 Mar (event material)" in text_of(client.get(url))
    assert "+5" in field.service.cli("explain", "field", WELL).out.partition("Ledger")[2]
    for page in ("/", "/plans/field", "/plans/field/wells", "/plans/field/diff?from=1"):
        assert f'href="{url}"' in client.get(page).text, page
    assert "It has lost 5 days since version 1" in text_of(client.get("/plans/field"))
    assert "It has never had a date" in text_of(client.get("/plans/field/wells/empty"))
    assert "unknown well" in problem(client.get("/api/v1/plans/field/wells/W9"), 404)


def test_a_vessel_has_its_whole_orders_and_their_last_change(field, tmp_path):
    client, url = field.client(), plan_url("field", "vessels", VESSEL)
    found = client.get(f"/api/v1{url}").json()
    assert found == field.service.cli("orders", "field", VESSEL, "--json").json
    work = [(step["activity"], step["start"]) for step in found["orders"]]
    assert work == [("A", day(0)), ("B", day(15))]
    assert (found["version"], found["changed_in"], found["since"]) == (3, [2], 1)
    assert [(change["activity"], change["days"]) for change in found["changes"]] == [("B", 5)]
    assert client.get(f"/api/v1{url}?since=2").json()["changes"] == []
    assert "Thu 25 Mar 2027" in text_of(client.get(url))
    for page in ("/plans/field", "/plans/field/vessels", plan_url("field", "wells", WELL)):
        assert f'href="{url}"' in client.get(page).text, page

    sent = client.get(url, params={"download": True})
    assert "ends 5 days later" in text_of(sent)
    assert not re.search(r'href="/|src=|123,?456', sent.text.replace("src=x", ""))
    assert field.service.cli("orders", "field", VESSEL, "-o", tmp_path / "o.html").code == 0
    assert (tmp_path / "o.html").read_bytes() == sent.content
    assert field.service.cli("orders", "field", "V9").code == 2


@pytest.mark.parametrize(
    ("text", "linked"),
    [
        ("W1 waits for W1-drill, then W10 (W1).", ["W1", "W10", "W1"]),
        ("Deep Blue II follows Deep Blue.", ["Deep Blue II", "Deep Blue"]),
        ("7 days on <W1>", []),
    ],
)
def test_only_whole_names_are_linked_in_a_sentence(text, linked):
    names = Names("p", lambda: ({"W1", "W10", "7", "on"}, {"Deep Blue", "Deep Blue II"}))
    assert re.findall(r">([^<]*)</a>", names.within(text)) == linked
    assert names.within(text).striptags() == text


def test_a_very_long_list_is_loaded_whole_on_request(embedded):
    plan = twin("campaign", {f"A{n}": 1 for n in range(250)}, [], name="long")
    embedded.load(plan)
    with Site(embedded) as site:
        client = site.client()
        page = client.get("/plans/long?zoom=month").text
        link = unescape(re.search(r'href="([^"]*)">Load all 250', page)[1])
        assert "A249" not in page
        assert "A249" in client.get(f"/plans/long{link}").text
