"""The names of all that Tieback keeps in Redis, and the heartbeats of its processes."""

import json
import threading
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any, Literal

from redis import Redis, exceptions
from rq import Queue

from models.fields import Json
from workers.rq_internals import sample_keys

# A process says that it is alive this often, and counts as dead after this long without a word.
BEAT_SECONDS = 0.5
ALIVE_SECONDS = 3.0

Role = Literal["daemons", "workers", "failing-workers"]


class Priority(StrEnum):
    """The job queues. A worker serves `full` and `forecasts` apart, at low shares of the CPU."""

    EVENTS = "events"
    WHAT_IF = "what-if"
    FULL = "full"
    FORECASTS = "forecasts"


@dataclass(frozen=True)
class Transport:
    """A Redis client, with the names of one installation's keys and queues."""

    redis: Redis
    prefix: str = "tieback"
    hung: threading.Event = field(default_factory=threading.Event)  # the last heartbeat timed out

    def key(self, *parts: str) -> str:
        return ":".join((self.prefix, *parts))

    def queue(self, priority: Priority) -> Queue:
        return Queue(f"{self.prefix}-{priority}", connection=self.redis, serializer="json")

    def roster(self, role: Role) -> "Roster":
        return Roster(self, self.key("alive", role))

    def require_answering(self) -> None:
        """Fail at once, where a call would only wait for its timeout as the heartbeat did."""
        if self.hung.is_set():
            raise exceptions.TimeoutError("the last heartbeat timed out")

    def probe_writes(self) -> None:
        """Raise RedisError if the server takes no writes."""
        self.redis.set(self.key("probe"), 1, px=1000)

    def probe_queues(self) -> None:
        """Raise RedisError if this user may not write the keys of jobs. None of these exists."""
        self.redis.delete(self.key("replies", "probe"), *sample_keys(f"{self.prefix}-probe"))


class Roster:
    """The live processes of one role: a sorted set of heartbeats, by the server's clock.

    RQ's own list of workers takes minutes to notice a death.
    """

    def __init__(self, transport: Transport, key: str) -> None:
        self._transport, self._redis, self._key = transport, transport.redis, key
        self._own: set[str] = set()  # what this process may have in the set

    def beat(self, member: Json) -> None:
        """Say that this process is alive. `member` replaces what it said before."""
        text = json.dumps(member)
        self._own.add(text)
        try:
            now = self._now()
            with self._redis.pipeline() as steps:
                steps.zrem(self._key, *self._own)
                steps.zadd(self._key, {text: now})
                steps.zremrangebyscore(self._key, "-inf", now - ALIVE_SECONDS)
                steps.execute()
        except exceptions.TimeoutError:
            self._transport.hung.set()
            raise
        except exceptions.RedisError:
            self._transport.hung.clear()
            raise
        self._transport.hung.clear()
        self._own = {text}

    def leave(self) -> None:
        if self._own:
            self._redis.zrem(self._key, *self._own)
            self._own = set()

    def alive(self) -> list[Json]:
        """Those heard from lately, the most recent first."""
        self._transport.require_answering()
        members: Any = self._redis.zrevrangebyscore(self._key, "+inf", self._now() - ALIVE_SECONDS)
        return [json.loads(member) for member in members]

    def _now(self) -> float:
        seconds, microseconds = self._redis.time()
        return float(seconds + microseconds / 1e6)
