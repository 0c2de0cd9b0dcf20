"""The parts of OpenAPI that FastAPI cannot see.

Bodies are read by Tieback's own readers, so that a mistake gets the same words as in a file.
"""

from collections.abc import Sequence
from typing import Annotated

from fastapi.routing import iter_route_contexts
from pydantic import BaseModel, ConfigDict, Field
from starlette.routing import BaseRoute

from daemon.web.access.rules import RULES
from daemon.web.api.responses import Problem
from daemon.web.api.schemas import definitions_of, event_definitions
from daemon.web.downloads import MEDIA_TYPES
from daemon.web.errors import MEDIA_TYPE
from models.fields import Json, Text

_COMPONENTS = "#/components/schemas/"
_FILE = {"type": "string", "format": "binary"}
_BINARY = "For binary mode, in which the body is the event's `data`."
_BINARY_HEADERS = ("specversion", "id", "source", "type", "subject", "time", "note")


class Rollback(BaseModel):
    """The body of a request for a rollback."""

    model_config = ConfigDict(extra="forbid")

    version: Annotated[int, Field(strict=True, ge=1)]
    note: Text | None = None


def _component(name: str) -> Json:
    return {"$ref": _COMPONENTS + name}


def _body(by_type: Json) -> Json:
    content = {kind: {"schema": schema} for kind, schema in by_type.items()}
    return {"requestBody": {"required": True, "content": content}}


def _one_or_many(name: str) -> Json:
    return {"anyOf": [_component(name), {"type": "array", "items": _component(name)}]}


PROBLEMS: dict[int | str, Json] = {
    status: {"description": words, "content": {MEDIA_TYPE: {"schema": _component("Problem")}}}
    for status, words in (("4XX", "The request is at fault."), (503, "A service is away."))
}
ROLLBACK_BODY = _body({"application/json": Rollback.model_json_schema()})
WHAT_IF_BODY = _body({"application/json": _one_or_many("TrialEvent")})
# One media type alone, since generated clients cannot tell a list's from an object's.
EVENTS_BODY = _body({"application/json": _one_or_many("Event")}) | {
    "parameters": [
        {"name": f"ce-{name}", "in": "header", "description": _BINARY, "schema": {"type": "string"}}
        for name in _BINARY_HEADERS
    ]
}
PLAN_BODY = _body({"application/json": _component("Plan"), "application/octet-stream": _FILE})
EXPORT_ANSWER: Json = {
    "description": "The file.",
    "content": {kind: {"schema": _FILE} for kind in MEDIA_TYPES.values()}
    | {"application/json": {"schema": _component("Plan")}},
}
STREAM_ANSWER: Json = {
    "description": "Server-sent events without end. The `data` of each is a Version.",
    "content": {"text/event-stream": {"schema": {"type": "string"}}},
}


def completed(document: Json, routes: Sequence[BaseRoute]) -> Json:
    """With the schemas of bodies, and with the least role of each operation as `x-role`."""
    components = document["components"]
    own = event_definitions(_COMPONENTS) | definitions_of([Problem], _COMPONENTS)
    components["schemas"] |= own
    components["securitySchemes"] = {"token": {"type": "http", "scheme": "bearer"}}
    for route in iter_route_contexts(routes):
        for method, operation in document["paths"].get(route.path_format, {}).items():
            if route.endpoint and method.upper() in (route.methods or ()):
                operation["x-role"] = RULES.get(route.endpoint)
    return document | {"servers": [{"url": "/"}], "security": [{"token": []}, {}]}
