"""Sheets as CSV files."""

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from io import StringIO
from itertools import islice

from models import limits
from models.errors import InputError
from models.files.sheets.io.grid import Cell, Row, Sheet, filled_rows, letters, require_size
from models.files.sheets.schema.columns import word_of
from models.files.sheets.schema.vocabulary import fold

SHEET_COLUMN = "tieback sheet"  # in a file that holds several sheets, it says whose each row is

_DELIMITERS = ",;\t|"
_STATED_DELIMITER = re.compile(r'"?sep=(.)"?(?=[\r\n])', re.IGNORECASE)
_LINES_SNIFFED = 30
_FORMULA = re.compile(r"'*[=+\-@]")
_NEEDS_QUOTES = re.compile(r'[",;|\t\r\n]')  # whichever delimiter the opening program tries


def csv_sheets(text: str, name: str, where: str = "") -> list[Sheet]:
    csv.field_size_limit(limits.FILE_BYTES)
    stated = _STATED_DELIMITER.match(text)
    text = text[stated.end() :] if stated else text
    delimiter = stated[1] if stated else max(_DELIMITERS, key=partial(_delimiter_score, text))
    rows = filled_rows(_lines(text, delimiter))
    if found := _sheet_column(rows):
        return _unstacked(rows, *found, delimiter)
    return [Sheet(name, where, rows.copy, delimiter)]


def _reader(text: str, delimiter: str) -> Iterator[list[str]]:
    return csv.reader(
        StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True, strict=True
    )


def _delimiter_score(text: str, delimiter: str) -> tuple[int, int]:
    """Score a delimiter by the headers that it reveals; counting it would be misled by lists."""
    lines: list[list[str]] = []
    with suppress(csv.Error):
        lines += islice(_reader(text[:200_000], delimiter), _LINES_SNIFFED)
    split = [line for line in lines if len(line) > 1]
    known = (sum(word_of(cell) is not None for cell in line[:200]) for line in split)
    return max(known, default=0), len(split)


def _lines(text: str, delimiter: str) -> Iterator[list[Cell]]:
    number = width = 0
    try:
        for number, line in enumerate(_reader(text, delimiter), 1):
            if any(line):
                require_size(number, width := max(width, len(line)))
            yield [c[1:] if c.startswith("'") and _FORMULA.match(c) else c for c in line]
    except csv.Error:
        raise InputError(
            f"row {number + 1}: a quoted text is not closed where its cell ends; "
            'close it, and write a " inside it as ""'
        ) from None


def _sheet_column(rows: list[Row]) -> tuple[int, int] | None:
    """Where the header names the column of sheets, if it does. Titles may stand above it."""
    for top, row in enumerate(rows[:_LINES_SNIFFED]):
        titles = [fold(str(cell)) for cell in row.cells]
        is_header = sum(word_of(cell) is not None for cell in row.cells) > 1
        if fold(SHEET_COLUMN) in titles and (is_header or not top):
            return top, titles.index(fold(SHEET_COLUMN))
        if is_header:
            break
    return None


def _unstacked(rows: list[Row], top: int, column: int, delimiter: str) -> list[Sheet]:
    """Each sheet keeps the headers of the columns that it fills, and the first gets the titles."""
    above, header = rows[:top], rows[top]
    names: dict[str, str] = {}
    by_name: dict[str, list[Row]] = {}
    for row in rows[top + 1 :]:
        if not (name := str(row.at(column))):
            raise InputError(
                f"row {row.number}, column {letters(column)}: is empty; name the sheet of this row"
            )
        cells = [*row.cells[:column], "", *row.cells[column + 1 :]]
        by_name.setdefault(names.setdefault(fold(name), name), []).append(Row(row.number, cells))
    sheets = []
    for name, own in by_name.items():
        used = {index for row in own for index, cell in enumerate(row.cells) if cell != ""}
        titles = [title if index in used else "" for index, title in enumerate(header.cells)]
        filled = [row for row in (*above, Row(header.number, titles), *own) if any(row.cells)]
        sheets.append(Sheet(name, f"{name} rows", filled.copy, delimiter))
        above = []
    return sheets


def csv_bytes(lines: Iterable[Sequence[Cell]]) -> bytes:
    """With a byte-order mark, without which Excel takes UTF-8 for a code page."""
    return "".join(",".join(map(_field, line)) + "\r\n" for line in lines).encode("utf-8-sig")


def _field(cell: Cell) -> str:
    if not isinstance(cell, str):
        return str(cell).lower()
    text = "'" + cell if _FORMULA.match(cell) else cell
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text
