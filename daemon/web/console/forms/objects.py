"""The fields of an activity, a well, a vessel and the rules.

They follow from a workbook's columns, so a new key of the plan has its field with no more ado.
"""

import re
from collections.abc import Iterator, Mapping
from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel

from daemon.web.console.forms.fields import Field, FieldType
from models.files.sheets.schema import cell_types
from models.files.sheets.schema.column import CAMPAIGN, VOYAGES, Column
from models.files.sheets.schema.columns import columns_of
from models.files.sheets.schema.plan_columns import PLAN_TYPES

MORE = "More"

_SHEETS = {"activity": "activities", "well": "wells", "vessel": "vessels", "rules": "rules"}
# Tieback sets these, or a form of their own does.
_ELSEWHERE = {
    *("id", "labels", "linked_release", "type_delay", "extra_days"),
    *("finished_on", "remaining_days", "progress_on"),
}
_TYPES: Mapping[cell_types.CellType, FieldType] = {
    cell_types.FLAG: "yes_no",
    cell_types.TEXT: "notes",
    cell_types.IDS: "vessels",
    cell_types.STATED_LINKS: "links",
    cell_types.WORK_DAYS: "days",
    cell_types.JSON: "json",
}
_PICKED: Mapping[str, FieldType] = {"well": "well", "family": "family"}
_LABELS = {
    "activity.days": "Days of work",
    "activity.release": "Material ready on",
    "activity.after": "Waits for",
    "activity.notes": "Notes on the activity",
    "vessel.from": "First day of hire",
    "vessel.until": "Last day of hire",
    "vessel.notes": "Notes on the vessel",
    "well.due": "Due on",
    "well.rate": "Oil rate",
    "well.notes": "Notes on the well",
}
_HINTS = {"vessel.from": "", "vessel.until": "Empty: no end.", "activity.notes": ""}
_REQUIRED = {(VOYAGES, "activity", "days"), (VOYAGES, "vessel", "family")}
_POSITION = Field("position", "Position", "json", "East and north in km, such as 12.5, -3.")
_DAYS_BY_TYPE = Field("days", "Days by type of work", "days", "Such as drilling: 30, workover: 12.")


def object_fields(key: str, main: str, *, section: str = "") -> Iterator[Field]:
    """The keys in `main` come first, and the others are folded away."""
    first = main.split()
    for kind in PLAN_TYPES:
        fields = {field.key: field for field in _fields(key, kind)}
        for name in dict.fromkeys([*(name for name in first if name in fields), *fields]):
            field = fields[name]
            yield field._replace(
                key=f"{key}.{name}",
                label=_LABELS.get(f"{key}.{name}", field.label),
                hint=_HINTS.get(f"{key}.{name}", field.hint.replace("_", " ")),
                required=(kind, key, name) in _REQUIRED,
                section=section or ("" if name in first else _section(name)),
                kind=kind,
            )


def _section(name: str) -> str:
    return "Risks" if name.startswith(("uncertainty", "days_p", "breakdown")) else MORE


def _fields(key: str, kind: str) -> Iterator[Field]:
    plan = PLAN_TYPES[kind]
    rules: Any = plan.model_fields["rules"].annotation
    model = rules if key == "rules" else getattr(plan, f"{key}_type")
    for column in columns_of(_SHEETS[key], kind):
        path = column.path
        if key == "rules":
            path = path[1:] if path[:1] == ("rules",) else ()
        if path and path[0] == "position":
            yield _POSITION
        elif path and path[0] not in _ELSEWHERE and not column.owner:
            yield _field(".".join(path), column, _options(model, path))
    if (key, kind) == ("vessel", CAMPAIGN):
        yield _DAYS_BY_TYPE


def _field(name: str, column: Column, options: tuple[str, ...]) -> Field:
    by_content: Mapping[str, FieldType] = {"day": "date", "number": "number", "text": "text"}
    type = _TYPES.get(column.cell_type) or _PICKED.get(name) or by_content[column.cell_type.content]
    # A cell may hold a percentage, and a field for numbers may not.
    hint = re.sub(
        r"(\d+)%", lambda share: f"{int(share[1]) / 100:g}", column.note.replace(" or 50%", "")
    )
    label = column.title[0].upper() + column.title[1:]
    return Field(name, label, "choice" if options else type, hint, options=options)


def _options(model: Any, path: tuple[str, ...]) -> tuple[str, ...]:
    """The values of a key that takes only a few."""
    for step in path:
        if not (isinstance(model, type) and issubclass(model, BaseModel)):
            return ()
        model = step in model.model_fields and model.model_fields[step].annotation
    return get_args(model) if get_origin(model) is Literal else ()
