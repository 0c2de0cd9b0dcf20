"""Retries with back-off while Redis or the database is away."""

import threading
from collections.abc import Callable

import structlog
from redis import RedisError

from models.errors import UnavailableError

_FIRST_PAUSE_SECONDS = 0.1
_LONGEST_PAUSE_SECONDS = 2.0

log = structlog.get_logger()


class Retrier:
    """Runs the daemon's tasks through failures, and logs each outage once."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._failing: dict[str, str] = {}  # what each task is waiting for

    def attempt(self, task: str, step: Callable[[], object]) -> bool:
        """Run a step, and return whether it worked. No error gets out."""
        try:
            step()
        except RedisError as error:
            self._log_change(task, "redis", error)
        except UnavailableError as error:
            self._log_change(task, "database", error)
        except Exception as error:
            self._log_change(task, f"the task {task}", error, unexpected=True)
        else:
            self._log_change(task, None, None)
            return True
        return False

    def repeat(self, task: str, step: Callable[[], object], stop: threading.Event) -> None:
        """Run a step over and over. After a failure, pause for twice as long as before."""
        pause = _FIRST_PAUSE_SECONDS
        while not stop.is_set():
            if self.attempt(task, step):
                pause = _FIRST_PAUSE_SECONDS
            else:
                stop.wait(pause)
                pause = min(2 * pause, _LONGEST_PAUSE_SECONDS)

    def _log_change(
        self, task: str, service: str | None, error: Exception | None, *, unexpected: bool = False
    ) -> None:
        with self._lock:
            before = set(self._failing.values())
            self._failing.pop(task, None)
            if service:
                self._failing[task] = service
            after = set(self._failing.values())
        if after - before and unexpected:
            log.error("task failed", task=task, exc_info=error)
        elif after - before:
            log.warning("service away", service=service, reason=str(error))
        for back in before - after:
            log.info("service back", service=back)
