"""Turns starts and ends with a time of day into whole days."""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from itertools import pairwise

DAY = timedelta(1)


@dataclass(eq=False)
class Span:
    """One piece of work: its start and end as stated, and the last whole day that it gets."""

    start: datetime
    end: datetime
    last: date
    timed: bool  # both ends state a time of day

    @property
    def first(self) -> date:
        return self.start.date()

    @property
    def days(self) -> int:
        return (self.last - self.first).days + 1

    def count_around_the_clock(self) -> None:
        """From 06:00 to 06:00 ten days later is ten days. A fraction is rounded up."""
        self.last = self.first + DAY * max(0, math.ceil((self.end - self.start) / DAY) - 1)

    def hand_over_to(self, following: "Span") -> bool:
        """Give the last day to the work that starts on it, unless the times show an overlap."""
        overlaps = self.timed and following.timed and following.start < self.end
        if following.first != self.last or self.days < 2 or overlaps:
            return False
        self.last -= DAY
        return True


def neighbours(spans: Iterable[tuple[Hashable, Span]]) -> Iterator[tuple[Span, Span]]:
    """Each span with the next that has its key, such as its rig. A key of None has none."""
    by_key = defaultdict(list)
    for key, span in spans:
        if key is not None:
            by_key[key].append(span)
    for own in by_key.values():
        yield from pairwise(sorted(own, key=lambda span: (span.start, span.end)))


def meetings(spans: Iterable[tuple[Hashable, Span]]) -> list[tuple[Span, Span]]:
    """Each span with the last one of its key to start on its last day."""
    keyed = sorted(
        ((key, span) for key, span in spans if key is not None), key=lambda one: one[1].start
    )
    starting = {(key, span.first): span for key, span in keyed}
    return [(span, starting[key, span.last]) for key, span in keyed if (key, span.last) in starting]
