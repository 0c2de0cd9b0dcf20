"""Talks to a test's own daemon over HTTP."""

from uuid import uuid4

import httpx

from tests.support.events import event
from tests.support.plans import fixture
from tests.support.service import TIEBACK, wait_for

# Markup, a path, a query, a header's end and an escape, all in one id.
ODD = "<img src=x onerror=alert(1)>\"'&/?#%2F é"


def url_of(service):
    """From the log, since the status needs Redis."""
    return wait_for(lambda: service.logs("daemon ready"))[-1]["http_url"]


def lone_daemon(service, **settings):
    """A daemon with no Redis and no workers, which starts quickly."""
    process = service.spawn([*TIEBACK, "daemon"], **settings)
    wait_for(lambda: service.logs("daemon ready") or process.poll() is not None)
    return process


def client_of(service, **options):
    return httpx.Client(base_url=url_of(service), timeout=60, trust_env=False, **options)


def load_example(service, name=None):
    """The worked example, under a name of its own."""
    return service.load(fixture("example.json"), name or f"example-{uuid4().hex[:6]}").name


def breakdown(name, **changes):
    data = fixture("example-event.json")["data"] | changes
    return event("vessel.down", name, **data)


def settled(client, sequence):
    def outcome():
        found = client.get(f"/api/v1/events/{sequence}").json()
        return found["outcome"] != "pending" and found

    return wait_for(outcome)


def publish(client, one):
    answer = client.post("/api/v1/events", json=one)
    assert answer.status_code == 202, answer.text
    return settled(client, answer.json()["events"][0]["sequence"])


def problem(answer, status):
    """The detail of an answer that must be a problem."""
    assert answer.status_code == status, answer.text
    assert answer.headers["content-type"] == "application/problem+json"
    assert answer.json()["status"] == status
    return answer.json()["detail"]


def odd_plan():
    """Every id, note and reason is markup. Its well is late, so that chains name them too."""
    outage = {"from": "2027-03-12", "until": "2027-03-20", "reason": f"{ODD}\x1b[2J\x00]]>"}
    return {
        "name": ODD,
        "vessels": [{"id": ODD, "family": ODD, "outages": [outage]}],
        "wells": [{"id": ODD, "due": "2027-03-11"}],
        "activities": [{"id": ODD, "well": ODD, "days": 40, "notes": f"</title></script>{ODD}"}],
        "schedule": [{"vessel": ODD, "start": "2027-03-10", "activities": [ODD], "pinned": True}],
    }
