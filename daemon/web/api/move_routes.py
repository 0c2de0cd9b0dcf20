"""The routes for moves by hand, under /api/v1."""

from fastapi import APIRouter, Response
from fastapi.responses import JSONResponse
from pydantic import BaseModel, ConfigDict, Field

from daemon.replanning.moves import MOST_MOVES, publish_moves, try_moves
from daemon.web.access.rules import Caller, needs
from daemon.web.api import openapi, responses
from daemon.web.api.scenario_shapes import body_of
from daemon.web.backend import PlanName, Service
from daemon.web.bodies import SmallBody, body_as
from models.fields import Json, Text
from models.replanning.moves import Move
from models.users import Role

router = APIRouter(prefix="/api/v1/plans/{name}/moves", responses=openapi.PROBLEMS)


class Moves(BaseModel):
    """Moves to try together, in order."""

    model_config = ConfigDict(extra="forbid")

    moves: list[Move] = Field(min_length=1, max_length=MOST_MOVES)


class SeenMoves(Moves):
    """Moves to publish, as their preview showed them."""

    seen: Text = Field(description="From the preview.")
    note: Text | None = None


class MovesPreview(responses.Trial):
    """What some moves would change, and what stands against them."""

    seen: str | None = Field(description="For publishing. Null if a move is rejected.")
    broken: list[responses.Finding]
    breaches: list[responses.Finding] = Field(description="Limits that the moves pass.")


def _body(model: type[Moves]) -> Json:
    """With a move spelled out in place, since a body's own definitions cannot be referred to."""
    body = body_of(model)
    schema = body["requestBody"]["content"]["application/json"]["schema"]
    schema["properties"]["moves"]["items"] = schema.pop("$defs")["Move"]
    return body


@router.post("/preview", response_model=MovesPreview, openapi_extra=_body(Moves))
@needs(Role.VIEWER)
def preview_moves(service: Service, user: Caller, name: PlanName, body: SmallBody) -> Response:
    """Give activities to other vessels or days, shift the other work, and store nothing."""
    moves = body_as(Moves, body).moves
    with service.trial_turn():
        preview = try_moves(service.database, service.replanner, name, moves, user.signs())
        preview = preview.with_links(service.database, service.replanner)
    return JSONResponse(preview.to_json())


@router.post("", response_model=responses.Version, openapi_extra=_body(SeenMoves))
@needs(Role.PLANNER)
def move(service: Service, user: Caller, name: PlanName, body: SmallBody) -> Response:
    """Publish exactly what a preview showed, with the moved work pinned.

    409 if the plan or the day has changed since. A repeat answers with the same version.
    """
    asked = body_as(SeenMoves, body)
    by = user.signs(asked.note)
    version = publish_moves(service.database, service.replanner, name, asked.moves, by, asked.seen)
    service.wake()
    return JSONResponse(version.to_json())
