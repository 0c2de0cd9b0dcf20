"""The worker: warms the kernels once, then forks for every job.

It runs two RQ workers. One takes the short searches. The other takes full replans at a low CPU
priority, so a weekly re-plan of one plan never holds up the events of another.
"""

import gc
import multiprocessing
import os
import signal
import socket
import time
from collections.abc import Iterable
from contextlib import suppress
from uuid import uuid4

import structlog
from redis import RedisError

from models.fields import Json
from workers import job as _job  # noqa: F401 (imported before the fork, so that no job pays for it)
from workers import registry
from workers.processes import StopSignals, die_with
from workers.rq_internals import ForkingWorker
from workers.transport import BEAT_SECONDS, Priority, Transport, connect

_BACKGROUND_NICENESS = 6  # a fifth of a contested core: it yields to events, but never starves

log = structlog.get_logger()


class _Child:
    """One RQ worker in a process of its own."""

    def __init__(self, url: str, prefix: str, priorities: list[Priority], niceness: int) -> None:
        self._arguments = (url, prefix, priorities, niceness)
        self.start()

    def start(self) -> None:
        self.name = uuid4().hex  # the name of a killed worker stays taken
        self.process = multiprocessing.get_context("fork").Process(
            target=self._work, args=(os.getpid(), *self._arguments)
        )
        self.process.start()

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
                worker_ttl=30,  # so that a silently dropped connection is noticed
            ).work(logging_level="WARNING")


def warm(wanted: Iterable[str] = ()) -> None:
    """Load, or on first use compile, every kind's default method and those that are wanted."""
    for kind, of_kind in registry.METHODS_BY_KIND.items():
        for method in {registry.DEFAULT, *wanted} & of_kind.methods.keys():
            registry.load(kind, method)


def run(url: str, prefix: str, timeout: float) -> None:
    """Serve jobs until asked to stop, and then give the jobs in hand `timeout` seconds."""
    stop = StopSignals()
    roster = Transport(connect(url), prefix).roster("workers")
    gc.freeze()  # or each job's first collection would copy every page of the parent
    children = [
        _Child(url, prefix, [Priority.EVENTS, Priority.WHAT_IF], 0),
        _Child(url, prefix, [Priority.FULL], _BACKGROUND_NICENESS),
    ]
    member, reachable = _member(children), None
    while not stop.requested:
        try:
            if dead := [child for child in children if not child.process.is_alive()]:
                roster.leave(member)
                for child in dead:
                    child.start()
                member = _member(children)
            roster.beat(member)
            if not reachable:
                log.info("worker ready")
            reachable = True
        except RedisError as error:
            if reachable is not False:
                log.warning("service away", service="redis", reason=str(error))
            reachable = False
        stop.sleep(BEAT_SECONDS)
    with suppress(RedisError):
        if reachable:
            roster.leave(member)
    _stop(children, stop, time.monotonic() + timeout)
    log.info("worker stopped")


def _member(children: list[_Child]) -> Json:
    names = [child.name for child in children]
    return {"host": socket.gethostname(), "pid": os.getpid(), "names": names}


def _stop(children: list[_Child], stop: StopSignals, deadline: float) -> None:
    for child in children:
        child.process.terminate()
    for child in children:
        while child.process.is_alive() and not stop.forced and time.monotonic() < deadline:
            child.process.join(0.05)
        child.process.kill()
        child.process.join()
