"""Reads an old .xls workbook from standard input, and prints its cells as JSON.

It runs as a process of its own, under limits, because a damaged file can make xlrd loop or fill
memory. calamine reads .xls too, but gives an error as an empty cell and 50% as 0.5.
"""

import json
import os
import re
import resource
import sys
from contextlib import suppress
from typing import Any

import xlrd

_BYTES, _CPU_SECONDS, _CPU_SECONDS_A_MEGABYTE = 1 << 30, 2, 2
_LITERAL = re.compile(r'"[^"]*"|[\\_*].')  # a % sign in these does not scale the number


def _cell(book: Any, cell: Any) -> object:
    """A date is a list of its serial number alone."""
    if cell.ctype == xlrd.XL_CELL_DATE:
        return [cell.value]
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return bool(cell.value)
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return xlrd.error_text_from_code.get(cell.value, "#ERROR!")
    if cell.ctype == xlrd.XL_CELL_NUMBER:
        style = book.format_map.get(book.xf_list[cell.xf_index].format_key)
        if style and "%" in _LITERAL.sub("", style.format_str or ""):
            return f"{cell.value * 100:.15g}%"
    return cell.value


def _workbook(data: bytes) -> object:
    with open(os.devnull, "w") as log:  # noqa: PTH123 (pathlib would slow the start)
        book = xlrd.open_workbook(
            file_contents=data, formatting_info=True, ragged_rows=True, logfile=log
        )
    sheets = [
        {
            "name": sheet.name,
            "hidden": bool(sheet.visibility),
            "lines": [[_cell(book, cell) for cell in row] for row in sheet.get_rows()],
            "merges": [[[top, left], [end - 1, left]] for top, end, left, _ in sheet.merged_cells],
        }
        for sheet in book.sheets()
    ]
    return {"from_1904": bool(book.datemode), "sheets": sheets}


def main() -> None:
    data = sys.stdin.buffer.read()
    seconds = _CPU_SECONDS + _CPU_SECONDS_A_MEGABYTE * (len(data) >> 20)
    for limit, most in ((resource.RLIMIT_AS, _BYTES), (resource.RLIMIT_CPU, seconds)):
        with suppress(ValueError, OSError):  # a lower limit holds already, or macOS has none
            resource.setrlimit(limit, (most, most))
    try:
        result = _workbook(data)
    except Exception as error:  # xlrd has no one error for damage
        result = {"error": str(error) or type(error).__name__}
    sys.stdout.write(json.dumps(result))


if __name__ == "__main__":
    main()
