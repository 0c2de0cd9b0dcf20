"""What Tieback needs of Apprise beyond its documented interface."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from apprise.plugins.base import _delivery_tracker


@dataclass
class Trace:
    """What a service's `notify` knows and does not return."""

    reached: set[Any] = field(default_factory=set)  # the recipients that another call skips
    log: list[str] = field(default_factory=list)  # it may hold secrets


_current: ContextVar[Trace | None] = ContextVar("trace", default=None)


class _Collector(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        if trace := _current.get():
            trace.log.append(record.getMessage())


@cache
def _collect_log() -> None:
    logger = logging.getLogger("apprise")
    logger.addHandler(_Collector())
    logger.setLevel(logging.DEBUG)  # the level at which it gives the reason for a failure


@contextmanager
def traced() -> Iterator[Trace]:
    """For the calls that send one message, on one thread."""
    _collect_log()
    trace = Trace()
    own, theirs = _current.set(trace), _delivery_tracker.set(trace.reached)
    try:
        yield trace
    finally:
        _current.reset(own)
        _delivery_tracker.reset(theirs)
