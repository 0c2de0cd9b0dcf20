"""Collects what is wrong with a spreadsheet, so that it is all said at once."""

from collections import Counter
from typing import NamedTuple

from models.errors import refuse
from models.files.sheets.io.grid import Sheet, letters
from models.files.sheets.schema.file_locale import UnsettledError

_MOST_SHOWN = 1000


class Place(NamedTuple):
    sheet: Sheet
    row: int | None = None
    column: int | None = None  # its index, if the sheet has it
    title: str | None = None

    def __str__(self) -> str:
        parts = (self.column is not None and letters(self.column), self.title and f'"{self.title}"')
        return self.sheet.place(self.row, " ".join(part for part in parts if part))


class Problems:
    """One for each place: the first is the cause, and later ones follow from it."""

    def __init__(self) -> None:
        self._found: dict[Place, str] = {}
        self._unsettled: dict[str, Place] = {}
        self._alike: Counter[Place] = Counter()
        self._explained: set[Place] = set()
        self._general: list[str] = []

    def __bool__(self) -> bool:
        return bool(self._found or self._general)

    def add(self, place: Place | None, words: str | ValueError) -> None:
        if place is None:
            self._general.append(str(words))
        elif isinstance(words, UnsettledError) and words.flag in self._unsettled:
            if place not in self._found and place not in self._explained:
                self._alike[self._unsettled[words.flag]] += 1
                self._explained.add(place)
        elif place not in self._explained and place._replace(row=None) not in self._explained:
            self._found.setdefault(place, str(words))
            if isinstance(words, UnsettledError):
                self._unsettled[words.flag] = place

    def add_missing_column(self, sheet: Sheet, title: str, row: int, words: str) -> None:
        """It stands for the same problem in every row."""
        self._found[Place(sheet, row, None, title)] = words
        self._explained.add(Place(sheet, None, None, title))

    def raise_any(self) -> None:
        sheets = list(dict.fromkeys(place.sheet for place in self._found))
        order = sorted(
            self._found, key=lambda p: (sheets.index(p.sheet), p.row or 0, p.column or 0)
        )
        lines = [
            f"{place}: {self._found[place]}"
            + (f" (and so with {more} more)" if (more := self._alike[place]) else "")
            for place in order
        ]
        refuse([*lines, *self._general], _MOST_SHOWN)
