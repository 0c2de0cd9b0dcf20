"""The Redis connection, and the names of all that Tieback keeps there."""

import json
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

from redis import Redis
from redis.backoff import NoBackoff
from redis.retry import Retry
from rq import Queue

from models.errors import InputError
from models.fields import Json

# A process says that it is alive this often, and counts as dead after this long without a word.
BEAT_SECONDS = 0.5
ALIVE_SECONDS = 3.0


class Priority(StrEnum):
    """The job queues. Each worker serves `full` beside the others, at a low share of the CPU."""

    EVENTS = "events"
    WHAT_IF = "what-if"
    FULL = "full"


def connect(url: str) -> Redis:
    try:
        # One retry replaces a connection that a restart has closed. Longer waits are the caller's.
        return Redis.from_url(
            url, protocol=2, socket_timeout=5, socket_connect_timeout=2, retry=Retry(NoBackoff(), 1)
        )
    except ValueError:
        raise InputError("redis_url: must look like redis://host:6379/0 or unix:///path") from None


@dataclass(frozen=True)
class Transport:
    """A Redis client, with the names of one installation's keys and queues."""

    redis: Redis
    prefix: str = "tieback"

    def key(self, *parts: str) -> str:
        return ":".join((self.prefix, *parts))

    def queue(self, priority: Priority) -> Queue:
        return Queue(f"{self.prefix}-{priority}", connection=self.redis, serializer="json")

    def roster(self, role: str) -> "Roster":
        return Roster(self.redis, self.key("alive", role))


@dataclass(frozen=True)
class Roster:
    """The live daemons or workers: a sorted set of heartbeats, by the server's clock.

    RQ's own list of workers takes minutes to notice a death.
    """

    redis: Redis
    key: str

    def beat(self, member: Json) -> None:
        now = self._now()
        with self.redis.pipeline() as steps:
            steps.zadd(self.key, {json.dumps(member): now})
            steps.zremrangebyscore(self.key, "-inf", now - ALIVE_SECONDS)
            steps.execute()

    def leave(self, member: Json) -> None:
        self.redis.zrem(self.key, json.dumps(member))

    def alive(self) -> list[Json]:
        """Those heard from lately, the most recent first."""
        members: Any = self.redis.zrevrangebyscore(self.key, "+inf", self._now() - ALIVE_SECONDS)
        return [json.loads(member) for member in members]

    def _now(self) -> float:
        seconds, microseconds = self.redis.time()
        return float(seconds + microseconds / 1e6)
