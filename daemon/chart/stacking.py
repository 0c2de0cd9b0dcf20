"""Puts bars that would cover each other in rows of their own."""

from collections.abc import Iterator, Sequence

_MOST_ROWS = 24

Stretch = tuple[float, float]  # a start, and the first point after


def rows_of(stretches: Sequence[Stretch]) -> list[int]:
    """For each, the first row in which it covers no other. Beyond the last row they must share."""
    rows = [0] * len(stretches)
    ends: list[float] = []
    for index in sorted(range(len(stretches)), key=lambda index: stretches[index][0]):
        start, end = stretches[index]
        row = next((row for row, free in enumerate(ends) if free <= start), len(ends))
        if row == _MOST_ROWS:
            row = ends.index(min(ends))
        ends[row : row + 1] = [max([end, *ends[row : row + 1]])]
        rows[index] = row
    return rows


def overlaps(stretches: Sequence[tuple[int, int]]) -> Iterator[tuple[int, int]]:
    """The days that two or more cover, as stretches that lie apart."""
    reach, found = 0, None
    for start, end in sorted(stretches):
        if start < reach:
            if found and start > found[1]:
                yield found
                found = None
            found = (found[0] if found else start, max(min(end, reach), found[1] if found else 0))
        reach = max(reach, end)
    if found:
        yield found
