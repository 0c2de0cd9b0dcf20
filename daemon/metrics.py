"""Prometheus metrics, and the log line for each event's outcome."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import UTC, datetime

import structlog
from prometheus_client import CollectorRegistry, Counter, Histogram, ProcessCollector
from prometheus_client.core import GaugeMetricFamily, Metric
from prometheus_client.registry import Collector
from redis import RedisError

from daemon.messaging.streams import Streams
from models.errors import UnavailableError
from models.events.batch import Outcome
from models.store import inbox, versions
from models.store.database import Database
from models.store.tables import EventRow
from workers.transport import Transport

_SECONDS = (0.1, 0.25, 0.5, 1, 1.5, 2, 3, 5, 10, 15, 30, 60, 300)

log = structlog.get_logger()


class Metrics:
    """The Prometheus registry: this daemon's counters, and gauges read at each scrape."""

    def __init__(self, database: Database, transport: Transport) -> None:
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
        registry.register(_State(database, transport))

    def count_outcomes(self, rows: Sequence[EventRow]) -> None:
        """Count and log the events among these that have their outcome."""
        for row in rows:
            if row.outcome == Outcome.PENDING:
                continue
            self.events.labels(outcome=str(row.outcome)).inc()
            self.event_lag.observe((datetime.now(UTC) - row.received_at).total_seconds())
            (log.warning if row.outcome == Outcome.REJECTED else log.info)(
                f"event {row.outcome}",
                plan=row.plan,
                event_id=row.id,
                version=row.version,
                type=row.type,
                reason=row.reason,
            )


class _State(Collector):
    def __init__(self, database: Database, transport: Transport) -> None:
        self._database, self._transport = database, transport

    def collect(self) -> Iterator[Metric]:
        up = {"database": 0.0, "redis": 0.0}
        with suppress(UnavailableError):
            yield from self._of_database()
            up["database"] = 1
        with suppress(RedisError):
            workers = len(self._transport.roster("workers").alive())
            unrecorded = Streams(self._transport).unrecorded()
            yield GaugeMetricFamily("tieback_workers", "Workers alive", workers)
            yield GaugeMetricFamily("tieback_stream_backlog", "Entries not yet in SQL", unrecorded)
            up["redis"] = 1
        yield _gauge("tieback_service_up", "Whether a service answers", "service", up)

    def _of_database(self) -> list[Metric]:
        with self._database.read() as session:
            newest = versions.newest_versions(session)
            owed = versions.plans_owed_a_search(session)
            backlog, oldest = inbox.backlog(session), inbox.oldest_pending(session)
        age = (datetime.now(UTC) - oldest).total_seconds() if oldest else 0
        by_plan = {
            "version": ("The newest version", [v.number for v in newest]),
            "score": ("The newest total", [v.score["total"] for v in newest]),
            "breach_days": ("The newest breach", [v.score["breach"] for v in newest]),
            "degraded": ("Whether a search is owed", [v.plan in owed for v in newest]),
            "backlog": ("Events waiting", [backlog.get(v.plan, 0) for v in newest]),
        }
        names = [version.plan for version in newest]
        return [
            GaugeMetricFamily("tieback_oldest_event_seconds", "The longest wait now", age),
            *(
                _gauge(f"tieback_plan_{key}", words, "plan", dict(zip(names, values, strict=True)))
                for key, (words, values) in by_plan.items()
            ),
        ]


def _gauge(name: str, words: str, label: str, values: dict[str, float]) -> Metric:
    family = GaugeMetricFamily(name, words, labels=[label])
    for key, value in values.items():
        family.add_metric([key], value)
    return family
