"""Which days a chart shows, and where each of them lies."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from math import inf
from typing import Literal

from markupsafe import Markup

from daemon.chart.markup import line, tag, width_of
from models.days import short_day
from models.timeline import Timeline

# `movable` reaches as far as a replan may change work, which for some kinds is past the horizon.
Zoom = Literal["month", "horizon", "movable", "all"]

AXIS_HEIGHT = 56
_WIDTH = 1160
_WIDEST = 4 * _WIDTH
_LEAST_DAY_PIXELS = 2.5
_DAYS_BEFORE, _DAYS_AFTER, _MONTH_DAYS = 7, 5, 35


@dataclass(frozen=True)
class Scale:
    """The days in view, and their width in pixels."""

    start: int
    end: int
    width: int

    def x(self, day: int) -> float:
        """Where a day begins. Days out of view lie on the edge."""
        return (min(max(day, self.start), self.end) - self.start) * self.day_pixels

    @property
    def day_pixels(self) -> float:
        return self.width / (self.end - self.start)

    def shows(self, start: int, end: int) -> bool:
        return start < self.end and end > self.start


def scale_of(timeline: Timeline, zoom: Zoom) -> Scale:
    start, end = _days_in_view(timeline, zoom)
    return Scale(start, end, int(min(max(_WIDTH, (end - start) * _LEAST_DAY_PIXELS), _WIDEST)))


def _days_in_view(timeline: Timeline, zoom: Zoom) -> tuple[int, int]:
    today = timeline.horizon.start
    slots = [slot for lane in timeline.lanes for slot in lane.slots]
    first = min((slot.spans[0].start for slot in slots), default=today)
    last = max((slot.end for slot in slots), default=timeline.horizon.end)
    first = min([first, *(span.start for span in timeline.off_vessel)])
    last = max([last, *(span.end for span in timeline.off_vessel)])
    if zoom == "all" or last <= today:
        return first - 2, last + _DAYS_AFTER
    # A plan that lies far ahead is shown from its first work.
    begin = first if first > today + _MONTH_DAYS else today
    if zoom == "month":
        return begin - _DAYS_BEFORE, begin + _MONTH_DAYS
    lanes = [lane for lane in timeline.lanes if lane.closes or zoom == "movable"]
    ends = [slot.end for lane in lanes for slot in lane.slots if slot.part != "tail"]
    ends += [span.end for span in timeline.off_vessel if zoom == "movable"]
    end = max(min(begin + timeline.horizon.days, last), begin + _MONTH_DAYS // 2, *ends)
    return begin - _DAYS_BEFORE, end + _DAYS_AFTER


def grid(scale: Scale, height: int) -> Iterator[Markup]:
    """Months, or years on a long chart; and Mondays, where there is room to number them."""
    days = [date.fromordinal(day) for day in range(scale.start, scale.end)]
    by_year = scale.day_pixels * 28 < width_of("Jan 2027 ")
    firsts = [day for day in days[1:] if day.day == 1 and (day.month == 1 or not by_year)]
    edges = [scale.x(day.toordinal()) for day in firsts]
    for day, left, right in zip(
        [days[0], *firsts], [0.0, *edges], [*edges, scale.width], strict=True
    ):
        name = f"{day:%Y}" if by_year else f"{day:%b %Y}"
        if left:
            yield line("month", left, 20, left, 36)
            yield line("month", left, AXIS_HEIGHT, left, height)
        if width_of(name) + 6 <= right - left:
            yield tag("text", "strong", name, x=left + 4, y=32)
    if scale.day_pixels * 7 < width_of("28") + 8:
        return
    for day in days:
        if day.weekday() == 0 and (x := scale.x(day.toordinal())) < scale.width - 18:
            yield line("week", x, 40, x, height)
            yield tag("text", "faint", str(day.day), x=x + 3, y=50)


def markers(scale: Scale, timeline: Timeline, height: int, today: date | None) -> Iterator[Markup]:
    """Today, the as-of day if that is another, and the horizon's end if the kind heeds it."""
    horizon, shown = timeline.horizon, today or timeline.horizon.as_of
    wanted = [
        (shown.toordinal(), "today", f"{'today' if today else 'as of'} {short_day(shown, shown)}")
    ]
    if shown != horizon.as_of:
        wanted.append((horizon.start, "horizon", f"as of {short_day(horizon.as_of, shown)}"))
    if any(lane.closes for lane in timeline.lanes):
        wanted.append((horizon.end, "horizon", "horizon ends"))
    in_view = [
        (scale.x(day), classes, words)
        for day, classes, words in wanted
        if scale.start < day < scale.end
    ]
    taken = [(x - 5, x + 5) for x, _, _ in in_view] + [(-inf, 0), (scale.width, inf)]
    for x, classes, words in in_view:
        yield tag("path", f"{classes} flag", d=f"M{x - 5:.1f} 5h10l-5 9z")
        # The line skips the axis, whose labels it would strike through.
        yield line(classes, x, AXIS_HEIGHT - 3, x, height)
        for left in (x + 8, x - 8 - width_of(words)):
            right = left + width_of(words)
            if all(right <= begin or end <= left for begin, end in taken):
                taken.append((left, right + 8))
                yield tag("text", "strong" if classes == "today" else "faint", words, x=left, y=13)
                break
