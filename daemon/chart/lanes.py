"""Draws one vessel's lane, with the details of each bar as its title."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from markupsafe import Markup

from daemon.chart.markup import box, fitting, tag, width_of
from daemon.chart.scale import Scale
from daemon.chart.shapes import BAR_HEIGHT, SIGNS, shape
from daemon.chart.stacking import Stretch, crowded, overlaps, rows_of
from models.days import (
    NEVER,
    Calendar,
    count_days,
    day_after,
    first_day,
    last_day,
    short_day,
    to_date,
)
from models.files.schedules.names import task_name
from models.plan import Outage, Plan
from models.report import outlook
from models.timeline import Lane, Placement, Slot, Span, Timeline

PADDING, ROW_HEIGHT = 5, BAR_HEIGHT + 2
_OVERRUN_HEIGHT, _GHOST_ROW = 14, 17
_PHASES = {"setup": "Loading", "return": "Return", "travel": "Travel"}
_PARTS = {"frozen": "Frozen: it has left", "tail": "Beyond the horizon"}
_NOTE_CHARACTERS = 300


class LanePainter:
    """Draws the lanes of one chart. `symbols` collects what was drawn, for the legend."""

    def __init__(
        self, plan: Plan, timeline: Timeline, scale: Scale, before: Timeline | None
    ) -> None:
        self._timeline, self._scale = timeline, scale
        self._activities = {activity.id: activity for activity in plan.activities}
        self._dues = {well.id: well.due for well in plan.wells}
        self._late = {late.well: late for late in outlook(plan, timeline).late_wells}
        self._was = before.placements if before else {}
        self._ghosts: dict[str, list[Placement]] = defaultdict(list)
        for name, was in self._was.items():
            now = timeline.placements.get(name)
            if _differs(was, now) and scale.shows(was.span.start, was.span.end):
                self._ghosts[was.vessel].append(was)
        self._compared = before is not None
        self.symbols: set[str] = set()

    def height(self, lane: Lane) -> int:
        ghosts = _GHOST_ROW * (max(rows_of(self._ghost_stretches(lane)), default=-1) + 1)
        bars = BAR_HEIGHT + ROW_HEIGHT * max(rows_of(self._stretches(lane.slots)), default=0)
        return bars + 2 * PADDING + ghosts + _OVERRUN_HEIGHT * bool(self._overrun(lane))

    def _stretches(self, work: Iterable[Slot | Span]) -> list[Stretch]:
        return [(self._scale.x(one.start), self._scale.x(one.end)) for one in work]

    def _ghost_stretches(self, lane: Lane) -> list[Stretch]:
        return self._stretches(was.span for was in self._ghosts.get(lane.vessel.id, ()))

    def lane(self, lane: Lane, top: int) -> Iterator[Markup]:
        y, vessel = top + PADDING, lane.vessel
        outages = Calendar(vessel.outages).outages
        yield from self._off_contract(lane, y)
        # Entries that overlap in view get rows of their own.
        rows = rows_of(stretches := self._stretches(lane.slots))
        unlabelled = crowded(stretches, rows)
        below = ROW_HEIGHT * max(rows, default=0)
        for start, end in overlaps([(slot.start, slot.end) for slot in lane.slots]):
            if self._scale.shows(start, end):
                yield self._overlap(vessel.id, start, end, top, below)
        for index, (slot, row) in enumerate(zip(lane.slots, rows, strict=True)):
            covered = [(slot.start, slot.end)] if index in unlabelled else outages
            for span in slot.spans:
                if self._scale.shows(span.start, span.end):
                    yield self._span(slot, span, y + row * ROW_HEIGHT, covered)
        for start, end in outages:
            if self._scale.shows(start, end):
                own = [o for o in vessel.outages if start <= first_day(o.from_) < end]
                yield self._outage(vessel.id, start, end, own, y)
        for slot, row in zip(lane.slots, rows, strict=True):
            if slot.entry.pinned and self._scale.shows(slot.start, slot.start + 1):
                yield self._shape("pin", slot.start, slot.start, y + row * ROW_HEIGHT)
        y += below
        if days := self._overrun(lane):
            yield self._bracket(lane, *days, y + BAR_HEIGHT - 2)
            y += _OVERRUN_HEIGHT
        yield from self._ghost_rows(lane, y + BAR_HEIGHT)

    def _ghost_rows(self, lane: Lane, y: int) -> Iterator[Markup]:
        rows = rows_of(stretches := self._ghost_stretches(lane))
        unlabelled = crowded(stretches, rows)
        for index, was in enumerate(self._ghosts.get(lane.vessel.id, ())):
            yield self._ghost(was, y + rows[index] * _GHOST_ROW, labelled=index not in unlabelled)

    def _shape(self, symbol: str, start: int, end: int, y: int) -> Markup:
        self.symbols.add(symbol)
        return shape(symbol, self._scale.x(start), self._scale.x(end), y)

    def _overlap(self, vessel: str, start: int, end: int, top: int, below: int) -> Markup:
        """A band behind the bars, from the top of the lane to below their last row."""
        self.symbols.add("overlap")
        left, right = self._scale.x(start), self._scale.x(end)
        band = box("overlap", left, right, top + 1, BAR_HEIGHT + below + 2 * PADDING - 2)
        return bar([f"{vessel} has overlapping work", self._days(start, end)], band)

    def _days(self, start: int, end: int) -> str:
        as_of = self._timeline.horizon.as_of
        first, last = short_day(to_date(start), as_of), short_day(last_day(end), as_of)
        return first if first == last else f"{first} to {last}, {count_days(end - start)}"

    def _span(self, slot: Slot, span: Span, y: int, outages: list[tuple[int, int]]) -> Markup:
        if span.activity:
            return self._activity(Placement(slot, span), y, outages)
        title = f"{_PHASES[span.phase]} of {slot.entry.vessel}"
        cargo = f"For {', '.join(slot.entry.activities)}"
        drawn = self._shape(span.phase, span.start, span.end, y)
        return bar([title, self._days(span.start, span.end), cargo], drawn)

    def _activity(self, at: Placement, y: int, outages: list[tuple[int, int]]) -> Markup:
        span, name = at.span, at.span.activity or ""
        well, was = self._activities[name].well, self._was.get(name)
        symbol: str = "maintenance" if span.phase == "maintenance" else at.slot.part
        late = self._late.get(well or "")
        if late and span.end > day_after(late.due):
            symbol = "late" if late.critical else "overdue"
        signs = SIGNS.get(symbol, "")
        if was and was.vessel != at.vessel:
            self.symbols.add("moved")
            signs += SIGNS["moved"]
        left, right = map(self._scale.x, self._label_span(span, outages))
        label = _label(right - left - 6, signs, name, well)
        text = tag("text", f"on-{symbol}", label, x=left + 3.5, y=y + 14) if label else ""
        same = self._compared and not _differs(was, at)
        if same and symbol == "movable":
            self.symbols.add("same")
        drawn = self._shape(symbol, span.start, span.end, y)
        classes = "same " * same + "pinned" * bool(at.slot.entry.pinned)
        return bar(list(self._details(at)), drawn, text, classes=classes, activity=name, well=well)

    def _label_span(self, span: Span, outages: list[tuple[int, int]]) -> tuple[int, int]:
        """The longest stretch in view that no outage covers."""
        start, end = max(span.start, self._scale.start), min(span.end, self._scale.end)
        edges = [start, *(d for days in outages if days[0] < end and days[1] > start for d in days)]
        stretches = zip(edges[::2], [*edges[1::2], end], strict=True)
        return max(stretches, key=lambda stretch: stretch[1] - stretch[0])

    def _details(self, at: Placement) -> Iterator[str]:
        activity = self._activities[at.span.activity or ""]
        as_of, well = self._timeline.horizon.as_of, activity.well or ""
        yield f"{activity.id} on {at.vessel}" + (f": {activity.type}" if activity.type else "")
        yield task_name(activity.labels)[:_NOTE_CHARACTERS]
        yield self._days(at.span.start, at.span.end)
        if due := self._dues.get(well):
            late = f": {count_days(self._late[well].days)} late" if well in self._late else ""
            yield f"Well {well}, due {short_day(due, as_of)}{late}"
        elif well:
            yield f"Well {well}"
        if (was := self._was.get(activity.id)) and _differs(was, at):
            yield f"Before: on {was.vessel}, {self._days(was.span.start, was.span.end)}"
        for words, day in (
            ("Released on", activity.released_on),
            ("Deadline", activity.deadline),
            ("Pinned to", at.slot.entry.pinned),
        ):
            if day:
                yield f"{words} {short_day(day, as_of)}"
        if at.slot.part in _PARTS:
            yield _PARTS[at.slot.part]
        if activity.notes:
            yield activity.notes[:_NOTE_CHARACTERS]

    def _outage(self, vessel: str, start: int, end: int, own: list[Outage], y: int) -> Markup:
        reason = "; ".join(outage.reason for outage in own if outage.reason)[:_NOTE_CHARACTERS]
        left, right = self._scale.x(start), self._scale.x(end)
        label = fitting(right - left - 8, *([f"down: {reason}"] if reason else []), "down")
        text = tag("text", "on-outage", label, x=left + 4, y=y + 14) if label else ""
        lines = [f"{vessel} is down", self._days(start, end), reason]
        return bar(lines, self._shape("outage", start, end, y), text)

    def _off_contract(self, lane: Lane, y: int) -> Iterator[Markup]:
        vessel = lane.vessel
        for start, end in ((0, first_day(vessel.from_)), (day_after(vessel.until), NEVER)):
            if self._scale.shows(start, end):
                yield self._shape("off", start, end, y)

    def _overrun(self, lane: Lane) -> tuple[int, int] | None:
        start = lane.closes or 0
        end = start + self._timeline.overrun(lane)
        return (start, end) if end > start and self._scale.shows(start, end) else None

    def _bracket(self, lane: Lane, start: int, end: int, y: int) -> Markup:
        left, right = self._scale.x(start), self._scale.x(end)
        words = f"overrun {count_days(end - start)}"
        x = left - 5 - width_of(words) if left > width_of(words) + 5 else right + 5
        drawn = self._shape("overrun", start, end, y) + box("reach", left, right, y + 3, 11)
        drawn += box("paper", x - 2, x + width_of(words), y + 4, 12)  # over the horizon's line
        lines = [f"{lane.vessel.id} works past the close of its window", self._days(start, end)]
        return bar(lines, drawn, tag("text", "on-overrun", words, x=x, y=y + 14))

    def _ghost(self, was: Placement, y: int, *, labelled: bool) -> Markup:
        span, name = was.span, was.span.activity or ""
        left, right = self._scale.x(span.start), self._scale.x(span.end)
        label = fitting(right - left - 7, name) if labelled else ""
        text = tag("text", "faint", label, x=left + 4, y=y + 14) if label else ""
        now = self._timeline.placements.get(name)
        where = f"Now: on {now.vessel}, {self._days(now.span.start, now.span.end)}" if now else ""
        lines = [f"{name} was on {was.vessel}", self._days(span.start, span.end)]
        drawn = self._shape("ghost", span.start, span.end, y)
        return bar([*lines, where or "It has left the schedule"], drawn, text, activity=name)


def _label(room: float, signs: str, name: str, well: str | None) -> str:
    """As much as fits. Work that is late, or named after its well, shrinks to the well's id."""
    if well is None:
        choices = [name]
    elif name.startswith(well):
        cut = fitting(room - width_of(signs), name)
        choices = [cut if len(cut) > len(f"{well}-…") else name, well]
    else:
        choices = [f"{name} {well}", well if SIGNS["late"] in signs else name]
    fitted = (signs + choice for choice in choices if width_of(signs + choice) <= room)
    cut = "" if signs or name.startswith(well or " ") else fitting(room, name)
    return next(fitted, cut or signs * (width_of(signs) <= room + 2))


def _differs(was: Placement | None, now: Placement | None) -> bool:
    return not (was and now) or (was.vessel, was.span) != (now.vessel, now.span)


def bar(
    lines: Sequence[str],
    *drawn: str,
    classes: str = "",
    activity: str | None = None,
    well: str | None = None,
) -> Markup:
    title = tag("title", "", "\n".join(filter(None, lines)))
    classes = f"bar {classes}".strip()
    return tag(
        "g", classes, title, *drawn, tabindex=0, role="img", data_activity=activity, data_well=well
    )
