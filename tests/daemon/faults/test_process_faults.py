"""Faults that meet running daemons and workers."""

import os
import resource
import signal
import sys
import time
from contextlib import suppress
from pathlib import Path

import pytest

from tests.support.alerts import assert_fires
from tests.support.busy_fleet import BREAKDOWN, load_fleet
from tests.support.events import delay
from tests.support.plans import fixture
from tests.support.service import TIEBACK, compile_once, wait_for
from tests.support.web import client_of, problem, publish

pytestmark = pytest.mark.slow_fault
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")

MEGABYTE = 1024 * 1024


def test_a_worker_that_may_not_use_the_queues_is_not_ready_and_says_why(service_on, redis):
    service = service_on(redis_url=redis.url)
    service.start("daemon")
    compile_once()

    service.spawn([*TIEBACK, "worker"], redis_url=redis.add_user("worker", "~tieback*", "+@all"))

    wait_for(lambda: "no worker is ready: " in (out := service.cli("status").out) and "rq:*" in out)
    assert "worker ready" not in service.log_file.read_text()
    redis.add_user("worker", "~rq:*")
    assert service.cli("status", "--wait", 60, "--json").json["workers"] == 1
    redis.add_user("worker", "-blpop")
    wait_for(lambda: "dies as soon as it starts" in service.cli("status").out)


def test_a_daemon_that_cannot_announce_is_not_ready(service_on, redis):
    service = service_on(redis_url=redis.url)
    service.up()
    redis.client.set("tieback:versions", "text")

    service.load(fixture("example.json"))

    wait_for(lambda: "holds something else" in "".join(service.status()["problems"]))
    redis.client.delete("tieback:versions")
    wait_for(lambda: service.status()["ready"] and service.announcements("example"))


def test_a_paused_redis_holds_no_lock_and_no_request(service_on, redis):
    service = service_on(redis_url=redis.url)
    service.up()
    service.load(fixture("example.json"))
    redis.freeze()

    with client_of(service) as client:
        wait_for(lambda: service.logs("service away"))
        for number in (2, 3, 4):  # each leaves an announcement that cannot be sent
            assert publish(client, delay())["version"] == number
            with service.database.write(lock_seconds=1):
                pass
        assert 'service_up{service="redis"} 0.0' in client.get("/metrics", timeout=10).text
        assert "does not answer" in problem(client.get("/readyz"), 503)

    redis.thaw()
    wait_for(
        lambda: [a["data"]["version"] for a in service.announcements("example")][:4] == [1, 2, 3, 4]
    )


def test_a_damaged_plan_and_lost_entries_leave_the_service_ready(embedded):
    embedded.start_server()
    for name in ("damaged", "example"):
        embedded.load(fixture("example.json"), name)
    embedded.sql("UPDATE document SET body = substr(body, 1, 50) WHERE plan = 'damaged'")
    embedded.redis.xdel("tieback:events", embedded.xadd(delay()))
    waiting = embedded.xadd(delay(plan="damaged"))
    embedded.start("worker")
    embedded.start("daemon")

    assert embedded.publish(delay()).outcome == "applied"

    wait_for(lambda: embedded.faults("entries_lost") and embedded.logs("replan failed"))
    status = embedded.cli("status", "--json")
    assert status.code == 0
    assert [one["kind"] for one in status.json["faults"]] == ["damaged_version", "entries_lost"]
    with client_of(embedded) as client:
        assert client.get("/readyz").status_code == 200
        assert "version 1 of damaged is damaged" in client.get("/").text
        assert "is damaged" in problem(client.get("/api/v1/plans/damaged/versions/1"), 409)
        for alert in ("TiebackVersionDamaged", "TiebackEntriesLost"):
            assert_fires(alert, client.get("/metrics").text)
    embedded.load(fixture("example.json"), "damaged")
    assert embedded.outcome(waiting).outcome == "applied"


