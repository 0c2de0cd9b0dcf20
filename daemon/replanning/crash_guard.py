"""Keeps an event that kills its replan, as by using too much memory, from killing the daemon.

A daemon that finds work left over at its start notes that before it replans. If the note is still
there at the next start, the plan is replanned in a child process. The daemon can then see the
child die, which a kill from outside does not look like. It halves the batch until the event
stands alone, and rejects it after three deaths.
"""

import os
import signal
import subprocess
import sys
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import structlog
from pydantic import BaseModel

from daemon.metrics import Metrics
from daemon.replanning import child_replan
from daemon.replanning.replanner import BATCH_EVENTS, Replanner
from daemon.settings import Settings
from models.errors import UnavailableError
from models.events.outcomes import Outcome, Verdict
from models.service_errors import DamagedError
from models.store import commit, daemon_state, inbox, versions
from models.store.commit import ConflictError
from models.store.database import Database
from models.store.faults import Fault, FaultKind, record_incident
from models.store.links import CircleError
from models.store.tables import EventRow

_DEATHS = 3
_STOP_SIGNALS = (signal.SIGTERM, signal.SIGINT, signal.SIGHUP)
_SHARED_FATE_SECONDS = 0.3  # whoever kills a whole group of processes has got to this one by then
_LARGE_GROWTH_BYTES = 64 * 1024 * 1024
_GROWTH_SECONDS = 1.0

log = structlog.get_logger()


class ReplanDiedError(Exception):
    """A replan's process died, and no event can be blamed."""


class _Suspicion(BaseModel):
    """The note on a plan whose replan may kill the daemon."""

    batch: int = BATCH_EVENTS  # the most events in the next attempt
    through: int = 0  # the newest event that was in a batch that died
    deaths: int = 0  # of the event `first`, alone in its batch
    first: int | None = None
    # A container may kill daemon and child together. That counts only while the child is growing.
    growing: bool = False


