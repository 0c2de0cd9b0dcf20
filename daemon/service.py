"""The daemon: its tasks, and how it starts and stops."""

import gc
import os
import socket
import threading
import time
from collections.abc import Callable, Collection, Mapping
from contextlib import ExitStack, closing, suppress
from dataclasses import replace
from datetime import UTC, datetime
from functools import partial

import structlog
from redis import RedisError

from daemon.connections import open_database, share_today
from daemon.delivery.channel import Channel
from daemon.delivery.channels import open_channels
from daemon.delivery.courier import Courier
from daemon.forecasting.forecaster import Forecaster
from daemon.messaging import intake
from daemon.messaging.announcer import Announcer
from daemon.messaging.streams import Streams
from daemon.metrics import Metrics
from daemon.replanning import weekly
from daemon.replanning.crash_guard import CrashGuard
from daemon.replanning.dispatcher import Dispatcher
from daemon.replanning.replanner import Replanner
from daemon.replanning.review import Reviewer
from daemon.retry import Retrier
from daemon.settings import Settings
from daemon.status import status_of
from daemon.survey import SelfReport, survey
from daemon.web.backend import Backend
from daemon.web.listener import listen, require_protection, url_of
from daemon.web.server import Server
from models.fields import Json
from models.service_errors import ServiceError
from models.store import deliveries, ledger_backfill
from models.store.database import Database
from models.store.deliveries import Label
from workers.outage_log import OutageLog
from workers.processes import StopSignals
from workers.redis_client import connect
from workers.transport import BEAT_SECONDS, Transport

# How soon a daemon sees what another process has written. Its own work wakes it at once.
_POLL_SECONDS = 0.25
_CHORE_SECONDS = 2.0  # between trims, and between probes
_ADDRESS_SECONDS = 60.0  # between looks for addresses that are removed
_LEDGER_REST_SECONDS = 600.0
# Their failure leaves it ready.
_TASKS_THAT_CAN_WAIT = ("forecasts", "trim", "weekly", "deliver", "ledgers")
_COMMIT_SECONDS = 1.2  # that a stopping daemon allows past the budget of the search in flight

log = structlog.get_logger()


