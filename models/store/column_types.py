"""Column types that can be read even if damaged. SQLite keeps dates as text, which may be any."""

from collections.abc import Callable
from datetime import UTC, date, datetime
from typing import Any

from sqlalchemy import Date, Dialect, TypeDecorator
from sqlmodel import UTCDateTime

DAMAGED_DAY = date.min

_Reader = Callable[[Any], Any]


class Timestamp(UTCDateTime):
    """A moment that is no fact of a plan's. A damaged one reads as now, and so costs no row."""

    cache_ok = True

    def result_processor(self, dialect: Dialect, coltype: Any) -> _Reader | None:
        return _or_else(super().result_processor(dialect, coltype), lambda: datetime.now(UTC))


class DerivedDay(TypeDecorator[date]):
    """A day that can be worked out again. A damaged one reads as `DAMAGED_DAY`."""

    impl = Date
    cache_ok = True

    def result_processor(self, dialect: Dialect, coltype: Any) -> _Reader | None:
        return _or_else(super().result_processor(dialect, coltype), lambda: DAMAGED_DAY)


def _or_else(read: _Reader | None, substitute: Callable[[], object]) -> _Reader | None:
    if read is None:
        return None

    def read_or_substitute(value: object) -> object:
        try:
            return read(value)
        except (ValueError, TypeError):
            return substitute()

    return read_or_substitute
