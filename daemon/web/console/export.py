"""Pages as single HTML files, which need no server: a schedule, or one vessel's orders."""

from pathlib import Path

from daemon.web.console.rendering import render
from daemon.web.console.version_view import VersionView
from models.files.disk import write_bytes
from models.files.export import Export
from models.store.vessel_account import VesselAccount


def write_html(export: Export, path: Path) -> None:
    write_bytes(path, html_bytes(export))


def html_bytes(export: Export) -> bytes:
    view = VersionView(export, export.evidence, ghosts=True)
    text = render("export.html", view=view, alone=True, today=export.horizon.as_of)
    return text.encode(errors="replace")


def orders_html(account: VesselAccount) -> bytes:
    text = render("vessel.html", account=account, alone=True, today=account.version.as_of)
    return text.encode(errors="replace")
