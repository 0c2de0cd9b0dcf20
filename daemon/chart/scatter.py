"""A scatter plot with a label on each point, as a file and in a terminal."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from markupsafe import Markup

from daemon.chart.markup import fitting, line, tag, width_of

_WIDTH, _HEIGHT, _LEFT, _RIGHT, _TOP, _BOTTOM = 640, 380, 90, 610, 40, 325
_LABEL_PIXELS, _LINE_PIXELS = 220, 14
_COLUMNS, _ROWS = 56, 11
_STYLE = (
    "text{font:11px monospace;fill:#1c2430}line{stroke:#c9ced6}circle{fill:#1f62b5}rect{fill:#fff}"
)


class Point(NamedTuple):
    """A labelled point."""

    label: str
    x: float
    y: float


class _Axis:
    def __init__(self, values: Sequence[float]) -> None:
        low, high = min(values), max(values)
        # Values far from zero would be one cluster if drawn from it.
        self.low = min(0, low) if low < high / 2 or low == high else low
        self.high = high if high > self.low else self.low + 1

    def fraction(self, value: float) -> float:
        return (value - self.low) / (self.high - self.low)

    def ticks(self) -> tuple[float, float, float]:
        return self.low, (self.low + self.high) / 2, self.high


def figure(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 20 else f"{round(value, 1):g}"


def as_text(points: Sequence[Point], x_title: str, y_title: str) -> list[str]:
    """Each point is drawn as its label, which should be a character or two."""
    across, up = _Axis([p.x for p in points]), _Axis([p.y for p in points])
    grid = [[" "] * (_COLUMNS + 2 * len(points)) for _ in range(_ROWS)]
    for label, x, y in points:
        row = grid[round((1 - up.fraction(y)) * (_ROWS - 1))]
        column = round(across.fraction(x) * (_COLUMNS - 1))
        while row[column] != " ":
            column += 1
        row[column] = label
    ticks = dict(zip((_ROWS - 1, _ROWS // 2, 0), map(figure, up.ticks()), strict=True))
    margin = max(map(len, ticks.values()))
    rows = [f"{ticks.get(n, ''):>{margin}} |{''.join(row)}".rstrip() for n, row in enumerate(grid)]
    low, high = figure(across.low), figure(across.high)
    scale = f"{low}{x_title:^{_COLUMNS - len(low) - len(high)}}{high}"
    return [y_title, *rows, f"{'':{margin}} +{'-' * _COLUMNS}", f"{'':{margin}}  {scale}"]


def as_svg(points: Sequence[Point], x_title: str, y_title: str) -> str:
    across, up = _Axis([p.x for p in points]), _Axis([p.y for p in points])

    def x_of(value: float) -> float:
        return _LEFT + across.fraction(value) * (_RIGHT - _LEFT)

    def y_of(value: float) -> float:
        return _BOTTOM - up.fraction(value) * (_BOTTOM - _TOP)

    def elements() -> Iterator[Markup]:
        yield tag("style", "", Markup(_STYLE))
        yield tag("rect", width=_WIDTH, height=_HEIGHT)
        for value in up.ticks():
            yield line("", _LEFT, y_of(value), _RIGHT, y_of(value))
            yield tag("text", "", figure(value), x=_LEFT - 10, y=y_of(value) + 4, text_anchor="end")
        for value in across.ticks():
            yield line("", x_of(value), _TOP, x_of(value), _BOTTOM)
            yield tag(
                "text", "", figure(value), x=x_of(value), y=_BOTTOM + 20, text_anchor="middle"
            )
        yield tag("text", "", y_title, x=10, y=16)
        yield tag("text", "", x_title, x=(_LEFT + _RIGHT) / 2, y=_HEIGHT - 12, text_anchor="middle")
        taken: list[tuple[float, float, float]] = []
        for point in sorted(points, key=lambda point: point.y):
            x, y, words = x_of(point.x), y_of(point.y), fitting(_LABEL_PIXELS, point.label)
            yield tag("circle", "", tag("title", "", point.label), cx=x, cy=y, r=5)
            width = width_of(words)
            left, y = (x + 8 if x + 8 + width < _WIDTH else x - 8 - width), y - 7
            while any(
                a < left + width and left < b and abs(y - c) < _LINE_PIXELS for a, b, c in taken
            ):
                y -= _LINE_PIXELS
            taken.append((left, left + width, y))
            yield tag("text", "", words, x=left, y=y)

    view, label = f"0 0 {_WIDTH} {_HEIGHT}", f"{y_title} against {x_title}"
    space = "http://www.w3.org/2000/svg"
    return str(tag("svg", "", *elements(), xmlns=space, viewBox=view, role="img", aria_label=label))
