"""Slows failed logins. A valid token never waits, so nobody can lock another out."""

import asyncio
import time
from collections import Counter

import structlog
from fastapi import HTTPException

_SECONDS_FOR_EACH_FAILURE = 0.1
_LONGEST_SECONDS = 5.0
_FORGOTTEN_AFTER_SECONDS = 600
_MOST_WAITING = 16  # from one address
_MOST_ADDRESSES = 10_000

log = structlog.get_logger()


class Throttle:
    """Failures by address. It lives on the event loop, where a wait takes no thread."""

    def __init__(self) -> None:
        self._failures: dict[str, tuple[int, float]] = {}  # count and last time; the oldest first
        self._waiting: Counter[str] = Counter()

    def count_failure(self, address: str, now: float) -> float:
        """Returns the seconds for which its answer is held back."""
        count, last = self._failures.pop(address, (0, now))
        count = 1 if now - last > _FORGOTTEN_AFTER_SECONDS else count + 1
        self._failures[address] = count, now
        if len(self._failures) > _MOST_ADDRESSES:
            del self._failures[next(iter(self._failures))]
        if count.bit_count() == 1:  # the 1st, 2nd, 4th and so on, so that a flood fills no disk
            log.warning("login failed", address=address, failures=count)
        return min(count * _SECONDS_FOR_EACH_FAILURE, _LONGEST_SECONDS)

    async def hold_back(self, address: str) -> None:
        """Wait out a failure, or raise 429 if many from this address are waiting already."""
        seconds = self.count_failure(address, time.monotonic())
        if self._waiting[address] >= _MOST_WAITING:
            retry = {"Retry-After": f"{_LONGEST_SECONDS:.0f}"}
            raise HTTPException(429, "too many wrong tokens came from this address", retry)
        self._waiting[address] += 1
        try:
            await asyncio.sleep(seconds)
        finally:
            self._waiting -= Counter([address])
