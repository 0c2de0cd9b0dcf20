"""Day arithmetic. The rules count days as ordinals, and an `end` is the first day after a span."""

from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

from models import limits
from models.errors import InputError
from models.plan import Outage

DEFAULT_HORIZON_DAYS = 90
NEVER = 10**9

_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_LAST = limits.LAST_DAY.toordinal()


def first_day(day: date | None) -> int:
    """The ordinal of a `from`, `start` or `release`; long ago if there is none."""
    return day.toordinal() if day else 0


def day_after(day: date | None) -> int:
    """The ordinal just past an `until`, `end`, `due` or `deadline`; never if there is none."""
    return day.toordinal() + 1 if day else NEVER


def to_date(day: int) -> date:
    if day > _LAST:
        raise InputError(f"the schedule would run past {limits.LAST_DAY}; shorten the work")
    return date.fromordinal(day)


def last_day(end: int) -> date:
    return to_date(end - 1)


def count_days(days: float) -> str:
    return "1 day" if days == 1 else f"{days:g} days"


def short_day(day: date, today: date) -> str:
    """As people say it: 14 May, with the year only if it is another."""
    return f"{day.day} {_MONTHS[day.month - 1]}" + (
        f" {day.year}" if day.year != today.year else ""
    )


@dataclass(frozen=True)
class Horizon:
    """The days that a replan may change: from `start` up to, not including, `end`."""

    as_of: date
    days: int = DEFAULT_HORIZON_DAYS

    @property
    def start(self) -> int:
        return self.as_of.toordinal()

    @property
    def end(self) -> int:
        return self.start + self.days


class Calendar:
    """The days on which one vessel works."""

    def __init__(self, outages: Iterable[Outage]) -> None:
        self.outages: list[tuple[int, int]] = []
        for start, end in sorted((first_day(o.from_), day_after(o.until)) for o in outages):
            if self.outages and start <= self.outages[-1][1]:
                self.outages[-1] = (self.outages[-1][0], max(end, self.outages[-1][1]))
            else:
                self.outages.append((start, end))
        self._ends = [end for _, end in self.outages]

    def next_working_day(self, day: int) -> int:
        """This day, or the first after the outage that covers it."""
        return self.work(day, 1) - 1

    def work(self, start: int, days: int) -> int:
        """The end of so many days of work, which pauses during outages."""
        for index in range(bisect_right(self._ends, start), len(self.outages)):
            down, up = self.outages[index]
            if days == 0 or start + days <= down:
                break
            days -= max(0, down - start)
            start = up
        return start + days

    def start_of(self, end: int, days: int) -> int:
        """The last start from which so many days of work are over by this end."""
        for down, up in reversed(self.outages):
            if days == 0 or end - days >= up:
                break
            if down < end:
                days -= max(0, end - up)
                end = down
        return end - days

    def is_down(self, day: int) -> bool:
        return self.next_working_day(day) > day

    def working_days(self, start: int, end: int) -> int:
        if end <= start:
            return 0
        lost = sum(max(0, min(end, up) - max(start, down)) for down, up in self.outages)
        return end - start - lost
