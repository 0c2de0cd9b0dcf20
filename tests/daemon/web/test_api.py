import json
import subprocess
import sys
from urllib.parse import quote

import jsonschema_rs
import pytest
from cloudevents.core.bindings import http as binding
from cloudevents.core.v1.event import CloudEvent

from daemon.web.api.cloud_events import BATCH_BYTES, BATCHED
from models import limits
from models.registry import KINDS
from tests.support.events import event
from tests.support.plans import TODAY, fixture
from tests.support.web import (
    ODD,
    breakdown,
    client_of,
    load_example,
    problem,
    publish,
    settled,
    url_of,
)  # fmt: skip

# The worked example over 90 days: W1 is 10 days late, V2 is idle for 2, and nothing overruns.
REPAIRED = 6.1


@pytest.fixture(scope="module")
def client(running):
    with client_of(running) as made:
        yield made


@pytest.fixture
def name(running):
    return load_example(running)


@pytest.mark.parametrize("mode", [binding.to_structured_event, binding.to_binary_event])
def test_the_cloudevents_sdk_publishes(client, name, mode):
    attributes = {"id": f'{name} "é" 100%', "source": "marine-ops", "subject": name}
    attributes |= {"type": "tieback.vessel.down", "datacontenttype": "application/json"}
    message = mode(CloudEvent(dict(attributes), breakdown(name)["data"]))
    answer = client.post("/api/v1/events", headers=message.headers, content=message.body)
    assert answer.status_code == 202
    stored = settled(client, answer.json()["events"][0]["sequence"])
    assert (stored["id"], stored["outcome"], stored["version"]) == (attributes["id"], "applied", 2)


def test_a_quoted_header_is_unescaped_before_it_is_percent_decoded(client, name):
    one = breakdown(name)
    headers = {f"ce-{key}": one[key] for key in ("specversion", "source", "type", "subject")}
    headers["ce-id"] = r'"a \"b\" \\ %C3%A9"'

    answer = client.post("/api/v1/events", json=one["data"], headers=headers)

    assert answer.json()["events"][0]["id"] == 'a "b" \\ é'


def test_an_event_with_half_a_character_can_be_listed(client, running, name):
    row = running.publish(json.dumps(breakdown(name, reason="tensioner \ud83d")).encode())

    assert row.outcome == "rejected"
    for path in (f"/api/v1/plans/{name}/events", f"/api/v1/events/{row.sequence}", "/events"):
        assert "half of a character" in client.get(path).text
    assert running.cli("events", name).code == 0


def test_a_batch_says_at_once_which_events_are_rejected_or_repeated(client, name):
    good, bad = breakdown(name), event("activity.delayed", name, activity="A1", days="soon")
    headers = {"content-type": BATCHED}
    answer = client.post("/api/v1/events", json=[good, bad, good], headers=headers)
    assert answer.status_code == 202
    receipts = answer.json()["events"]
    assert [one["outcome"] for one in receipts] == ["pending", "rejected", "duplicate"]
    assert "data.days: must be a whole number" in receipts[1]["reason"]


def test_one_unreadable_envelope_keeps_its_whole_batch_out(client, running, name):
    answer = client.post("/api/v1/events", json=[breakdown(name), breakdown(name) | {"id": ""}])
    assert problem(answer, 400).startswith("event 2: id:")
    assert running.events(name) == []


@pytest.mark.parametrize(
    ("body", "headers", "status", "words"),
    [
        (b"", {}, 400, "it is empty"),
        (b"{", {}, 400, "not valid JSON"),
        (b'"\xff\xff"', {}, 400, "not UTF-8"),
        (b"[1]", {}, 400, "event 1: must be an object"),
        (b"{}", {"content-type": BATCHED}, 400, "a batch must be an array"),
        (b"{}", {"ce-id": "%ff"}, 400, "ce-id: must be UTF-8"),
        (b"{}", {"ce-id": "1"}, 400, "specversion: is missing"),
        (b"<event/>", {"content-type": "application/xml"}, 415, "application/json"),
    ],
)
def test_a_bad_body_is_a_problem_that_names_the_cause(client, body, headers, status, words):
    assert words in problem(client.post("/api/v1/events", content=body, headers=headers), status)


