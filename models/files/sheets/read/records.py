"""A sheet as records: each row's values under the keys of the plan format."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from models.errors import quote
from models.fields import Json
from models.files.sheets.io.grid import Cell, Row, Sheet
from models.files.sheets.read.headers import Headers, MappedColumn
from models.files.sheets.read.problems import CellRef, Problems
from models.files.sheets.schema import cell_types
from models.files.sheets.schema.column import KeyPath
from models.files.sheets.schema.columns import columns_of, word_of
from models.files.sheets.schema.file_locale import FileLocale, shown


@dataclass(eq=False)
class Table:
    """A sheet's data rows, with the column that each header means."""

    sheet: Sheet
    role: str
    fields: list[MappedColumn]
    rows: list[Row]
    header: Sequence[CellRef] = ()

    def field(self, *path: str, owner: str | None = None) -> MappedColumn | None:
        """The field that fills a key, or failing that, one that fills a part of it."""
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

    def texts(self, content: str) -> Iterator[str]:
        for one in self.fields:
            if one.column.cell_type.content == content:
                yield from (cell for cell in self.cells(one) if isinstance(cell, str))

    def label_titles(self) -> list[str]:
        """The headers that mean nothing to us."""
        labels = (one for one in self.fields if one.column.cell_type is cell_types.LABEL)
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


def table_of(
    sheet: Sheet,
    role: str,
    kind: str | None,
    headers: Headers,
    locale: FileLocale,
    problems: Problems,
) -> Table:
    if role == "rules":
        return _rules_table(sheet, headers, problems)
    header, _ = headers.find(sheet, role)
    if header is None:
        return Table(sheet, role, [], [])
    # A long table may repeat its header, once for each vessel or printed page.
    rows = [row for row in sheet.rows if row.number > header.number and row.cells != header.cells]
    if rows and _is_total(rows[-1]):
        locale.options.note(f"{sheet.ref(rows.pop().number)} is a total, and is not read")
    if sheet.delimiter:
        rows = list(_within(header, rows, sheet, problems))
    width = max(len(row.cells) for row in (header, *rows))
    refs = [CellRef(sheet, header.number, i, _title(header.at(i))) for i in range(width)]
    table = Table(sheet, role, headers.fields(refs, role, kind, problems), rows, refs)
    if rows:
        _require_columns(table, kind, header.number, problems)
    return table


def _title(cell: Cell) -> str:
    """On one line. The key of `label: "..."` is exact, and stays so."""
    text = cell_types.text_of(cell)
    return str(cell) if text.endswith('"') else " ".join(text.split())


def _rules_table(sheet: Sheet, headers: Headers, problems: Problems) -> Table:
    """Rules run down the sheet: a name, and its value to the right."""
    refs, values = [], []
    for row in sheet.rows:
        index = next(index for index, cell in enumerate(row.cells) if cell != "")
        name, value = row.cells[index], row.at(index + 1)
        if value != "" and (word_of(name), word_of(value)) != ("setting", "value"):
            refs.append(CellRef(sheet, row.number, index + 1, _title(name)))
            values.append(value)
    return Table(sheet, "rules", headers.fields(refs, "rules", None, problems), [Row(0, values)])


def _is_total(row: Row) -> bool:
    first, *rest = (str(cell) for cell in row.cells if cell != "")
    return bool(cell_types.TOTAL.fullmatch(first)) and not any(
        cell.strip("0123456789.,% ") for cell in rest
    )


def _within(header: Row, rows: Iterable[Row], sheet: Sheet, problems: Problems) -> Iterator[Row]:
    """A delimiter inside a value shifts the cells after it, which would all be misread."""
    width = len(header.cells)
    for row in rows:
        if beyond := [cell for cell in row.cells[width:] if cell != ""]:
            problems.add(
                CellRef(sheet, row.number),
                f"has more cells than the header, ending in {shown(beyond[-1])}; "
                f"put a value that holds {quote(sheet.delimiter)} in double quotes",
            )
        else:
            yield Row(row.number, row.cells[:width])


def _require_columns(table: Table, kind: str | None, row: int, problems: Problems) -> None:
    found = {one.column for one in table.fields}
    required = [one for one in columns_of(table.role, kind) if one.required]
    for column in (one for one in required if one not in found):
        require_column(table, column.title, row, problems)


def require_column(table: Table, title: str, row: int, problems: Problems) -> None:
    words = f"is missing; add it, or name yours with --column 'Yours={title}'"
    if spare := table.label_titles():
        words += f" (not understood: {listed(spare)})"
    problems.add_missing_column(table.sheet, title, row, words)


def listed(names: Sequence[str], most: int = 20) -> str:
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(map(quote, names[:most])) + more


def learn_locale(tables: Sequence[Table], locale: FileLocale) -> None:
    """One cell that can be read only one way settles the others."""
    locale.point_by_default = all(table.sheet.delimiter == "," for table in tables)
    for table in tables:
        locale.learn_dates(table.texts("day"))
        locale.learn_numbers(text for text in table.texts("number") if not text.isdecimal())
        for one in (one for one in table.fields if one.column.cell_type.content == "day"):
            locale.warn_of_swaps(table.cells(one), str(one.ref._replace(row=None)))


def note_labels(tables: Sequence[Table], locale: FileLocale) -> None:
    if titles := list(dict.fromkeys(title for table in tables for title in table.label_titles())):
        locale.options.note(f"kept as labels, with no effect on the plan: {listed(titles, 100)}")
