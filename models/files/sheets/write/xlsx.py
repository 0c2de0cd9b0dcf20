"""Writes a plan as a workbook that people can read, edit and load again."""

from collections.abc import Sequence
from io import BytesIO
from typing import Any

from xlsxwriter import Workbook

from models.files.export import Export
from models.files.sheets.read.headers import COMPUTED
from models.files.sheets.schema import cell_types
from models.files.sheets.schema.column import Column
from models.files.sheets.write.changes import changes_sheet
from models.files.sheets.write.gantt import write_gantt
from models.files.sheets.write.layout import OutputSheet, export_sheets
from models.files.sheets.write.styles import DATE, GREY, HEADER, CellWriter

_WIDEST = 90
_ROWS_MEASURED = 2000


def workbook_bytes(export: Export) -> bytes:
    return sheets_bytes([changes_sheet(export), *export_sheets(export)], gantt=export)


def sheets_bytes(sheets: Sequence[OutputSheet], gantt: Export | None = None) -> bytes:
    file = BytesIO()
    book = Workbook(file, {"in_memory": True})
    writer = CellWriter(book)
    if gantt:
        write_gantt(writer, gantt)
    for output in sheets:
        _write_sheet(writer, output)
    book.close()
    return file.getvalue()


def _write_sheet(writer: CellWriter, output: OutputSheet) -> None:
    sheet = writer.sheet(output.name)
    sheet.freeze_panes(1, 1)
    sheet.repeat_rows(0)
    sheet.fit_to_pages(1, 0)
    sheet.set_row(0, 32)
    if output.name != "Rules":
        sheet.autofilter(0, 0, len(output.rows), len(output.columns) - 1)
    for index, column in enumerate(output.columns):
        cells, style = [row[index] for row in output.rows], _style(column)
        longest = max((len(str(cell)) for cell in cells[:_ROWS_MEASURED]), default=0)
        title = max(map(len, column.title.split() or [""]))
        width = max(longest + 3, title + 4, min(len(column.title) + 4, 19), 12)
        sheet.set_column(index, index, min(width, _WIDEST), writer.style(**style))
        computed = {"bg_color": GREY} if column.title.endswith(COMPUTED) else {}
        writer.write(sheet, 0, index, column.title, **HEADER | computed, align=style["align"])
        if column.note:
            sheet.write_comment(0, index, column.note, {"x_scale": 1.8})
        for row, cell in enumerate(cells, 1):
            writer.write(sheet, row, index, cell, **style)


def _style(column: Column) -> dict[str, Any]:
    """It also holds for rows that are typed later, so that Excel leaves an id like 1-2 alone."""
    style: dict[str, Any] = {"align": "left" if column.cell_type.content == "text" else "center"}
    if column.cell_type in (cell_types.ID, cell_types.IDS, cell_types.STATED_LINKS):
        style["num_format"] = "@"
    elif column.cell_type is cell_types.DAY:
        style["num_format"] = DATE
    if column.title.endswith(COMPUTED) or column.title in ("default", "meaning"):
        style["font_color"] = GREY
    return style
