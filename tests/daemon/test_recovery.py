"""One fault at a time, on real processes."""

import getpass
import json
import os
import shutil
import signal
import time
from contextlib import closing
from datetime import date

import pytest
import sqlalchemy as sa

from models.days import Horizon
from models.registry import kind_of
from models.store import inbox
from models.synthetic.linked import generate_pair
from tests.support.busy_fleet import BREAKDOWN, job_in_hand, load_fleet
from tests.support.events import delay, event
from tests.support.plans import TODAY, day, fixture
from tests.support.proxy import Proxy
from tests.support.service import descendants, is_running, wait_for
from workers.job import Reply
from workers.method import Result
from workers.transport import Priority, Transport

pytestmark = pytest.mark.slow_fault

AWAY_SECONDS = float(os.environ.get("TIEBACK_TEST_AWAY_SECONDS", 2))


def test_with_no_worker_the_repair_is_committed_and_searched_when_one_is_back(service):
    service.start_server()
    service.start("daemon", horizon_days=28)
    service.load(fixture("example.json"))

    service.publish(fixture("example-event.json"))

    degraded = service.versions("example")[-1]
    assert (degraded.degraded, degraded.score["total"]) == (True, 9.25)
    service.start("worker")
    searched = wait_for(lambda: service.versions("example")[2:])[0]
    assert (searched.degraded, searched.score["total"]) == (False, 0.45)
    assert (searched.cause.type, service.status()["plans"][0]["search_owed"]) == ("search", False)


def test_a_new_baseline_waits_for_the_search(embedded):
    embedded.start_server()
    embedded.start("daemon")
    loaded = embedded.load(fixture("example.json"))
    embedded.xadd(fixture("example-event.json"))

    embedded.publish(event("replan.requested", "example", rebaseline=True))

    assert embedded.plan("example").baseline == loaded.baseline
    embedded.start("worker")
    wait_for(lambda: not embedded.status()["plans"][0]["search_owed"])
    assert embedded.plan("example").baseline == embedded.plan("example").schedule


def test_the_job_of_a_killed_worker_is_sent_again_and_published_once(service):
    service.start_server()
    workers = {process.pid: process for process in (service.start("worker") for _ in range(2))}
    service.start("daemon", event_seconds=1.5, grace_seconds=60)
    load_fleet(service)
    entry = service.xadd(BREAKDOWN)
    job = job_in_hand(service)
    runner = wait_for(lambda: job.refresh() or job.worker_name)
    roster = Transport(service.redis, service.settings.prefix).roster("workers").alive()
    pid = next(member["pid"] for member in roster if runner in member["names"])
    family = descendants(pid)

    workers[pid].kill()

    assert service.outcome(entry).version == 2
    assert [version.degraded for version in service.versions("fleet")] == [False, False]
    assert len(service.logs("job lost")) == 1
    assert not any(map(is_running, family))


def test_repeated_late_and_broken_replies_change_nothing(embedded):
    embedded.start_server()
    embedded.start("worker")
    embedded.start("daemon", event_seconds=1, grace_seconds=60)
    load_fleet(embedded)
    entry = embedded.xadd(BREAKDOWN)
    job = job_in_hand(embedded)
    order = job.args[0]
    broken = Reply(group=order["group"], method="ils", result=Result(routes={"V01": []}))

    embedded.redis.rpush(order["reply_to"], broken.model_dump_json())

    assert embedded.outcome(entry).version == 2
    assert embedded.versions("fleet")[1].degraded
    wait_for(lambda: not embedded.status()["plans"][0]["search_owed"])
    history = embedded.versions("fleet")
    queue = Transport(embedded.redis).queue(Priority.EVENTS)
    queue.enqueue(job.func_name, order)  # as RQ does with a job that it thinks abandoned
    wait_for(lambda: embedded.redis.llen(order["reply_to"]) == 2)
    assert embedded.versions("fleet") == history
    assert history[-1].score["total"] < history[1].score["total"]


def test_a_budget_of_nothing_still_gives_a_valid_version(embedded):
    embedded.up(event_method="exact", event_seconds=0.001, grace_seconds=60)
    load_fleet(embedded)

    embedded.publish(BREAKDOWN)

    version, plan = embedded.versions("fleet")[1], embedded.plan("fleet")
    assert (version.search.method, version.degraded) == ("exact", False)
    assert kind_of(plan).check(plan, Horizon(TODAY)).broken == ()


