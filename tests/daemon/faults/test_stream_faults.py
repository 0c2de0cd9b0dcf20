"""Faults of Redis, met by the daemon's parts one step at a time."""

import json
from datetime import timedelta

import pytest
from redis import RedisError

from daemon.messaging import intake
from daemon.messaging.announcer import Announcer
from daemon.messaging.streams import Streams
from daemon.survey import survey
from models.store import outbox
from tests.support.events import delay
from tests.support.plans import FIXTURES, fixture
from tests.support.proxy import Proxy
from tests.support.servers import RedisServer, binary
from tests.support.service import PATIENCE, wait_for
from workers.redis_client import connect, diagnose
from workers.transport import Transport

EVENTS = "tieback:events"


@pytest.fixture
def service(service_on, redis):
    made = service_on(redis_url=redis.url)
    made.load(fixture("example.json"))
    return made


def drain(service, streams=None):
    """What a daemon does with the stream. A new `Streams` is a daemon that has just started."""
    streams = streams or Streams(Transport(service.redis))
    for _ in range(2):
        intake.record_arrivals(streams, service.database)
    streams.trim()
    intake.record_losses(streams, service.database)


def add(service, count, **options):
    for _ in range(count):
        service.redis.xadd(EVENTS, {"event": json.dumps(delay())}, approximate=False, **options)


@pytest.mark.parametrize("earlier", [0, 3])
def test_entries_trimmed_before_they_were_read_are_counted_once(service, earlier):
    if earlier:
        add(service, earlier)
        drain(service)
    add(service, 10, maxlen=4)

    drain(service)
    drain(service)

    (message,) = service.faults("entries_lost")
    assert "6 entries of tieback:events" in message
    assert len(service.events()) == earlier + 4


def test_trimming_what_was_read_and_a_server_that_comes_back_empty_are_no_loss(service, redis):
    streams = Streams(Transport(service.redis))
    for _ in range(2):
        add(service, 2, maxlen=2)
        drain(service, streams)
    redis.client.flushall()
    add(service, 1)

    drain(service, streams)

    assert (len(service.events()), service.faults()) == (5, [])


def test_the_backlog_is_counted_where_redis_7_reports_a_wrong_lag(own, service_on):
    redis = own(RedisServer("--appendonly", "yes", program=binary("redis-server")))
    service = service_on(redis_url=redis.url)
    add(service, 2)
    drain(service)
    redis.client.bgrewriteaof()
    wait_for(lambda: not redis.client.info("persistence")["aof_rewrite_in_progress"])
    add(service, 5)
    drain(service)

    redis.kill()
    redis.start()

    assert Streams(Transport(service.redis)).unrecorded() == 0
    service.redis.xgroup_create(EVENTS, "audit", "0")
    add(service, 2)
    drain(service)
    add(service, 3)
    assert (Streams(Transport(service.redis)).unrecorded(), service.faults()) == (3, [])


def test_a_server_that_is_full_before_the_group_exists_is_drained(service, redis):
    limit = redis.client.info("memory")["used_memory"] + 2_000_000
    for _ in range(30):
        service.xadd(delay(notes="x" * 200_000))
    redis.client.config_set("maxmemory", limit)
    assert "raise its maxmemory" in service.status()["problems"][0]
    streams = Streams(Transport(service.redis))

    intake.record_arrivals(streams, service.database)
    streams.trim()
    wait_for(lambda: service.xadd(delay()))
    drain(service, streams)

    assert [row.outcome for row in service.events()] == ["pending"] * 31
    assert (service.redis.xlen(EVENTS), service.faults()) == (0, [])


def test_a_server_that_may_evict_the_stream_is_a_warning(service, redis):
    redis.client.config_set("maxmemory-policy", "allkeys-lru")
    assert service.status()["warnings"] == []

    redis.client.config_set("maxmemory", "1gb")

    assert "noeviction" in service.status()["warnings"][0]


@pytest.mark.parametrize("count", [1, 3])
def test_a_publisher_that_may_only_xadd_can_publish(service, redis, count):
    url = redis.add_user("publisher", f"~{EVENTS}", "+xadd")
    text = json.dumps([delay() for _ in range(count)])

    ran = service.cli("publish", "-", "--redis-url", url, "--json", input=text)

    assert (ran.code, len(ran.json), service.redis.xlen(EVENTS)) == (0, count, count)


