"""The author and note of events and versions, by every way in but HTTP, and in the history."""

import json
import re
from datetime import UTC, datetime, timedelta

from daemon.messaging import intake
from daemon.messaging.streams import Streams
from daemon.replanning.weekly import request_due_replans
from models.authors import system_user
from models.store.backup import restore
from models.store.version_search import find_versions
from models.store.versions import Cause
from tests.models.store.test_older_backups import OLD
from tests.support.events import event
from tests.support.plans import fixture
from tests.support.site import Site
from tests.support.web import ODD, breakdown, load_example
from workers.transport import Transport


def delay(name, source, **more):
    return event("activity.delayed", name, activity="A1", days=1) | {"source": source, **more}


def test_a_command_signs_with_the_systems_user_and_the_stream_with_the_source(embedded):
    embedded.start_server()
    streams, me = Streams(Transport(embedded.redis, embedded.settings.prefix)), system_user()
    streams.take()
    plan = json.dumps(fixture("example.json"))
    embedded.cli("load", "-", "--note", "first \udcff", input=plan)
    embedded.cli("publish", "-", "--note", "by phone", input=json.dumps(breakdown("example")))
    embedded.xadd(delay("example", "marine-ops", author="desk", note=7))
    embedded.xadd(b"no JSON")
    intake.record_arrivals(streams, embedded.database)
    embedded.cli("rollback", "example", "1", "--note", "as it was")

    events = [(row.author, row.note) for row in embedded.events()]
    assert events == [(me, "by phone"), ("marine-ops", None), ("unknown", None)]
    versions = [(one.author, one.note) for one in embedded.versions("example")]
    assert versions == [(me, "first ?"), (me, "as it was")]
    assert f"by {me}; note: as it was" in embedded.cli("show", "example").out


def test_history_shows_and_filters_authors_everywhere(service):
    name = load_example(service)
    service.record(delay(name, "north", note=ODD))
    service.replan(name)
    request_due_replans(
        service.database,
        service.backend.settings(weekly="mon 06:00"),
        datetime.now(UTC) + timedelta(days=7),
    )
    service.record(delay(name, ODD), delay(name, "north"))
    service.replan(name)

    assert service.versions(name)[2].cause.authors == (ODD, "north", "tieback/weekly")
    for author, numbers, events in (("north", [2, 3], 2), (ODD, [3], 1), ("nobody", [], 0)):
        listed = [
            service.cli(of, name, "--author", author, "--json") for of in ("versions", "events")
        ]
        versions, found = (json.loads(ran.out) for ran in listed)
        assert ([one["version"] for one in versions], len(found)) == (numbers, events)
    assert "no such version" in service.cli("versions", name, "--author", "nobody").out
    with Site(service) as site:
        client, query = site.client(), {"author": ODD}
        for of in ("versions", "events"):
            (one,) = client.get(f"/api/v1/plans/{name}/{of}", params=query).json()
            assert one["author"] == ODD
        history = client.get(f"/plans/{name}/history", params=query).text
        assert re.findall(r">Version (\d)<", history) == ["3"]
        assert client.get("/events", params=query).text.count("1 day longer") == 1
        for path in ("history", "events", "versions/2"):
            text = client.get(f"/plans/{name}/{path}").text
            assert ("&lt;img src=x" in text, "<img" in text) == (True, False)


def test_a_filter_looks_past_many_versions_of_others(embedded, monkeypatch):
    monkeypatch.setattr("models.store.version_search._AT_ONCE", 2)
    name = load_example(embedded)
    for source in "abbbab":
        embedded.record(delay(name, source))
        embedded.replan(name)

    def numbers(**filters):
        with embedded.database.read() as session:
            return [one.number for one in find_versions(session, name, **filters)]

    assert numbers(author="a") == numbers(author="a", limit=2) == [2, 6]
    assert numbers(author="b", limit=2, after=3) == [4, 5]
    assert numbers(author="b", limit=2, before=7) == [4, 5]


def test_the_first_releases_history_gets_authors_from_its_sources(service):
    restore(service.database, OLD / "backup.jsonl.gz")

    assert all(row.author == (row.source or "unknown") for row in service.events())
    authors = {
        (version.cause.type, version.author)
        for name in ("example", "field")
        for version in service.versions(name)
    }
    assert {author for cause, author in authors if cause in ("load", "rollback")} == {"unknown"}
    assert {author for cause, author in authors if cause == "events"} <= {
        row.source for row in service.events()
    }
    assert ("events", "tieback/links") in authors


def test_a_cause_from_before_authors_gets_them_from_its_events():
    def named(source):
        return {"source": source, "id": "1", "type": "tieback.x", "summary": ""}

    sources = ("marine-ops", "tieback/weekly/fleet", "tieback/links", "marine-ops")
    cause = Cause(type="events", summary="", events=list(map(named, sources)))

    assert cause.authors == ("marine-ops", "tieback/weekly", "tieback/links")
    assert Cause(type="load", summary="").authors == ("unknown",)
    assert Cause(type="search", summary="").authors == ("tieback/search",)
