"""Writes a plan in the format that a file's extension names."""

from collections.abc import Callable, Sequence
from pathlib import Path
from pkgutil import resolve_name
from typing import TYPE_CHECKING

from models.errors import InputError, unknown
from models.files.disk import STANDARD_STREAM, about, write_bytes
from models.files.export import Export
from models.files.json_files import document_text

if TYPE_CHECKING:
    from models.files.sheets.write.layout import OutputSheet

Writer = Callable[[Export, Path], None]

FOLDER = ""  # a name with no extension is a folder of CSV files

# As `module:function`, so that a format's libraries are imported only when it is used.
_WRITERS = {
    ".json": "daemon.cli.write_formats:write_json",
    ".xlsx": "daemon.cli.write_formats:write_workbook",
    ".csv": "daemon.cli.write_formats:write_csv",
    FOLDER: "daemon.cli.write_formats:write_csv",
    ".xml": "daemon.cli.write_formats:write_ms_project",
    ".svg": "daemon.chart.file:write_svg",
    ".html": "daemon.web.console.export:write_html",
}


def write_json(export: Export, path: Path) -> None:
    write_bytes(path, document_text(export.document()).encode())


def write_workbook(export: Export, path: Path) -> None:
    from models.files.sheets.write.xlsx import workbook_bytes

    with about(path):
        data = workbook_bytes(export)
    write_bytes(path, data)


def write_ms_project(export: Export, path: Path) -> None:
    from models.files.planning.write_mspdi import mspdi_bytes

    with about(path):
        data = mspdi_bytes(export)
    write_bytes(path, data)


def write_csv(export: Export, path: Path) -> None:
    from models.files.sheets.write.layout import export_sheets

    write_csv_sheets(export_sheets(export), path)


def write_csv_sheets(sheets: Sequence["OutputSheet"], path: Path) -> None:
    from models.files.sheets.io.csv_files import csv_bytes
    from models.files.sheets.write.layout import stacked

    if format_of(path) != FOLDER:
        write_bytes(path, csv_bytes(stacked(sheets)))
        return
    with about(path):
        path.mkdir(exist_ok=True)
    for sheet in sheets:
        write_bytes(path / f"{sheet.name.lower()}.csv", csv_bytes(sheet.lines()))


def format_of(path: Path) -> str:
    if path == STANDARD_STREAM or path.is_char_device() or path.is_fifo():
        return ".json"
    return FOLDER if path.is_dir() else path.suffix.lower()


def shows_forecast(path: Path) -> bool:
    """JSON and MS Project's XML hold the plan alone."""
    return format_of(path) not in (".json", ".xml")


def writer_for(path: Path) -> Writer:
    """Ask before long work, so that a wrong name costs nothing."""
    with about(path):
        if (suffix := format_of(path)) not in _WRITERS:
            raise InputError(unknown("extension", suffix, filter(None, _WRITERS)))
        if not path.absolute().parent.is_dir():
            raise InputError(f"there is no folder {path.parent}; make it first")
        if suffix == FOLDER and path.is_file():
            raise InputError("it has no extension, and is no folder; add .json, .xlsx or .csv")
    writer: Writer = resolve_name(_WRITERS[suffix])
    return writer
