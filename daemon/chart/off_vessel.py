"""Draws the lane of milestones, and of other work that needs no vessel."""

from collections.abc import Iterator

from markupsafe import Markup

from daemon.chart.lanes import PADDING, ROW_HEIGHT, bar
from daemon.chart.markup import fitting, tag, width_of
from daemon.chart.scale import Scale
from daemon.chart.shapes import shape
from daemon.chart.stacking import crowded, rows_of
from models.days import count_days, short_day, to_date
from models.files.schedules.names import task_name
from models.plan import Plan
from models.timeline import OffVesselSpan, Timeline

_LABEL_PIXELS, _RADIUS = 150, 7


class OffVesselLane:
    """Those in view, each in the first row that has room for it and a milestone's label."""

    def __init__(self, plan: Plan, timeline: Timeline, scale: Scale) -> None:
        self._scale, self._as_of = scale, timeline.horizon.as_of
        self._activities = {activity.id: activity for activity in plan.activities}
        self._spans = [
            s for s in timeline.off_vessel if scale.shows(s.start, max(s.end, s.start + 1))
        ]
        self._rows = rows_of(rooms := [self._room(span) for span in self._spans])
        self._unlabelled = {self._spans[index] for index in crowded(rooms, self._rows)}
        self.height = (max(self._rows) + 1) * ROW_HEIGHT + 2 * PADDING if self._rows else 0
        self.symbols = {_symbol(span) for span in self._spans}

    def bars(self, top: int) -> Iterator[Markup]:
        for span, row in zip(self._spans, self._rows, strict=True):
            y = top + PADDING + row * ROW_HEIGHT
            left, right = self._scale.x(span.start), self._scale.x(span.end)
            last = short_day(to_date(span.last_day), self._as_of)
            if span.end > span.start:
                label, x = fitting(right - left - 6, span.activity), left + 3.5
                first = short_day(to_date(span.start), self._as_of)
                lines = [span.activity, f"{first} to {last}, {count_days(span.end - span.start)}"]
            else:
                label, x = self._label(span)
                lines = [f"{span.activity}: milestone", last]
            lines.append(task_name(self._activities[span.activity].labels)[:300])
            labelled = label and span not in self._unlabelled
            text = tag("text", "", label, x=x, y=y + 14) if labelled else ""
            yield bar(lines, shape(_symbol(span), left, right, y), text, activity=span.activity)

    def _label(self, milestone: OffVesselSpan) -> tuple[str, float]:
        """To its right, or near the edge to its left."""
        label, x = fitting(_LABEL_PIXELS, milestone.activity), self._scale.x(milestone.start)
        fits = x + _RADIUS + 2 + width_of(label) <= self._scale.width
        return label, x + _RADIUS + 2 if fits else x - _RADIUS - 2 - width_of(label)

    def _room(self, span: OffVesselSpan) -> tuple[float, float]:
        left, right = self._scale.x(span.start), self._scale.x(span.end)
        if span.end > span.start:
            return left, right
        label, x = self._label(span)
        return min(x, left - _RADIUS), max(x + width_of(label), right + _RADIUS)


def _symbol(span: OffVesselSpan) -> str:
    return "waiting" if span.end > span.start else "milestone"
