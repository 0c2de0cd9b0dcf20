"""Makes a table of a sheet: finds its header, and the rows that hold data."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence

from models.errors import listed, quote
from models.files.sheets.io.grid import Cell, Row, Sheet
from models.files.sheets.read.cleaning import clear_placeholder_values
from models.files.sheets.read.headers import Headers
from models.files.sheets.read.problems import CellRef, Problems
from models.files.sheets.read.records import Table
from models.files.sheets.schema import cell_types
from models.files.sheets.schema.columns import columns_of, word_of
from models.files.sheets.schema.file_locale import FileLocale, shown


def table_of(
    sheet: Sheet,
    role: str,
    kind: str | None,
    headers: Headers,
    locale: FileLocale,
    problems: Problems,
) -> Table:
    """With the columns that it must have, and no placeholders among its numbers and dates."""
    table = bare_table(sheet, role, kind, headers, locale, problems)
    require_columns(table, kind, problems)
    clear_placeholder_values(table, locale)
    return table


def bare_table(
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
        whole = len(header.cells)
        rows = [r for r in rows if len(r.cells) <= whole or not locale.options.skips(r.number)]
        rows = list(_within(header, rows, sheet, problems))
    width = max(len(row.cells) for row in (header, *rows))
    refs = [CellRef(sheet, header.number, i, _title(header.at(i))) for i in range(width)]
    if locale.options.values:
        rows = _with_values(rows, refs, locale.options.values)
    return Table(sheet, role, headers.fields(refs, role, kind, problems), rows, refs)


def _with_values(rows: list[Row], refs: Sequence[CellRef], values: Mapping[str, str]) -> list[Row]:
    """As `--value` says: 'Theirs' in any column, and 'Header:Theirs' in that one."""

    def value(ref: CellRef, cell: Cell) -> Cell:
        text = cell_types.text_of(cell)
        return values.get(f"{ref.title}:{text}", values.get(text, cell))

    return [Row(row.number, list(map(value, refs, row.cells))) for row in rows]


def _title(cell: Cell) -> str:
    """On one line. The key of `label: "..."` is exact, and stays so."""
    text = cell_types.text_of(cell)
    return str(cell) if text.endswith('"') else " ".join(text.split())


def _rules_table(sheet: Sheet, headers: Headers, problems: Problems) -> Table:
    """Rules run down the sheet: a name, and its value to the right or where a header has it."""
    refs, values = [], []
    headed: tuple[int, int] | None = None
    for row in sheet.rows:
        words = [word_of(cell) for cell in row.cells]
        if "setting" in words and "value" in words:
            headed = words.index("setting"), words.index("value")
            continue
        first = next(index for index, cell in enumerate(row.cells) if cell != "")
        name, value = headed if headed and row.at(headed[0]) != "" else (first, first + 1)
        if row.at(value) != "":
            refs.append(CellRef(sheet, row.number, value, _title(row.cells[name])))
            values.append(row.at(value))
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


def require_columns(
    table: Table, kind: str | None, problems: Problems, but: Collection[str] = ()
) -> None:
    found = {one.column.title for one in table.fields if not one.is_label} | set(but)
    for column in columns_of(table.role, kind) if table.rows and table.header else ():
        if column.required and column.title not in found:
            require_column(table, column.title, table.header[0].row or 1, problems)


def require_column(table: Table, title: str, row: int, problems: Problems) -> None:
    words = f"is missing; add it, or name yours with --column 'Yours={title}'"
    if spare := table.label_titles():
        words += f" (not understood: {listed(spare)})"
    problems.add_missing_column(table.sheet, title, row, words)


def learn_locale(tables: Sequence[Table], locale: FileLocale) -> None:
    """One cell that can be read only one way settles the others."""
    locale.point_by_default = all(table.sheet.delimiter == "," for table in tables)
    locale.epoch = next((table.sheet.epoch for table in tables), locale.epoch)
    locale.learn_dates(cell for table in tables for cell in table.cells_with("day"))
    for table in tables:
        texts = (cell for cell in table.cells_with("number") if isinstance(cell, str))
        locale.learn_numbers(text for text in texts if not text.isdecimal())
        for one in (one for one in table.fields if one.column.cell_type.content == "day"):
            locale.warn_of_swaps(table.cells(one), str(one.ref._replace(row=None)))


def note_labels(tables: Sequence[Table], locale: FileLocale) -> None:
    if titles := list(dict.fromkeys(title for table in tables for title in table.label_titles())):
        locale.options.note(f"kept as labels, with no effect on the plan: {listed(titles, 100)}")
