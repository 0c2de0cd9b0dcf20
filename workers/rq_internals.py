"""All that Tieback relies on in RQ beyond its documented interface."""

import logging

from redis import exceptions as redis_errors
from rq import Queue, Worker
from rq.job import Job

from workers.processes import die_with


class ForkingWorker(Worker):
    """RQ's forking worker, changed to leave no orphan, reconnect quickly and exit at once."""

    max_connection_wait_time = 1.0

    # With RQ's own timeouts, a worker would wait on a frozen primary for minutes.
    @property
    def dequeue_timeout(self) -> int:
        return 2

    @property
    def connection_timeout(self) -> int:
        return 5

    def main_work_horse(self, job: Job, queue: Queue) -> None:
        assert self.pid
        die_with(self.pid)
        super().main_work_horse(job, queue)

    def subscribe(self) -> None:
        """Tieback sends no commands, and RQ's listening thread can stall an exit for a minute."""


def worker_key(name: str) -> str:
    """The key that a worker writes once it has started."""
    return Worker.redis_worker_namespace_prefix + name


def sample_keys(name: str) -> list[str]:
    """A key of each sort that RQ writes."""
    return [worker_key(name), Job.key_for(name), Queue.redis_queue_namespace_prefix + name]


def is_reconnect_message(record: logging.LogRecord) -> bool:
    """Whether RQ logs a lost server, which it does at every retry."""
    if not record.name.startswith("rq."):
        return False
    error = record.exc_info[1] if record.exc_info else None
    away = isinstance(error, redis_errors.ConnectionError | redis_errors.TimeoutError)
    return away or "could not connect to Redis" in str(record.msg)
