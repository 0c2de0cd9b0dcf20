"""Validates JSON against a model, and words what is wrong in the user's terms."""

from collections.abc import Sequence
from typing import TypeVar, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from models.errors import quote, refuse, unknown

M = TypeVar("M", bound=BaseModel)
Location = Sequence[int | str]

_WORDING = {
    "bool_type": "must be true or false",
    "dict_type": "must be an object",
    "finite_number": "must be a finite number",
    "float_type": "must be a number",
    "greater_than": "must be above {gt:,g}",
    "greater_than_equal": "must be at least {ge:,.0f}",
    "int_type": "must be a whole number",
    "less_than_equal": "must be at most {le:,.0f}",
    "list_type": "must be a list",
    "literal_error": "must be {expected}",
    "model_type": "must be an object",
    "string_too_long": "must have at most {max_length} characters",
    "string_type": "must be text in double quotes",
    "too_long": "must have at most {max_length:,} items",
    "too_short": "must have at least {min_length} item",
    "tuple_type": "must be a list",
    "value_error": "{error}",
}


def validate(model: type[M], document: object, at: str = "") -> M:
    """Build the model, or raise an InputError that lists what is wrong. `at` prefixes each path."""
    try:
        return model.model_validate(document)
    except ValidationError as error:
        details = error.errors(include_url=False)
        refuse([_describe(model, document, d, at) for d in details if not _is_echo(d)])
        raise


def _is_echo(detail: ErrorDetails) -> bool:
    """A list whose items are all bad is also reported as too short, which would mislead."""
    return detail["type"] == "too_short" and bool(detail["input"])


def _describe(model: type[BaseModel], document: object, detail: ErrorDetails, at: str) -> str:
    location, kind = detail["loc"], detail["type"]
    if kind == "extra_forbidden":
        *location, key = location  # type: ignore[assignment]
        problem = unknown("key", str(key), _keys_at(model, location))
    elif kind == "missing":
        problem = "is missing; add it"
    else:
        wording = _WORDING.get(kind)
        problem = wording.format(**detail.get("ctx", {})) if wording else detail["msg"]
        shown = kind not in ("too_long", "too_short") and not isinstance(detail["input"], dict)
        if shown and not _is_secret(model, location):
            problem += f", not {quote(detail['input'])}"
    path = _path(document, location, at)
    return f"{path}: {problem}" if path else problem


def _is_secret(model: type[BaseModel], location: Location) -> bool:
    """A field that is kept out of its model's repr is kept out of errors too."""
    field = model.model_fields.get(str(location[0])) if location else None
    return field is not None and not field.repr


def _path(document: object, location: Location, path: str) -> str:
    """Spell a location as `activities[3] (A4).days`."""
    for step in location:
        if isinstance(step, int) and isinstance(document, list):
            document = document[step] if step < len(document) else None
            name = document.get("id") if isinstance(document, dict) else None
            path += f"[{step}] ({name[:40]})" if isinstance(name, str) else f"[{step}]"
        elif isinstance(document, dict):
            document = document.get(step)
            path += f".{step}" if path else str(step)
    return path


def _keys_at(model: type[BaseModel], location: Location) -> list[str]:
    for step in location:
        fields = {field.alias or name: field for name, field in model.model_fields.items()}
        if isinstance(step, str) and step in fields:
            model = _model_in(fields[step].annotation) or model
    return [field.alias or name for name, field in model.model_fields.items()]


def _model_in(annotation: object) -> type[BaseModel] | None:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(_model_in, get_args(annotation))), None)