@pytest.mark.parametrize("part", ["log", "command", "snapshot", "manifest"])
def test_up_mends_a_damaged_append_only_file_and_keeps_the_events_in_it(embedded, part):
    server = embedded.start_server()
    embedded.load(fixture("example.json"))
    entries = [embedded.xadd(delay(1))]
    embedded.redis.set("noise", "x" * 50)
    entries.append(embedded.xadd(delay(2)))
    server.kill()
    server.wait()
    pattern, old, new = {
        "log": ("*.incr.aof", b"$50\r\n", b"\0\0\0\0\0"),
        "command": ("*.incr.aof", b"\r\nSET\r\n", b"\r\nSEU\r\n"),
        "snapshot": ("*.base.rdb", b"aof-base", b"aof-bass"),
        "manifest": ("*.manifest", b"type i", b"tape"),
    }[part]
    (path,) = (embedded.settings.data / "appendonlydir").glob(pattern)
    assert old in path.read_bytes()
    path.write_bytes(path.read_bytes().replace(old, new))

    embedded.up(workers=0)

    assert [embedded.outcome(entry).outcome for entry in entries] == ["applied", "applied"]
    (fault,) = embedded.faults()
    (copy,) = embedded.settings.data.glob("appendonlydir-damaged-*")
    assert str(copy) in fault


def memory_of(pid):
    """Its virtual and its resident size."""
    with suppress(OSError):
        pages = Path(f"/proc/{pid}/statm").read_text().split()[:2]
        return [int(count) * resource.getpagesize() for count in pages]
    return [0, 0]


def children_of(pid):
    with suppress(OSError):
        lists = [path.read_text() for path in Path(f"/proc/{pid}/task").glob("*/children")]
        return [int(child) for child in " ".join(lists).split()]
    return []


def load_large(service):
    """A plan that takes some 300 MB more to replan than the example does."""
    plan = fixture("example.json")
    plan["activities"][0]["notes"] = "€" * 20_000_000
    service.load(plan, "large")
    service.load(fixture("example.json"))


@on_linux
@pytest.mark.parametrize("whole_group", [False, True], ids=["the largest", "the whole group"])
def test_an_event_whose_replan_is_killed_for_memory_is_set_aside(embedded, whole_group):
    """The test stands in for the kernel, which kills one process or a whole container."""
    embedded.start_server()
    load_large(embedded)
    daemons = [embedded.start("daemon")]
    limit = memory_of(daemons[0].pid)[1] + 180 * MEGABYTE
    embedded.record(delay(plan="large", id="fatal"))

    def kill_and_restart():
        for _ in range(50):
            family = [daemons[-1].pid, *children_of(daemons[-1].pid)]
            if large := [pid for pid in family if memory_of(pid)[1] > limit]:
                for pid in family if whole_group else large:
                    with suppress(ProcessLookupError):
                        os.kill(pid, signal.SIGKILL)
            time.sleep(0.005)
        if daemons[-1].poll() is not None:
            daemons.append(embedded.spawn([*TIEBACK, "daemon"]))
        return embedded.events("large")[0].outcome != "pending"

    wait_for(kill_and_restart)

    assert "its replan died 3 times" in embedded.events("large")[0].reason
    assert whole_group or len(daemons) == 3
    assert embedded.publish(delay()).outcome == "applied"
    assert "event fatal was rejected" in embedded.faults("event_set_aside")[0]
    assert_fires("TiebackEventSetAside", embedded.metrics())


def test_only_the_event_that_cannot_be_stored_is_set_aside(embedded):
    embedded.start_server()
    embedded.load(fixture("example.json"))
    embedded.sql(
        "CREATE TRIGGER fault BEFORE UPDATE ON event WHEN new.id = '2' AND new.outcome = 'applied' "
        "BEGIN SELECT RAISE(ABORT, 'a fault'); END"
    )
    embedded.record(*(delay(2**number, id=str(number)) for number in range(4)))

    embedded.start("daemon")

    wait_for(lambda: embedded.events()[-1].outcome != "pending")
    assert [row.outcome for row in embedded.events()] == [
        "applied",
        "applied",
        "rejected",
        "applied",
    ]
    assert embedded.plan("example").activities[1].days == 12 + 1 + 2 + 8
    wait_for(lambda: not embedded.sql("SELECT name FROM setting WHERE name LIKE 'suspect%'"))


def test_kills_from_outside_set_no_event_aside(embedded):
    embedded.start_server()
    embedded.start("worker")
    load_fleet(embedded)
    entry = embedded.xadd(BREAKDOWN)

    def jobs():
        return set(embedded.redis.keys("rq:job:*"))

    for _ in range(6):
        before = jobs()
        daemon = embedded.start("daemon", event_seconds=600)
        wait_for(lambda before=before: jobs() - before)
        daemon.kill()
        daemon.wait()
        embedded.redis.delete("tieback:lease:fleet")  # only to save the wait for it

    embedded.start("daemon", grace_seconds=0)
    assert (embedded.outcome(entry).outcome, embedded.faults()) == ("applied", [])
