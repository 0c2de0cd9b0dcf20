"""The API's reference, drawn from the OpenAPI description. It needs no script and no other host."""

import json
from typing import NamedTuple

from fastapi import APIRouter, Request, Response
from markupsafe import Markup, escape

from daemon.web.access.rules import needs
from daemon.web.console.responses import page
from models.events.data import DATA_TYPES
from models.fields import Json
from models.users import Role, User

_LARGEST_SHOWN = 100_000  # a greater bound only guards against overflow

router = APIRouter()


class Key(NamedTuple):
    """A key of an object, or a parameter."""

    name: str
    type: Markup
    required: bool
    words: str


class EventType(NamedTuple):
    """A type of event, with the least role that may send it."""

    name: str
    role: Role
    anchor: str
    schema: Json


@router.get("/docs")
@needs(Role.VIEWER)
def api_reference(request: Request) -> Response:
    document = request.app.openapi()
    schemas = document["components"]["schemas"]
    events = [
        EventType(name, _least_role(name), data.__name__, schemas[data.__name__])
        for name, data in sorted(DATA_TYPES.items())
    ]
    # The types differ only in `type` and `data`, so one envelope stands for them all.
    envelopes = {one.anchor + end for one in events for end in ("", "Event", "TrialEvent")}
    others = sorted(schemas.keys() - envelopes - {"Event", "TrialEvent"})
    return page(
        request,
        "docs.html",
        operations=[
            (method.upper(), path, operation)
            for path, methods in sorted(document["paths"].items())
            for method, operation in methods.items()
        ],
        envelope=[
            key
            for key in keys_of(schemas[f"{events[0].anchor}Event"])
            if key.name not in ("type", "data")
        ],
        events=events,
        objects={name: schemas[name] for name in others},
        keys_of=keys_of,
        parameters_of=parameters_of,
        type_of=type_of,
        prose=prose,
    )


def _least_role(type: str) -> Role:
    return next(role for role in Role if User("", role).may_send(type))


def keys_of(schema: Json) -> list[Key]:
    """The required ones first."""
    required = schema.get("required", ())
    keys = [
        Key(name, type_of(one), name in required, _words(one, one))
        for name, one in schema.get("properties", {}).items()
    ]
    return sorted(keys, key=lambda key: (not key.required, key.name in ("notes", "labels")))


def parameters_of(operation: Json) -> list[Key]:
    return [
        Key(
            one["name"],
            type_of(one["schema"], nullable=False) + f", in the {one['in']}",
            one.get("required", False),
            _words(one, one["schema"]),
        )
        for one in operation.get("parameters", ())
    ]


def _words(owner: Json, schema: Json) -> str:
    has_default = schema.get("default") not in (None, [], {})
    default = f" Default: `{json.dumps(schema['default'])}`." if has_default else ""
    return f"{owner.get('description', '')}{default}".strip()


def type_of(schema: Json, *, nullable: bool = True) -> Markup:
    """In words, with a link to each named object."""
    if "$ref" in schema:
        return Markup('<a href="#{0}">{0}</a>').format(schema["$ref"].rpartition("/")[2])
    if choices := schema.get("anyOf") or schema.get("oneOf"):
        kept = (one for one in choices if nullable or one.get("type") != "null")
        return Markup(" or ").join(dict.fromkeys(map(type_of, kept)))
    if values := schema.get("enum") or ([schema["const"]] if "const" in schema else None):
        return Markup(" or ").join(Markup("<code>{}</code>").format(json.dumps(v)) for v in values)
    if schema.get("items"):
        return "list of " + type_of(schema["items"])
    if isinstance(values := schema.get("additionalProperties"), dict):
        return "map to " + type_of(values)
    words = schema.get("format") or schema.get("type", "anything")
    if "minimum" in schema:
        words += f" from {schema['minimum']:,g}"
    if schema.get("maximum", _LARGEST_SHOWN) < _LARGEST_SHOWN:
        words += f" to {schema['maximum']:,g}"
    return escape(words)


def prose(text: str) -> Markup:
    """A description, whose only markup is `code`."""
    parts = text.split("`")
    return Markup().join(
        Markup("<code>{}</code>").format(part) if n % 2 else part for n, part in enumerate(parts)
    )
