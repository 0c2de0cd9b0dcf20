"""A stored version as a file, for the console and the API."""

import re
import threading
from contextlib import suppress
from dataclasses import replace
from typing import Literal
from urllib.parse import quote

from fastapi import Response

from daemon.forecasting.jobs import NoForecastError
from daemon.web.backend import Backend
from models.errors import InputError
from models.files.export import Export
from models.files.json_files import document_text
from models.store.exports import export_of
from models.store.versions import get_version

Format = Literal["json", "xlsx", "csv", "xml", "svg", "html"]

MEDIA_TYPES: dict[Format, str] = {
    "json": "application/json",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "csv": "text/csv",
    "xml": "application/xml",
    "svg": "image/svg+xml",
    "html": "text/html",
}

_PATIENCE = 10.0  # seconds

# A large workbook takes much memory, so those that are read or written take turns.
file_turn = threading.Lock()


def exported(service: Backend, name: str, number: int | None, format: Format) -> Response:
    """Without the forecast, if no worker makes one in time."""
    with service.database.read() as session:
        version = get_version(session, name, number)
        export = export_of(session, name, version.number)
    if format not in ("json", "xml"):
        with suppress(NoForecastError, InputError):
            export = replace(export, forecast=service.forecaster.of(version, patience=_PATIENCE))
    with file_turn:
        data = _file_of(export, format)
    return attachment(data, f"{export.plan.name}-v{export.version}", format)


def _file_of(export: Export, format: Format) -> bytes:
    """The writers are imported here, as the daemon should start without them."""
    from daemon.chart.file import svg_bytes
    from daemon.web.console.export import html_bytes
    from models.files.planning.write_mspdi import mspdi_bytes
    from models.files.sheets.io.csv_files import csv_bytes
    from models.files.sheets.write.layout import export_sheets, stacked
    from models.files.sheets.write.xlsx import workbook_bytes

    if format == "json":
        return document_text(export.document()).encode()
    if format == "csv":
        return csv_bytes(stacked(export_sheets(export)))
    writers = {"xlsx": workbook_bytes, "xml": mspdi_bytes, "svg": svg_bytes, "html": html_bytes}
    return writers[format](export)


def attachment(data: bytes, stem: str, format: Format) -> Response:
    """A plan's name may hold anything, and a header or a file's name may not."""
    name = re.sub(r"[^\w-]+", "-", stem).strip("-") + f".{format}"
    disposition = f"attachment; filename*=UTF-8''{quote(name)}"
    return Response(data, 200, {"Content-Disposition": disposition}, MEDIA_TYPES[format])
