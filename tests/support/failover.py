"""Fails a primary over under a running stream of events. The tests and a benchmark share it."""

import json
import threading
import time
from contextlib import ExitStack, closing, suppress
from typing import NamedTuple

from redis import RedisError

from models.errors import UnavailableError
from tests.support.backends import Backend
from tests.support.events import delay
from tests.support.plans import fixture
from tests.support.proxy import Proxy
from tests.support.servers import PostgresServer, RedisServer, SentinelServer
from tests.support.service import Service, wait_for
from workers.redis_client import connect

_RECOVERY_SECONDS = 40  # only so that a broken test ends


def redis_demoted_behind_one_address(own):
    """As with a name in DNS: open connections stay with the old primary."""
    old, new = own(RedisServer()), own(RedisServer())
    new.follow(old)
    proxy = own(Proxy("127.0.0.1", old.port))

    def fail():
        new.client.replicaof("NO", "ONE")
        proxy.target = ("127.0.0.1", new.port)
        old.client.replicaof("127.0.0.1", new.port)

    return {"redis_url": f"redis://127.0.0.1:{proxy.port}/0"}, fail, new


def _with_sentinel(own, fail):
    old, new = own(RedisServer()), own(RedisServer())
    new.follow(old)
    sentinel = own(SentinelServer(old))
    return {"redis_url": sentinel.url}, lambda: fail(old, sentinel), new


def redis_killed_under_sentinel(own):
    return _with_sentinel(own, lambda old, _: old.kill())


def redis_frozen_under_sentinel(own):
    return _with_sentinel(own, lambda old, _: old.freeze())


def redis_switched_by_sentinel(own):
    return _with_sentinel(own, lambda _, sentinel: sentinel.client.sentinel_failover("fleet"))


def _with_standby(own, stop):
    redis, old = own(RedisServer()), own(PostgresServer())
    new = own(PostgresServer(standby_of=old))
    url = f"postgresql://tieback@127.0.0.1:{old.port},127.0.0.1:{new.port}/postgres"
    return {"redis_url": redis.url, "database_url": url}, lambda: (stop(old), new.promote()), redis


def postgres_crashed(own):
    return _with_standby(own, PostgresServer.crash)


def postgres_frozen(own):
    return _with_standby(own, PostgresServer.freeze)


FAILOVERS = [
    redis_demoted_behind_one_address,
    redis_killed_under_sentinel,
    redis_frozen_under_sentinel,
    redis_switched_by_sentinel,
    postgres_crashed,
    postgres_frozen,
]


class Recovery(NamedTuple):
    seconds: float  # from the fault until a later event's searched version is announced
    events: int


def fail_over(failover, folder):
    """Checks that every event that the new primary holds takes effect once, with no restart."""
    with ExitStack() as stack:
        values, fail, redis = failover(lambda server: stack.enter_context(closing(server)))
        service = stack.enter_context(Service(Backend(folder, values)))
        # A group that never reads keeps every entry in the stream, to be counted at the end.
        service.redis.xgroup_create("tieback:events", "audit", "0", mkstream=True)
        processes = [service.start("worker"), service.start("daemon", event_seconds=0.05)]
        service.load(fixture("example.json"))
        sent, stop = [], threading.Event()
        publisher = threading.Thread(target=_publish, args=(values["redis_url"], sent, stop))
        publisher.start()
        stack.callback(lambda: (stop.set(), publisher.join()))
        wait_for(lambda: len(_announced(redis)) > 3)

        started = time.monotonic()
        fail()
        wait_for(lambda: redis.client.role()[0] == b"master")
        first_later = len(sent) + 1
        wait_for(lambda: _has_searched(redis, first_later), _RECOVERY_SECONDS)
        seconds = time.monotonic() - started

        stop.set()
        publisher.join()
        service.database.close()  # this process has no watchdog for its own connections
        wait_for(lambda: _is_at_rest(service))
        _check(service, redis)
        assert [process.poll() for process in processes] == [None, None]
        return Recovery(seconds, len(sent))


def _publish(url, sent, stop):
    """Five events a second. One that fails is sent again, as the manual asks."""
    with connect(url) as client:
        while not stop.wait(0.2):
            with suppress(RedisError):
                one = delay(id=str(len(sent)))
                client.xadd("tieback:events", {"event": json.dumps(one)})
                sent.append(one)


def _entries(redis, stream):
    return [json.loads(fields[b"event"]) for _, fields in redis.client.xrange(stream)]


def _announced(redis):
    return [one["data"] for one in _entries(redis, "tieback:versions")]


def _has_searched(redis, first_later):
    later = False
    for version in _announced(redis):
        later = later or any(int(one["id"]) >= first_later for one in version["cause"]["events"])
        if later and version["groups"] and not version["degraded"]:
            return True
    return False


def _is_at_rest(service):
    with suppress(UnavailableError):
        state = service.status()
        return state["ready"] and not state["backlog"] and not state["plans"][0]["search_owed"]


def _check(service, redis):
    applied = [row.id for row in service.events() if row.outcome == "applied"]
    assert len(applied) == len(set(applied))
    assert {row.outcome for row in service.events()} <= {"applied", "duplicate"}
    assert service.plan("example").activities[1].days == 12 + len(applied)
    if not {one["id"] for one in _entries(redis, "tieback:events")} <= set(applied):
        # Only a standby that lagged can lack an event, and then the loss must be told.
        assert service.settings.database_url
        wait_for(lambda: service.faults("entries_lost"))
    numbers = [version.number for version in service.versions("example")]
    wait_for(lambda: list(dict.fromkeys(v["version"] for v in _announced(redis))) == numbers)
