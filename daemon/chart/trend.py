"""The score over a plan's versions, beside what only shifting work would have scored."""

from collections.abc import Iterator, Sequence

from markupsafe import Markup

from daemon.chart.markup import line, tag, width_of

Point = tuple[int, float, float]  # a version, its repair's total and its own

_WIDTH, _HEIGHT, _TOP, _BOTTOM, _RIGHT = 560, 150, 12, 126, 20
PHONE_TEXT = 1.6  # the chart shrinks on a phone, so its text grows by this much


def trend(points: Sequence[Point]) -> Markup | None:
    if len(points) < 2:
        return None
    totals = [total for _, *both in points for total in both]
    low, high = min(totals), max(totals)
    # Totals far from zero, such as barrels produced, would be a flat line if drawn from it.
    low = 0 if low < high / 2 or low == high else low
    high = high if high > low else low + 1
    ticks = {total: _figure(total) for total in (low, (low + high) / 2, high)}
    left = PHONE_TEXT * max(map(width_of, ticks.values())) + 16
    step = (_WIDTH - _RIGHT - left) / (len(points) - 1)

    def y(total: float) -> float:
        return _BOTTOM - (total - low) / (high - low) * (_BOTTOM - _TOP)

    def elements() -> Iterator[Markup]:
        for total, words in ticks.items():
            yield line("week", left - 6, y(total), _WIDTH, y(total))
            yield tag("text", "faint", words, x=left - 10, y=y(total) + 4, text_anchor="end")
        path = " ".join(f"{left + n * step:.1f},{y(p[2]):.1f}" for n, p in enumerate(points))
        yield tag("polyline", "course", points=path)
        every = int(PHONE_TEXT * width_of(f"{points[-1][0]}  ") / step) + 1
        for index, (number, repaired, total) in enumerate(points):
            x = left + index * step
            words = f"Version {number}: {_figure(total)}; only shifting work: {_figure(repaired)}"
            if repaired != total:
                yield line("travel", x, y(repaired), x, y(total))
                yield tag("circle", "repaired", tag("title", "", words), cx=x, cy=y(repaired), r=4)
            yield tag("circle", "movable", tag("title", "", words), cx=x, cy=y(total), r=4)
            if (len(points) - 1 - index) % every == 0:
                yield tag("text", "faint", str(number), x=x, y=_HEIGHT - 4, text_anchor="middle")

    view = f"0 0 {_WIDTH} {_HEIGHT}"
    label = "The total of each version"
    return tag("svg", "gantt trend", *elements(), viewBox=view, role="img", aria_label=label)


def _figure(total: float) -> str:
    return f"{total:,.0f}" if abs(total) >= 1000 else f"{round(total, 2):g}"
