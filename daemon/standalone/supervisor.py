"""`tieback up`: runs the embedded server, the workers and the daemon, and keeps them running."""

import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass, field
from functools import partial
from typing import IO, Any

import structlog
from redis import RedisError

from daemon.connections import open_database, share_today
from daemon.settings import Settings
from daemon.standalone.salvage import Mender
from daemon.standalone.valkey import data_folder_lock, server_command
from daemon.web.listener import listen, require_protection
from models.errors import InputError, UnavailableError
from workers.processes import StopSignals, die_with
from workers.redis_client import connect
from workers.transport import Role, Transport

_TICK_SECONDS = 0.05
# A child that dies soon after its start is started again ever more slowly.
_SHORT_LIFE_SECONDS = 2.0
_LONGEST_PAUSE_SECONDS = 4.0
_EXIT_SECONDS = 0.3  # for workers and server to exit, once the daemon has no more use for them
_BAD_INPUT = 2
_ROSTERS: dict[str, Role] = {"worker": "workers", "daemon": "daemons"}

log = structlog.get_logger()


class StoppedError(Exception):
    """A stop was asked for while waiting for something else."""


@dataclass
class _Child:
    role: str
    launch: Callable[[], "subprocess.Popen[bytes]"]
    process: "subprocess.Popen[bytes]" = field(init=False)
    started: float = 0
    pause: float = 0
    restart_at: float | None = None

    def start(self) -> None:
        self.process, self.started, self.restart_at = self.launch(), time.monotonic(), None

    def restart_if_dead(self) -> None:
        now = time.monotonic()
        if self.restart_at is None and self.process.poll() is not None:
            log.warning("child died", role=self.role, exit_code=self.process.returncode)
            longer = min(max(0.25, 2 * self.pause), _LONGEST_PAUSE_SECONDS)
            self.pause = longer if now - self.started < _SHORT_LIFE_SECONDS else 0
            self.restart_at = now + self.pause
        if self.restart_at is not None and now >= self.restart_at:
            self.start()


class Supervisor:
    """Starts the child processes of `tieback up`, restarts those that die, and stops them.

    Use it from the main thread: its children die with the thread that starts them.
    """

    def __init__(self, settings: Settings, lock: int, output: IO[bytes] | None) -> None:
        self._settings, self._lock, self._output = settings, lock, output
        self._transport = Transport(connect(settings.redis), settings.prefix)
        self._children: list[_Child] = []
        self._mender = Mender(settings)
        self._ready = False
        self.signals = StopSignals()

    def start(self) -> None:
        """Workers come before the daemon, or events left from before would only be repaired."""
        settings = self._settings
        listen(settings).close()  # a bad address should not cost a wait for the workers
        with closing(open_database(settings)) as database:
            database.require_fit()
            require_protection(settings, database)
            share_today(database, settings.today)
        if not settings.redis_url:
            self._add("server", server_command(settings), (self._lock,))
            self.wait_until(self._transport.redis.ping)
        # -P, or a folder called `models` in the working directory would be imported for ours.
        tieback = [sys.executable, "-P", "-m", "daemon"]
        for role, count in (("worker", settings.workers), ("daemon", 1)):
            for _ in range(count):
                self._add(role, [*tieback, role])
            self.wait_until(partial(self._have_reported, role))
        self._ready = True

    def wait_until(self, done: Callable[[], object]) -> None:
        """Keep the children running meanwhile."""
        while not self.signals.requested:
            with suppress(RedisError):
                if done():
                    return
            for child in self._children:
                if child.role == "server" and self._mender.mend_after(child.process):
                    child.start()
                if not self._ready:
                    self._require_started(child)
                child.restart_if_dead()
            time.sleep(_TICK_SECONDS)
        raise StoppedError

    def _require_started(self, child: _Child) -> None:
        """A child that fails by itself before all are up would only fail again."""
        code = child.process.poll()
        if code is not None and code > 0:
            where = f"; see {self._settings.data / 'valkey.log'}" if child.role == "server" else ""
            message = f"the {child.role} could not start{where}"
            raise InputError(message) if code == _BAD_INPUT else UnavailableError(message)

    def stop(self) -> None:
        budget = max(self._settings.event_seconds, self._settings.replan_seconds)
        for role, timeout in (("daemon", budget + 1.4), ("worker", _EXIT_SECONDS), ("server", 5)):
            processes = [child.process for child in self._children if child.role == role]
            for process in processes:
                process.send_signal(signal.SIGTERM)
            deadline = time.monotonic() + timeout
            for process in processes:
                while process.poll() is None and time.monotonic() < deadline:
                    if self.signals.forced:
                        break
                    time.sleep(0.01)
                process.kill()
                process.wait()
        self._transport.redis.close()

    def _have_reported(self, role: str) -> bool:
        alive = {member["pid"] for member in self._transport.roster(_ROSTERS[role]).alive()}
        return all(child.process.pid in alive for child in self._children if child.role == role)

    def _add(self, role: str, command: list[str], files: tuple[int, ...] = ()) -> None:
        launch: Any = partial(
            subprocess.Popen,
            command,
            env=self._settings.environment(),
            stdin=subprocess.DEVNULL,
            stdout=self._output,
            stderr=self._output,
            pass_fds=files,
            process_group=0,  # Ctrl-C comes here alone, so that the children stop in order
            preexec_fn=partial(die_with, os.getpid()),
        )
        self._children.append(_Child(role, launch))
        self._children[-1].start()


@contextmanager
def supervised(settings: Settings, output: IO[bytes] | None = None) -> Iterator[Supervisor]:
    """A supervisor on the data folder. Whatever it starts is gone afterwards."""
    with data_folder_lock(settings) as lock:
        supervisor = Supervisor(settings, lock, output)
        try:
            with suppress(StoppedError):
                yield supervisor
        finally:
            supervisor.stop()
