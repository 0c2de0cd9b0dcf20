"""JSON Schemas of plans and events, for /api/v1/schemas and for the OpenAPI description."""

from functools import cache
from typing import Any, Literal

from pydantic import BaseModel
from pydantic.json_schema import models_json_schema

from models.authors import NOTE_CHARACTERS
from models.events.activities import ActivityAdded
from models.events.data import DATA_TYPES
from models.events.envelope import Event
from models.fields import Json
from models.registry import KINDS

_DIALECT = "https://json-schema.org/draft/2020-12/schema"
_NULL = {"type": "null"}
_NOTE = {"type": "string", "description": f"Its first {NOTE_CHARACTERS:,} characters are kept."}


def definitions_of(models: list[type[BaseModel]], prefix: str) -> Json:
    pairs: Any = [(model, "validation") for model in models]
    definitions: Json = models_json_schema(pairs, ref_template=prefix + "{model}")[1]["$defs"]
    return definitions


def plan_definitions(prefix: str) -> Json:
    """`Plan` is a plan of either kind. One that names no kind is of the first."""
    plans: list[type[BaseModel]] = [kind.plan_type for kind in KINDS.values()]
    definitions = definitions_of(plans, prefix)
    for plan in plans[1:]:
        own = definitions[plan.__name__]
        own["required"] = [*own["required"], "kind"]
    return definitions | {"Plan": {"oneOf": [{"$ref": prefix + one.__name__} for one in plans]}}


def event_definitions(prefix: str) -> Json:
    """`Event` and `TrialEvent` are each a choice among the types, with the `data` of each."""
    definitions = plan_definitions(prefix) | definitions_of([Event, *DATA_TYPES.values()], prefix)
    objects = _PlanObjects(definitions, prefix)
    envelope = definitions["Event"]
    choices: dict[str, dict[str, str]] = {"Event": {}, "TrialEvent": {}}
    for type, data in DATA_TYPES.items():
        name = data.__name__
        objects.describe_in(definitions[name], whole=data is ActivityAdded)
        own: Json = {"$ref": prefix + name}
        needed = ["data"] if "required" in definitions[name] else []
        keys = envelope["properties"] | {
            "type": {"type": "string", "enum": [type]},
            "data": own if needed else {"anyOf": [own, _NULL]},
            "note": _NOTE,
        }
        for union, required in (("Event", envelope["required"]), ("TrialEvent", ["type"])):
            choices[union][type] = prefix + name + union
            definitions[name + union] = {
                "type": "object",
                "description": definitions[name].get("description", ""),
                "properties": keys,
                "required": [*required, *needed],
            }
    words = {"Event": "A CloudEvent.", "TrialEvent": "An event that needs only `type` and `data`."}
    return definitions | {
        union: {
            "description": words[union],
            "oneOf": [{"$ref": target} for target in mapping.values()],
            "discriminator": {"propertyName": "type", "mapping": mapping},
        }
        for union, mapping in choices.items()
    }


class _PlanObjects:
    """Types the parts of a plan that events carry. Only the plan's kind can validate those."""

    def __init__(self, definitions: Json, prefix: str) -> None:
        self._definitions, self._prefix = definitions, prefix
        plans: list[Any] = [kind.plan_type for kind in KINDS.values()]
        self._names = {
            "activity": [plan.activity_type.__name__ for plan in plans],
            "well": [plan.well_type.__name__ for plan in plans],
            "vessel": [plan.vessel_type.__name__ for plan in plans],
            "rules": [plan.model_fields["rules"].annotation.__name__ for plan in plans],
        }

    def describe_in(self, data: Json, *, whole: bool) -> None:
        for key, schema in data["properties"].items():
            stated = schema.get("anyOf", [schema])
            if key in self._names and stated[0].get("type") == "object":
                names = self._names[key] if whole else map(self._changes_to, self._names[key])
                kinds = [{"$ref": self._prefix + name} for name in names]
                data["properties"][key] = {"anyOf": [*kinds, *stated[1:]]}

    def _changes_to(self, name: str) -> str:
        """Define an object of the same keys, each optional, and with no default to send unasked."""
        whole = self._definitions[name]
        self._definitions[f"{name}Changes"] = {
            "type": "object",
            "description": f"The keys of a {name} to change. A null resets one.",
            "additionalProperties": False,
            "properties": {
                key: schema if key == "id" else self._change_of(schema)
                for key, schema in whole["properties"].items()
            },
        } | ({"required": ["id"]} if "id" in whole["properties"] else {})
        return f"{name}Changes"

    def _change_of(self, schema: Json) -> Json:
        choices = []
        for one in schema.get("anyOf", [schema]):
            name = one.get("$ref", "").removeprefix(self._prefix)
            if "properties" in self._definitions.get(name, {}):
                choices.append({"$ref": self._prefix + self._changes_to(name)})
            elif one != _NULL:
                notes = ("default", "description", "title")
                choices.append({key: value for key, value in one.items() if key not in notes})
        words = {"description": schema["description"]} if "description" in schema else {}
        return {"anyOf": [*choices, _NULL], **words}


@cache
def json_schema(subject: Literal["plan", "event"]) -> Json:
    prefix = "#/$defs/"
    if subject == "event":
        root: Json = {"$ref": prefix + "Event", "$defs": event_definitions(prefix)}
    else:
        definitions = plan_definitions(prefix)
        root = {**definitions.pop("Plan"), "$defs": definitions}
    return {"$schema": _DIALECT, "title": f"A Tieback {subject}", **root}
