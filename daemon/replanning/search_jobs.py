"""Has the workers search a replan, one job for each group, and outlives any of them."""

import json
import math
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any
from uuid import uuid4

import structlog
from redis import RedisError
from rq.exceptions import InvalidJobOperation, NoSuchJobError
from rq.job import Job, JobStatus

from models.replanning.prepare import Replan
from workers.job import JobInput, Reply, search
from workers.method import Budget
from workers.transport import Priority, Transport

_POLL_SECONDS = 0.25
_SUSPICIONS = 3  # polls in a row; a job looks lost for an instant as a worker picks it up
_ATTEMPTS = 3
_LEAST_SHARE = 0.2  # of a ceiling, that is left for the search however large the plan
_OUTSIDE_SEARCH = 2.5  # times the repair: reading the plan, the repair, and storing the result
_KILL_AFTER_SECONDS = 30  # past its own time limit, for a job that ignores it
_FAILURE_SECONDS = 7 * 86_400  # a failed job stays inspectable in RQ this long

log = structlog.get_logger()


@dataclass(frozen=True)
class Request:
    """How a replan is to be searched, and how long to wait for the workers."""

    method: str
    budget: Budget  # its seconds are the budget of the whole replan
    priority: Priority
    patience: float  # how long to wait for all the replies
    spent: float = 0  # seconds, on the repair

    @property
    def seconds(self) -> float:
        """A ceiling includes what comes before and after the search."""
        seconds = self.budget.seconds or 0
        if not self.budget.stop_early:
            return seconds
        return max(_LEAST_SHARE * seconds, seconds - _OUTSIDE_SEARCH * self.spent)


def share_budget(sizes: Mapping[str, int], workers: int, total: float) -> dict[str, float]:
    """Seconds for each job, in the order to send them, so that all end within the budget."""
    loads: list[list[str]] = [[] for _ in range(workers)]
    for group in sorted(sizes, key=sizes.__getitem__, reverse=True):
        min(loads, key=lambda load: sum(sizes[g] for g in load)).append(group)
    timed = []
    for load in loads:
        start = 0.0
        for group in load:
            seconds = total * sizes[group] / sum(sizes[g] for g in load)
            timed.append((start, -sizes[group], group, seconds))
            start += seconds
    return {group: seconds for _, _, group, seconds in sorted(timed)}


def search_with_workers(
    transport: Transport, replan: Replan, request: Request, give_up: Callable[[], bool]
) -> dict[str, Reply]:
    """The replies that came in time, by group. A group with none was not searched."""
    jobs = _Jobs(transport, request)
    try:
        if workers := len(transport.roster("workers").alive()):
            jobs.send_all(replan, workers)
            jobs.collect(give_up)
    except RedisError as error:
        log.debug("search cut off", reason=str(error))
    return jobs.replies


@dataclass
class _Sent:
    job_input: JobInput
    job: Job
    attempts: int
    suspicions: int = 0


class _Jobs:
    def __init__(self, transport: Transport, request: Request) -> None:
        self._transport, self._request = transport, request
        self._queue = transport.queue(request.priority)
        # Each replan has a list of its own, so a reply to an earlier one is never read.
        self._reply_to = transport.key("replies", uuid4().hex)
        self._deadline = time.monotonic() + request.patience
        self._waiting: dict[str, _Sent] = {}
        self.replies: dict[str, Reply] = {}

    def send_all(self, replan: Replan, workers: int) -> None:
        draft, groups, budget = replan.draft, replan.scope.groups, self._request.budget
        problems = {
            group: draft.problem([group], move_cost=replan.move_cost, rivals=groups).model_dump(
                mode="json"
            )
            for group in groups
        }
        # A problem's length grows with its work, whatever its kind.
        sizes = {group: len(json.dumps(problem)) for group, problem in problems.items()}
        for group, seconds in share_budget(sizes, workers, self._request.seconds).items():
            job_input = JobInput(
                kind=draft.repaired.plan.kind,
                method=self._request.method,
                group=group,
                problem=problems[group],
                budget=budget.model_copy(update={"seconds": seconds}),
                reply_to=self._reply_to,
                log_context=structlog.contextvars.get_contextvars(),
            )
            self._send(job_input, attempts=1)

    def _send(self, job_input: JobInput, attempts: int) -> None:
        job = self._queue.enqueue(
            search,
            job_input.model_dump(mode="json"),
            description=f"search {job_input.group}",
            job_timeout=math.ceil(job_input.budget.seconds or 0) + _KILL_AFTER_SECONDS,
            ttl=math.ceil(self._request.patience) + 1,
            result_ttl=0,
            failure_ttl=_FAILURE_SECONDS,
        )
        self._waiting[job_input.group] = _Sent(job_input, job, attempts)

    def collect(self, give_up: Callable[[], bool]) -> None:
        redis: Any = self._transport.redis
        while self._waiting and time.monotonic() < self._deadline and not give_up():
            if popped := redis.blpop([self._reply_to], timeout=_POLL_SECONDS):
                reply = Reply.model_validate_json(popped[1])
                if self._waiting.pop(reply.group, None):
                    self.replies[reply.group] = reply
            elif not self._resend_lost():
                break
        for sent in self._waiting.values():
            self._queue.remove(sent.job)

    def _resend_lost(self) -> bool:
        """Returns whether any worker is left to wait for."""
        workers = self._transport.roster("workers").alive()
        alive = {name for worker in workers for name in worker["names"]}
        queued = set(self._queue.get_job_ids())
        for group, sent in list(self._waiting.items()):
            in_hand = sent.job.id in queued or runner_of(sent.job) in alive
            sent.suspicions = 0 if in_hand else sent.suspicions + 1
            if sent.suspicions < _SUSPICIONS:
                continue
            log.warning("job lost", group=group, job=sent.job.id, attempt=sent.attempts)
            if sent.attempts < _ATTEMPTS:
                self._send(sent.job_input, sent.attempts + 1)
            else:
                del self._waiting[group]
        return bool(workers)


def runner_of(job: Job) -> str | None:
    """The worker that says it is running the job."""
    with suppress(NoSuchJobError, InvalidJobOperation):
        job.refresh()  # type: ignore[no-untyped-call]
        if job.get_status(refresh=False) == JobStatus.STARTED:
            return job.worker_name
    return None
