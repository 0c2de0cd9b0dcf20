"""Prometheus metrics, and the log line for each event's outcome."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import UTC, datetime
from typing import Any

import structlog
from prometheus_client import CollectorRegistry, Counter, Histogram, ProcessCollector
from prometheus_client.core import GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from daemon.retry import Failure
from daemon.survey import SelfReport, StoreState, survey
from models.events.outcomes import Outcome
from models.fields import Json
from models.store.database import Database
from models.store.deliveries import Standing
from models.store.faults import FaultKind
from models.store.tables import EventRow
from workers.transport import Transport

_SECONDS = (0.1, 0.25, 0.5, 1, 1.5, 2, 3, 5, 10, 15, 30, 60, 300)

log = structlog.get_logger()


class Metrics:
    """The Prometheus registry: this daemon's counters, and gauges read at each scrape."""

    def __init__(
        self,
        database: Database,
        transport: Transport,
        report: Callable[[], SelfReport] = SelfReport,
    ) -> None:
        self.registry = registry = CollectorRegistry()
        self.events = Counter("tieback_events", "Events by outcome", ["outcome"], registry=registry)
        self.versions = Counter(
            "tieback_versions", "Replanned versions", ["degraded"], registry=registry
        )
        self.event_lag = Histogram(
            "tieback_event_lag_seconds",
            "From an event's arrival to its outcome",
            buckets=_SECONDS,
            registry=registry,
        )
        self.replan_seconds = Histogram(
            "tieback_replan_seconds", "From batch to commit", buckets=_SECONDS, registry=registry
        )
        # A series must stand at zero first, or an alert on its increase misses the first one.
        for outcome in set(Outcome) - {Outcome.PENDING}:
            self.events.labels(outcome=outcome.value)
        for degraded in ("true", "false"):
            self.versions.labels(degraded=degraded)
        ProcessCollector(registry=registry)
        registry.register(_Gauges(database, transport, report))

    def count_outcomes(self, rows: Sequence[EventRow], *, logged: bool = False) -> None:
        """Count the events among these that have an outcome, and log them if nobody has."""
        for row in rows:
            if row.outcome == Outcome.PENDING:
                continue
            self.events.labels(outcome=str(row.outcome)).inc()
            self.event_lag.observe((datetime.now(UTC) - row.received_at).total_seconds())
            if logged:
                continue
            (log.warning if row.outcome == Outcome.REJECTED else log.info)(
                f"event {row.outcome}",
                plan=row.plan,
                event_id=row.id,
                version=row.version,
                type=row.type,
                author=row.author,
                reason=row.reason,
            )


class _Gauges(Collector):
    def __init__(
        self, database: Database, transport: Transport, report: Callable[[], SelfReport]
    ) -> None:
        self._database, self._transport, self._report = database, transport, report

    def collect(self) -> Iterator[Metric]:
        found, own = survey(self._transport, self._database), self._report()
        if found.store:
            yield from _of_plans(found.store)
            yield from _of_deliveries(found.store)
        if redis := found.redis:
            yield GaugeMetricFamily("tieback_workers", "Workers alive", len(redis.workers))
            backlog = redis.unrecorded
            yield GaugeMetricFamily("tieback_stream_backlog", "Entries not yet in SQL", backlog)
        errors = [Failure.of(error) for error in (found.store_error, found.redis_error) if error]
        failing = {failure.service for failure in (*errors, *own.failures)}
        up = {(service,): service not in failing for service in ("database", "redis")}
        yield _gauge("tieback_service_up", "Whether a service can be used", ["service"], up)
        causes = {(f.service, *f.diagnosis): 1 for f in (*errors, *own.failures, *own.warnings)}
        yield _gauge("tieback_failure", "What fails, and why", ["what", "cause", "cure"], causes)
        yield _of_faults(found.store, own)


def _of_plans(store: StoreState) -> Iterator[Metric]:
    oldest = store.oldest_pending
    age = (datetime.now(UTC) - oldest).total_seconds() if oldest else 0
    yield GaugeMetricFamily("tieback_oldest_event_seconds", "The longest wait now", age)
    gauges: dict[str, tuple[str, Callable[[Json], float]]] = {
        "version": ("The newest version", lambda plan: plan["version"]),
        "score": ("The newest total", lambda plan: plan["score"]["total"]),
        "breach_days": ("The newest breach", lambda plan: plan["score"]["breach"]),
        "degraded": ("Whether a search is owed", lambda plan: plan["search_owed"]),
        "backlog": ("Events waiting", lambda plan: plan["backlog"]),
    }
    for key, (words, value_of) in gauges.items():
        values = {(plan["name"],): value_of(plan) for plan in store.plans}
        yield _gauge(f"tieback_plan_{key}", words, ["plan"], values)


def _of_deliveries(store: StoreState) -> Iterator[Metric]:
    now = datetime.now(UTC)
    gauges: dict[str, tuple[str, Callable[[Standing], float]]] = {
        "up": ("Whether the last attempt worked", lambda one: not one.failure),
        "backlog": ("Announcements waiting", lambda one: one.waiting),
        "oldest_seconds": (
            "The longest wait now",
            lambda one: (now - (one.oldest or now)).total_seconds(),
        ),
    }
    for key, (words, value_of) in gauges.items():
        values = {(one.name,): value_of(one) for one in store.addresses if not one.removed_at}
        yield _gauge(f"tieback_delivery_{key}", words, ["address"], values)


def _of_faults(store: StoreState | None, own: SelfReport) -> Metric:
    faults = {*(store.faults if store else ()), *own.faults}
    counts = {(kind.value, ""): 0 for kind in FaultKind}  # so that the metric is always there
    for key in ((fault.kind.value, fault.plan or "") for fault in faults):
        counts[key] = counts.get(key, 0) + 1
    return _gauge("tieback_faults", "Faults that `tieback status` lists", ["kind", "plan"], counts)


def _gauge(name: str, words: str, labels: list[str], values: Mapping[Any, float]) -> Metric:
    family = GaugeMetricFamily(name, words, labels=labels)
    for key, value in values.items():
        family.add_metric(key, value)
    return family
