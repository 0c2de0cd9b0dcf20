"""Collects what is wrong with a spreadsheet, so that it is all said at once."""

from collections import Counter
from collections.abc import Collection
from typing import NamedTuple

from models.errors import refuse
from models.files.sheets.io.grid import Sheet, letters
from models.files.sheets.schema.file_locale import AmbiguousError

_MOST_SHOWN = 1000


class CellRef(NamedTuple):
    """A cell, a row or a column of a sheet, as a message names it."""

    sheet: Sheet
    row: int | None = None
    column: int | None = None  # its index, if the sheet has it
    title: str | None = None

    def __str__(self) -> str:
        parts = (self.column is not None and letters(self.column), self.title and f'"{self.title}"')
        return self.sheet.ref(self.row, " ".join(part for part in parts if part))


class Problems:
    """A file's problems. Each cell keeps its first, since later ones follow from that."""

    def __init__(self) -> None:
        self._found: dict[CellRef, str] = {}
        self._ambiguous: dict[str, CellRef] = {}
        self._alike: Counter[CellRef] = Counter()
        self._explained: set[CellRef] = set()
        self._general: list[str] = []

    def __bool__(self) -> bool:
        return bool(self._found or self._general)

    def add(self, ref: CellRef | None, words: str | ValueError) -> None:
        if ref is None:
            self._general.append(str(words))
        elif isinstance(words, AmbiguousError) and words.flag in self._ambiguous:
            if ref not in self._found and ref not in self._explained:
                self._alike[self._ambiguous[words.flag]] += 1
                self._explained.add(ref)
        elif ref not in self._explained and ref._replace(row=None) not in self._explained:
            self._found.setdefault(ref, str(words))
            if isinstance(words, AmbiguousError):
                self._ambiguous[words.flag] = ref

    def add_missing_column(self, sheet: Sheet, title: str, row: int, words: str) -> None:
        """Report it once, and not again for each row."""
        self._found[CellRef(sheet, row, None, title)] = words
        self._explained.add(CellRef(sheet, None, None, title))

    def faulty_rows(self, sheet: Sheet, header: int) -> dict[int, str]:
        """Each row below the header with a problem that no flag settles, and one of those."""
        return {
            ref.row: f"{ref}: {words}"
            for ref, words in self._found.items()
            if ref.sheet is sheet
            and ref.row
            and ref.row > header
            and ref not in self._ambiguous.values()
        }

    def forget(self, sheet: Sheet, rows: Collection[int]) -> None:
        """For rows that are left out."""
        found = self._found.items()
        self._found = {r: words for r, words in found if r.sheet is not sheet or r.row not in rows}

    def raise_any(self) -> None:
        sheets = list(dict.fromkeys(ref.sheet for ref in self._found))
        order = sorted(
            self._found, key=lambda p: (sheets.index(p.sheet), p.row or 0, p.column or 0)
        )
        lines = [
            f"{ref}: {self._found[ref]}"
            + (f" (and so with {more} more)" if (more := self._alike[ref]) else "")
            for ref in order
        ]
        refuse([*lines, *self._general], _MOST_SHOWN)
