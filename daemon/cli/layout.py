"""Fits text and tables to a terminal's width. No date is split, and nothing is cut off."""

import re
from collections.abc import Iterator, Sequence

from rich.cells import cell_len, chop_cells

_MONTH = "(?:Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)"
_DATE = rf"\d{{4}}-\d\d-\d\d(?:[ T]\d\d:\d\d(?::\d\d)?)?|\b\d\d? {_MONTH}\b(?: \d{{4}}\b)?"
# A command in backticks stays on one line if it can, so that it can be copied.
_UNIT = re.compile(rf" *(?:`[^`]*`|{_DATE}|[^ ])+")
_WORD = re.compile(rf" *(?:{_DATE}|[^ ])+")
_PIECE = re.compile(rf"{_DATE}|.")

_HANG = "  "
_GAP, _TIGHT_GAP = 3, 2
_LONGEST_WHOLE_WORD = 24  # in a table, a longer one may be broken
_NARROWEST_PROSE = 28


def wrap(line: str, width: int, hang: str = "") -> list[str]:
    """Later lines keep the first one's indent, and add `hang`."""
    if cell_len(line) <= width:
        return [line]
    text = line.lstrip(" ")
    lines = [line[: len(line) - len(text)][: width // 4]]
    indent = lines[0] + hang
    for unit in _units(text, max(1, width - len(indent))):
        if lines[-1].strip() and cell_len(lines[-1] + unit) > width:
            lines.append(indent + unit.lstrip(" "))
        else:
            lines[-1] += unit
    return lines


def _units(text: str, room: int) -> Iterator[str]:
    """Stretches that fit a line, each with the spaces before it."""
    for unit in _UNIT.findall(text):
        for word in [unit] if cell_len(unit.strip()) <= room else _WORD.findall(unit):
            if cell_len(word.strip()) <= room:
                yield word
                continue
            for piece in _PIECE.findall(word):
                yield from chop_cells(piece, room) if cell_len(piece) > room else [piece]


def table_lines(
    columns: Sequence[str], rows: Sequence[Sequence[str]], width: int
) -> tuple[list[str], int, list[str]]:
    """The header's lines, the width of the rule under it, and the rows' lines.

    Cells wrap. If that is not enough, the widest columns move to lines of their own under each row.
    """
    names = [name.lstrip(">") for name in columns]
    cells = list(zip(names, *rows, strict=True))
    wanted = [max(cell_len(line) for cell in own for line in cell.split("\n")) for own in cells]
    shown, gap = list(range(len(names))), _GAP
    widths = dict(enumerate(wanted))
    if sum(wanted) + gap * (len(shown) - 1) > width:
        gap, least = (
            _TIGHT_GAP,
            [_least(own, most) for own, most in zip(cells, wanted, strict=True)],
        )
        while shown[1:] and sum(least[n] + gap for n in shown) - gap > width:
            shown.remove(max(reversed(shown[1:]), key=wanted.__getitem__))
        widths = {n: min(least[n], width) for n in shown}
        spare = width - sum(widths.values()) - gap * (len(shown) - 1)
        for n in sorted(shown, key=lambda n: wanted[n] - widths[n]):
            extra = min(spare, wanted[n] - widths[n])
            widths[n], spare = widths[n] + extra, spare - extra

    def across(row: Sequence[str]) -> Iterator[str]:
        blocks = {
            n: [part for line in row[n].split("\n") for part in wrap(line, widths[n])]
            for n in shown
        }
        for index in range(max(map(len, blocks.values()))):
            texts = {n: "".join(block[index : index + 1]) for n, block in blocks.items()}
            padded = (_pad(texts[n], widths[n], right=columns[n].startswith(">")) for n in shown)
            yield (" " * gap).join(padded).rstrip()

    def below(row: Sequence[str]) -> Iterator[str]:
        for n in (n for n in range(len(names)) if n not in widths and row[n]):
            for line in f"{names[n]}: {row[n]}".split("\n"):
                yield from wrap(_HANG + line, width, _HANG)

    body = [line for row in rows for line in (*across(row), *below(row))]
    return list(across(names)), sum(widths.values()) + gap * (len(shown) - 1), body


def _least(cells: Sequence[str], wanted: int) -> int:
    """The width below which a column is hard to read."""
    words = (word.strip() for cell in cells for word in _WORD.findall(cell.replace("\n", " ")))
    longest = min(max(map(cell_len, words), default=1), _LONGEST_WHOLE_WORD)
    return max(longest, _NARROWEST_PROSE) if wanted > _NARROWEST_PROSE else longest


def _pad(text: str, width: int, *, right: bool) -> str:
    space = " " * (width - cell_len(text))
    return space + text if right else text + space
