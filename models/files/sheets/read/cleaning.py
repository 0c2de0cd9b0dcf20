"""Changes cells before they are read: as `--value` says, and placeholders to empty cells."""

from collections.abc import Collection, Mapping

from models.errors import quote
from models.files.schedules.names import is_placeholder
from models.files.sheets.io.grid import Cell, Row
from models.files.sheets.read.headers import MappedColumn
from models.files.sheets.read.records import Table
from models.files.sheets.schema import cell_types
from models.files.sheets.schema.file_locale import FileLocale

# By the first header word of a column that holds ids, the sheet that defines them.
_DEFINED_IN = {
    "vessel id": "vessels",
    "vessels": "vessels",
    "well id": "wells",
    "activity id": "activities",
    "activities": "activities",
    "after": "activities",
}


def clear_placeholder_ids(tables: Mapping[str, Table], exported: bool, locale: FileLocale) -> None:
    """A placeholder is never an id. Only in an export may a vessel really be called NA."""
    defined = {
        role: set(table.cells(table.field("id"))) if exported else set()
        for role, table in tables.items()
    }
    for table in (table for table in tables.values() if table.role != "rules"):
        for one in table.fields:
            role = _DEFINED_IN.get(one.column.words[0]) if one.column.words else None
            if role and table.role != "baseline":
                _clear(table, one, defined.get(role, ()), locale)
            elif one.column.path in (("family",), ("voyage",)) and not exported:
                _clear(table, one, ("NA",), locale)  # North America
        if table.role in ("vessels", "wells") and (own := table.field("id")):
            table.rows = [row for row in table.rows if (row.number, own.index) not in table.cleared]


def clear_placeholder_values(table: Table, locale: FileLocale) -> None:
    for one in table.fields:
        if one.column.cell_type.content != "text" or one.column.cell_type is cell_types.FLAG:
            _clear(table, one, (), locale)


def _clear(table: Table, one: MappedColumn, real: Collection[Cell], locale: FileLocale) -> None:
    texts = {cell for cell in table.cells(one) if isinstance(cell, str)}
    found = {text for text in texts if is_placeholder(text) and text not in real}
    if not found:
        return
    for position, row in enumerate(table.rows):
        if row.at(one.index) in found:
            table.rows[position] = Row(
                row.number, [*row.cells[: one.index], "", *row.cells[one.index + 1 :]]
            )
            table.cleared.add((row.number, one.index))
    locale.options.note(
        f"{one.ref._replace(row=None)}: {quote(min(found))} is read as an empty cell"
    )
