"""The sheets of an .xlsx, .xlsm or .ods file."""

import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from copy import copy
from functools import partial
from io import BytesIO
from xml.etree.ElementTree import ParseError
from xml.parsers.expat import ExpatError
from zipfile import BadZipFile, ZipFile

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from models import limits
from models.errors import InputError, quote
from models.files.file_sorts import zip_error
from models.files.sheets.io.cell_metadata import CellMetadata, OdsMetadata, XlsxMetadata
from models.files.sheets.io.grid import Cell, Row, Sheet, filled_rows

_DAMAGE = (
    *(BadZipFile, EOFError, zlib.error, RuntimeError),  # the last: a zip method that is unknown
    *(CalamineError, ExpatError, ParseError, LookupError, ValueError),
)
_CHUNK = 1 << 20


def workbook_sheets(data: bytes) -> list[Sheet]:
    with _refusing_damage():
        archive = ZipFile(BytesIO(data))
        _require_small(archive)
        if not {"content.xml", "xl/workbook.xml"} & set(archive.namelist()):
            raise zip_error(archive.namelist())
        metadata = (
            OdsMetadata(archive) if "content.xml" in archive.namelist() else XlsxMetadata(archive)
        )
        book = CalamineWorkbook.from_filelike(BytesIO(data))
    return [
        Sheet(
            sheet.name,
            f"sheet {quote(sheet.name)}",
            partial(_rows, book, metadata, sheet.name),
            hidden=sheet.visible != SheetVisibleEnum.Visible,
            epoch=metadata.epoch,
        )
        for sheet in book.sheets_metadata
        if sheet.typ == SheetTypeEnum.WorkSheet
    ]


@contextmanager
def _refusing_damage() -> Iterator[None]:
    try:
        yield
    except _DAMAGE as error:
        raise damage_error(str(error)) from None


def damage_error(cause: str) -> InputError:
    return InputError(
        f"the workbook is damaged or locked ({' '.join(cause[:100].split())}); "
        "open it and save it again as .xlsx, with no password"
    )


def _require_small(archive: ZipFile) -> None:
    """The sizes that a zip file states may be false, so the bytes are counted too."""
    left = limits.UNPACKED_BYTES
    if sum(member.file_size for member in archive.infolist()) <= left:
        for member in map(copy, archive.infolist()):
            member.file_size = limits.UNPACKED_BYTES + 2 * _CHUNK
            with archive.open(member) as part:
                while left >= 0 and (chunk := part.read(_CHUNK)):
                    left -= len(chunk)
        if left >= 0:
            return
    raise InputError(
        f"unpacked it is larger than {limits.UNPACKED_BYTES >> 20} MB, which is the limit; "
        "save the plan's sheets in a workbook of their own"
    )


def _rows(book: CalamineWorkbook, all_metadata: OdsMetadata | XlsxMetadata, name: str) -> list[Row]:
    try:
        with _refusing_damage():
            metadata, sheet = all_metadata.of(name), book.get_sheet_by_name(name)
            lines: list[list[Cell]] = list(map(list, sheet.to_python(skip_empty_area=False)))
            metadata.merges += sheet.merged_cell_ranges or ()
    except InputError as error:
        raise error.within(f"sheet {quote(name)}") from None
    return rows_as_seen(lines, metadata)


def rows_as_seen(lines: list[list[Cell]], metadata: CellMetadata) -> list[Row]:
    """Percentages and errors become text, and each row of a merged cell gets its value."""

    def at(row: int, column: int) -> Cell:
        return lines[row][column] if row < len(lines) and column < len(lines[row]) else ""

    for row, column in metadata.percents:
        if isinstance(share := at(row, column), float | int):
            lines[row][column] = f"{share * 100:.15g}%"
    for (row, column), error in metadata.errors.items():
        if at(row, column) == "":
            lines += ([] for _ in range(row + 1 - len(lines)))
            lines[row] += [""] * (column + 1 - len(lines[row]))
            lines[row][column] = error
    for (top, left), (bottom, _) in metadata.merges:
        if (value := at(top, left)) != "":
            for line in lines[top + 1 : bottom + 1]:
                line[left : left + 1] = [value]
    return filled_rows(lines)
