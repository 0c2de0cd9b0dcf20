"""Plans and events as JSON files."""

import json
from pathlib import Path

from models.errors import InputError, quote
from models.fields import Json
from models.files.disk import about, read_bytes
from models.files.text import decode, parse_json, parse_json_values
from models.kinds import parse_plan
from models.plan import Plan


def read_plan(path: Path) -> Plan:
    with about(path):
        return parse_plan(parse_json(decode(read_bytes(path))))


def read_events(path: Path) -> list[Json]:
    """One event, an array of them, or JSON Lines."""
    with about(path):
        values = parse_json_values(decode(read_bytes(path)))
        events: list[Json] = []
        for event in (e for v in values for e in (v if isinstance(v, list) else [v])):
            if not isinstance(event, dict):
                raise InputError(f"event {len(events) + 1}: must be an object, not {quote(event)}")
            events.append(event)
        return events


def plan_text(plan: Plan) -> str:
    """JSON with one object a line, which reads and compares well."""

    def compact(value: object) -> str:
        return json.dumps(value, ensure_ascii=False)

    def spread(value: object) -> str:
        if isinstance(value, list) and value:
            return "[\n  " + ",\n  ".join(map(compact, value)) + "\n ]"
        return compact(value)

    keys = (f" {compact(key)}: {spread(value)}" for key, value in plan.to_json().items())
    return "{\n" + ",\n".join(keys) + "\n}\n"
