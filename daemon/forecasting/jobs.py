"""Sends forecasts to the workers, and waits for their replies."""

import math
import time
from collections.abc import Callable, Sequence
from typing import Any
from uuid import uuid4

from redis import RedisError
from rq.job import Job

from daemon.replanning.search_jobs import runner_of
from models.errors import InputError, UnavailableError
from workers.risk.job import ForecastInput, ForecastReply, run
from workers.transport import Priority, Transport

_POLL_SECONDS = 0.25
_SUSPICIONS = 3  # polls in a row; a job looks lost for an instant as a worker picks it up
_FAILURE_SECONDS = 86_400  # a failed job stays inspectable in RQ this long


class NoForecastError(UnavailableError):
    """No worker made the forecast."""


def forecast_with_workers(
    transport: Transport,
    inputs: Sequence[ForecastInput],
    patience: float,
    *,
    is_awaited: bool,
    give_up: Callable[[], bool] = lambda: False,
) -> list[bytes]:
    """The packed forecasts. Those that someone waits for go first. Raises NoForecastError."""
    queue, deadline = transport.queue(Priority.FORECASTS), time.monotonic() + patience
    try:
        if not transport.roster("workers").alive():
            raise NoForecastError("no worker is running to work out the forecast")
        jobs = [
            queue.enqueue(
                run,
                one.model_dump_json(),
                transport.key("replies", uuid4().hex),
                description="forecast",
                job_timeout=math.ceil(patience),
                ttl=math.ceil(patience),
                result_ttl=0,
                failure_ttl=_FAILURE_SECONDS,
                at_front=is_awaited,
            )
            for one in inputs
        ]
        try:
            return [_reply(transport, job, deadline, give_up) for job in jobs]
        except (NoForecastError, InputError):
            for job in jobs:
                queue.remove(job)
            raise
    except RedisError:
        raise NoForecastError("Redis is away, so no worker can work out the forecast") from None


def _reply(transport: Transport, job: Job, deadline: float, give_up: Callable[[], bool]) -> bytes:
    redis: Any = transport.redis
    reply_to, suspicions = job.args[1], 0
    while suspicions < _SUSPICIONS:
        if popped := redis.blpop([reply_to], timeout=_POLL_SECONDS):
            reply = ForecastReply.model_validate_json(popped[1])
            if reply.refusal:
                raise InputError(reply.refusal)
            return reply.forecast
        if time.monotonic() > deadline or give_up():
            raise NoForecastError("no worker finished the forecast in time; try again")
        alive = {name for worker in transport.roster("workers").alive() for name in worker["names"]}
        is_queued = alive and job.id in transport.queue(Priority.FORECASTS).get_job_ids()
        suspicions = 0 if is_queued or runner_of(job) in alive else suspicions + 1
    raise NoForecastError("the forecast was lost; the worker's log may say why")