class Daemon:
    """One daemon process: its background threads, the weekly timer and the HTTP server."""

    def __init__(
        self,
        settings: Settings,
        database: Database,
        channels: Mapping[Label, Channel] | None = None,
    ) -> None:
        self.settings, self.database = settings, database
        self.transport = Transport(connect(settings.redis), settings.prefix)
        self.metrics = Metrics(database, self.transport, self.report)
        self.http_url: str | None = None
        self._stop = threading.Event()
        self._work_waits = threading.Event()
        self._news_waits = threading.Event()
        self.replanner = Replanner(
            settings, database, self.transport, self.metrics, self._stop.is_set
        )
        self.forecaster = Forecaster(database, self.transport, self._stop.is_set)
        self._streams = Streams(self.transport)
        self._announcer = Announcer(self.transport, database)
        self._couriers = {
            Courier(database, *one): threading.Event() for one in (channels or {}).items()
        }
        guard = CrashGuard(settings, database, self.replanner, self.metrics)
        longest = max(settings.event_seconds, 3 * settings.replan_seconds) + settings.grace_seconds
        self._dispatcher = Dispatcher(self.transport, guard, self.wake, longest)
        reviewer = Reviewer(settings, database, self.replanner)
        self._reviews = Dispatcher(self.transport, reviewer, self.wake, longest)
        self._retrier = Retrier()
        self._stopped = threading.Event()
        self._roster = self.transport.roster("daemons")

    def wake(self) -> None:
        """Say that there may be new work or a new version in the database."""
        self._work_waits.set()
        self._news_waits.set()
        for news_waits in self._couriers.values():
            news_waits.set()

    def report(self) -> SelfReport:
        failing = self._retrier.failures()
        return SelfReport(
            failures=[one for task, one in failing.items() if not _can_wait(task)],
            warnings=[one for task, one in failing.items() if _can_wait(task)]
            + self.forecaster.failures,
            faults=self._dispatcher.faults + self._reviews.faults,
        )

    def status(self) -> Json:
        return status_of(self.settings, survey(self.transport, self.database), self.report())

    def start(self, listener: socket.socket) -> None:
        self._serve(listener)
        self._spawn("intake", self._take_events, self._stop)
        self._spawn("dispatch", self._dispatch, self._stop)
        self._spawn("trim", self._trim, self._stop, _CHORE_SECONDS)
        self._spawn("database probe", self.database.probe, self._stop, _CHORE_SECONDS)
        self._spawn(
            "database watchdog", self.database.drop_hung_connections, self._stop, _CHORE_SECONDS
        )
        self._spawn("queue probe", self.transport.probe_queues, self._stop, _CHORE_SECONDS)
        self._spawn("ledgers", self._catch_up_ledgers, self._stop, _CHORE_SECONDS)
        self._spawn("forecasts", self.forecaster.catch_up, self._stop, _POLL_SECONDS)
        self._spawn("announce", self._announce, self._stopped)
        self._spawn("deliver addresses", self._keep_addresses, self._stop, _ADDRESS_SECONDS)
        for courier in self._couriers:
            step = partial(self._deliver, courier)
            self._spawn(f"deliver to {courier.label.name}", step, self._stopped)
        self._spawn("heartbeat", self._heartbeat, self._stopped, BEAT_SECONDS)
        self._timer = weekly.start_timer(self.settings, self._weekly_tick)
        log.info(
            "daemon ready",
            redis=self.settings.redis,
            database=self.database.name,
            http_url=self.http_url,
        )

    def _serve(self, listener: socket.socket) -> None:
        settings = self.settings
        self.http_url = url_of(listener)
        if settings.port not in (0, listener.getsockname()[1]):
            log.warning("default port taken", port=settings.port, http_url=self.http_url)
        parts = settings, self.database, self.replanner, self.metrics
        backend = Backend(*parts, self.wake, self.status, self.forecaster)
        self._http = Server(backend, listener)
        self._http.start()

    def stop(self, now: Callable[[], bool] = lambda: False) -> None:
        """Take no more work, and let replans in flight commit. What is cut off stays pending."""
        self._stop.set()
        self.wake()
        self._timer.shutdown(wait=False)
        budget = max(self.settings.event_seconds, self.settings.replan_seconds)
        deadline = time.monotonic() + budget + _COMMIT_SECONDS
        self._http.stop()
        while self._dispatcher.busy and not now() and time.monotonic() < deadline:
            time.sleep(0.02)
        self._stopped.set()
        # A service that has gone silent must not hold up the exit.
        cleanup = threading.Thread(target=self._deregister, daemon=True)
        cleanup.start()
        deadline = time.monotonic() + (0 if now() else 0.3)
        for courier in self._couriers:  # a message that is cut off is sent again
            courier.idle.wait(deadline - time.monotonic())
        cleanup.join(max(0, deadline - time.monotonic()))
        log.info("daemon stopped")

    def _deregister(self) -> None:
        self._retrier.attempt("announce", self._announcer.finish)
        with suppress(RedisError):
            self._roster.leave()

    def _spawn(
        self, task: str, step: Callable[[], object], until: threading.Event, interval: float = 0
    ) -> None:
        repeat = partial(self._retrier.repeat, task, step, until, interval)
        threading.Thread(target=repeat, name=task, daemon=True).start()

    def _take_events(self) -> None:
        if rows := intake.record_arrivals(self._streams, self.database):
            self._work_waits.set()
            self.metrics.count_outcomes(rows)

    def _dispatch(self) -> None:
        self._work_waits.clear()
        self._dispatcher.launch_due()
        self._reviews.launch_due()
        self._work_waits.wait(_POLL_SECONDS)

    def _announce(self) -> None:
        self._news_waits.clear()
        if not self._announcer.send():
            self._news_waits.wait(_POLL_SECONDS)

    def _deliver(self, courier: Courier) -> None:
        news_waits = self._couriers[courier]
        news_waits.clear()
        if not courier.step():
            news_waits.wait(_POLL_SECONDS)

    def _keep_addresses(self) -> None:
        _register(self.database, [courier.label for courier in self._couriers])

    def _trim(self) -> None:
        self._streams.trim()
        intake.record_losses(self._streams, self.database)

    def _catch_up_ledgers(self) -> None:
        """In short turns, between replans, until every version of an older release is in them."""
        with self.database.read() as session:
            behind = ledger_backfill.plans_behind(session)
        if not behind:
            self._stop.wait(_LEDGER_REST_SECONDS)
        elif not self._dispatcher.busy:
            ledger_backfill.take_turn(self.database, behind, _CHORE_SECONDS / 2)

    def _heartbeat(self) -> None:
        identity = {"host": socket.gethostname(), "pid": os.getpid(), "http_url": self.http_url}
        report = self.report()
        # If this heartbeat arrives, the last one's failure is over.
        own = self._retrier.failures().get("heartbeat")
        report = replace(report, failures=[one for one in report.failures if one is not own])
        self._roster.beat(identity | report.to_json())
        self._dispatcher.renew_leases()
        self._reviews.renew_leases()

    def _weekly_tick(self) -> None:
        def request() -> None:
            if weekly.request_due_replans(self.database, self.settings, datetime.now(UTC)):
                self.wake()

        self._retrier.attempt("weekly", request)


def _can_wait(task: str) -> bool:
    return task.startswith(_TASKS_THAT_CAN_WAIT)


def _register(database: Database, addresses: Collection[Label]) -> None:
    with database.write() as session:
        deliveries.register(session, addresses)


def run(settings: Settings) -> None:
    """Serve until asked to stop."""
    stop = StopSignals()
    listener = listen(settings)
    channels = open_channels(settings, url_of(listener))
    database = _wait_for_database(settings, channels, stop)
    if database is None:
        return
    daemon = Daemon(settings, database, channels)
    daemon.start(listener)
    gc.freeze()  # or each full collection would pause a page or a replan to walk the libraries
    while not stop.requested:
        stop.sleep(1)
    daemon.stop(now=lambda: stop.forced)


def _wait_for_database(
    settings: Settings, addresses: Collection[Label], stop: StopSignals
) -> Database | None:
    outages = OutageLog()
    while not stop.requested:
        try:
            with ExitStack() as on_failure:
                database = on_failure.enter_context(closing(open_database(settings)))
                database.require_fit()
                require_protection(settings, database)
                share_today(database, settings.today)
                # Before the announcer runs, so that a new address gets what is unannounced.
                _register(database, addresses)
                on_failure.pop_all()
                return database
        except ServiceError as error:
            outages.away(error.service, error.diagnosis, str(error))
            stop.sleep(1)
    return None
