"""Gives each plan with work a thread, so plans do not wait for each other."""

import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Protocol

import structlog
from redis import RedisError
from redis.lock import Lock

from daemon.replanning.crash_guard import ReplanDiedError
from models.errors import UnavailableError
from models.service_errors import DamagedError
from models.store.commit import ConflictError
from models.store.faults import Fault, FaultKind
from workers.transport import ALIVE_SECONDS, Transport

# An owed search that fails again is retried ever more slowly, from the first to the second.
_RETRY_SECONDS = (1.0, 300.0)
_FAULT_PAUSE_SECONDS = 2.0
_LONGEST_REPAIR_SECONDS = 300  # a replan that takes this long outside its search is a fault

log = structlog.get_logger()


class Work(Protocol):
    """What a dispatcher runs for plans: their replans, or the reviews that approval asks for."""

    lease: str  # the word in its leases' keys

    def due(self) -> tuple[list[str], list[str]]:
        """The plans to run at once, and those that need workers."""

    def run(self, name: str) -> bool:
        """Returns whether a search is still owed."""


class Dispatcher:
    """Starts a replan for each plan that has work, and at most one a plan at a time.

    A lease in Redis keeps two daemons from doing the same work. It only saves effort: what makes
    a single writer is the plan's revision, which the commit checks in SQL.
    """

    def __init__(
        self,
        transport: Transport,
        work: Work,
        wake: Callable[[], None],
        longest_search: float,
    ) -> None:
        self._transport, self._work = transport, work
        self._wake, self._too_long = wake, longest_search + _LONGEST_REPAIR_SECONDS
        self._started: dict[str, float] = {}
        self._running: dict[str, Lock] = {}
        self._retries: dict[str, tuple[float, float]] = {}  # when, and the pause that led to it
        self._faults: dict[str, tuple[Fault, float]] = {}  # with the time to try again

    @property
    def busy(self) -> bool:
        return bool(self._running)

    @property
    def faults(self) -> list[Fault]:
        """The plans whose last replan failed, or whose replan does not end."""
        message = f"its replan has run for over {self._too_long:.0f} s; split the plan"
        since = time.monotonic() - self._too_long
        slow = [name for name, started in list(self._started.items()) if started < since]
        failed = [fault for fault, _ in list(self._faults.values())]
        return failed + [Fault(FaultKind.REPLAN_FAILING, name, message) for name in slow]

    def launch_due(self) -> None:
        waiting, owed = self._work.due()
        for name in self._faults.keys() - {*waiting, *owed}:
            self._faults.pop(name, None)
        due = [name for name in owed if self._retries.get(name, (0, 0))[0] <= time.monotonic()]
        if due and not self._has_workers():
            due = []
        for name in dict.fromkeys([*waiting, *due]):
            _, not_before = self._faults.get(name, (None, 0))
            if name in self._running or time.monotonic() < not_before:
                continue
            if lease := self._lease(name):
                self._running[name] = lease
                arguments = (name, name not in waiting)
                threading.Thread(target=self._run_replan, args=arguments, daemon=True).start()

    def renew_leases(self) -> None:
        for lease in list(self._running.values()):
            with suppress(RedisError):
                lease.reacquire()

    def _has_workers(self) -> bool:
        with suppress(RedisError):
            return bool(self._transport.roster("workers").alive())
        return False

    def _lease(self, name: str) -> Lock | None:
        key = self._transport.key(self._work.lease, name)
        lease = Lock(self._transport.redis, key, timeout=ALIVE_SECONDS, thread_local=False)
        with suppress(RedisError):  # with Redis away, events in SQL still get their repair
            self._transport.require_answering()
            if not lease.acquire(blocking=False):
                return None
        return lease

    def _run_replan(self, name: str, is_owed_search: bool) -> None:
        self._started[name] = time.monotonic()
        try:
            owed = self._replan(name)
            if owed is False:
                self._retries.pop(name, None)
            elif owed and is_owed_search:
                first, longest = _RETRY_SECONDS
                pause = min(max(first, 2 * self._retries.get(name, (0, 0))[1]), longest)
                self._retries[name] = (time.monotonic() + pause, pause)
        finally:
            with suppress(RedisError):
                self._transport.require_answering()
                self._running[name].release()
            del self._started[name], self._running[name]
            self._wake()

    def _replan(self, name: str) -> bool | None:
        """Whether a search is still owed, or None if the replan is simply to be run again."""
        try:
            owed = self._work.run(name)
        except ConflictError:
            log.info("another writer came first", plan=name)
            return None
        except UnavailableError:
            time.sleep(0.2)  # the daemon's probe meets the same outage, and reports it
            return None
        except Exception as error:
            self._record_fault(name, error)
            return True
        self._faults.pop(name, None)
        return owed

    def _record_fault(self, name: str, error: Exception) -> None:
        if damaged := isinstance(error, DamagedError):
            fault = Fault(FaultKind.DAMAGED_VERSION, name, str(error))
        else:
            why = str(error) if isinstance(error, ReplanDiedError) else type(error).__name__
            message = f"its replan fails ({why}); the daemon's log has details"
            fault = Fault(FaultKind.REPLAN_FAILING, name, message)
        if fault not in self.faults:
            log.error("replan failed", plan=name, reason=fault.message, exc_info=not damaged)
        self._faults[name] = fault, time.monotonic() + _FAULT_PAUSE_SECONDS
