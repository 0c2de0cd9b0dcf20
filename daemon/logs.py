"""Logging: JSON lines, or readable lines on a terminal. No line holds a URL's password."""

import logging
import sys

import structlog
from structlog.typing import EventDict, Processor, WrappedLogger

from models.redaction import redact
from workers.rq_internals import is_reconnect_message


def configure_logging(level: str) -> None:
    shared: list[Processor] = [
        structlog.contextvars.merge_contextvars,
        structlog.processors.add_log_level,
        structlog.processors.TimeStamper(fmt="iso"),
        structlog.processors.format_exc_info,
        _redact,
    ]
    structlog.configure(
        processors=[*shared, structlog.stdlib.ProcessorFormatter.wrap_for_formatter],
        wrapper_class=structlog.make_filtering_bound_logger(level),
        logger_factory=lambda: logging.getLogger("tieback"),
    )
    handler = logging.StreamHandler(sys.stderr)
    handler.addFilter(lambda record: not is_reconnect_message(record))  # Tieback logs that once
    handler.setFormatter(
        structlog.stdlib.ProcessorFormatter(
            foreign_pre_chain=shared,
            processors=[structlog.stdlib.ProcessorFormatter.remove_processors_meta, *_renderers()],
        )
    )
    logging.basicConfig(handlers=[handler], level=logging.WARNING, force=True)
    logging.getLogger("tieback").setLevel(logging.DEBUG)


def _renderers() -> list[Processor]:
    if sys.stderr.isatty():
        # Values are quoted, so that a user's text cannot send commands to the terminal.
        return [structlog.dev.ConsoleRenderer(repr_native_str=True)]
    return [_with_context, structlog.processors.JSONRenderer()]


def _with_context(logger: WrappedLogger, method: str, line: EventDict) -> EventDict:
    """`event` is the id of the event that a line is about, so structlog's own is renamed."""
    head = {"message": line.pop("event"), "event": line.pop("event_id", None)}
    return {**head, "plan": None, "version": None, **line}


def _redact(logger: WrappedLogger, method: str, line: EventDict) -> EventDict:
    return {key: redact(value) if isinstance(value, str) else value for key, value in line.items()}
