"""One input of a form: how it shows a value, and how it reads what was typed."""

import re
from contextlib import suppress
from typing import Any, Literal, NamedTuple

from models.files.sheets.schema import cell_types
from models.files.sheets.schema.file_locale import FileLocale

# Each of these is chosen from a list. `vessels`, `activities` and `links` take several.
Picked = Literal["vessel", "activity", "well", "family", "outage", "event"]
Typed = Literal["date", "number", "text", "notes", "days", "json", "vessels", "activities", "links"]
FieldType = Picked | Typed | Literal["flag", "yes_no", "choice"]

_NUMBER = re.compile(r"[+-]?([0-9]{1,18}(\.[0-9]*)?|\.[0-9]+)([eE][+-]?[0-9]{1,2})?")
# What a spreadsheet's cell may say, a form's field may too.
_CELL_TYPES = {
    "vessels": cell_types.IDS,
    "activities": cell_types.IDS,
    "links": cell_types.LINKS,
    "json": cell_types.JSON,
    "yes_no": cell_types.FLAG,
}


class Field(NamedTuple):
    """One input of a form, and the key of the event's data that it fills."""

    key: str  # a path, such as `vessel.day_rate`
    label: str
    type: FieldType
    hint: str = ""
    required: bool = True
    section: str = ""  # the heading under which it is folded away
    options: tuple[str, ...] = ()  # of a choice
    kind: str | None = None  # the only kind of plan that has it

    def read(self, text: str, locale: FileLocale) -> object:
        """Raises ValueError. What is no number is passed on, for the event to refuse by name."""
        trimmed = text.strip()
        if self.type == "flag":
            return True
        if self.type in ("number", "days") and _NUMBER.fullmatch(trimmed):
            with suppress(ValueError):
                return int(trimmed)
            return float(trimmed)
        if self.type == "days":
            is_by_vessel = ":" in trimmed
            return cell_types.WORK_DAYS.read(trimmed, locale) if is_by_vessel else trimmed
        if self.type == "json" and trimmed[0] not in '"[{':
            trimmed = f"[{trimmed}]"
        if self.type in _CELL_TYPES:
            return _CELL_TYPES[self.type].read(trimmed, locale)
        return trimmed if self.type in ("text", "notes") else text

    def show(self, value: Any, locale: FileLocale) -> str:
        if value is None or value in ([], {}):
            return ""
        if self.type == "flag":
            return "on" * bool(value)
        if self.type == "json" and isinstance(value, list) and all(map(_is_number, value)):
            return ", ".join(map(_number_text, value))
        if self.type == "days" and isinstance(value, dict):
            return str(cell_types.WORK_DAYS.write(value, locale))
        if self.type in _CELL_TYPES:
            return str(_CELL_TYPES[self.type].write(value, locale))
        return _number_text(value) if _is_number(value) else str(value)

    def spoken(self, text: str) -> str:
        """What was typed, as a page repeats it. Noughts are easier to count in threes."""
        if self.type == "number" and re.fullmatch("[0-9]{1,18}", text):
            return f"{int(text):,}"
        return "yes" if self.type == "flag" else text or "empty"


def _is_number(value: object) -> bool:
    return isinstance(value, int | float)


def _number_text(number: float) -> str:
    return str(int(number) if number == int(number) else number)
