"""The RQ job: one search. It takes and gives JSON, and touches no database."""

import structlog
from pydantic import BaseModel, ConfigDict, Field
from rq import get_current_job

from models.errors import InputError
from models.fields import Json
from workers import registry
from workers.method import Budget, Result

_REPLY_SECONDS = 120  # a reply that nobody waits for any more is dropped after this

log = structlog.get_logger()


class JobInput(BaseModel):
    """What a job is to search, how, and where its reply goes."""

    model_config = ConfigDict(validate_by_name=True, serialize_by_alias=True)

    kind: str
    method: str
    group: str
    problem: Json
    budget: Budget = Field(alias="effort")  # the key that queued jobs have
    reply_to: str
    log_context: Json


class Reply(BaseModel):
    """A job's result, with the method that really ran."""

    group: str
    method: str
    result: Result


def search(document: Json) -> None:
    """The reply goes to a list of the daemon's, which can then wait for many jobs at once."""
    job_input = JobInput.model_validate(document)
    with structlog.contextvars.bound_contextvars(**job_input.log_context, group=job_input.group):
        reply = _solve(job_input)
        log.debug("searched", seconds=reply.result.seconds, iterations=reply.result.iterations)
    job = get_current_job()
    assert job is not None
    with job.connection.pipeline() as steps:
        steps.rpush(job_input.reply_to, reply.model_dump_json())
        steps.expire(job_input.reply_to, _REPLY_SECONDS)
        steps.execute()


def _solve(job_input: JobInput) -> Reply:
    method = job_input.method
    try:
        registry.require_method(method, job_input.kind)
        result = registry.solve(job_input.kind, method, job_input.problem, job_input.budget)
    except InputError as refusal:
        # One setting serves every plan, and the default method covers every rule.
        log.warning("method refused the plan", method=method, reason=str(refusal))
        method = registry.DEFAULT
        result = registry.solve(job_input.kind, method, job_input.problem, job_input.budget)
    return Reply(group=job_input.group, method=method, result=result)
