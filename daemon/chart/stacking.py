"""Puts bars that would cover each other in rows of their own."""

from collections.abc import Iterator, Sequence
from math import inf

_MOST_ROWS = 24

Stretch = tuple[float, float]  # a start, and the first point after


def rows_of(stretches: Sequence[Stretch]) -> list[int]:
    """For each, the first row in which it covers no other. Beyond the last row they must share."""
    rows = [0] * len(stretches)
    ends: list[float] = []
    for index in sorted(range(len(stretches)), key=lambda index: stretches[index][0]):
        start, end = stretches[index]
        if end <= start:
            continue  # it is out of view, and takes no room
        row = next((row for row, free in enumerate(ends) if free <= start), len(ends))
        if row == _MOST_ROWS:
            row = ends.index(min(ends))
        ends[row : row + 1] = [max([end, *ends[row : row + 1]])]
        rows[index] = row
    return rows


def crowded(stretches: Sequence[Stretch], rows: Sequence[int]) -> set[int]:
    """Those that cover another although they have rows, and so have no room for a label."""
    found, ends = set(), dict.fromkeys(rows, -inf)
    for index in sorted(range(len(stretches)), key=lambda index: stretches[index][0]):
        (start, end), row = stretches[index], rows[index]
        if start < ends[row]:
            found.add(index)
        else:
            ends[row] = end
    return found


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