class CrashGuard:
    """Runs each replan in the daemon, or in a child process while its plan is under suspicion."""

    lease = "lease"

    def __init__(
        self, settings: Settings, database: Database, replanner: Replanner, metrics: Metrics
    ) -> None:
        self._settings, self._database = settings, database
        self._replanner, self._metrics = replanner, metrics
        self._left_over: set[str] | None = None

    def due(self) -> tuple[list[str], list[str]]:
        """The plans that have work. Those of the first call had it before this daemon started."""
        with self._database.read() as session:
            waiting, owed = list(inbox.backlog(session)), versions.plans_owed_a_search(session)
        if self._left_over is None:
            self._left_over = {*waiting, *owed}
        return waiting, owed

    def run(self, name: str) -> bool:
        """As `Replanner.run`."""
        with self._database.read() as session:
            noted = daemon_state.get(session, _key(name))
        if noted:
            return self._run_in_child(name, _Suspicion.model_validate_json(noted))
        if left_over := name in (self._left_over or ()):
            self._store(name, _Suspicion())
        suspect = False
        try:
            return self._replanner.run(name)
        except (ConflictError, UnavailableError, DamagedError):
            raise
        except CircleError:
            suspect = True  # the next attempt sees the other plan's link, and rejects the event
            raise ConflictError(name) from None
        except Exception:
            suspect = True
            raise
        finally:
            if self._left_over:
                self._left_over.discard(name)
            if suspect or left_over:
                self._store(name, _Suspicion() if suspect else None)

    def _run_in_child(self, name: str, suspicion: _Suspicion) -> bool:
        with self._database.read() as session:
            rows = inbox.pending(session, name, suspicion.batch)
            newest = versions.get_version(session, name)
            versions.require_intact(session, newest)
        if suspicion.growing:
            return self._count_death(name, suspicion, rows, "killed together with the daemon")
        log.info("replanning in a child process", plan=name, events=len(rows))
        code = self._wait_for_child(name, suspicion, len(rows))
        if code == 0:
            return self._count_success(name, suspicion, rows, newest.number)
        if code == child_replan.DAMAGED:
            raise DamagedError(name, newest.number)
        if code == child_replan.TRY_AGAIN or -code in _STOP_SIGNALS:
            raise UnavailableError("the replan was cut off")
        time.sleep(_SHARED_FATE_SECONDS)
        return self._count_death(name, suspicion, rows, _how_it_ended(code))

    def _wait_for_child(self, name: str, suspicion: _Suspicion, events: int) -> int:
        arguments = [child_replan.__name__, str(os.getpid()), str(events), name]
        with subprocess.Popen(
            [sys.executable, "-P", "-m", *arguments],
            env=self._settings.environment(),
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            process_group=0,
        ) as child:
            assert child.stdout
            if not child.stdout.readline() and child.wait() != child_replan.TRY_AGAIN:
                raise ReplanDiedError(f"its process could not start: {_how_it_ended(child.wait())}")
            start = peak = _resident_bytes(child.pid)
            grew_at = 0.0
            while child.poll() is None:
                if (size := _resident_bytes(child.pid)) > peak:
                    peak, grew_at = size, time.monotonic()
                recently = time.monotonic() - grew_at < _GROWTH_SECONDS
                self._note_growth(name, suspicion, recently and peak - start > _LARGE_GROWTH_BYTES)
                time.sleep(0.02)
        self._note_growth(name, suspicion, False)
        return child.returncode

    def _note_growth(self, name: str, suspicion: _Suspicion, growing: bool) -> None:
        if growing != suspicion.growing:
            suspicion.growing = growing
            with suppress(UnavailableError):
                self._store(name, suspicion)

    def _count_success(
        self, name: str, suspicion: _Suspicion, rows: Sequence[EventRow], before: int
    ) -> bool:
        with self._database.read() as session:
            done = inbox.rows_numbered(session, [row.sequence for row in rows])
            newest, rest = versions.get_version(session, name), inbox.pending(session, name, 1)
            owed = name in versions.plans_owed_a_search(session)
        self._metrics.count_outcomes(done, logged=True)
        if newest.number > before:
            self._metrics.versions.labels(degraded=str(newest.degraded).lower()).inc()
        cleared = not rest or (rest[0].sequence or 0) > suspicion.through
        batch = min(2 * suspicion.batch, BATCH_EVENTS)
        self._store(name, None if cleared else _Suspicion(batch=batch, through=suspicion.through))
        return owed

    def _count_death(
        self, name: str, suspicion: _Suspicion, rows: Sequence[EventRow], how: str
    ) -> bool:
        log.warning("replan died", plan=name, events=len(rows), reason=how)
        through = max([suspicion.through, *(row.sequence or 0 for row in rows)])
        after = _Suspicion(batch=max(1, len(rows) // 2), through=through)
        if len(rows) == 1:
            after.first = rows[0].sequence
            after.deaths = 1 + (suspicion.deaths if suspicion.first == after.first else 0)
        self._store(name, after)
        if not rows:
            raise ReplanDiedError(how)
        if after.deaths >= _DEATHS:
            self._set_aside(name, rows[0], how)
        return True

    def _set_aside(self, name: str, event: EventRow, how: str) -> None:
        reason = (
            f"its replan died {_DEATHS} times ({how}); if it was memory, give the daemon more or "
            "split the plan, and then send the event again with a new id"
        )
        with self._database.write() as session:
            if inbox.get_event(session, event.sequence or 0).outcome != Outcome.PENDING:
                return
            row = commit.advance(session, name, None)
            verdict = Verdict.refusal(Outcome.REJECTED, reason)
            rejected = commit.record_outcomes(session, row, [event], [verdict])
            message = f"event {event.id} was rejected, since {reason}"
            record_incident(session, Fault(FaultKind.EVENT_SET_ASIDE, name, message))
        self._metrics.count_outcomes(rejected)

    def _store(self, name: str, suspicion: _Suspicion | None) -> None:
        with self._database.write() as session:
            daemon_state.put(
                session, _key(name), suspicion.model_dump_json() if suspicion else None
            )


def _key(name: str) -> str:
    return f"suspect:{name}"


def _how_it_ended(code: int) -> str:
    if code == child_replan.OUT_OF_MEMORY:
        return "out of memory"
    if code == -signal.SIGKILL:
        return "killed, most likely for want of memory"
    return f"signal {-code}" if code < 0 else f"exit code {code}"


def _resident_bytes(pid: int) -> int:
    """0 where there is no /proc."""
    with suppress(OSError):
        return int(Path(f"/proc/{pid}/statm").read_text().split()[1]) * os.sysconf("SC_PAGESIZE")
    return 0
