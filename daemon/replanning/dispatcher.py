"""Gives each plan with work a thread, so plans do not wait for each other."""

import threading
import time
from contextlib import suppress

import structlog
from redis import RedisError
from redis.lock import Lock

from daemon.replanning.replanner import Replanner
from models.errors import UnavailableError
from models.store import inbox, versions
from models.store.commit import ConflictError
from models.store.database import Database
from workers.transport import ALIVE_SECONDS, Transport

# An owed search that fails again is retried ever more slowly, from the first to the second.
_RETRY_SECONDS = (1.0, 300.0)
_FAULT_PAUSE_SECONDS = 2.0

log = structlog.get_logger()


class Dispatcher:
    """Starts a replan for each plan that has work, and at most one a plan at a time.

    A lease in Redis keeps two daemons from doing the same work. It only saves effort: what makes
    a single writer is the plan's revision, which the commit checks in SQL.
    """

    def __init__(
        self,
        database: Database,
        transport: Transport,
        replanner: Replanner,
        wake: threading.Event,
    ) -> None:
        self._database, self._transport, self._replanner = database, transport, replanner
        self._wake = wake
        self._running: dict[str, Lock] = {}
        self._retries: dict[str, tuple[float, float]] = {}  # when, and the pause that led to it

    @property
    def busy(self) -> bool:
        return bool(self._running)

    def launch_due(self) -> None:
        with self._database.read() as session:
            waiting, owed = inbox.backlog(session), versions.plans_owed_a_search(session)
        due = [name for name in owed if self._retries.get(name, (0, 0))[0] <= time.monotonic()]
        if due and not self._has_workers():
            due = []
        for name in dict.fromkeys([*waiting, *due]):
            if name not in self._running and (lease := self._lease(name)):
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
        key = self._transport.key("lease", name)
        lease = Lock(self._transport.redis, key, timeout=ALIVE_SECONDS, thread_local=False)
        with suppress(RedisError):  # with Redis away, events in SQL still get their repair
            if not lease.acquire(blocking=False):
                return None
        return lease

    def _run_replan(self, name: str, is_owed_search: bool) -> None:
        try:
            if not self._replanner.run(name):
                self._retries.pop(name, None)
            elif is_owed_search:
                first, longest = _RETRY_SECONDS
                pause = min(max(first, 2 * self._retries.get(name, (0, 0))[1]), longest)
                self._retries[name] = (time.monotonic() + pause, pause)
        except ConflictError:
            log.info("another writer came first", plan=name)
        except UnavailableError:
            time.sleep(0.2)  # `launch_due` meets the same outage, and reports it
        except Exception:
            log.exception("replan failed", plan=name)
            time.sleep(_FAULT_PAUSE_SECONDS)
        finally:
            with suppress(RedisError):
                self._running[name].release()
            del self._running[name]
            self._wake.set()
