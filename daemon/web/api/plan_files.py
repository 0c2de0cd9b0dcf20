"""The routes that store a plan and export one, as `tieback load` and `tieback export` do."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import date
from typing import Annotated

from fastapi import APIRouter, Depends, HTTPException, Query, Request, Response
from fastapi.responses import JSONResponse
from pydantic import BaseModel, Field

from daemon.web import downloads
from daemon.web.access.rules import Caller, needs
from daemon.web.api import openapi, responses
from daemon.web.api.routes import Number
from daemon.web.backend import Backend, PlanName, Service
from daemon.web.bodies import media_type, read_body
from models import limits
from models.errors import InputError, quote
from models.fields import Json
from models.files.inputs import plan_in
from models.files.json_files import renamed
from models.files.read_flags import FLAGS, Flag, Flags
from models.files.read_options import ReadOptions
from models.plan import Plan
from models.registry import kind_of, parse_plan
from models.store import actions
from models.store.exports import OldExportError
from models.store.previews import preview_load
from models.store.versions import plan_names
from models.users import Role

_READING = {name: flag for name, flag in FLAGS.items() if name != "name"}  # the path has that
_UNNAMED = "upload"  # the body's name as a file, which a plan with none of its own takes

router = APIRouter(prefix="/api/v1", responses=openapi.PROBLEMS)


class LoadedVersion(responses.Version):
    """A version that was just stored from a file, with its findings."""

    broken: list[responses.Finding]
    breaches: list[responses.Finding]
    oddities: list[responses.Finding]
    outlook: responses.Outlook
    remarks: list[str] = Field(description="What the reader had to assume about the file.")


class Preview(BaseModel):
    """A file's findings, and what storing it would change."""

    plan: str
    from_: int | None = Field(alias="from", description="The newest version; null for a new plan.")
    as_of: date
    seen: str = Field(description="For storing exactly this.")
    score: responses.Score
    broken: list[responses.Finding]
    breaches: list[responses.Finding]
    oddities: list[responses.Finding]
    outlook: responses.Outlook
    facts: list[str]
    activities: list[responses.ActivityChange]
    wells: list[responses.WellChange]
    corrections: list[responses.Finding]
    once_corrected: list[responses.WellChange] = Field(
        description="The wells that move when the file's broken rules are corrected by shifting."
    )
    unpinned_moves: list[str] = Field(description="Work on another vessel, and not pinned there.")
    remarks: list[str]


def _parameter(name: str, flag: Flag) -> Json:
    one: Json = {"type": "string"} | ({"enum": list(flag.choices)} if flag.choices else {})
    schema = {"type": "array", "items": one} if flag.repeatable else one
    return {"name": name, "in": "query", "description": flag.help, "schema": schema}


_FILE_AND_READING = openapi.PLAN_BODY | {"parameters": [_parameter(*f) for f in _READING.items()]}


async def _file(request: Request) -> bytes:
    if media_type(request).startswith("multipart/"):
        raise HTTPException(415, "send the file itself as the body, as `curl -T FILE` does")
    return await read_body(request, limits.FILE_BYTES)


@router.put(
    "/plans/{name}",
    response_model=LoadedVersion,
    response_description="A new version of a plan that was there.",
    responses={201: {"model": LoadedVersion, "description": "The first version of a new plan."}},
    openapi_extra=_FILE_AND_READING,
)
@needs(Role.PLANNER)
def store_plan(
    request: Request,
    service: Service,
    user: Caller,
    name: PlanName,
    data: Annotated[bytes, Depends(_file)],
    force: Annotated[bool, Query(description="Store it in spite of a 409.")] = False,
    note: Annotated[str | None, Query(description="A note, kept in the history.")] = None,
    seen: Annotated[str | None, Query(description="Store only what that preview showed.")] = None,
) -> Response:
    """Store a plan as given, under the name in the path: JSON, or any file that `load` reads.

    An export of a version that is no longer the newest gets 409, with what it would undo. So does
    the file of one stored plan, if it would replace another.
    """
    remarks: list[str] = []
    by, horizon = user.signs(note), service.horizon()
    with _plan_sent(request, service, name, data, remarks, force=force) as plan:
        version = actions.load(
            service.database, plan, horizon, "the API", force=force, by=by, seen=seen
        )
    service.wake()
    answer = kind_of(plan).check(plan, horizon).to_json() | version.to_json()
    return JSONResponse(answer | {"remarks": remarks}, 201 if version.number == 1 else 200)


@router.post("/plans/{name}/preview", response_model=Preview, openapi_extra=_FILE_AND_READING)
@needs(Role.PLANNER)
def preview_plan(
    request: Request,
    service: Service,
    name: PlanName,
    data: Annotated[bytes, Depends(_file)],
    force: Annotated[bool, Query(description="Preview it in spite of a 409.")] = False,
) -> Response:
    """Show a file's broken rules and how it differs from the newest version. Nothing is stored."""
    remarks: list[str] = []
    with _plan_sent(request, service, name, data, remarks, force=force) as plan:
        preview = preview_load(service.database, plan, service.horizon(), force=force)
        return JSONResponse(preview.to_json() | {"remarks": remarks})


@contextmanager
def _plan_sent(
    request: Request, service: Backend, name: str, data: bytes, remarks: list[str], *, force: bool
) -> Iterator[Plan]:
    """The file's plan under the name in the path, for as long as it has its turn."""
    with downloads.file_turn:
        plan = _read(service, data, _flags(request), name, remarks)
        if plan.name != name:
            if plan.name != _UNNAMED:
                _require_no_mix_up(service, plan.name, name, force=force)
                remarks.append(f"the file calls its plan {quote(plan.name)}")
            plan = parse_plan(renamed(plan.to_json(), name))
        try:
            yield plan
        except OldExportError as error:
            fix = "Export the newest version and edit that, or add force=true to store this one."
            raise HTTPException(409, f"{error.finding}\n{fix}") from None


def _flags(request: Request) -> Flags:
    query = request.query_params
    return {
        name: query.getlist(name) if flag.repeatable else query[name]
        for name, flag in _READING.items()
        if query.get(name)
    }


def _read(service: Backend, data: bytes, flags: Flags, name: str, remarks: list[str]) -> Plan:
    """Under the file's own name, if it has one."""
    settings = service.settings
    options = ReadOptions.of_flags(flags, settings.zone, settings.current_day(), remarks.append)
    try:
        return plan_in(data, _UNNAMED, options)
    except InputError as error:
        if not any(problem.startswith("name: ") for problem in error.problems):
            raise
    remarks.clear()
    return plan_in(data, _UNNAMED, replace(options, name=name))


def _require_no_mix_up(service: Backend, own: str, name: str, *, force: bool) -> None:
    with service.database.read() as session:
        stored = plan_names(session)
    if own in stored and name in stored and not force:
        raise HTTPException(
            409,
            f"this is a file of {quote(own)}, and would replace {quote(name)}; "
            "if that is meant, add force=true",
        )


@router.get(
    "/plans/{name}/versions/{number}/export",
    response_class=Response,
    responses={200: openapi.EXPORT_ANSWER},
)
@needs(Role.VIEWER)
def export_plan(
    service: Service, name: PlanName, number: Number, format: downloads.Format = "json"
) -> Response:
    """A version as a file. It knows its version, so storing it again can undo nothing unseen."""
    return downloads.exported(service, name, None if number == "newest" else number, format)