def test_bodies_over_the_limit_get_413(client, running, name):
    large = breakdown(name, reason="x" * limits.EVENT_BYTES)
    assert "event 1" in problem(client.post("/api/v1/events", json=large), 413)
    unannounced = (b" " * 65_536 for _ in range(BATCH_BYTES // 65_536 + 1))
    problem(client.post("/api/v1/events", content=unannounced), 413)
    problem(client.post(f"/api/v1/plans/{name}/rollback", json=large), 413)
    problem(client.post(f"/plans/{name}/report", data=large["data"]), 413)
    assert running.events(name) == []


def test_a_version_its_diff_and_its_explanation_tell_the_worked_example(client, name):
    publish(client, breakdown(name) | {"id": f"4711-{name}"})
    version = client.get(f"/api/v1/plans/{name}/versions/newest").json()
    assert (version["repaired"]["total"], version["score"]["total"]) == (REPAIRED, 0)
    assert version["savings"] == {
        "late_days": 10,
        "other_late_days": 0,
        "longest_delay_days": 10,
        "margin_days": 8,
        "expected_total": None,
        "vessel_days": 0,
        "vessel_changes": 1,
        "money": None,
        "barrels": None,
        "hire": [],
        "setback": version["savings"]["setback"] | {"late_days": 0},
    }
    assert version["document"]["vessels"][0]["outages"][0]["reason"] == "tensioner"
    diff = client.get(f"/api/v1/plans/{name}/diff", params={"from": 1, "to": 2}).json()
    assert [c["activity"] for c in diff["activities"] if c["change"] == "moved"] == ["A2"]
    why = client.get(f"/api/v1/plans/{name}/versions/2/why?well=W1").json()["why"]
    assert [(chain["type"], chain["subject"], chain["days"]) for chain in why] == [
        ("well", "W1", 0)
    ]
    assert "A2, taken over from V1, loads on 10 Mar" in why[0]["message"]


def test_after_a_rollback_the_late_well_names_the_event(client, running, name):
    event_id = publish(client, breakdown(name))["id"]
    version = client.post(f"/api/v1/plans/{name}/rollback", json={"version": 1}).json()
    assert (version["version"], version["score"]["total"]) == (3, REPAIRED)
    assert f"(tensioner, event {event_id})" in running.cli("explain", name).out
    (chain,) = running.cli("explain", name, "W1", "--json").json["why"]
    assert (chain["days"], chain["steps"][1]["events"]) == (10, [event_id])
    assert "saved 10 days of late wells" in running.cli("explain", name, "--version", 2).out
    assert running.cli("explain", name, "W9").code == 2


def test_a_reloaded_plan_names_no_event_from_before(client, running, name):
    publish(client, event("activity.delayed", name, activity="A1", days=30))
    why = f"/api/v1/plans/{name}/versions/newest/why?well=W1"
    assert "30 days longer" in client.get(why).text
    load_example(running, name)
    assert "30 days longer" not in client.get(why).text


def test_a_what_if_is_searched_and_stores_nothing(client, running, name):
    short = {key: breakdown(name)[key] for key in ("type", "data")}
    trial = client.post(f"/api/v1/plans/{name}/what-if", json=short).json()
    assert (trial["score"]["repaired"]["total"], trial["score"]["to"]["total"]) == (REPAIRED, 0)
    assert not trial["degraded"]
    ran = running.cli("what-if", name, "-", input=json.dumps(breakdown(name)))
    assert (ran.code, ran.err) == (0, "")
    assert "A2 (W1) moves from V1 to V2" in ran.out
    assert (len(running.versions(name)), running.events(name)) == (1, [])


def test_a_what_if_does_not_apply_an_event_a_second_time(client, running, name):
    delay = event("activity.delayed", name, activity="A1", days=3)
    publish(client, delay)
    trial = client.post(f"/api/v1/plans/{name}/what-if", json=[delay]).json()
    assert [one["outcome"] for one in trial["events"]] == ["duplicate"]
    assert trial["facts"] == trial["activities"] == []
    ran = running.cli("what-if", name, "-", input=json.dumps(breakdown(name, vessel="V9")))
    assert ran.code == 1
    assert 'unknown vessel "V9"' in ran.err
    assert "1 to 500" in problem(client.post(f"/api/v1/plans/{name}/what-if", json=[]), 400)


def follow(client, url):
    pages = []
    while url:
        answer = client.get(url)
        pages.append(answer.json())
        url = answer.links.get("next", {}).get("url")
    return pages


def test_links_lead_through_every_page_whatever_the_plans_name(client, running):
    for _ in range(5):
        load_example(running, ODD)
    load_example(running)
    path = f"/api/v1/plans/{quote(ODD, safe='')}"
    pages = follow(client, f"{path}/versions?limit=2")
    assert [[one["version"] for one in page] for page in pages] == [[4, 5], [2, 3], [1]]
    client.post("/api/v1/events", json=[event("nonsense", ODD, id=id) for id in "abc"])
    pages = follow(client, f"{path}/events?limit=2&outcome=rejected")
    assert [[one["id"] for one in page] for page in pages] == [["b", "c"], ["a"]]
    names = [page[0]["name"] for page in follow(client, "/api/v1/plans?limit=1")]
    assert names == sorted(plan["name"] for plan in running.status()["plans"])


def test_what_is_not_there_is_a_problem_too(client, name):
    assert "did you mean" in problem(client.get(f"/api/v1/plans/{name}x/events"), 404)
    assert "1 to 1" in problem(client.get(f"/api/v1/plans/{name}/versions/2"), 404)
    assert "limit" in problem(client.get(f"/api/v1/plans/{name}/versions?limit=0"), 400)
    problem(client.post(f"/api/v1/plans/{name}/rollback", json={"version": 7}), 404)
    problem(client.get("/api/v1/nothing"), 404)
    problem(client.delete("/api/v1/plans"), 405)


def test_probes_and_metrics_answer(client):
    assert client.get("/healthz").status_code == client.get("/readyz").status_code == 200
    assert "tieback_workers 1.0" in client.get("/metrics").text


def test_the_schemas_take_what_tieback_takes_and_refuse_mistakes(client):
    plans, events = (
        jsonschema_rs.validator_for(client.get(f"/api/v1/schemas/{subject}.json").json())
        for subject in ("plan", "event")
    )
    for file in ("example.json", "appendix.json", "drillships/2x10.json"):
        plans.validate(fixture(file))
    for kind in KINDS.values():
        plans.validate(kind.generate(name="x", vessels=3, start=TODAY, days=90, seed=1).to_json())
    assert not plans.is_valid(fixture("example.json") | {"vesels": []})
    assert not plans.is_valid(fixture("example.json") | {"rules": {"move_cost": -1}})
    events.validate(fixture("example-event.json"))
    events.validate(event("replan.requested"))
    assert not events.is_valid(event("activity.delayed", activity="A1"))
    assert not events.is_valid(event("activity.delayed", activity="A1", days=10**6))
    assert not events.is_valid(fixture("example-event.json") | {"type": "tieback.due.changed"})


@pytest.mark.long
def test_schemathesis_finds_no_fault_and_no_undocumented_answer(client, running, tmp_path):
    load_example(running, "demo")
    (tmp_path / "schemathesis.toml").write_text('[parameters]\n"path.name" = "demo"\n')
    publish(client, breakdown("demo"))
    checks = "not_a_server_error,status_code_conformance,content_type_conformance"
    flags = {"checks": f"{checks},response_schema_conformance", "phases": "examples,fuzzing"}
    flags |= {"max-examples": 12, "seed": 1, "request-timeout": 60, "suppress-health-check": "all"}
    flags |= {"exclude-operation-id": "stream_versions"}  # its answer has no end
    command = [sys.executable, "-m", "schemathesis.cli", "run", f"{url_of(running)}/openapi.json"]
    command += [f"--{flag}={value}" for flag, value in flags.items()]
    ran = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert ran.returncode == 0, ran.stdout + ran.stderr
    assert " passed" in ran.stdout
