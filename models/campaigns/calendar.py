"""When one vessel can work and sail."""

from bisect import bisect_right
from collections.abc import Sequence

from models.days import Calendar

Stretch = tuple[int, int]  # a first day, and the first day after


class WorkCalendar(Calendar):
    """`pauses` suspend work and travel. No activity overlaps a `stop`, but travel may.

    Each list is sorted, and its stretches lie apart.
    """

    def __init__(self, pauses: Sequence[Stretch], stops: Sequence[Stretch] = ()) -> None:
        self.outages = list(pauses)
        self._ends = [end for _, end in pauses]
        self.stops = list(stops)
        self._stop_ends = [end for _, end in stops]

    def stop_within(self, start: int, end: int) -> Stretch | None:
        index = bisect_right(self._stop_ends, start)
        return self.stops[index] if index < len(self.stops) and self.stops[index][0] < end else None

    def start_to_reach(self, end: int, days: int) -> int:
        """The first start from which so many days of work end no sooner than `end`."""
        day = self.work(end - 1, 1)
        for down, up in reversed(self.outages[: bisect_right(self._ends, day - 1)]):
            if day - up >= days:
                break
            day, days = down, days - (day - up)
        return day - days

    def fit(self, ready: int, days: int) -> Stretch:
        """The start and the end of so many days of work, as early as they can be."""
        if not self.outages and not self.stops:
            return ready, ready + days
        while True:
            start = self.next_working_day(ready)
            end = self.work(start, days)
            if not (stop := self.stop_within(start, end)):
                return start, end
            ready = stop[1]
