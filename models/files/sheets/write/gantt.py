"""The Gantt sheet: a row for each vessel, and a narrow column for each day."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from math import ceil
from typing import Any, NamedTuple, TypeVar

from xlsxwriter.worksheet import Worksheet

from models import limits
from models.days import Calendar, day_after, to_date
from models.files.export import Export
from models.files.sheets.write.styles import GREY, HEADER, TITLE, CellWriter
from models.registry import kind_of
from models.timeline import Lane, Timeline

T = TypeVar("T")

_COLOURS = {
    "work": "#9CC3E6",
    "for a late well": "#F4A582",
    "setup": "#FDE9A9",
    "return or travel": "#CFE8CF",
    "maintenance": "#CDB8E0",
    "outage": "#9CA3AF",
    "overlapping work": "#F59E0B",
}
_PHASES = {"return": "return or travel", "travel": "return or travel"}
_MOST_DAYS = 1500
_MOST_CELLS = 300_000
_DAYS_BEFORE = 28  # of history that is shown
_DAY_PIXELS = {"voyages": 10, "campaign": 5}  # a rig's work lasts weeks
_LEGEND_PIXELS = 120
_PAGE_PIXELS = 1260
_LEGEND, _MONTHS, _WEEKS, _LANES = 2, 4, 5, 6  # rows
_MONTH_NAMES = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")


class Bar(NamedTuple):
    """What a day of the Gantt sheet shows. Equal neighbours are merged."""

    colour: str
    text: str = ""
    start: int = 0  # which tells neighbours of one colour apart


def write_gantt(writer: CellWriter, export: Export) -> None:
    timeline = kind_of(export.plan).timeline(export.plan, export.horizon)
    pixels = _DAY_PIXELS[export.plan.kind]
    days, cut = _days(timeline, least=len(_COLOURS) * _LEGEND_PIXELS // pixels)
    sheet = _sheet(writer, export, len(days), pixels)
    words = "A picture only: make changes in the other sheets."
    words += " The as-of day is red." * (timeline.horizon.start in days)
    words += " Schedule also lists the work outside these days." * cut
    writer.write(sheet, 1, 1, words, font_color=GREY)
    _write_calendar(writer, sheet, days, timeline.horizon.start, pixels)
    bars, used = _work_bars(export, timeline), set()
    for row, lane in enumerate(timeline.lanes, _LANES):
        sheet.set_row(row, 33)
        writer.write(sheet, row, 0, lane.vessel.id, bold=True, valign="vcenter")
        for first, last, bar in _runs(_painted(lane, days, bars)):
            if bar:
                used.add(bar.colour)
                _write_bar(writer, sheet, row, range(first, last + 1), bar, pixels)
    step = _LEGEND_PIXELS // pixels
    for index, colour in enumerate(colour for colour in _COLOURS if colour in used):
        columns = range(1 + index * step, (index + 1) * step)
        _write_bar(writer, sheet, _LEGEND, columns, Bar(colour, colour), pixels)


def _sheet(writer: CellWriter, export: Export, days: int, pixels: int) -> Worksheet:
    sheet = writer.sheet("Gantt")
    sheet.hide_gridlines(2)
    sheet.set_row(_MONTHS - 1, 6)
    sheet.freeze_panes(_LANES, 1)
    sheet.set_column(0, 0, min(30, 3 + max(8, *(len(v.id) for v in export.plan.vessels))))
    sheet.set_column_pixels(1, days, pixels)
    sheet.repeat_columns(0)
    sheet.repeat_rows(_MONTHS, _WEEKS)
    sheet.fit_to_pages(ceil(days * pixels / _PAGE_PIXELS), 0)
    version = f", version {export.version}" if export.version else ""
    writer.write(sheet, 0, 1, f"{export.plan.name}{version}, as of {export.horizon.as_of}", **TITLE)
    return sheet


def _days(timeline: Timeline, least: int) -> tuple[range, bool]:
    """Whole weeks around the work, and whether any lies outside them."""
    spans = [span for lane in timeline.lanes for slot in lane.slots for span in slot.spans]
    today = timeline.horizon.start
    start = min((span.start for span in spans), default=today)
    end = max((span.end for span in spans), default=today)
    first = max(start, today - _DAYS_BEFORE) if today < end else start
    first -= to_date(first).weekday()
    most = min(_MOST_DAYS, _MOST_CELLS // len(timeline.lanes))
    weeks = ceil(min(max(end - first, least), most) / 7)
    days = range(first, min(first + 7 * weeks, day_after(limits.LAST_DAY)))
    return days, start < days.start or end > days.stop


def _write_calendar(
    writer: CellWriter, sheet: Worksheet, days: range, today: int, pixels: int
) -> None:
    dates = [to_date(day) for day in days]
    writer.write(sheet, _MONTHS, 0, "Vessel", **HEADER)
    writer.write(sheet, _WEEKS, 0, "Monday", font_color=GREY, font_size=8)
    for first, last, text in _runs([f"{_MONTH_NAMES[d.month - 1]} {d.year}" for d in dates]):
        style = HEADER | {"text_wrap": False, "left": 1, "left_color": "white"}
        _write_across(
            writer, sheet, _MONTHS, first, last, text * ((last - first) * pixels >= 60), **style
        )
    for column, day in enumerate(dates, 1):
        monday = {"left": 1, "left_color": GREY} if day.weekday() == 0 else {}
        colour = {"bg_color": "#DC2626"} if day.toordinal() == today else {}
        style = {"font_size": 8, "font_color": GREY, **monday, **colour}
        sheet.write_blank(_WEEKS, column, None, writer.style(**style))
        writer.write(sheet, _WEEKS, column, str(day.day) * bool(monday), **style)


def _work_bars(export: Export, timeline: Timeline) -> dict[str | None, Bar]:
    late = {w.id for w in export.plan.wells if timeline.well_ends.get(w.id, 0) > day_after(w.due)}
    bars: dict[str | None, Bar] = {}
    for activity in export.plan.activities:
        colour = "for a late well" if activity.well in late else "work"
        lines = dict.fromkeys(filter(None, (activity.id, activity.well or activity.type)))
        bars[activity.id] = Bar(colour, "\n".join(lines))
    return bars


def _painted(lane: Lane, days: range, bars: dict[str | None, Bar]) -> list[Bar | None]:
    """Days on which entries overlap name the later one. An outage covers all."""
    painted: list[Bar | None] = [None] * len(days)

    def paint(start: int, end: int, bar: Bar) -> None:
        for day in range(max(start, days.start), min(end, days.stop)):
            under = painted[day - days.start]
            clashes = under and bar.colour != "outage" and under.text and bar.text
            painted[day - days.start] = bar._replace(colour="overlapping work") if clashes else bar

    for span in (span for slot in lane.slots for span in slot.spans):
        bar = bars.get(span.activity, Bar(_PHASES.get(span.phase, span.phase)))
        colour = "maintenance" if span.phase == "maintenance" else bar.colour
        paint(span.start, span.end, Bar(colour, bar.text, span.start))
    for start, end in Calendar(lane.vessel.outages).outages:
        paint(start, end, Bar("outage", "down" * (end - start > 3), start))
    return painted


def _runs(values: Sequence[T]) -> Iterator[tuple[int, int, T]]:
    """The first and last column of each run of equal days."""
    first = 1
    for value, run in groupby(values):
        length = len(list(run))
        yield first, first + length - 1, value
        first += length


def _write_bar(
    writer: CellWriter, sheet: Worksheet, row: int, columns: range, bar: Bar, pixels: int
) -> None:
    """The well's name gives way first, and then the size of the letters."""
    room = len(columns) * pixels // 7
    name, _, well = bar.text.partition("\n")
    fits = well and max(len(name), len(well)) <= room
    style = {"bg_color": _COLOURS[bar.colour], "border": 1, "border_color": "white", "font_size": 8}
    style |= {"align": "center", "valign": "vcenter", "text_wrap" if fits else "shrink": True}
    _write_across(writer, sheet, row, columns[0], columns[-1], bar.text if fits else name, **style)


def _write_across(
    writer: CellWriter, sheet: Worksheet, row: int, first: int, last: int, text: str, **style: Any
) -> None:
    if last > first:
        sheet.merge_range(row, first, row, last, "", writer.style(**style))
    else:
        sheet.write_blank(row, first, None, writer.style(**style))
    writer.write(sheet, row, first, text, **style)
