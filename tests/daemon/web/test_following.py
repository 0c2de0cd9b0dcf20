import json
import threading
from contextlib import contextmanager

import pytest

from tests.support.events import event
from tests.support.site import Site, add_user, remove_user
from tests.support.web import load_example, problem


@pytest.fixture(scope="module")
def client(open_site):
    return open_site.client()


def plan_with_versions(service, count):
    name = load_example(service)
    for _ in range(count - 1):
        load_example(service, name)
    return name


def pages(client, url, key):
    while url:
        answer = client.get(url)
        yield [one[key] for one in answer.json()]
        url = answer.links.get("next", {}).get("url")


def test_after_pages_forward_through_versions_and_events(client, open_site):
    name = plan_with_versions(open_site.service, 6)
    path = f"/api/v1/plans/{name}"
    rows = open_site.service.record(*(event("nonsense", name, id=name + id) for id in "abcd"))

    assert list(pages(client, f"{path}/versions?after=1&limit=2", "version")) == [
        [2, 3],
        [4, 5],
        [6],
    ]
    assert list(pages(client, f"{path}/versions?after=0&before=3", "version")) == [[1, 2]]
    assert client.get(f"{path}/versions?after=6").json() == []
    found = pages(client, f"{path}/events?after={rows[0].sequence}&limit=2", "id")
    assert [[id[-1] for id in page] for page in found] == [["b", "c"], ["d"]]


@contextmanager
def stream(client, name, **request):
    """Yields the server-sent events, each as its fields."""

    def events(lines):
        fields = {}
        for line in lines:
            if line:
                fields.update([line.split(": ", 1)])
            elif fields:
                yield fields
                fields = {}

    with client.stream("GET", f"/api/v1/plans/{name}/versions/stream", **request) as answer:
        assert answer.headers["content-type"].startswith("text/event-stream")
        yield events(answer.iter_lines())


def test_a_stream_gives_what_was_missed_and_then_what_comes(client, open_site):
    name = plan_with_versions(open_site.service, 3)

    with stream(client, name, params={"after": 1}) as events:
        assert [next(events)["id"], next(events)["id"]] == ["2", "3"]
        load_example(open_site.service, name)
        sent = json.loads(next(events)["data"])

    assert sent == client.get(f"/api/v1/plans/{name}/versions").json()[3]


def test_a_stream_resumes_from_the_last_event_id(client, open_site):
    name = plan_with_versions(open_site.service, 2)
    with stream(client, name) as events:
        assert next(events) == {"id": "2"}
    load_example(open_site.service, name)

    with stream(client, name, params={"after": 0}, headers={"last-event-id": "2"}) as events:
        assert next(events)["id"] == "3"
    with stream(client, name, headers={"last-event-id": "40"}) as events:  # as after a restore
        assert next(events)["id"] == "3"


def test_a_stream_that_cannot_begin_says_why(client, open_site):
    path = f"/api/v1/plans/{load_example(open_site.service)}/versions/stream"

    problem(client.get("/api/v1/plans/nothing/versions/stream"), 404)
    assert "last-event-id" in problem(client.get(path, headers={"last-event-id": "x"}), 400)
    assert client.head(path).status_code == client.get("/healthz").status_code == 200


def test_a_stream_ends_with_its_user_and_gives_away_no_later_version(embedded):
    name = load_example(embedded)
    with Site(embedded) as site:
        with stream(site.client(), name) as events:
            next(events)
            token = add_user(embedded, "desk", "viewer")  # which closes loopback
            assert list(events) == []
        with stream(site.client(token), name) as first, stream(site.browser(token), name) as second:
            next(first), next(second)
            remove_user(embedded, "desk")
            load_example(embedded, name)
            assert list(first) == list(second) == []


def test_open_streams_hold_no_threads_and_end_with_the_server(embedded):
    name = load_example(embedded)
    with Site(embedded) as site:
        client, threads = site.client(), threading.active_count()
        streams = [site.enter_context(stream(client, name)) for _ in range(45)]
        assert {next(events)["id"] for events in streams} == {"1"}
        assert threading.active_count() < threads + 10

        site.server.stop()

        assert [list(events) for events in streams] == [[]] * 45


@pytest.mark.parametrize(
    ("query", "warnings"),
    [
        ("plans?limit=5&after=a", []),
        ("plans?limt=5", ["ignored the unknown query parameter 'limt'; did you mean 'limit'?"]),
        ("plans?limit=5&limit=6", ["'limit' came more than once"]),
        ("schemas/plan.json?a=1&b", ["'a'; this route takes none", "'b'"]),
        ("plans/nothing/diff?form=1&to=2", ["did you mean 'from'?"]),
        ("plans?%0D%0AX:%20%22%C3%A9=1", ["%5Cr%5CnX: %5C'%C3%A9"]),
    ],
)
def test_a_parameter_that_is_ignored_is_named_in_a_warning(client, query, warnings):
    found = client.get(f"/api/v1/{query}").headers.get_list("warning")

    assert len(found) == len(warnings)
    for header, words in zip(found, warnings, strict=True):
        assert header.startswith('299 tieback "')
        assert header.count('"') == 2
        assert words in header
