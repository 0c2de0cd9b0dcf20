"""Compares and merges the facts of plans in which each activity has an entry of its own."""

from collections.abc import Iterator
from datetime import date
from typing import Any, NamedTuple

from models.fields import Json, Model
from models.plan import Plan
from models.validation import validate

Path = tuple[str, ...]  # such as ("activity", "A1", "release")

LISTS = {"vessel": "vessels", "well": "wells", "activity": "activities"}


class Marks(NamedTuple):
    """An activity's reported start and its pin, and the vessel that they are for."""

    started: date | None = None
    pinned: date | None = None
    vessel: str | None = None


def objects_of(plan: Plan) -> dict[Path, Model]:
    found: dict[Path, Model] = {("rules",): plan.rules}
    for what, key in LISTS.items():
        found |= {(what, item.id): item for item in getattr(plan, key)}
    return found


def marks_of(plan: Plan) -> dict[str, Marks]:
    return {
        name: Marks(entry.start if entry.started else None, entry.pinned, entry.vessel)
        for entry in plan.schedule
        for name in entry.activities
        if entry.started or entry.pinned
    }


def differing(one: Plan, other: Plan) -> Iterator[Path]:
    """The objects that are not the same in both."""
    first, second = objects_of(one), objects_of(other)
    for path in first | second:
        a, b = first.get(path), second.get(path)
        if a is not b and _keys(a) != _keys(b):
            yield path


def with_objects(plan: Plan, objects: dict[Path, Model]) -> Plan:
    lists = {
        key: tuple(item for path, item in objects.items() if path[0] == what)
        for what, key in LISTS.items()
    }
    return plan.but(rules=objects["rules",], **lists)


def merge_facts(loaded: Plan, found: Plan, wanted: Plan) -> tuple[Plan, list[Path]]:
    """Three-way merge: take `wanted` where `loaded` equals `found`. Also return the conflicts."""
    if loaded.kind != found.kind:
        return loaded, list(differing(found, wanted))
    overridden: list[Path] = []
    objects, before, after = objects_of(loaded), objects_of(found), objects_of(wanted)
    for path in differing(found, wanted):
        models = objects.get(path), before.get(path), after.get(path)
        keys = _merge(path, *map(_keys, models), overridden=overridden)
        if keys is None:
            objects.pop(path, None)
        else:
            outages = {"outages": list(keys["outages"].values())} if "outages" in keys else {}
            objects[path] = validate(type(next(filter(None, models))), keys | outages)
    marks = [marks_of(plan) for plan in (loaded, found, wanted)]
    entries = {entry.activities[0]: entry for entry in loaded.schedule}
    for name in marks[1].keys() | marks[2].keys():
        own = [found_marks.get(name) for found_marks in marks]
        if _merge(("activity", name, "start or pin"), *own, overridden=overridden) != own[0]:
            entries.pop(name, None)
            entries |= {e.activities[0]: e for e in wanted.schedule if name in e.activities}
    return with_objects(loaded, objects).but(schedule=tuple(entries.values())), overridden


def _merge(path: Path, *values: Any, overridden: list[Path]) -> Any:
    loaded, found, wanted = values
    if loaded in (found, wanted):
        return wanted
    if wanted == found:
        return loaded
    if not all(isinstance(value, dict) for value in values):
        overridden.append(path)
        return loaded
    merged = {
        key: _merge((*path, key), *(value.get(key) for value in values), overridden=overridden)
        for key in loaded | found | wanted
    }
    return {key: value for key, value in merged.items() if value is not None}


def _keys(model: Model | None) -> Json | None:
    """An object's facts, whether or not it states its defaults. Outages merge one by one."""
    if model is None:
        return None
    keys = model.model_dump(mode="json", by_alias=True, exclude_defaults=True)
    if "outages" in type(model).model_fields:
        keys["outages"] = {o.get("id", o["from"]): o for o in keys.get("outages", ())}
    return keys
