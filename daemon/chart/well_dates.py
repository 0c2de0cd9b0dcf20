"""A well's date over its plan's versions, against its due date."""

from collections.abc import Iterator, Sequence
from datetime import date
from itertools import pairwise

from markupsafe import Markup

from daemon.chart.markup import line, tag, width_of
from daemon.chart.trend import PHONE_TEXT
from models.days import short_day

Point = tuple[int, date, date | None]  # a version, its as-of day and the well's date in it

_WIDTH, _HEIGHT, _TOP, _BOTTOM, _RIGHT = 560, 230, 24, 180, 12
_LINE = 12 * PHONE_TEXT
_MOST_DOTS = 60
_LEAST_DAYS = 6


def well_dates(points: Sequence[Point], due: date | None, today: date) -> Markup | None:
    """The points are the versions that changed the date, and then the version shown."""
    days = [done.toordinal() for _, _, done in points if done]
    if len(set(days)) < 2:
        return None
    # A due date that is far away would flatten the line, and the page states it anyway.
    reach = 3 * max(max(days) - min(days), _LEAST_DAYS)
    due = due if due and min(days) - reach <= due.toordinal() <= max(days) + reach else None
    days += [due.toordinal()] if due else []
    low, high = min(days), max(*days, min(days) + 2)
    ticks = {day: short_day(date.fromordinal(day), today) for day in (low, (low + high) // 2, high)}
    left = PHONE_TEXT * max(map(width_of, ticks.values())) + 16
    first, last = points[0][0], points[-1][0]

    def x(version: int) -> float:
        return left + (version - first) / (last - first + 0.5) * (_WIDTH - _RIGHT - left)

    def y(day: date) -> float:
        return _BOTTOM - (day.toordinal() - low) / (high - low) * (_BOTTOM - _TOP)

    def course() -> Iterator[str]:
        """A gap is a time without a date."""
        for (version, _, done), (until, _, then) in pairwise([*points, (0, today, None)]):
            if done:
                end = x(until) if until else _WIDTH - _RIGHT
                yield f"M{x(version):.1f} {y(done):.1f}H{end:.1f}" + (
                    f"V{y(then):.1f}" if then else ""
                )

    def elements() -> Iterator[Markup]:
        for day, words in ticks.items():
            level = y(date.fromordinal(day))
            yield line("week", left - 6, level, _WIDTH, level)
            yield tag("text", "faint", words, x=left - 10, y=level + 4, text_anchor="end")
        if due:
            yield line("horizon", left - 6, y(due), _WIDTH, y(due))
        yield tag("path", "course", d="".join(course()))
        for version, _, done in points if len(points) <= _MOST_DOTS else ():
            if done:
                title = tag("title", "", f"Version {version}: {short_day(done, today)}")
                yield tag("circle", "movable", title, cx=x(version), cy=y(done), r=4)
        yield from _axis([(x(version), version, as_of) for version, as_of, _ in points], today)

    label = "The well's date in each version" + (
        f", and its due date, {due}, dashed" if due else ""
    )
    view = f"0 0 {_WIDTH} {_HEIGHT}"
    return tag("svg", "gantt trend", *elements(), viewBox=view, role="img", aria_label=label)


def _axis(marks: Sequence[tuple[float, int, date]], today: date) -> Iterator[Markup]:
    """As many versions as have room, from the last, each above its as-of day."""
    free: float = _WIDTH
    for x, version, as_of in reversed(marks):
        lines = f"v{version}", short_day(as_of, today)
        half = PHONE_TEXT * max(map(width_of, lines)) / 2
        middle = min(x, _WIDTH - half)
        if middle + half <= free:
            free = middle - half - 10
            for row, words in enumerate(lines, 1):
                yield tag(
                    "text",
                    "faint",
                    words,
                    x=middle,
                    y=_BOTTOM + 4 + row * (_LINE + 2),
                    text_anchor="middle",
                )
