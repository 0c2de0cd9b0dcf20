"""The RQ job that forecasts one plan. Importing it loads no kernel, so that the daemon can."""

import json
import zlib
from datetime import date

from pydantic import BaseModel, ConfigDict
from rq import get_current_job

from models.days import Horizon
from models.errors import InputError
from models.plan import Plan
from models.registry import parse_plan

_REPLY_SECONDS = 120  # a reply that nobody waits for any more is dropped after this


class _Message(BaseModel):
    model_config = ConfigDict(ser_json_bytes="base64", val_json_bytes="base64", frozen=True)


class ForecastInput(_Message):
    """The plans are packed as the store has them, so the daemon parses none."""

    plan: bytes
    linked: list[bytes]
    version: int | None = None
    as_of: date
    horizon_days: int
    samples: int | None = None
    seed: int = 0


class ForecastReply(_Message):
    """A packed forecast, or why the plan has none."""

    forecast: bytes = b""
    refusal: str | None = None


def run(document: str, reply_to: str) -> None:
    from workers.risk.forecast import forecast

    asked = ForecastInput.model_validate_json(document)
    try:
        found = forecast(
            _unpacked(asked.plan),
            Horizon(asked.as_of, asked.horizon_days),
            linked={plan.name: plan for plan in map(_unpacked, asked.linked)},
            samples=asked.samples,
            seed=asked.seed,
        )
        reply = ForecastReply(forecast=found.model_copy(update={"version": asked.version}).pack())
    except InputError as refusal:
        reply = ForecastReply(refusal=str(refusal))
    job = get_current_job()
    assert job is not None
    with job.connection.pipeline() as steps:
        steps.rpush(reply_to, reply.model_dump_json())
        steps.expire(reply_to, _REPLY_SECONDS)
        steps.execute()


def _unpacked(document: bytes) -> Plan:
    return parse_plan(json.loads(zlib.decompress(document)))
