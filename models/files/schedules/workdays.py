"""Turns working time into calendar days. Offshore work has no weekends."""

import math
from bisect import bisect_left
from collections.abc import Collection, Iterable
from typing import Literal, NamedTuple

from models import limits

Unit = Literal["minutes", "hours", "days", "weeks", "months", "percent"]

_NOISE = 1e-6


class WorkWeek:
    """The days on which another tool's calendar works. Days are ordinals, and Monday is 0."""

    def __init__(
        self,
        weekdays: Collection[int],
        hours: float = 8,
        holidays: Iterable[int] = (),
        extra_days: Iterable[int] = (),
    ) -> None:
        self.weekdays = frozenset(weekdays or range(7))
        self.hours = hours  # of one working day
        self._holidays = sorted({day for day in holidays if (day - 1) % 7 in self.weekdays})
        self._extra = sorted({day for day in extra_days if (day - 1) % 7 not in self.weekdays})

    def count(self, start: int, end: int) -> int:
        """The working days from `start` up to, not including, `end`."""
        return self._before(end) - self._before(start)

    def span(self, day: int, working_days: int) -> int:
        """The calendar days that hold so many working days, from a day on or back from it."""
        sign, wanted = (1 if working_days > 0 else -1), abs(working_days)
        spans = range(7 * (wanted + len(self._holidays)) + 1)
        return sign * bisect_left(spans, wanted, key=lambda n: abs(self.count(day, day + sign * n)))

    def _before(self, day: int) -> int:
        weeks, rest = divmod(day - 1, 7)
        regular = weeks * len(self.weekdays) + sum(weekday < rest for weekday in self.weekdays)
        return regular - bisect_left(self._holidays, day) + bisect_left(self._extra, day)


class Duration(NamedTuple):
    """A duration or a lag as it was stated."""

    amount: float
    unit: Unit = "days"
    working: bool | None = None  # None if it does not say whether it skips days off

    def in_days(self, week: WorkWeek | None, hours: float) -> float:
        """Working days of the week, or calendar days if there is none. `hours` make one day."""
        days_a_week = len(week.weekdays) if week else 7
        days = {
            "minutes": 1 / hours / 60,
            "hours": 1 / hours,
            "weeks": days_a_week,
            "months": 30 if days_a_week == 7 else 4 * days_a_week,
        }
        return self.amount * days.get(self.unit, 1)


def calendar_days(days: float, week: WorkWeek | None, since: int | None) -> int:
    """Whole calendar days for so many of the week's, rounded up, from a day if that is known."""
    whole = math.ceil(max(-limits.AMOUNT, min(days, limits.AMOUNT)) - _NOISE)
    if week is None:
        return whole
    return math.ceil(whole * 7 / len(week.weekdays)) if since is None else week.span(since, whole)


def is_fraction(days: float) -> bool:
    return abs(days) < limits.AMOUNT and abs(days - round(days)) > _NOISE
