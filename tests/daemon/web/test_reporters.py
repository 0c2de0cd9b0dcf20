"""What a reporter may send, by every way in, and whose name it gets."""

import json
from uuid import uuid4

import pytest

from daemon.web.api.cloud_events import BATCHED
from models.events.data import DATA_TYPES
from tests.support import backends
from tests.support.events import event
from tests.support.service import Service
from tests.support.site import Site, add_user
from tests.support.web import breakdown, load_example, problem

EVENTS = "/api/v1/events"
THEIRS = {
    *("vessel.down", "vessel.restored", "activity.delayed", "release.shifted", "voyage.started"),
    *("activity.progressed", "activity.finished", "activity.reopened", "event.retracted"),
}


@pytest.fixture(scope="module", params=backends.NAMES)
def site(request, tmp_path_factory):
    with (
        backends.provide(request.param, tmp_path_factory.mktemp("reporters")) as backend,
        Service(backend) as service,
        Site(service) as made,
    ):
        made.token = add_user(service, "bridge", "reporter")
        made.reporter = made.client(made.token)
        made.planner = made.client(add_user(service, "desk", "planner"))
        yield made


@pytest.fixture
def name(site):
    return load_example(site.service)


def new_due_date(name):
    return event("due.changed", name, well="W1", due="2027-06-01")


def retraction(target, **keys):
    made = event("event.retracted", target["subject"])
    return made | {"data": {"id": target["id"], **keys}}


def test_a_reporter_sends_disruptions_and_progress_and_nothing_else(site, name):
    types = [*(type.removeprefix("tieback.") for type in DATA_TYPES), "of.tomorrow"]
    answers = {type: site.reporter.post(EVENTS, json=event(type, name)) for type in types}

    assert {type for type, answer in answers.items() if answer.status_code == 202} == THEIRS
    assert {answer.status_code for answer in answers.values()} == {202, 403}


def test_no_mode_or_form_lets_a_planners_event_through(site, name):
    one = new_due_date(name)
    binary = {f"ce-{key}": one[key] for key in ("specversion", "id", "source", "type", "subject")}
    batch = json.dumps([breakdown(name), one])
    form = {"type": "due.changed", **one["data"]}

    refusal = problem(
        site.reporter.post(EVENTS, content=batch, headers={"content-type": BATCHED}), 403
    )
    problem(site.reporter.post(EVENTS, json=one["data"], headers=binary), 403)
    problem(site.reporter.post(f"/plans/{name}/report", data=form), 403)
    problem(site.reporter.post("/upload", files={"file": ("events.json", batch)}), 403)

    assert refusal == (
        'event 2: sending "tieback.due.changed" needs the role planner, and bridge is a reporter'
    )
    assert site.service.events(name) == []


def test_a_reporter_takes_back_only_what_a_reporter_could_have_sent(site, name):
    due, down = new_due_date(name), breakdown(name)
    undone = retraction(due)
    site.planner.post(EVENTS, json=[due, down, undone])

    for refused in (
        retraction(due),
        retraction(due) | {"source": "elsewhere"},
        retraction(due, source=due["source"]) | {"source": "elsewhere"},
        retraction(undone),  # which would bring the due date back
    ):
        assert "taking back" in problem(site.reporter.post(EVENTS, json=refused), 403)
    assert site.reporter.post(EVENTS, json=retraction(down)).status_code == 202


def test_a_rejected_report_of_the_same_id_opens_no_way_to_a_planners_event(site, name):
    due = new_due_date(name)
    site.planner.post(EVENTS, json=due)
    own = {"source": "bridge", "id": due["id"]}
    site.reporter.post(EVENTS, json=event("vessel.down", name) | own)  # it has no data
    site.reporter.post(EVENTS, json=retraction(due) | {"source": "bridge"})
    site.service.replan(name)

    assert [row.retracted_by for row in site.service.events(name)] == [None] * 3


def test_the_author_is_the_user_whatever_the_event_claims(site, name):
    claims = {"author": "desk", "source": "desk", "note": "heard on the radio"}
    site.reporter.post(EVENTS, json=breakdown(name) | claims, headers={"x-forwarded-user": "desk"})
    site.service.replan(name)

    (stored,) = site.planner.get(f"/api/v1/plans/{name}/events").json()
    version = site.planner.get(f"/api/v1/plans/{name}/versions/2").json()
    assert (stored["author"], stored["note"]) == ("bridge", "heard on the radio")
    assert (version["author"], version["note"]) == ("bridge", "heard on the radio")


def test_the_author_of_a_rollback_is_the_user_whatever_the_body_claims(site, name):
    body = {"version": 1, "author": "bridge"}

    assert site.planner.post(f"/api/v1/plans/{name}/rollback", json=body).json()["author"] == "desk"


def test_a_reporter_cannot_forestall_the_weekly_replan(site, name):
    weekly = {"source": f"tieback/weekly/{name}", "id": "weekly-2027-03-15T06:00Z"}

    assert "own source" in problem(site.reporter.post(EVENTS, json=breakdown(name) | weekly), 403)


def test_taking_anothers_source_and_id_shows_to_its_sender_and_in_the_status(site, name):
    identity = {"source": "marine-ops", "id": uuid4().hex}
    site.reporter.post(EVENTS, json=breakdown(name) | identity)
    (same,) = site.service.record(breakdown(name) | identity)
    assert (same.warnings, site.service.faults("event_id_taken")) == (None, [])

    first, _ = site.service.record(*[breakdown(name, vessel="V2") | identity] * 2)

    assert first.outcome == "duplicate"
    assert first.warnings[0].startswith("bridge had sent something else")
    (fault,) = site.service.faults("event_id_taken")
    assert 'by "marine-ops" had no effect, since "bridge"' in fault
