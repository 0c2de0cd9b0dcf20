"""Keeps each plan's newest version forecast, and answers those who ask for another."""

import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from datetime import date

import structlog
from redis import RedisError
from sqlmodel import Session

from daemon.forecasting.jobs import NoForecastError, forecast_with_workers
from daemon.retry import Failure
from models.errors import InputError
from models.forecast import Forecast
from models.service_errors import DamagedError, Diagnosis, describe
from models.store import forecasts, inbox, versions
from models.store.database import Database
from models.store.versions import Version
from workers.risk.job import ForecastInput
from workers.transport import Transport

_QUIET_SECONDS = 0.5  # with no new version and no event waiting, after which a burst is over
_LONGEST_BURST_SECONDS = 30.0
_RETRY_SECONDS = (1.0, 300.0)  # a forecast that fails again is retried ever more slowly
_BACKGROUND_PATIENCE, _AWAITED_PATIENCE = 300.0, 30.0
_MOST_WANTED = 20
_FAILING = Diagnosis("its last attempt failed", "the daemon's and the workers' logs say why")

log = structlog.get_logger()


@dataclass
class _Due:
    """A plan whose newest version has no current forecast."""

    since: float
    state: tuple[int, str]  # the version, and its basis
    not_before: float
    pause: float = 0


class Forecaster:
    """It sends one job at a time, to a queue of its own, so nothing else ever waits for it."""

    def __init__(
        self, database: Database, transport: Transport, stopping: Callable[[], bool]
    ) -> None:
        self._database, self._transport, self._stopping = database, transport, stopping
        self._due: dict[str, _Due] = {}
        self._wanted: set[tuple[str, int]] = set()
        self._failing: set[str] = set()
        self._lock = threading.Lock()

    @property
    def failures(self) -> list[Failure]:
        """The plans whose newest version has no forecast, since the last attempt failed."""
        with self._lock:
            names = [f"the forecast of {name}" for name in sorted(self._failing)]
        return [Failure(name, _FAILING, describe(name, _FAILING)) for name in names]

    def catch_up(self) -> None:
        """Forecast the plan that has waited longest, and a version that a page has asked for."""
        if name := self._next_due():
            due, is_made = self._due.pop(name), False
            try:
                is_made = self._try(name, None)
            finally:  # also if the database would not keep it
                if not is_made:
                    (first, longest), now = _RETRY_SECONDS, time.monotonic()
                    pause = min(max(first, 2 * due.pause), longest)
                    self._due[name] = _Due(now, due.state, now + pause, pause)
        with self._lock:
            wanted = self._wanted.pop() if self._wanted else None
        if wanted and self._has_workers():
            self._try(*wanted)

    def if_ready(self, session: Session, version: Version) -> Forecast | None:
        """For a page, which never waits. If there is none, one is soon worked out."""
        found = forecasts.stored(session, version)
        is_newest = version.number == versions.plan_row(session, version.plan).newest
        if found is None and not (is_newest and self._is_outdated(session, version.plan)):
            with self._lock:
                if len(self._wanted) < _MOST_WANTED:
                    self._wanted.add((version.plan, version.number))
        return found

    def of(
        self,
        version: Version,
        as_of: date | None = None,
        samples: int | None = None,
        seed: int = 0,
        patience: float = _AWAITED_PATIENCE,
    ) -> Forecast:
        """Wait for the workers, unless it is stored. Raises NoForecastError."""
        is_usual = as_of in (None, version.as_of) and not samples and not seed
        with self._database.read() as session:
            if is_usual and (found := forecasts.stored(session, version)):
                return found
            if not is_usual:
                own = {"as_of": as_of or version.as_of, "samples": samples, "seed": seed}
                asked = _input(session, version).model_copy(update=own)
        if is_usual:
            return Forecast.unpack(self._make(version.plan, version.number, patience))
        (body,) = forecast_with_workers(self._transport, [asked], patience, is_awaited=True)
        return Forecast.unpack(body)

    def _is_outdated(self, session: Session, name: str) -> bool:
        return any(name == other for other, _, _ in forecasts.outdated(session))

    def _next_due(self) -> str | None:
        with self._database.read() as session:
            outdated = {
                name: (number, basis) for name, number, basis in forecasts.outdated(session)
            }
            busy = inbox.backlog(session) if outdated else {}
        now = time.monotonic()
        with self._lock:
            self._failing &= outdated.keys()
        self._due = {name: due for name, due in self._due.items() if name in outdated}
        for name, state in outdated.items():
            due = self._due.setdefault(name, _Due(now, state, now + _QUIET_SECONDS))
            if state != due.state or name in busy:
                due.state = state
                due.not_before = min(now + _QUIET_SECONDS, due.since + _LONGEST_BURST_SECONDS)
        ready = [name for name, due in self._due.items() if due.not_before <= now]
        if not ready or not self._has_workers():
            return None
        return min(ready, key=lambda name: self._due[name].since)

    def _has_workers(self) -> bool:
        with suppress(RedisError):  # other tasks report that
            return bool(self._transport.roster("workers").alive())
        return False

    def _try(self, name: str, number: int | None) -> bool:
        has_failed = True
        try:
            self._make(name, number, None)
            has_failed = False
        except (NoForecastError, InputError, DamagedError) as error:
            # A refusal is the plan's own matter, and damage is a fault of its own.
            has_failed = isinstance(error, NoForecastError)
            if not self._stopping():
                log.warning("no forecast", plan=name, reason=str(error))
            return False
        finally:
            if number is None:
                with self._lock:
                    (self._failing.add if has_failed else self._failing.discard)(name)
        return True

    def _make(self, name: str, number: int | None, patience: float | None) -> bytes:
        """Work out the usual forecast and keep it. With no `patience`, nobody waits for it."""
        with self._database.read() as session:
            version = versions.get_version(session, name, number)
            asked, basis = _input(session, version), forecasts.basis_of(session, name)
        (body,) = forecast_with_workers(
            self._transport,
            [asked],
            patience or _BACKGROUND_PATIENCE,
            is_awaited=bool(patience),
            give_up=self._stopping,
        )
        with self._database.write() as session:
            forecasts.keep(session, version, basis, body)
        log.debug("forecast", plan=name, version=version.number)
        return body


def _input(session: Session, version: Version) -> ForecastInput:
    linked = forecasts.linked_versions(session, version)
    return ForecastInput(
        plan=forecasts.packed_plan(session, version),
        linked=[forecasts.packed_plan(session, one) for one in linked],
        version=version.number,
        as_of=version.as_of,
        horizon_days=version.horizon_days,
    )
