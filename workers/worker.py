"""The worker: warms the kernels once, then forks for every job.

It runs three RQ workers. One takes the short searches. Another takes full replans at a low CPU
priority, so a weekly re-plan of one plan never holds up the events of another. The third takes
forecasts at a still lower one, so no search waits for a forecast.
"""

import gc
import multiprocessing
import os
import signal
import socket
import time
from collections.abc import Collection
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from uuid import uuid4

import structlog
from redis import Redis, RedisError

from models.fields import Json
from models.service_errors import describe
from workers import job as _job  # noqa: F401 (imported before the fork, so that no job pays for it)
from workers import registry
from workers.outage_log import OutageLog
from workers.processes import StopSignals, die_with
from workers.redis_client import connect, diagnose
from workers.risk import job as _forecast_job  # noqa: F401
from workers.rq_internals import ForkingWorker, worker_key
from workers.transport import BEAT_SECONDS, Priority, Transport

_BACKGROUND_NICENESS = 6  # a fifth of a contested core: it yields to events, but never starves
_FORECAST_NICENESS = 10  # a tenth
_SHORT_LIFE_SECONDS = 2.0
_KEEPS_DYING = "its RQ worker dies as soon as it starts; the worker's log has the error"

log = structlog.get_logger()


class _Child:
    """One RQ worker in a process of its own."""

    def __init__(self, url: str, prefix: str, priorities: list[Priority], niceness: int) -> None:
        self._arguments = (url, prefix, priorities, niceness)
        self._short_lives = 0  # in a row
        self._registered = False
        self._start()

    def _start(self) -> None:
        self.name = uuid4().hex  # the name of a killed worker stays taken
        self._started = time.monotonic()
        self.process = multiprocessing.get_context("fork").Process(
            target=self._work, args=(os.getpid(), *self._arguments)
        )
        self.process.start()

    def restart_if_dead(self) -> None:
        young = time.monotonic() - self._started < _SHORT_LIFE_SECONDS
        if not self.process.is_alive():
            self._short_lives = self._short_lives + 1 if young else 0
            self._start()
        elif not young:
            self._short_lives = 0

    @property
    def keeps_dying(self) -> bool:
        return self._short_lives > 1

    def has_registered(self, redis: Redis) -> bool:
        self._registered = self._registered or bool(redis.exists(worker_key(self.name)))
        return self._registered

    def _work(
        self, parent: int, url: str, prefix: str, priorities: list[Priority], niceness: int
    ) -> None:
        die_with(parent)
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        os.setpgrp()  # Ctrl-C is for the parent, which passes it on once
        os.nice(niceness)
        transport = Transport(connect(url), prefix)
        queues = [transport.queue(priority) for priority in priorities]
        with suppress(RedisError):  # the parent says so, and starts another once Redis is back
            ForkingWorker(
                queues,
                name=self.name,
                connection=transport.redis,
                serializer="json",
                log_job_description=False,
                worker_ttl=30,
            ).work(logging_level="WARNING")


def warm(wanted: Collection[str] = ()) -> None:
    """Load, or on first use compile, the default and the wanted methods, and the simulation."""
    for kind in registry.METHODS_BY_KIND:
        _warm_kind(kind, wanted)
    _warm_simulation()


def fill_cache(processes: int) -> None:
    """Compile every method. Numba uses one core, so each kind gets a process of its own."""
    with ProcessPoolExecutor(processes, multiprocessing.get_context("spawn")) as pool:
        kinds = registry.METHODS_BY_KIND.items()
        jobs = [pool.submit(_warm_kind, kind, list(of_kind.methods)) for kind, of_kind in kinds]
        for job in (*jobs, pool.submit(_warm_simulation)):
            job.result()


def _warm_kind(kind: str, wanted: Collection[str]) -> None:
    for method in {registry.DEFAULT, *wanted} & registry.METHODS_BY_KIND[kind].methods.keys():
        registry.load(kind, method)


def _warm_simulation() -> None:
    from workers.risk import forecast

    forecast.warm()


def run(url: str, prefix: str, timeout: float) -> None:
    """Serve jobs until asked to stop, and then give the jobs in hand `timeout` seconds."""
    stop = StopSignals()
    heartbeat = _Heartbeat(Transport(connect(url), prefix))
    gc.freeze()  # or each job's first collection would copy every page of the parent
    children = [
        _Child(url, prefix, [Priority.EVENTS, Priority.WHAT_IF], 0),
        _Child(url, prefix, [Priority.FULL], _BACKGROUND_NICENESS),
        _Child(url, prefix, [Priority.FORECASTS], _FORECAST_NICENESS),
    ]
    while not stop.requested:
        stop.sleep(BEAT_SECONDS if heartbeat.report(children) else BEAT_SECONDS / 25)
    heartbeat.leave()
    _stop(children, stop, time.monotonic() + timeout)
    log.info("worker stopped")


class _Heartbeat:
    """Lists the worker as alive only while it can take jobs, and else as failing, with why."""

    def __init__(self, transport: Transport) -> None:
        self._transport = transport
        self._ready = transport.roster("workers")
        self._failing = transport.roster("failing-workers")
        self._logged: str | None = None
        self._outages = OutageLog()

    def report(self, children: list[_Child]) -> bool:
        """Restart dead children, and send one heartbeat. False while they are starting."""
        try:
            self._transport.probe_queues()
            for child in children:
                child.restart_if_dead()
            if any(child.keeps_dying for child in children):
                self._log_once("warning", "worker failing", reason=_KEEPS_DYING)
                self._fail(_KEEPS_DYING)
            elif all(child.has_registered(self._transport.redis) for child in children):
                self._ready.beat(_member(names=[child.name for child in children]))
                self._failing.leave()
                self._log_once("info", "worker ready")
            else:
                return False
        except RedisError as error:
            reason = describe("Redis", diagnose(error), error)
            self._outages.away("redis", diagnose(error), reason)
            self._logged = "service away"
            self._fail(reason)
        return True

    def leave(self) -> None:
        with suppress(RedisError):
            if self._logged != "service away":
                self._ready.leave()
                self._failing.leave()

    def _fail(self, reason: str) -> None:
        with suppress(RedisError):
            self._failing.beat(_member(problem=reason))
            self._ready.leave()

    def _log_once(self, level: str, message: str, **fields: str) -> None:
        if message != self._logged:
            getattr(log, level)(message, **fields)
        self._logged = message
        self._outages.over("redis")


def _member(**fields: object) -> Json:
    return {"host": socket.gethostname(), "pid": os.getpid(), **fields}


def _stop(children: list[_Child], stop: StopSignals, deadline: float) -> None:
    for child in children:
        child.process.terminate()
    for child in children:
        while child.process.is_alive() and not stop.forced and time.monotonic() < deadline:
            child.process.join(0.05)
        child.process.kill()
        child.process.join()
