"""Lays out the lanes by family, with their names and the legend."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date
from itertools import groupby

from markupsafe import Markup

from daemon.chart.lanes import LanePainter
from daemon.chart.markup import box, fitting, line, tag, width_of
from daemon.chart.off_vessel import OffVesselLane
from daemon.chart.scale import AXIS_HEIGHT, Scale, Zoom, grid, markers, scale_of
from daemon.chart.shapes import LEGEND, PATTERNS, swatch
from models.plan import Plan
from models.timeline import NO_VESSEL, Lane, Timeline

_FAMILY_HEIGHT = 20
_NAME_PIXELS = (44, 150)
_SWATCH_PIXELS = 30


@dataclass(frozen=True)
class Chart:
    """A drawn chart. Names and plot are apart, so that a page can scroll the plot alone."""

    labels: tuple[tuple[Markup, str | None], ...]  # of the margin, each with the vessel it names
    plot: Markup
    names_width: int
    plot_width: int
    height: int
    symbols: tuple[str, ...]
    scale: Scale
    lanes: tuple[tuple[str, int, int], ...]  # each vessel, with the top and bottom of its lane

    @property
    def width(self) -> int:
        return self.names_width + self.plot_width

    @property
    def names(self) -> Markup:
        return self.linked_names(lambda _: None)

    def linked_names(self, url_of: Callable[[str], str | None]) -> Markup:
        return Markup().join(
            tag("a", "", label, href=url) if vessel and (url := url_of(vessel)) else label
            for label, vessel in self.labels
        )

    def geometry(self, today: date) -> dict[str, object]:
        """What a script needs to tell the vessel and the day at a point of the plot."""
        first, pixels = date.fromordinal(self.scale.start), self.scale.day_pixels
        days = {"days": self.scale.end - self.scale.start, "today": (today - first).days}
        return {"first": str(first), **days, "dayPixels": pixels, "lanes": self.lanes}

    def legend(self) -> Iterator[tuple[Markup, int]]:
        """Each entry, drawn at the origin, with its width."""
        for symbol in self.symbols:
            words = tag("text", "", LEGEND[symbol], x=_SWATCH_PIXELS, y=15)
            yield swatch(symbol, 0, 1) + words, _SWATCH_PIXELS + int(width_of(LEGEND[symbol])) + 4


def draw(
    plan: Plan,
    timeline: Timeline,
    *,
    before: Timeline | None = None,
    zoom: Zoom = "movable",
    today: date | None = None,
) -> Chart:
    """With `before`, moved work is outlined where it was, and unchanged work is dimmed."""
    scale = scale_of(timeline, zoom)
    painter = LanePainter(plan, timeline, scale, before)
    margin = _margin(timeline)
    names, vessels, ground, rows = [], [], [], []
    bars: list[Markup] = []
    y = AXIS_HEIGHT
    for family, lanes in _families(timeline):
        if family:
            names.append(box("band", 0, margin, y, _FAMILY_HEIGHT))
            names.append(_name("family", family, margin, y + 14))
            ground.append(box("band", 0, scale.width, y, _FAMILY_HEIGHT))
            y += _FAMILY_HEIGHT
        for lane in lanes:
            vessels.append((_name("strong", lane.vessel.id, margin, y + 19), lane.vessel.id))
            bars += painter.lane(lane, y)
            top, y = y, y + painter.height(lane)
            rows.append((lane.vessel.id, top, y))
            names.append(line("week", 0, y, margin, y))
            ground.append(line("week", 0, y, scale.width, y))
    off_vessel = OffVesselLane(plan, timeline, scale)
    if off_vessel.height:
        names.append(_name("faint", NO_VESSEL, margin, y + 19))
        bars += off_vessel.bars(y)
        y += off_vessel.height
    # The lines of today and the horizon lie under the bars, whose labels they would cross.
    under = [PATTERNS, *ground, *grid(scale, y), *markers(scale, timeline, y, today)]
    return Chart(
        labels=((Markup().join([box("paper", 0, margin, 0, y), *names]), None), *vessels),
        plot=Markup().join([*under, *bars]),
        names_width=margin,
        plot_width=scale.width,
        height=y + 1,
        scale=scale,
        lanes=tuple(rows),
        symbols=tuple(
            symbol for symbol in LEGEND if symbol in painter.symbols | off_vessel.symbols
        ),
    )


def _families(timeline: Timeline) -> Iterator[tuple[str, list[Lane]]]:
    """In the order of the plan."""
    order = list(dict.fromkeys(lane.vessel.family for lane in timeline.lanes))
    lanes = sorted(timeline.lanes, key=lambda lane: order.index(lane.vessel.family))
    for family, own in groupby(lanes, key=lambda lane: lane.vessel.family):
        yield family or ("no family" if len(order) > 1 else ""), list(own)


def _margin(timeline: Timeline) -> int:
    names = [name or "" for lane in timeline.lanes for name in (lane.vessel.id, lane.vessel.family)]
    names += [NO_VESSEL] if timeline.off_vessel else []
    least, most = _NAME_PIXELS
    return min(max(least, int(max(map(width_of, names))) + 16), most)


def _name(classes: str, name: str, margin: int, y: int) -> Markup:
    return tag("text", classes, fitting(margin - 12, name), tag("title", "", name), x=6, y=y)
