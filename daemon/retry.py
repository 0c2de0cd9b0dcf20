"""Retries with back-off while Redis or the database is away, and remembers what fails."""

import threading
from collections.abc import Callable
from typing import NamedTuple

import structlog
from redis import RedisError

from models.redaction import redact
from models.service_errors import Diagnosis, ServiceError, describe
from workers.outage_log import OutageLog
from workers.redis_client import diagnose

_FIRST_PAUSE_SECONDS = 0.1
_LONGEST_PAUSE_SECONDS = 1.0
_OUR_FAULT = Diagnosis("it meets a fault in Tieback", "the daemon's log has details")

log = structlog.get_logger()


class Failure(NamedTuple):
    """Why a service cannot be used, or why one of the daemon's own tasks fails."""

    service: str  # "redis", "database" or "the task NAME"
    diagnosis: Diagnosis
    message: str

    @classmethod
    def of(cls, error: Exception, task: str = "status") -> "Failure":
        if isinstance(error, ServiceError):
            return cls(error.service, error.diagnosis, str(error))
        if isinstance(error, RedisError):
            return cls("redis", diagnose(error), redact(describe("Redis", diagnose(error), error)))
        name = f"the task {task}"
        return cls(name, _OUR_FAULT, describe(name, _OUR_FAULT, type(error).__name__))


class Retrier:
    """Runs the daemon's tasks through failures, and logs each outage."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._failing: dict[str, Failure] = {}
        self._outages = OutageLog()

    def failures(self) -> dict[str, Failure]:
        """The tasks whose last attempt failed."""
        with self._lock:
            return dict(self._failing)

    def attempt(self, task: str, step: Callable[[], object]) -> bool:
        """Run a step, and return whether it worked. No error gets out."""
        try:
            step()
        except Exception as error:
            self._record(task, error)
            return False
        self._record(task, None)
        return True

    def repeat(
        self, task: str, step: Callable[[], object], stop: threading.Event, interval: float = 0
    ) -> None:
        """Run a step over and over. After a failure, pause for twice as long as before."""
        pause = _FIRST_PAUSE_SECONDS
        while not stop.is_set():
            if self.attempt(task, step):
                pause = _FIRST_PAUSE_SECONDS
                stop.wait(interval)
            else:
                stop.wait(pause)
                pause = min(2 * pause, _LONGEST_PAUSE_SECONDS)

    def _record(self, task: str, error: Exception | None) -> None:
        failure = Failure.of(error, task) if error else None
        with self._lock:
            before = {one.service for one in self._failing.values()}
            self._failing.pop(task, None)
            if failure:
                self._failing[task] = failure
            after = {one.service for one in self._failing.values()}
            if failure and failure.diagnosis != _OUR_FAULT:
                self._outages.away(*failure)
            elif after - before:
                log.error("task failed", task=task, exc_info=error)
            for back in before - after:
                self._outages.over(back)
                log.info("service back", service=back)