def test_a_full_replan_of_one_plan_does_not_hold_up_the_events_of_another(embedded):
    embedded.up(replan_seconds=600)
    load_fleet(embedded)
    embedded.load(fixture("example.json"))
    embedded.xadd(event("replan.requested", "fleet"))
    job_in_hand(embedded, Priority.FULL)

    embedded.publish(fixture("example-event.json"))

    assert embedded.versions("example")[1].search.groups == ("north",)
    assert embedded.events("fleet")[-1].outcome == "pending"


def test_work_reported_finished_during_a_replan_stays_finished(embedded):
    embedded.up(event_seconds=1)
    load_fleet(embedded)
    name = next(e for e in embedded.plan("fleet").schedule if e.end > TODAY).activities[0]
    embedded.xadd(BREAKDOWN)
    job_in_hand(embedded)

    row = embedded.publish(event("activity.finished", "fleet", activity=name, on=day(-1)))

    plan = embedded.plan("fleet")
    at = kind_of(plan).timeline(plan, Horizon(TODAY)).placements[name]
    assert (row.version, at.slot.part, at.span.end) == (3, "frozen", TODAY.toordinal())


def test_a_dead_consumers_entries_are_taken_over_in_order_and_a_deleted_one_is_reported(service):
    service.start_server()
    service.load(fixture("example.json"))
    stream = f"{service.settings.prefix}:events"
    service.redis.xgroup_create(stream, "tieback", id="0", mkstream=True)
    events = [delay(days) for days in (1, 2, 4, 8)]
    entries = [service.xadd(one) for one in events]
    service.redis.xreadgroup("tieback", "dead", {stream: ">"}, count=3)
    with service.database.write() as session:  # it died between recording and acknowledging
        inbox.record(session, [inbox.Arrival(json.dumps(events[0]).encode(), entries[0])])
    service.redis.xdel(stream, entries[1])

    service.start("daemon")

    service.outcome(entries[-1])
    rows = service.events()
    assert [row.entry for row in rows] == entries
    assert [row.outcome for row in rows] == ["applied", "rejected", "applied", "applied"]
    assert "deleted from the stream" in rows[1].reason
    assert service.plan("example").activities[1].days == 12 + 1 + 4 + 8


def test_trimming_stays_behind_every_groups_acknowledgements(service):
    service.start_server()
    service.load(fixture("example.json"))
    stream = f"{service.settings.prefix}:events"
    service.redis.xgroup_create(stream, "audit", id="0", mkstream=True)
    entries = [service.xadd(delay()) for _ in range(4)]
    service.redis.xreadgroup("audit", "reader", {stream: ">"}, count=2)
    service.redis.xack(stream, "audit", entries[0])

    service.start("daemon")

    service.outcome(entries[-1])
    wait_for(lambda: service.redis.xlen(stream) < 4)
    assert [entry.decode() for entry, _ in service.redis.xrange(stream)] == entries[1:]


def test_a_server_that_comes_back_empty_is_reported_once_and_work_goes_on(embedded):
    server = embedded.start_server()
    embedded.start("daemon")
    embedded.load(fixture("example.json"))
    embedded.publish(first := delay())

    server.kill()
    server.wait()
    shutil.rmtree(embedded.settings.data / "appendonlydir")
    with embedded.database.write() as session:
        inbox.record(session, [inbox.arrival_of(delay(2))])
    wait_for(lambda: len(embedded.versions("example")) == 3)
    time.sleep(AWAY_SECONDS)
    embedded.start_server()

    assert [embedded.publish(one).outcome for one in (first, delay(4))] == ["duplicate", "applied"]
    assert embedded.plan("example").activities[1].days == 12 + 1 + 2 + 4
    wait_for(
        lambda: [a["data"]["version"] for a in embedded.announcements("example")][-2:] == [3, 4]
    )
    wait_for(lambda: embedded.logs("service back"))
    assert [line["service"] for line in embedded.logs("service away")] == ["redis"]


