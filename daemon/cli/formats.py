"""Writes a plan in the format that a file's extension names."""

from collections.abc import Callable
from pathlib import Path
from pkgutil import resolve_name

from models.errors import InputError, unknown
from models.files.disk import STANDARD_STREAM, write_bytes
from models.files.export import Export
from models.files.json_files import document_text

Writer = Callable[[Export, Path], None]

# As `module:function`, so that a format's libraries are imported only when it is used.
_WRITERS = {
    ".json": "daemon.cli.formats:write_json",
    ".svg": "daemon.chart.file:write_svg",
    ".html": "daemon.web.export:write_html",
}


def write_json(export: Export, path: Path) -> None:
    write_bytes(path, document_text(export.document()).encode())


def writer_for(path: Path) -> Writer:
    """Ask before long work, so that a wrong name costs nothing."""
    is_stream = path == STANDARD_STREAM or path.is_char_device() or path.is_fifo()
    suffix = ".json" if is_stream else path.suffix.lower()
    if suffix not in _WRITERS:
        raise InputError(f"{path}: {unknown('extension', suffix, _WRITERS)}")
    if not path.absolute().parent.is_dir():
        raise InputError(f"{path}: there is no folder {path.parent}; make it first")
    writer: Writer = resolve_name(_WRITERS[suffix])
    return writer
