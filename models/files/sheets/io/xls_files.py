"""The sheets of an old .xls workbook."""

import json
import subprocess
import sys
from datetime import date, datetime, time, timedelta
from functools import partial
from pathlib import Path
from typing import Any

from models.errors import InputError, quote
from models.files.sheets.io.cell_metadata import CellMetadata
from models.files.sheets.io.grid import EPOCH_1900, EPOCH_1904, Cell, Row, Sheet, require_size
from models.files.sheets.io.workbooks import damage_error, rows_as_seen

_LAST_SERIAL = 2_900_000


def xls_sheets(data: bytes) -> list[Sheet]:
    program = [sys.executable, "-P", str(Path(__file__).with_name("xls_process.py"))]
    ran = subprocess.run(program, input=data, capture_output=True, check=False)
    book: Any = json.loads(ran.stdout) if ran.returncode == 0 else {"error": "it cannot be read"}
    if "error" in book:
        raise damage_error(book["error"])
    epoch = EPOCH_1904 if book["from_1904"] else EPOCH_1900
    return [
        Sheet(
            name := _text(sheet["name"]),
            f"sheet {quote(name)}",
            partial(_rows, sheet, epoch),
            hidden=sheet["hidden"],
            epoch=epoch,
        )
        for sheet in book["sheets"]
    ]


def _rows(sheet: Any, epoch: date) -> list[Row]:
    try:
        require_size(len(sheet["lines"]), max(map(len, sheet["lines"]), default=0))
    except InputError as error:
        raise error.within(f"sheet {quote(_text(sheet['name']))}") from None
    lines = [[_cell(value, epoch) for value in line] for line in sheet["lines"]]
    return rows_as_seen(lines, CellMetadata(merges=sheet["merges"]))


def _text(text: str) -> str:
    return text.encode(errors="replace").decode()


def _cell(value: Any, epoch: date) -> Cell:
    if not isinstance(value, list):
        return _text(value) if isinstance(value, str) else value
    if not 1 <= (serial := float(value[0])) < _LAST_SERIAL:
        return serial
    moment = datetime.combine(epoch, time()) + timedelta(seconds=round(serial * 86_400))
    return moment if moment.time() != time() else moment.date()
