"""A sheet's cells, whichever kind of file they came from."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import date, time, timedelta
from functools import cached_property
from typing import NamedTuple

from models import limits
from models.errors import InputError

Cell = str | float | bool | date | time | timedelta  # an empty cell is ""

# Day 0 of a workbook's serial numbers. Excel for the Mac may count from 1904.
EPOCH_1900, EPOCH_1904 = date(1899, 12, 30), date(1904, 1, 1)


class Row(NamedTuple):
    """One row of a sheet."""

    number: int  # as a spreadsheet shows it
    cells: list[Cell]

    def at(self, index: int) -> Cell:
        return self.cells[index] if index < len(self.cells) else ""


@dataclass(eq=False)
class Sheet:
    """A worksheet or a CSV file. Its rows are loaded on first use, as many are never read."""

    name: str
    where: str  # how a message names it; empty if the file has no other
    load: Callable[[], list[Row]]
    delimiter: str | None = None  # of a CSV file
    hidden: bool = False
    epoch: date = EPOCH_1900

    @cached_property
    def rows(self) -> list[Row]:
        """Those that are not empty."""
        return self.load()

    def ref(self, row: int | None = None, column: str | None = None) -> str:
        parts = (self.where, row and f"row {row}", column and f"column {column}")
        return ", ".join(part for part in parts if part) or "the sheet"


def filled_rows(lines: Iterable[Sequence[Cell]]) -> list[Row]:
    return [
        Row(number, cells)
        for number, line in enumerate(lines, 1)
        if (cells := [c.strip() if isinstance(c, str) else c for c in line]).count("") < len(cells)
    ]


def letters(index: int) -> str:
    """A column's name: A for 0, AA for 26."""
    return (letters(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


def require_size(rows: int, columns: int) -> None:
    if rows > limits.SHEET_ROWS:
        raise InputError(
            f"it reaches row {rows:,}, and the limit is {limits.SHEET_ROWS:,}; "
            "delete the rows below the table"
        )
    if columns > limits.SHEET_COLUMNS:
        raise InputError(
            f"it has {columns:,} columns, and the limit is {limits.SHEET_COLUMNS:,}; "
            "delete the columns beside the table"
        )
    if rows * columns > limits.SHEET_CELLS:
        raise InputError(
            f"it reaches cell {letters(columns - 1)}{rows}, and the limit is "
            f"{limits.SHEET_CELLS:,} cells; delete what lies beyond the table"
        )
