"""Plans and events as JSON files."""

import json

from models.errors import InputError, quote
from models.fields import Json
from models.files.json_text import parse_json, parse_json_values
from models.plan import Plan
from models.registry import parse_plan


def plan_from_json(text: str, name: str | None = None) -> Plan:
    document = parse_json(text)
    return parse_plan(renamed(document, name) if isinstance(document, dict) else document)


def renamed(document: Json, name: str | None) -> Json:
    """Under another name it is another plan, and no longer an export of that one."""
    if name in (None, document.get("name")):
        return document
    return {k: v for k, v in document.items() if k != "exported_version"} | {"name": name}


def events_from_json(text: str) -> list[Json]:
    """One event, an array of them, or JSON Lines."""
    events: list[Json] = []
    for event in (e for v in parse_json_values(text) for e in (v if isinstance(v, list) else [v])):
        if not isinstance(event, dict):
            raise InputError(f"event {len(events) + 1}: must be an object, not {quote(event)}")
        events.append(event)
    return events


def plan_text(plan: Plan) -> str:
    return document_text(plan.to_json())


def document_text(document: Json) -> str:
    """JSON with one object a line, which reads and compares well."""

    def compact(value: object) -> str:
        return json.dumps(value, ensure_ascii=False)

    def spread(value: object) -> str:
        if isinstance(value, list) and value:
            return "[\n  " + ",\n  ".join(map(compact, value)) + "\n ]"
        return compact(value)

    keys = (f" {compact(key)}: {spread(value)}" for key, value in document.items())
    return "{\n" + ",\n".join(keys) + "\n}\n"
