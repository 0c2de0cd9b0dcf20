"""All that Tieback relies on in RQ beyond its documented interface."""

import logging

from redis import exceptions as redis_errors
from rq import Queue, Worker
from rq.job import Job

from workers.processes import die_with


class ForkingWorker(Worker):
    """RQ's forking worker, changed to leave no orphan, reconnect quickly and exit at once."""

    max_connection_wait_time = 1.0

    def main_work_horse(self, job: Job, queue: Queue) -> None:
        assert self.pid
        die_with(self.pid)
        super().main_work_horse(job, queue)

    def subscribe(self) -> None:
        """Tieback sends no commands, and RQ's listening thread can stall an exit for a minute."""


def is_reconnect_message(record: logging.LogRecord) -> bool:
    """Whether RQ logs a lost server, which it does at every retry."""
    if not record.name.startswith("rq."):
        return False
    error = record.exc_info[1] if record.exc_info else None
    away = isinstance(error, redis_errors.ConnectionError | redis_errors.TimeoutError)
    return away or "could not connect to Redis" in str(record.msg)
