"""The chance that a well is done by each day."""

from collections.abc import Iterator
from datetime import date

from markupsafe import Markup

from daemon.chart.markup import line, tag, width_of
from models.days import short_day
from models.forecast import WellForecast, percent

_WIDTH, _HEIGHT = 420, 230
_LEFT, _RIGHT, _TOP, _BOTTOM = 40, 12, 24, 26


def as_svg(well: WellForecast, today: date) -> Markup:
    """With its due day, if that lies near."""
    points = [(day.toordinal(), chance) for day, chance in well.curve]
    first, last = points[0][0] - 1, points[-1][0] + 1
    due = well.due.toordinal() if well.due else None
    if due and first - (last - first) <= due <= last + (last - first):
        first, last = min(first, due - 1), max(last, due + 1)

    def x(day: int) -> float:
        return _LEFT + (day - first) / (last - first) * (_WIDTH - _LEFT - _RIGHT)

    parts = list(_axes(first, last, today))
    path = " ".join(f"{x(day):.1f},{_y(p):.1f}" for day, p in [(points[0][0] - 1, 0.0), *points])
    parts.append(tag("polyline", "course", points=path))
    if well.due and due and first <= due <= last:
        parts.append(line("horizon", x(due), _TOP - 4, x(due), _y(0)))
        words = f"due {short_day(well.due, today)}: {percent(well.on_time)}"
        parts.append(_centred("strong", words, x(due), _TOP - 9))
    for name, day in (("P10", well.p10), ("P50", well.p50), ("P90", well.p90)):
        at = x(day.toordinal()), _y(dict(well.curve)[day])
        words = f"{name} {short_day(day, today)}"
        fits_right = at[0] + 8 + width_of(words) <= _WIDTH
        place = (at[0] + 8, at[1] + 12) if fits_right else (at[0] - 8 - width_of(words), at[1] - 5)
        parts.append(tag("circle", "movable", cx=at[0], cy=at[1], r=3.5))
        parts.append(tag("text", "", words, x=place[0], y=place[1]))
    box = f"0 0 {_WIDTH} {_HEIGHT}"
    return tag("svg", "gantt curve", *parts, viewBox=box, role="img", aria_label=well.words())


def _y(chance: float) -> float:
    return _TOP + (1 - chance) * (_HEIGHT - _TOP - _BOTTOM)


def _axes(first: int, last: int, today: date) -> Iterator[Markup]:
    for chance in (0.0, 0.5, 1.0):
        yield line("month", _LEFT, _y(chance), _WIDTH - _RIGHT, _y(chance))
        words = f"{chance:.0%}"
        yield tag("text", "faint", words, x=_LEFT - 6 - width_of(words), y=_y(chance) + 4)
    for day, x in ((first, _LEFT), (last, _WIDTH - _RIGHT)):
        yield _centred("faint", short_day(date.fromordinal(day), today), x, _HEIGHT - 6)


def _centred(classes: str, words: str, x: float, y: float) -> Markup:
    width = width_of(words)
    return tag("text", classes, words, x=min(max(x - width / 2, 0.0), _WIDTH - width), y=y)
