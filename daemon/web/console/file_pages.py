"""The console's upload and download."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Literal

from fastapi import APIRouter, Depends, Request, Response
from starlette.datastructures import UploadFile

from daemon.web.access.rules import Caller, needs
from daemon.web.backend import Backend, PlanName, Service
from daemon.web.bodies import media_type, read_multipart
from daemon.web.console.responses import page
from daemon.web.console.version_view import VersionView
from daemon.web.downloads import Format, attachment, exported, file_turn
from models import limits
from models.authors import Signature
from models.days import Horizon
from models.errors import InputError
from models.explain.evidence import Evidence
from models.files.disk import about
from models.files.export import Export
from models.files.inputs import plan_in
from models.files.read_flags import FLAGS, Flags, flags_text, kept_flags, merged
from models.files.read_options import ReadOptions
from models.plan import Plan
from models.store import actions
from models.store.exports import OldExportError, export_of
from models.store.inbox import storable
from models.store.versions import Version
from models.users import Role

router = APIRouter()


@dataclass(frozen=True)
class Upload:
    """An uploaded file, and the other fields of its form."""

    file_name: str
    data: bytes
    fields: Mapping[str, str]
    reading: bytes = b""  # a file of kept flags


async def _upload(request: Request) -> Upload:
    if media_type(request) != "multipart/form-data":
        raise InputError("send the file as multipart/form-data, in the field `file`")
    form = await read_multipart(request, limits.FILE_BYTES)
    try:
        fields = {key: value for key, value in form.items() if isinstance(value, str)}
        if isinstance(file := form.get("file"), UploadFile) and file.filename:
            kept = form.get("reading")
            reading = await kept.read() if isinstance(kept, UploadFile) else b""
            return Upload(storable(file.filename), await file.read(), fields, reading)
        return Upload("", b"", fields)
    finally:
        await form.close()


@router.get("/upload")
@needs(Role.PLANNER)
def upload_page(request: Request) -> Response:
    return _form(request, 200, {})


def _form(request: Request, status: int, given: Flags, **values: object) -> Response:
    shown = {"error": None, "old": None, "notes": [], "stored": None, "view": None} | values
    return page(
        request, "upload.html", status, flags=FLAGS, given=given, kept=flags_text(given), **shown
    )


@router.post("/upload")
@needs(Role.PLANNER)
def upload(
    request: Request, service: Service, user: Caller, sent: Annotated[Upload, Depends(_upload)]
) -> Response:
    """With the field `preview`, it shows how the file is read and stores nothing."""
    notes: list[str] = []
    flags = _flags(sent.fields)
    try:
        if sent.reading:
            with about(Path("the kept choices")):
                flags = merged(kept_flags(sent.reading), flags)
        with file_turn:
            plan = _read(service, sent, flags, notes)
            if "preview" in sent.fields:
                return _form(request, 200, flags, notes=notes, view=_preview(service, plan))
            version = _store(service, sent, plan, user.signs(sent.fields.get("note")))
    except OldExportError as error:
        return _form(request, 409, flags, old=error, notes=notes)
    except InputError as error:
        return _form(request, 400, flags, error=storable(str(error)), notes=notes)
    service.wake()
    return _form(request, 201, flags, stored=version, notes=notes)


def _flags(fields: Mapping[str, str]) -> Flags:
    """A repeatable flag has a line for each value."""
    flags: Flags = {}
    for name, flag in FLAGS.items():
        if text := fields.get(name.replace("-", "_"), "").strip():
            lines = [line.strip() for line in text.splitlines() if line.strip()]
            flags[name] = lines if flag.repeatable else text
    return flags


def _read(service: Backend, sent: Upload, flags: Flags, notes: list[str]) -> Plan:
    if not sent.file_name:
        raise InputError("choose a file")
    settings = service.settings
    options = ReadOptions.of_flags(flags, settings.zone, settings.current_day(), notes.append)
    return plan_in(sent.data, sent.file_name, options)


def _preview(service: Backend, plan: Plan) -> VersionView:
    """As of a day before its work, so that the chart shows the dates that the file states."""
    today = service.horizon()
    first = min([today.as_of, *(entry.start for entry in plan.schedule)])
    return VersionView(Export(plan, Horizon(first, today.days)), Evidence(), "all")


def _store(service: Backend, sent: Upload, plan: Plan, by: Signature) -> Version:
    # The planner agreed to undo what was listed, and nothing that has come since.
    seen = re.fullmatch(r"([1-9][0-9]{0,8}) (.*)", sent.fields.get("undo", ""))
    if seen and seen[2] == plan.name:
        plan = plan.but(exported_version=int(seen[1]))
    return actions.load(service.database, plan, service.horizon(), sent.file_name[:200], by=by)


@router.get("/template.xlsx")
@needs(Role.VIEWER)
def template(service: Service, kind: Literal["voyages", "campaign"] = "voyages") -> Response:
    from models.files.sheets.write.template import template_sheets
    from models.files.sheets.write.xlsx import sheets_bytes

    pages = template_sheets(kind, service.settings.current_day())
    return attachment(sheets_bytes(pages), f"{kind}-template", "xlsx")


@router.get("/plans/{name}/versions/{number}/download")
@needs(Role.VIEWER)
def download(
    service: Service,
    name: PlanName,
    number: int,
    format: Format = "xlsx",
) -> Response:
    with service.database.read() as session:
        export = export_of(session, name, number)
    return exported(export, format)
