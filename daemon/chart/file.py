"""The chart as one SVG file."""

from collections.abc import Iterator
from importlib.resources import files
from pathlib import Path
from textwrap import wrap

from markupsafe import Markup

from daemon.chart.gantt import Chart, draw
from daemon.chart.markup import CHARACTER_PIXELS, box, fitting, tag
from daemon.chart.ranges import draw_ranges
from models.days import count_days
from models.files.disk import write_bytes
from models.files.export import Export
from models.forecast import Forecast
from models.registry import kind_of

STYLE = Markup(files(__package__).joinpath("chart.css").read_text(encoding="utf-8"))

_MARGIN, _HEAD_HEIGHT, _LEGEND_ROW, _TEXT_ROW = 16, 56, 26, 16


def write_svg(export: Export, path: Path) -> None:
    write_bytes(path, svg_bytes(export))


def svg_bytes(export: Export) -> bytes:
    plan, old = export.plan, export.previous
    timeline = kind_of(plan).timeline(plan, export.horizon)
    before = kind_of(old.plan).timeline(old.plan, old.horizon) if old else None
    chart = draw(plan, timeline, before=before)
    version = f", version {export.version}" if export.version else ""
    title = f"{plan.name}{version}, as of {export.horizon.as_of}"
    report = kind_of(plan).check(plan, export.horizon)
    wells = [well for well in report.outlook.late_wells if well.critical]
    late = ", ".join(f"{well.well} by {count_days(well.days)}" for well in wells)
    summary = f"Critical wells that are late: {late}." if late else "No critical well is late."
    counts = {
        "Broken rules": report.broken,
        "Breaches": report.breaches,
        "Oddities in history": report.oddities,
    }
    summary = (
        "".join(f"{what}: {len(found)}. " for what, found in counts.items() if found) + summary
    )
    summary = f"{export.cause}. {summary}" if export.cause else summary
    return _document(chart, title, summary, export.forecast).encode()


def _document(chart: Chart, title: str, summary: str, forecast: Forecast | None) -> str:
    legend = list(_legend(chart, _HEAD_HEIGHT + chart.height + 10))
    width = chart.width + 2 * _MARGIN
    height = max([_HEAD_HEIGHT + chart.height, *(y + _LEGEND_ROW for y, _ in legend)]) + _MARGIN
    ranges, height = _ranges(chart, forecast, height) if forecast else ([], height)
    return tag(
        "svg",
        "gantt",
        tag("title", "", title),
        tag("style", "", STYLE),
        box("paper", 0, width, 0, height),
        tag("text", "heading", fitting(chart.width * 0.7, title), x=_MARGIN, y=26),
        tag("text", "", fitting(chart.width, summary), x=_MARGIN, y=45),
        _at(_MARGIN + chart.names_width, _HEAD_HEIGHT, chart.plot),
        _at(_MARGIN, _HEAD_HEIGHT, chart.names),
        *(entry for _, entry in legend),
        *ranges,
        xmlns="http://www.w3.org/2000/svg",
        viewBox=f"0 0 {width} {height}",
        width=width,
        height=height,
    )


def _ranges(chart: Chart, forecast: Forecast, y: int) -> tuple[list[Markup], int]:
    """The wells' ranges and what they rest on, with the new height of the document."""
    if not (band := draw_ranges(chart, forecast)):
        return [], y
    drawn = [_at(_MARGIN + chart.names_width, y, band.plot), _at(_MARGIN, y, band.names)]
    y += band.height
    for words in wrap(
        " ".join([band.legend, *forecast.notes]), int(chart.width / CHARACTER_PIXELS)
    ):
        y += _TEXT_ROW
        drawn.append(tag("text", "faint", words, x=_MARGIN, y=y))
    return drawn, y + _MARGIN


def _legend(chart: Chart, y: int) -> Iterator[tuple[int, Markup]]:
    x = 0
    for entry, width in chart.legend():
        if x + width > chart.width:
            x, y = 0, y + _LEGEND_ROW
        yield y, _at(_MARGIN + x, y, entry)
        x += width + 14


def _at(x: int, y: int, content: Markup) -> Markup:
    return tag("g", "", content, transform=f"translate({x} {y})")