def test_a_publisher_that_may_not_xadd_is_told_so(service, redis):
    url = redis.add_user("reader", f"~{EVENTS}", "+xread")

    ran = service.cli("publish", FIXTURES / "example-event.json", "--redis-url", url)

    assert (ran.code, service.redis.xlen(EVENTS)) == (3, 0)
    assert "its ACL denies" in ran.err
    assert "secret" not in ran.err


def test_a_connection_that_says_readonly_is_dropped(own, redis):
    """It also fails if redis-py changes how a connection reads its replies."""
    promoted, proxy = own(RedisServer()), own(Proxy("127.0.0.1", redis.port))
    with connect(f"redis://127.0.0.1:{proxy.port}") as client:
        client.set("before", 1)
        redis.follow(promoted)
        with pytest.raises(RedisError) as raised:
            client.set("meanwhile", 1)
        assert diagnose(raised.value).cause == "it is a read-only replica"
        client.ping()  # leaves a connection to the replica in the pool

        proxy.target = ("127.0.0.1", promoted.port)
        client.set("after", 1)

    assert promoted.client.keys() == [b"after"]


def numbers(service):
    return [one["data"]["version"] for one in service.announcements("example")]


def test_two_daemons_announce_once_and_a_server_that_lost_the_last_gets_them_again(service):
    first, second = (Announcer(Transport(service.redis), service.database) for _ in range(2))
    first.send()
    saved = {key: service.redis.dump(key) for key in service.redis.keys()}  # noqa: SIM118
    service.load(fixture("example.json"))
    assert (second.send(), first.send(), numbers(service)) == (1, 0, [1, 2])

    for key, value in saved.items():  # as a replica that lagged
        service.redis.restore(key, 0, value, replace=True)
    service.load(fixture("example.json"))
    first.send()

    assert numbers(service) == [1, 2, 3]


def test_sent_announcements_leave_the_outbox(service, monkeypatch):
    monkeypatch.setattr(outbox, "KEPT_AFTER_SENDING", timedelta(0))
    for _ in range(3):
        for _ in range(2):
            Announcer(Transport(service.redis), service.database).send()
        with service.database.read() as session:
            assert outbox.ends(session) == (None, None)
        service.load(fixture("example.json"))

    assert numbers(service) == [1, 2, 3]


def test_an_announcement_waits_while_its_stream_is_something_else(service):
    announcer = Announcer(Transport(service.redis), service.database)
    service.redis.set("tieback:versions", "text")
    with pytest.raises(RedisError, match="WRONGTYPE"):
        announcer.send()

    service.redis.delete("tieback:versions")

    assert (announcer.send(), numbers(service)) == (1, [1])


def test_a_restored_history_is_announced_under_another_source(service, tmp_path):
    announcer = Announcer(Transport(service.redis), service.database)
    announcer.send()
    service.cli("backup", tmp_path / "backup")
    service.load(fixture("example.json"))
    announcer.send()

    for path in service.settings.data.glob("tieback.db*"):
        path.unlink()
    service.database.close()
    del service.database
    service.cli("restore", tmp_path / "backup")
    service.load(fixture("example.json"))
    Announcer(Transport(service.redis), service.database).send()

    sent = [(one["source"], one["id"]) for one in service.announcements("example")]
    assert sent[:2] == [("tieback", "example/1"), ("tieback", "example/2")]
    assert [(source.startswith("tieback/restored/"), id) for source, id in sent[2:]] == [
        (True, "example/2")
    ]


def test_an_event_that_passes_into_sql_while_the_status_is_read_is_counted(service, monkeypatch):
    add(service, 1)
    count = Streams.unrecorded

    def count_after_the_intake(streams):
        drain(service)
        return count(streams)

    monkeypatch.setattr(Streams, "unrecorded", count_after_the_intake)
    found = survey(Transport(service.redis), service.database, PATIENCE)
    assert (found.redis.unrecorded, found.store.backlog) == (0, 1)
