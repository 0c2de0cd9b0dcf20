"""Writes cells of an .xlsx file, each as what it is: text never becomes a formula or a link."""

from datetime import date
from functools import cache
from typing import Any

from xlsxwriter import Workbook
from xlsxwriter.format import Format
from xlsxwriter.worksheet import Worksheet

from models.errors import InputError, quote
from models.files.sheets.io.grid import Cell, letters
from models.files.sheets.write.xlsxwriter_internals import ExactFloat

DATE = "yyyy-mm-dd"
GREY = "#6B7280"
HEADER: dict[str, Any] = {
    "bold": True,
    "font_color": "white",
    "bg_color": "#1F3A5F",
    "text_wrap": True,
    "valign": "vcenter",
}
TITLE: dict[str, Any] = {"bold": True, "font_size": 14}

_LONGEST_TEXT = 32_767  # Excel's limit, in UTF-16 units: an emoji takes two


class CellWriter:
    """Adds sheets and cells to a workbook, and shares the formats among them."""

    def __init__(self, book: Workbook) -> None:
        self.book = book
        self.style = cache(self._style)

    def _style(self, **properties: Any) -> Format:
        return self.book.add_format(properties)

    def sheet(self, name: str) -> Worksheet:
        sheet = self.book.add_worksheet(name)
        sheet.set_landscape()
        sheet.set_paper(9)  # A4
        sheet.set_margins(0.4, 0.4, 0.5, 0.6)
        sheet.set_footer("&L&A&R&P / &N")
        sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})  # such as the id 312
        return sheet

    def write(self, sheet: Worksheet, row: int, column: int, cell: Cell, **style: Any) -> None:
        if isinstance(cell, str):
            if len(cell.encode("utf-16-le", "surrogatepass")) > 2 * _LONGEST_TEXT:
                raise InputError(
                    f"sheet {quote(sheet.name)}, cell {letters(column)}{row + 1}: a cell holds "
                    f"{_LONGEST_TEXT:,} characters, fewer than {quote(cell)}; write JSON or CSV"
                )
            if cell:
                # As a text cell, it stays text when someone edits it.
                text = {"num_format": "@"} if cell[0] in "=+-@" else {}
                sheet.write_string(row, column, cell, self.style(**style | text))
        elif isinstance(cell, bool):
            sheet.write_boolean(row, column, cell, self.style(**style))
        elif isinstance(cell, date):
            sheet.write_datetime(row, column, cell, self.style(**style | {"num_format": DATE}))
        elif isinstance(cell, int | float):
            number = ExactFloat(cell) if isinstance(cell, float) else cell
            sheet.write_number(row, column, number, self.style(**style))