@pytest.mark.parametrize("backend", ["outside"], indirect=True)
def test_a_database_that_goes_away_is_reported_once_without_its_password(service):
    url = sa.make_url(service.settings.database)
    with closing(Proxy(url.host, url.port or 5432)) as proxy:
        secret = url.password or "hunter2-secret"
        relayed = url.set(host="127.0.0.1", port=proxy.port, password=secret)
        relayed = relayed.set(username=url.username or getpass.getuser())
        service.start("daemon", database_url=relayed.render_as_string(hide_password=False))
        service.load(fixture("example.json"))
        service.publish(delay())

        proxy.cut()
        entry = service.xadd(delay(2))
        wait_for(lambda: service.logs("service away"))
        time.sleep(AWAY_SECONDS)
        proxy.mend()

        assert service.outcome(entry).outcome == "applied"
        wait_for(lambda: service.logs("service back"))
        assert service.plan("example").activities[1].days == 12 + 1 + 2
        assert [line["service"] for line in service.logs("service away")] == ["database"]
        assert f":{secret}@" not in service.log_file.read_text()


def test_a_stream_that_is_idle_past_the_sockets_timeout_logs_no_error(embedded):
    embedded.up()
    embedded.load(fixture("example.json"))
    time.sleep(5.5)

    assert embedded.publish(delay()).outcome == "applied"
    assert {line["level"] for line in embedded.logs()} == {"info"}


def test_two_daemons_keep_the_order_and_apply_each_event_once(service):
    service.start_server()
    service.start("worker")
    daemons = [service.start("daemon", event_seconds=0.02) for _ in range(2)]
    service.load(fixture("example.json"))
    entries = []

    for number in range(1, 61):
        entries.append(service.xadd(delay()))
        entries.append(service.xadd(event("due.changed", "example", well="W1", due=day(number))))
        time.sleep(0.02)
        if number in (20, 40):  # one hangs, with whatever it holds, and later wakes up
            daemons[0].send_signal(signal.SIGSTOP if number == 20 else signal.SIGCONT)

    service.outcome(entries[-1])
    rows, plan = service.events(), service.plan("example")
    assert [(row.entry, row.outcome) for row in rows] == [(entry, "applied") for entry in entries]
    assert [row.version for row in rows] == sorted(row.version for row in rows)
    assert (plan.activities[1].days, str(plan.wells[0].due)) == (72, day(60))
    numbers = [version.number for version in service.versions("example")]
    wait_for(lambda: len(service.announcements("example")) >= len(numbers))
    assert [a["data"]["version"] for a in service.announcements("example")][
        : len(numbers)
    ] == numbers


def test_a_rigs_delay_replans_the_vessels_across_a_restart(service):
    rigs, vessels = generate_pair(name="field", vessels=4, start=date(2027, 1, 1), days=200, seed=2)
    service.start_server()
    service.start("worker")
    daemon = service.start("daemon", event_seconds=0.5)
    for plan in (rigs, vessels):
        service.load(plan)
    waiting = min(
        (a for a in vessels.activities if a.linked_release and a.linked_release > TODAY),
        key=lambda activity: activity.linked_release,
    )
    # As if another daemon had the vessel plan in hand, so that the restart falls between the two.
    lease = f"{service.settings.prefix}:lease:field"
    service.redis.set(lease, "held")

    target = waiting.release_after.activity
    row = service.publish(event("activity.delayed", rigs.name, id="4711", activity=target, days=30))
    assert (row.version, len(service.versions("field"))) == (2, 1)
    daemon.kill()
    daemon.wait()
    service.redis.delete(lease)
    service.start("daemon")

    version = wait_for(lambda: service.versions("field")[1:])[0]
    assert "field-rigs version 2" in version.cause.summary
    assert "(event 4711)" in version.cause.summary
    rig_end = next(e.end for e in service.plan(rigs.name).schedule if target in e.activities)
    now = service.plan("field")
    assert (
        next(a for a in now.activities if a.id == waiting.id).linked_release - rig_end
    ).days == 1
    assert next(e.start for e in now.schedule if waiting.id in e.activities) > rig_end
    sent = [json.loads(row.body)["data"]["activity"] for row in service.events("field")]
    assert len(sent) == len(set(sent))
