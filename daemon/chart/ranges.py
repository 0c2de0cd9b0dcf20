"""Each well's P10 to P90, as a band below the chart and on its days."""

from collections.abc import Iterator
from dataclasses import dataclass

from markupsafe import Markup

from daemon.chart.gantt import Chart
from daemon.chart.markup import box, fitting, line, tag, width_of
from daemon.chart.scale import AXIS_HEIGHT, Scale, grid
from models.days import day_after
from models.forecast import Forecast, WellForecast, percent

_LEGEND = (
    "A well's line runs from its P10 to its P90, with a stroke at its P50, and is thick and red "
    "past its due day. The figure is its chance of being on time."
)

_ROW, _MOST_ROWS = 16, 20
_LABEL_PIXELS, _GAP = 130, 5


@dataclass(frozen=True)
class Ranges:
    """The drawn band, whose names and plot are as wide as those of its chart."""

    names: Markup
    plot: Markup
    height: int
    left_out: int  # wells in view that found no room

    @property
    def legend(self) -> str:
        more = f" There is no room for {self.left_out:,} more, which are likelier to be on time."
        return _LEGEND + more * bool(self.left_out)


def draw_ranges(chart: Chart, forecast: Forecast) -> Ranges | None:
    """If rows run short, they go to the wells that are least likely to be on time."""
    scale = chart.scale
    wells = [
        well
        for well in forecast.wells
        if not well.done and scale.shows(well.p10.toordinal(), day_after(well.p90))
    ]
    if not wells:
        return None
    placed = _in_rows(scale, sorted(wells, key=lambda well: well.p10))
    if len(placed) < len(wells):
        placed = _in_rows(scale, sorted(wells, key=lambda well: well.on_time))
    height = AXIS_HEIGHT + _ROW * (max(row for _, row in placed) + 1) + 6
    bars = [_bar(scale, well, AXIS_HEIGHT + 3 + row * _ROW) for well, row in placed]
    name = tag("text", "faint", "wells", x=6, y=AXIS_HEIGHT + 15)
    return Ranges(
        names=box("paper", 0, chart.names_width, 0, height) + name,
        plot=Markup().join([*grid(scale, height), *bars]),
        height=height,
        left_out=len(wells) - len(placed),
    )


def _in_rows(scale: Scale, wells: list[WellForecast]) -> list[tuple[WellForecast, int]]:
    rows: list[list[tuple[float, float]]] = [[] for _ in range(_MOST_ROWS)]
    placed = []
    for well in wells:
        left, right = _edges(scale, well)
        label_left = _label_left(scale, well)
        left, right = (
            min(left, label_left),
            max(right, label_left + width_of(_label(well))) + 2 * _GAP,
        )
        for number, taken in enumerate(rows):
            if all(right <= start or end <= left for start, end in taken):
                taken.append((left, right))
                placed.append((well, number))
                break
    return placed


def _edges(scale: Scale, well: WellForecast) -> tuple[float, float]:
    return scale.x(well.p10.toordinal()), scale.x(day_after(well.p90))


def _label(well: WellForecast) -> str:
    return fitting(_LABEL_PIXELS, well.id) + (f" {percent(well.on_time)}" if well.due else "")


def _label_left(scale: Scale, well: WellForecast) -> float:
    """Before its bar, or else after it."""
    left, right = _edges(scale, well)
    width = width_of(_label(well))
    return left - _GAP - width if left >= width + _GAP else min(right + _GAP, scale.width - width)


def _bar(scale: Scale, well: WellForecast, y: int) -> Markup:
    label = tag("text", "", _label(well), x=_label_left(scale, well), y=y + 12)
    title = tag("title", "", well.words())
    return tag("g", "range", title, *_shapes(scale, well, y), label, role="img", data_well=well.id)


def _shapes(scale: Scale, well: WellForecast, y: int) -> Iterator[Markup]:
    left, right = _edges(scale, well)
    due = min(max(scale.x(day_after(well.due)), left), right)
    if due > left:
        yield box("in-time", left, due, y + 6, 4)
    if due < right:
        yield box("past-due", due, right, y + 4, 8)
    if scale.shows(day := well.p50.toordinal(), day + 1):
        middle = (scale.x(day) + scale.x(day + 1)) / 2
        yield line("median", middle, y + 2, middle, y + 14)
