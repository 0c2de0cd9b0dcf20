"""Asks Redis and the database how the service stands, side by side and within a time limit."""

import time
from concurrent.futures import wait
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime

from redis import RedisError, exceptions

from daemon.background import in_background
from daemon.messaging.streams import Streams
from daemon.retry import Failure
from models.fields import Json
from models.service_errors import AWAY, ServiceError, describe
from models.store import deliveries, inbox, scenarios, versions
from models.store.database import Database
from models.store.faults import Fault, current_faults
from workers.transport import Transport

# Longer than the probe waits for the write lock, and well within Prometheus's 10 s.
SURVEY_SECONDS = 4.5


@dataclass(frozen=True)
class SelfReport:
    """What only a daemon knows of itself. It goes into its heartbeat."""

    failures: list[Failure] = field(default_factory=list)  # these keep it from being ready
    warnings: list[Failure] = field(default_factory=list)  # of tasks that can wait
    faults: list[Fault] = field(default_factory=list)

    def to_json(self) -> Json:
        return {
            "failures": {one.service: one.message for one in self.failures},
            "warnings": sorted({one.message for one in self.warnings}),
            "faults": self.faults,
        }


@dataclass(frozen=True)
class RedisState:
    """The heartbeats of the live processes, and the entries that are not yet in SQL."""

    daemons: list[Json]
    workers: list[Json]
    failing_workers: list[Json]
    unrecorded: int
    may_evict: bool = False  # whether it drops any key when it is full, the stream included


@dataclass(frozen=True)
class StoreState:
    """Each plan's newest version and waiting work, the faults, and the deliveries."""

    plans: list[Json]
    faults: list[Fault]
    backlog: int
    oldest_pending: datetime | None
    addresses: list[deliveries.Standing]


@dataclass(frozen=True)
class Survey:
    """A state is None if it could not be read. A database may be read and still take no write."""

    redis: RedisState | None
    redis_error: RedisError | None
    store: StoreState | None
    store_error: ServiceError | None


def survey(
    transport: Transport, database: Database | None, seconds: float = SURVEY_SECONDS
) -> Survey:
    deadline = time.monotonic() + seconds
    asked = in_background(lambda: _read_redis(transport))
    redis = redis_error = store = store_error = None
    if database:
        # Redis goes first, or an event on its way from the stream into SQL is seen in neither.
        wait([asked], seconds / 4)
        read, probed = in_background(lambda: read_store(database)), in_background(database.probe)
        try:
            store = read.result(deadline - time.monotonic())
            probed.result(deadline - time.monotonic())
        except ServiceError as error:
            store_error = error
        except TimeoutError:
            message = describe(f"the database at {database.name}", AWAY, f"within {seconds:g} s")
            store_error = ServiceError("database", AWAY, message)
    try:
        redis = asked.result(deadline - time.monotonic())
    except RedisError as error:
        redis_error = error
    except TimeoutError:
        redis_error = exceptions.TimeoutError(f"within {seconds:g} s")
    return Survey(redis, redis_error, store, store_error)


def _read_redis(transport: Transport) -> RedisState:
    daemons = transport.roster("daemons").alive()
    if not daemons:
        # They may be running, and unable to write their heartbeats.
        with suppress(exceptions.NoPermissionError):  # a user for monitoring may only read
            transport.probe_writes()
    workers = transport.roster("workers").alive()
    failing = transport.roster("failing-workers").alive()
    memory: Json = {}
    with suppress(exceptions.ResponseError):  # an ACL may deny INFO
        memory = transport.redis.info("memory")
    evicts = bool(memory.get("maxmemory")) and "allkeys" in memory.get("maxmemory_policy", "")
    return RedisState(daemons, workers, failing, Streams(transport).unrecorded(), evicts)


def read_store(database: Database) -> StoreState:
    with database.read() as session:
        backlog, owed = inbox.backlog(session), versions.plans_owed_a_search(session)
        faults, asking = current_faults(session), scenarios.plans_waiting(session)
        plans = [
            {
                "name": version.plan,
                "kind": version.kind,
                "version": version.number,
                "score": version.score,
                "backlog": backlog.get(version.plan, 0),
                "search_owed": version.plan in owed,
                "awaits_approval": version.plan in asking,
                "faults": [fault.message for fault in faults if fault.plan == version.plan],
            }
            for version in versions.newest_versions(session)
        ]
        oldest, addresses = inbox.oldest_pending(session), deliveries.standings(session)
        return StoreState(plans, faults, sum(backlog.values()), oldest, addresses)
