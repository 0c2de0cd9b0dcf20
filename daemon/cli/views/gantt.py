"""A Gantt chart for the terminal. Its marks carry the meaning, and colour only helps."""

from dataclasses import dataclass
from datetime import date

from rich.cells import cell_len, set_cell_size
from rich.text import Text

from daemon.cli.output import Output, plain
from models.days import Calendar, day_after
from models.plan import Plan
from models.timeline import Lane, Slot, Span, Timeline

_WORK = {"frozen": ("#", "bright_black"), "movable": ("=", "cyan"), "tail": ("-", "blue")}
_OTHER = {"setup": (".", "yellow"), "return": ("<", "yellow"), "travel": ("~", "yellow")}
_LEGEND = (
    "# frozen  = movable  - tail  . setup  < return  ~ travel\n"
    "M maintenance  X outage  ! late  * pinned"
)
_DAYS_BEFORE, _DAYS_AFTER = 7, 14
_LABEL_CELLS = 24


@dataclass(frozen=True)
class _Scale:
    start: int
    end: int
    width: int

    def column(self, day: int) -> int:
        return max(0, min(self.width, (day - self.start) * self.width // (self.end - self.start)))


class _Row:
    def __init__(self, width: int) -> None:
        self._cells = [(" ", "")] * width

    def write(self, column: int, text: str, style: str = "") -> None:
        for index, character in enumerate(text[: len(self._cells) - column], column):
            self._cells[index] = (character if cell_len(character) == 1 else "?", style)

    def text(self, label: str) -> Text:
        text = Text.assemble(label, *self._cells)
        text.rstrip()
        return text


def show_gantt(
    out: Output, plan: Plan, timeline: Timeline, first: date | None = None, days: int | None = None
) -> None:
    """By default the chart covers the horizon and a little on each side."""
    horizon = timeline.horizon
    lanes = sorted(timeline.lanes, key=lambda lane: lane.vessel.family or "")
    labels = [plain(f"{lane.vessel.family or ''} {lane.vessel.id}".strip()) for lane in lanes]
    margin = min(_LABEL_CELLS, max(map(cell_len, labels)))
    start = first.toordinal() if first else horizon.start - _DAYS_BEFORE
    end = start + (days or _DAYS_BEFORE + horizon.days + _DAYS_AFTER)
    scale = _Scale(start, end, max(20, out.console.width - margin - 2))
    dues = {well.id: day_after(well.due) for well in plan.wells if well.is_critical}
    late = {
        activity.id
        for activity in plan.activities
        if activity.well in dues
        and (at := timeline.placements.get(activity.id))
        and at.span.end > dues[activity.well]
    }
    out.say()
    for row in _axis(scale, timeline):
        out.console.print(row.text(" " * (margin + 1)), no_wrap=True)
    for label, lane in zip(labels, lanes, strict=True):
        row = _lane(scale, lane, late)
        out.console.print(row.text(set_cell_size(label, margin) + " "), no_wrap=True)
    out.say(_LEGEND, "dim")


def _axis(scale: _Scale, timeline: Timeline) -> tuple[_Row, _Row]:
    months, marks = _Row(scale.width), _Row(scale.width)
    free = 0
    for day in map(date.fromordinal, range(scale.start, scale.end)):
        column, name = scale.column(day.toordinal()), f"|{day:%b %Y}"
        if day.day == 1 and free <= column <= scale.width - len(name):
            months.write(column, name, "bold")
            free = column + len(name) + 1
    horizon = timeline.horizon
    if scale.start < horizon.end < scale.end:
        words = "horizon ends v"
        marks.write(max(0, scale.column(horizon.end) - len(words)), words, "dim")
    if scale.start <= horizon.start < scale.end:
        column, words = scale.column(horizon.start), f"v {horizon.as_of} "
        if column + len(words) > scale.width:
            column, words = column + 1 - len(words), f" {horizon.as_of} v"
        marks.write(max(0, column), words, "bold")
    return months, marks


def _lane(scale: _Scale, lane: Lane, late: set[str]) -> _Row:
    row = _Row(scale.width)
    outages = [tuple(map(scale.column, days)) for days in Calendar(lane.vessel.outages).outages]
    for slot in lane.slots:
        for span in slot.spans:
            first, last = scale.column(span.start), scale.column(span.end)
            mark, style = _mark(slot, span, late)
            row.write(first, mark * (last - first), style)
            if span.activity and last > first:
                flags = "!" * (span.activity in late) + "*" * bool(slot.entry.pinned)
                _label(row, first, last, outages, flags, plain(span.activity), style)
    for first, last in outages:
        row.write(first, "X" * (last - first), "magenta")
    return row


def _mark(slot: Slot, span: Span, late: set[str]) -> tuple[str, str]:
    if span.phase == "maintenance":
        return "M", "green"
    mark, style = _OTHER.get(span.phase) or _WORK[slot.part]
    return mark, "bold red" if span.activity in late else style


def _label(
    row: _Row,
    first: int,
    last: int,
    outages: list[tuple[int, ...]],
    flags: str,
    name: str,
    style: str,
) -> None:
    """Name a bar where it fits whole: at its start, or else after an outage that cuts it."""
    row.write(first, f"|{flags}"[: last - first], style)
    label = f"|{flags}{name}"
    for column in (first, *(up for _, up in outages if first < up < last)):
        end = column + len(label)
        if end <= last and not any(down < end and column < up for down, up in outages):
            row.write(column, label, style)
            return
