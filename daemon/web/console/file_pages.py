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
from models.errors import InputError, OvertakenError
from models.explain.evidence import Evidence
from models.files.disk import about
from models.files.export import Export
from models.files.inputs import plan_in
from models.files.read_flags import FLAGS, Flags, flags_text, kept_flags, merged
from models.files.read_options import ReadOptions
from models.plan import Plan
from models.registry import kind_of
from models.store import actions
from models.store.exports import OldExportError
from models.store.inbox import storable
from models.store.previews import preview_load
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
    shown = dict.fromkeys(("error", "old", "overtaken", "stored", "preview"))
    shown |= {"notes": [], "note": ""} | values
    return page(
        request, "upload.html", status, flags=FLAGS, given=given, kept=flags_text(given), **shown
    )


@router.post("/upload")
@needs(Role.PLANNER)
def upload(
    request: Request, service: Service, user: Caller, sent: Annotated[Upload, Depends(_upload)]
) -> Response:
    """With the field `preview` it stores nothing, and with `seen` only what that preview showed."""
    notes: list[str] = []
    flags, note = _flags(sent.fields), sent.fields.get("note", "")

    def answer(status: int, **values: object) -> Response:
        return _form(request, status, flags, notes=notes, note=note, **values)

    try:
        if sent.reading:
            with about(Path("the kept choices")):
                flags = merged(kept_flags(sent.reading), flags)
        with file_turn:
            plan = _read(service, sent, flags, notes)
            if "preview" in sent.fields:
                return answer(200, **_preview(service, plan))
            try:
                version = _store(service, sent, plan, user.signs(note))
            except OldExportError:
                return answer(409, **_preview(service, plan))
            except OvertakenError as error:
                return answer(409, overtaken=str(error), **_preview(service, plan))
            service.wake()
            return answer(201, stored=version, report=kind_of(plan).check(plan, version.horizon))
    except InputError as error:
        return answer(400, error=storable(str(error)))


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


def _preview(service: Backend, plan: Plan) -> dict[str, object]:
    today, old = service.horizon(), None
    try:
        preview = preview_load(service.database, plan, today)
    except OldExportError as error:
        preview, old = preview_load(service.database, plan, today, force=True), error
    if preview.stored:
        shown = Export(plan, today, previous=preview.stored)
        view = VersionView(shown, Evidence(), ghosts=True, today=today.as_of)
    else:  # as of a day before its work, so that the chart shows the dates that the file states
        first = min([today.as_of, *(entry.start for entry in plan.schedule)])
        view = VersionView(Export(plan, Horizon(first, today.days)), Evidence(), "all")
    return {"preview": preview, "view": view, "old": old}


def _store(service: Backend, sent: Upload, plan: Plan, by: Signature) -> Version:
    # The planner agreed to undo what was listed, and nothing that has come since.
    agreed = re.fullmatch(r"([1-9][0-9]{0,8}) (.*)", sent.fields.get("undo", ""))
    if agreed and agreed[2] == plan.name:
        plan = plan.but(exported_version=int(agreed[1]))
    source, seen = sent.file_name[:200], sent.fields.get("seen")
    return actions.load(service.database, plan, service.horizon(), source, by=by, seen=seen)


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
    return exported(service, name, number, format)
