"""The routes under /api/v1."""

from typing import Annotated, Literal

from fastapi import APIRouter, Path, Query, Request, Response
from fastapi.responses import JSONResponse

from daemon.survey import read_store
from daemon.web.access.rules import Caller, needs
from daemon.web.api import openapi, responses, schemas
from daemon.web.api.cloud_events import PostedEvents, trial_events, validated_event
from daemon.web.api.paging import (
    LARGEST,
    After,
    Author,
    Before,
    Limit,
    numbered_page,
    with_next_link,
)
from daemon.web.backend import PlanName, Service
from daemon.web.bodies import SmallBody, body_as
from models.errors import InputError
from models.events.outcomes import Outcome
from models.fields import Json
from models.registry import kind_of
from models.store import actions, evidence, inbox, versions
from models.store.comparison import compare
from models.store.version_search import find_versions
from models.store.well_account import well_account
from models.users import Role

Number = Annotated[int | Literal["newest"], Path(description="A version.", examples=[1])]

router = APIRouter(prefix="/api/v1", responses=openapi.PROBLEMS)


@router.post(
    "/events", status_code=202, response_model=responses.Receipt, openapi_extra=openapi.EVENTS_BODY
)
@needs(Role.REPORTER)
def publish(service: Service, user: Caller, posted: PostedEvents) -> Response:
    """Take CloudEvents in structured, batched or binary mode. 202 means that they are in SQL.

    The body may also be `application/cloudevents+json` or `application/cloudevents-batch+json`.
    If any envelope cannot be read, nothing is stored. An event with a sound envelope and bad data
    is kept as `rejected`.
    """
    bodies = [validated_event(n, document)[0] for n, document in enumerate(posted.documents(), 1)]
    keys = ("sequence", "id", "source", "author", "plan", "outcome", "reason")
    receipts: list[Json] = [
        {key: getattr(row, key) for key in keys} | {"warnings": row.warnings or []}
        for row in service.record(bodies, user)
    ]
    return JSONResponse({"events": receipts}, 202)


@router.get("/events/{sequence}", response_model=responses.StoredEvent)
@needs(Role.VIEWER)
def get_event(service: Service, sequence: Annotated[int, Path(ge=1, le=LARGEST)]) -> Response:
    """One event, with its outcome so far."""
    with service.database.read() as session:
        return JSONResponse(inbox.event_json(inbox.get_event(session, sequence)))


@router.get("/plans", response_model=list[responses.PlanState])
@needs(Role.VIEWER)
def list_plans(
    request: Request,
    service: Service,
    limit: Limit = 100,
    after: Annotated[str | None, Query(description="Only names after this one.")] = None,
) -> Response:
    """Plans by name, each with its newest version and its backlog."""
    plans = sorted(read_store(service.database).plans, key=lambda plan: plan["name"])
    rest = [plan for plan in plans if after is None or plan["name"] > after]
    more = {"after": rest[limit - 1]["name"]} if len(rest) > limit else None
    return with_next_link(request, rest[:limit], more)


@router.get("/plans/{name}/versions", response_model=list[responses.Version])
@needs(Role.VIEWER)
def list_versions(
    request: Request,
    service: Service,
    name: PlanName,
    limit: Limit = 100,
    before: Before = None,
    after: After = None,
    author: Author = None,
) -> Response:
    """The newest versions, or with `after` the next ones; oldest first. `Link` leads to more."""
    with service.database.read() as session:
        found = find_versions(
            session, name, limit=limit + 1, before=before, after=after, author=author
        )
    return numbered_page(request, [version.to_json() for version in found], limit, "version", after)


@router.get("/plans/{name}/versions/{number}", response_model=responses.WholeVersion)
@needs(Role.VIEWER)
def get_version(service: Service, name: PlanName, number: Number) -> Response:
    """A version with its findings, its outlook and, under `document`, its whole plan."""
    with service.database.read() as session:
        version = versions.get_version(session, name, None if number == "newest" else number)
        plan = versions.get_plan(session, version)
    report = kind_of(plan).check(plan, version.horizon)
    return JSONResponse(report.to_json() | version.to_json() | {"document": plan.to_json()})


@router.get("/plans/{name}/versions/{number}/why", response_model=responses.Explanation)
@needs(Role.VIEWER)
def explain(service: Service, name: PlanName, number: Number, well: str | None = None) -> Response:
    """The causes of each late well, overrun and passed limit; or of one well."""
    service.catch_up_ledgers(name)
    with service.database.read() as session:
        own = None if number == "newest" else number
        if well is None:
            return JSONResponse(evidence.explain(session, name, own).to_json())
        account = well_account(session, name, well, own, InputError)
    return JSONResponse(evidence.Explanation(account.version, [account.chain]).to_json())


@router.get("/plans/{name}/diff", response_model=responses.Comparison)
@needs(Role.VIEWER)
def diff(
    service: Service,
    name: PlanName,
    first: Annotated[int | None, Query(alias="from", description="Default: the parent.")] = None,
    second: Annotated[int | None, Query(alias="to", description="Default: the newest.")] = None,
) -> Response:
    """What differs between two versions."""
    with service.database.read() as session:
        comparison = compare(session, name, first, second)
    return JSONResponse(comparison.to_json())


@router.get("/plans/{name}/events", response_model=list[responses.StoredEvent])
@needs(Role.VIEWER)
def list_events(
    request: Request,
    service: Service,
    name: PlanName,
    limit: Limit = 100,
    before: Before = None,
    after: After = None,
    outcome: Outcome | None = None,
    author: Author = None,
) -> Response:
    """The newest events, or with `after` the next ones; oldest first. `Link` leads to more."""
    with service.database.read() as session:
        versions.plan_row(session, name)
        rows = inbox.list_events(
            session,
            name,
            outcome=outcome,
            author=author,
            limit=limit + 1,
            before=before,
            after=after,
        )
    return numbered_page(request, list(map(inbox.event_json, rows)), limit, "sequence", after)


@router.post(
    "/plans/{name}/what-if", response_model=responses.Trial, openapi_extra=openapi.WHAT_IF_BODY
)
@needs(Role.VIEWER)
def what_if(service: Service, name: PlanName, posted: PostedEvents) -> Response:
    """Try events on the newest version, and store nothing. Each needs only `type` and `data`."""
    return JSONResponse(service.what_if(name, trial_events(name, posted.documents())).to_json())


@router.post(
    "/plans/{name}/rollback", response_model=responses.Version, openapi_extra=openapi.ROLLBACK_BODY
)
@needs(Role.PLANNER)
def rollback(service: Service, user: Caller, name: PlanName, body: SmallBody) -> Response:
    """Make a new version with an old one's vessels and order, under today's facts."""
    asked = body_as(openapi.Rollback, body)
    by = user.signs(asked.note)
    version = actions.rollback(service.database, name, asked.version, service.horizon(), by=by)
    service.wake()
    return JSONResponse(version.to_json())


@router.get("/schemas/{subject}.json", response_model=Json)
@needs(Role.VIEWER)
def get_schema(subject: Literal["plan", "event"]) -> Response:
    """The JSON Schema of a plan, or of an event."""
    return JSONResponse(schemas.json_schema(subject))
