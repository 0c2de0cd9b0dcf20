"""A sheet as records: each row's values under the keys of the plan format."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from models.fields import Json
from models.files.sheets.io.grid import Cell, Row, Sheet
from models.files.sheets.read.headers import MappedColumn
from models.files.sheets.read.problems import CellRef, Problems
from models.files.sheets.schema import cell_types, synonyms
from models.files.sheets.schema.column import KeyPath
from models.files.sheets.schema.columns import columns_of
from models.files.sheets.schema.file_locale import FileLocale, Moment, shown
from models.files.sheets.schema.units import split_header
from models.files.sheets.schema.vocabulary import Vocabulary

_hint_of = Vocabulary(synonyms.HINTS)


@dataclass(eq=False)
class Table:
    """A sheet's data rows, with the column that each header means."""

    sheet: Sheet
    role: str
    fields: list[MappedColumn]
    rows: list[Row]
    header: Sequence[CellRef] = ()
    has_hints: bool = False  # whether other tools' headers are heeded, as they are not in an export
    cleared: set[tuple[int, int]] = field(default_factory=set)  # row and index of placeholders
    left_out: frozenset[str] = frozenset()  # the ids of the rows that flags exclude
    _found: dict[object, MappedColumn | None] = field(default_factory=dict, init=False)

    def remap(self, old: MappedColumn, new: MappedColumn) -> None:
        self.fields[self.fields.index(old)] = new
        self._found.clear()

    def hint(self, word: str) -> MappedColumn | None:
        """The column whose header is one of synonyms.HINTS, unless a flag says what it is."""
        if word not in self._found:
            own = (one for one in self.fields if self.has_hints and not one.flagged)
            self._found[word] = next((one for one in own if _hint(one.ref.title) == word), None)
        return self._found[word]

    def field(self, *path: str, owner: str | None = None) -> MappedColumn | None:
        """The field that fills a key, or failing that, one that fills a part of it."""
        if (path, owner) not in self._found:
            self._found[path, owner] = self._search(path, owner)
        return self._found[path, owner]

    def _search(self, path: KeyPath, owner: str | None) -> MappedColumn | None:
        own = [one for one in self.fields if one.column.owner == owner]
        alike = (
            one
            for length in range(len(path), int(path[0] in ("rules", "data")), -1)
            for one in own
            if one.column.path[:length] == path[:length]
        )
        return next(alike, None)

    def cells(self, one: MappedColumn | None) -> list[Cell]:
        """Those of a field that are not empty."""
        cells = (row.at(one.index) for row in self.rows) if one else ()
        return [cell for cell in cells if cell not in cell_types.BLANKS]

    def cells_with(self, content: str) -> Iterator[Cell]:
        for one in self.fields:
            if one.column.cell_type.content == content:
                yield from self.cells(one)

    def label_titles(self) -> list[str]:
        """The headers that mean nothing to us."""
        hints = [self._found.get(word) for word in ("outline level", "active", "actual start")]
        labels = (one for one in self.fields if one.is_label and one not in hints)
        titles = (one.column.title for one in labels if self.cells(one))
        return [title for title in titles if not title.startswith("label: ")]

    def records(self, locale: FileLocale, problems: Problems) -> list["Record"]:
        # Other keys come first, so that the columns add to them.
        fields = sorted(self.fields, key=lambda one: one.column.cell_type is not cell_types.JSON)
        return [self._record(row, fields, locale, problems) for row in self.rows]

    def _record(
        self, row: Row, fields: list[MappedColumn], locale: FileLocale, problems: Problems
    ) -> "Record":
        record = Record(self, row)
        for one in fields:
            if (cell := row.at(one.index)) not in cell_types.BLANKS:
                column = one.column
                try:
                    value = column.cell_type.read(cell, locale)
                    _put(record.of(column.owner), column.path, value, cell)
                except ValueError as error:
                    problems.add(record.ref_of(one), error)
        at = ("data",) if self.role == "events" else ()
        holder = record.data.get("data") if at else record.data
        if isinstance(holder, dict) and isinstance(position := holder.get("position"), dict):
            for axis in {"x", "y"} - position.keys():
                problems.add(record.ref(*at, "position", axis), "is missing; give both x and y")
            holder["position"] = [position.get("x", 0), position.get("y", 0)]
        return record


@dataclass(eq=False)
class Record:
    """One row's values, under the keys of the plan format."""

    table: Table
    row: Row
    data: Json = field(default_factory=dict)
    _others: dict[str, Json] = field(default_factory=dict)

    def of(self, owner: str | None) -> Json:
        """What the row says of its own object, or of its entry, well or vessel."""
        return self.data if owner is None else self._others.setdefault(owner, {})

    def ref_of(self, one: MappedColumn) -> CellRef:
        return one.ref if self.table.role == "rules" else one.ref._replace(row=self.row.number)

    def ref(self, *path: str, owner: str | None = None) -> CellRef:
        """The cell of a key. If the sheet has no such column, our header names it."""
        if path and (found := self.table.field(*path, owner=owner)):
            return self.ref_of(found)
        columns = columns_of(self.table.role)
        titles = (one.title for one in columns if (one.owner, one.path) == (owner, path) and path)
        return CellRef(self.table.sheet, self.row.number or None, None, next(titles, None))

    def is_empty(self, *path: str, owner: str | None = None) -> bool:
        one = self.table.field(*path, owner=owner)
        return one is None or self.row.at(one.index) in cell_types.BLANKS

    def is_blank(self, *path: str, owner: str | None = None) -> bool:
        """Whether the cell is empty, and was not emptied of a placeholder."""
        one = self.table.field(*path, owner=owner)
        cleared = one is not None and (self.row.number, one.index) in self.table.cleared
        return self.is_empty(*path, owner=owner) and not cleared

    def moment(self, one: MappedColumn | None, locale: FileLocale) -> Moment | None:
        """A date cell in full. None if it is empty, or has been reported as a problem."""
        if one and (cell := self.row.at(one.index)) not in cell_types.BLANKS:
            with suppress(ValueError):
                return locale.moment(cell, **one.column.cell_type.header)
        return None

    def keep_as_label(self, title: str | None, value: object) -> None:
        if isinstance(labels := self.data.setdefault("labels", {}), dict):
            labels[title or "stated"] = value


def _hint(title: str | None) -> str | None:
    return _hint_of(title) or _hint_of(split_header(title or "")[0])


def _put(data: Any, path: KeyPath, value: object, cell: Cell) -> None:
    for key in path[:-1]:
        data = data.setdefault(key, {})
        if not isinstance(data, dict):
            raise ValueError(f"{shown(cell)} clashes with the row's other {key}; keep one")
    if path:
        data[path[-1]] = value
    elif isinstance(value, dict):
        data.update(value)
    else:
        raise ValueError(f"must be a JSON object, not {shown(cell)}")
