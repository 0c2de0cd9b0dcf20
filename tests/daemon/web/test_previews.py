"""Moves and loads through the commands and the API: a preview first, and then exactly that."""

import json

import pytest

from daemon.web.console.rendering import plan_url
from tests.support.events import event
from tests.support.plans import day, entry_of, fixture
from tests.support.site import Site, site_with_users
from tests.support.web import ODD, load_example, odd_plan, problem

MOVES = [{"activity": "A2", "vessel": "V2", "start": "2027-03-27"}]


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    with site_with_users(tmp_path_factory.mktemp("previews"), Site.client) as made:
        yield made


def overloaded(name):
    """As it states its dates, no well is late."""
    plan = fixture("example.json") | {"name": name}
    plan["activities"][2]["load"] = 80
    plan["schedule"][1:] = [{"vessel": "V2", "start": "2027-03-12", "activities": ["A2", "A3"]}]
    return json.dumps(plan)


def test_the_api_publishes_what_its_preview_showed_and_nothing_else(site):
    name, client = load_example(site.service), site.users["planner"]
    url = f"/api/v1/plans/{name}/moves"

    preview = site.users["viewer"].post(f"{url}/preview", json={"moves": MOVES}).json()

    assert [(well["well"], well["days"]) for well in preview["wells"]] == [("W1", 9)]
    assert "like 4-9f3a1c2e" in problem(client.post(url, json={"moves": MOVES, "seen": ""}), 400)
    body = {"moves": MOVES, "seen": preview["seen"], "note": "as agreed"}
    other = body | {"moves": [{"activity": "A2", "with": "A3"}]}
    assert "not that of the preview" in problem(client.post(url, json=other), 409)
    version = client.post(url, json=body).json()
    assert (version["version"], version["author"], version["note"]) == (2, "a-planner", "as agreed")
    assert version["score"] == preview["score"]["to"]
    assert "version 2 came after" in problem(client.post(url, json=other), 409)


def test_the_command_previews_in_80_columns_and_publishes_what_was_seen(site):
    name, cli = load_example(site.service), site.service.cli
    move = ("move", name, "A2", "--vessel", "V2", "--start", "2027-03-27")

    shown = cli(*move)
    published = cli(*move, *shown.out.split()[-3:], "--json")

    assert "W1 loses 9 days" in shown.out
    assert max(map(len, shown.out.splitlines())) <= 80
    assert (shown.code, published.code, json.loads(published.out)["version"]) == (0, 0, 2)
    assert entry_of(site.service.plan(name), "A2").vessel == "V2"
    assert "published already, as version 2" in cli(*move, *shown.out.split()[-3:]).out
    refused = cli("move", name, "A3", "--with", "A1", "--publish")
    assert (refused.code, "has left already" in refused.err) == (1, True)
    assert len(site.service.versions(name)) == 2


def test_load_previews_a_file_and_says_plainly_that_it_breaks_a_rule(site):
    name, cli = load_example(site.service), site.service.cli

    shown = cli("load", "-", "--preview", "--json", input=overloaded(name))
    preview = json.loads(shown.out)
    changed = cli(
        "load", "-", "--seen", preview["seen"], input=overloaded(name).replace("80", "90")
    )
    stored = cli("load", "-", "--seen", preview["seen"], input=overloaded(name))

    assert (shown.code, changed.code, stored.code) == (1, 2, 0)
    assert [one["rule"] for one in preview["broken"]] == ["overload"]
    assert [one["well"] for one in preview["once_corrected"]] == ["W1", "W2"]
    assert preview["unpinned_moves"] == ["A2"]
    assert "as version 2, BUT it breaks rules" in stored.out
    assert "30 over its capacity" in stored.out


def test_a_plan_that_breaks_rules_gets_no_tick_on_any_page(site):
    client, url = site.users["planner"], "/api/v1/plans/overloaded"
    seen = client.post(f"{url}/preview", content=overloaded("overloaded")).json()["seen"]

    answers = [
        client.put(url, params={"seen": seen}, content=overloaded("overloaded")) for _ in "12"
    ]
    uploaded = client.post("/upload", files={"file": ("a.json", overloaded("overloaded"))})

    assert [answer.status_code for answer in (*answers, uploaded)] == [201, 409, 201]
    (card,) = (part for part in client.get("/").text.split("<section") if "/overloaded" in part)
    for text in (uploaded.text, client.get(plan_url("overloaded")).text, card):
        assert ("✓" in text, "rule is broken" in text) == (False, True)


def test_undo_is_offered_to_those_who_may_use_it_and_only_once(site):
    name = load_example(site.service)
    site.service.record(
        event("activity.delayed", name, activity="A2", days=2),
        event("due.changed", name, well="W1", due="2027-05-01"),
    )
    site.backend.replanner.run(name)
    delay, due = (plan_url(name, "undo", event=row.sequence) for row in site.service.events(name))

    def offered(role):
        text = site.users[role].get(plan_url(name, "events")).text
        return [url for url in (delay, due) if f'"{url}"' in text]

    assert list(map(offered, site.users)) == [[], [delay], [delay, due]]
    assert site.users["reporter"].post(due).status_code == 403
    for _ in "12":
        assert site.users["reporter"].post(delay, data={"ticket": "t"}).status_code == 303
    site.backend.replanner.run(name)
    assert (offered("planner")[-1:], len(site.service.events(name))) == ([due], 3)
    assert "taken back already" in site.users["planner"].get(delay).text


def test_a_bar_that_does_not_fit_in_the_voyage_under_it_gets_its_own(site):
    plan = fixture("example.json")
    plan["activities"][2]["load"] = 80
    drop = plan_url(site.service.load(plan, "full").name, "move", bar="A2", lane="V2", day=day(12))

    text = site.users["planner"].get(drop, follow_redirects=True).text

    assert "A2 does not fit on board with A3" in text
    assert "so that V2 does not wait 6 days" in text


def test_odd_names_stay_text_through_a_move(site):
    site.service.load(odd_plan())
    drop = plan_url(ODD, "move", bar=ODD, lane=ODD, day="2027-04-20")

    answer = site.users["planner"].get(drop, follow_redirects=True)

    assert (answer.status_code, "<img" in answer.text) == (200, False)
    assert "on 14 Apr" in answer.text
