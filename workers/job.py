"""The RQ job: one search. It takes and gives JSON, and touches no database."""

import structlog
from pydantic import BaseModel
from rq import get_current_job

from models.errors import InputError
from models.fields import Json
from workers import methods
from workers.search import Effort, Result

_REPLY_SECONDS = 120  # a reply that nobody waits for any more is dropped after this

log = structlog.get_logger()


class Order(BaseModel):
    kind: str
    method: str
    group: str
    problem: Json
    effort: Effort
    reply_to: str
    log_context: Json


class Reply(BaseModel):
    group: str
    method: str
    result: Result


def search(document: Json) -> None:
    """The reply goes to a list of the daemon's, which can then wait for many jobs at once."""
    order = Order.model_validate(document)
    with structlog.contextvars.bound_contextvars(**order.log_context, group=order.group):
        reply = _solve(order)
        log.debug("searched", seconds=reply.result.seconds, iterations=reply.result.iterations)
    job = get_current_job()
    assert job is not None
    with job.connection.pipeline() as steps:
        steps.rpush(order.reply_to, reply.model_dump_json())
        steps.expire(order.reply_to, _REPLY_SECONDS)
        steps.execute()


def _solve(order: Order) -> Reply:
    method = order.method
    try:
        methods.require_method(method, order.kind)
        result = methods.solve(order.kind, method, order.problem, order.effort)
    except InputError as refusal:
        # One setting serves every plan, and the default method covers every rule.
        log.warning("method refused the plan", method=method, reason=str(refusal))
        method = methods.DEFAULT
        result = methods.solve(order.kind, method, order.problem, order.effort)
    return Reply(group=order.group, method=method, result=result)
