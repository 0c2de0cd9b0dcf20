"""The chart and its explanation as one HTML file, which needs no server."""

from pathlib import Path

from daemon.web.console.rendering import render
from daemon.web.console.version_view import VersionView
from models.explain.evidence import Evidence
from models.files.disk import write_bytes
from models.files.export import Export


def write_html(export: Export, path: Path) -> None:
    view = VersionView(export, Evidence(export.events), ghosts=True)
    text = render("export.html", view=view, alone=True, today=export.horizon.as_of)
    write_bytes(path, text.encode(errors="replace"))
