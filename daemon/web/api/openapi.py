"""JSON Schemas of plans and events, and the parts of OpenAPI that FastAPI cannot see.

Bodies are read by Tieback's own readers, so that a mistake gets the same words as in a file.
"""

from functools import cache
from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field
from pydantic.json_schema import models_json_schema

from daemon.web.api.cloud_events import BATCHED, STRUCTURED
from daemon.web.api.responses import Problem
from daemon.web.errors import MEDIA_TYPE
from models.events.data import DATA_TYPES
from models.events.envelope import Event
from models.fields import Json, Text
from models.registry import KINDS

_COMPONENTS = "#/components/schemas/"
_DIALECT = "https://json-schema.org/draft/2020-12/schema"
_BINARY_HEADERS = ("specversion", "id", "source", "type", "subject", "time")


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
EVENTS_BODY = _body(
    {
        STRUCTURED: _component("Event"),
        BATCHED: {"type": "array", "items": _component("Event")},
        "application/json": {
            "description": "An event or an array; with `ce-` headers, an event's `data`.",
            "anyOf": [*_one_or_many("Event")["anyOf"], {"type": "object"}],
        },
    }
) | {
    "parameters": [
        {"name": f"ce-{name}", "in": "header", "description": "Binary mode.", "schema": schema}
        for name in _BINARY_HEADERS
        for schema in [{"type": "string"}]
    ]
}


def _definitions(models: list[type[BaseModel]], prefix: str) -> Json:
    pairs: Any = [(model, "validation") for model in models]
    definitions: Json = models_json_schema(pairs, ref_template=prefix + "{model}")[1]["$defs"]
    return definitions


def _event_definitions(prefix: str) -> Json:
    """`TrialEvent` ties each type to its data, and `Event` adds the rest of the envelope."""
    definitions = _definitions([Event, *DATA_TYPES.values()], prefix)
    choices = []
    for name, data in DATA_TYPES.items():
        own: Json = {"$ref": prefix + data.__name__}
        needed = "required" in definitions[data.__name__]
        keys = {
            "type": {"const": name},
            "data": own if needed else {"anyOf": [own, {"type": "null"}]},
        }
        choices.append({"properties": keys, "required": ["type", "data"] if needed else ["type"]})
    trial = {"type": "object", "oneOf": choices}
    return definitions | {"TrialEvent": trial, "Event": definitions["Event"] | trial}


@cache
def json_schema(subject: Literal["plan", "event"]) -> Json:
    prefix = "#/$defs/"
    if subject == "event":
        root: Json = {"$ref": prefix + "Event", "$defs": _event_definitions(prefix)}
    else:
        plans: list[type[BaseModel]] = [kind.plan_type for kind in KINDS.values()]
        choices = [{"$ref": prefix + plan.__name__} for plan in plans]
        # A plan that names no kind is of the first.
        choices[1:] = [{**choice, "required": ["kind"]} for choice in choices[1:]]  # type: ignore[dict-item]
        root = {"oneOf": choices, "$defs": _definitions(plans, prefix)}
    return {"$schema": _DIALECT, "title": f"A Tieback {subject}", **root}


def completed(document: Json) -> Json:
    components = document["components"]
    components["schemas"] |= _event_definitions(_COMPONENTS) | _definitions([Problem], _COMPONENTS)
    components["securitySchemes"] = {"token": {"type": "http", "scheme": "bearer"}}
    return document | {"security": [{}, {"token": []}]}
