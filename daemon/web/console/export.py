"""The chart and its explanation as one HTML file, which needs no server."""

from pathlib import Path

from daemon.web.console.rendering import render
from daemon.web.console.version_view import VersionView
from models.explain.evidence import Evidence
from models.files.disk import write_bytes
from models.files.export import Export


def write_html(export: Export, path: Path) -> None:
    write_bytes(path, html_bytes(export))


def html_bytes(export: Export) -> bytes:
    view = VersionView(export, Evidence(export.events), ghosts=True)
    text = render("export.html", view=view, alone=True, today=export.horizon.as_of)
    return text.encode(errors="replace")
