"""What a column is, and how one follows from a field of a model."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin, get_type_hints

from pydantic import BaseModel

from models.fields import Id, Share, Text, Weight
from models.files.sheets.schema import cell_types
from models.files.sheets.schema.cell_types import CellType

VOYAGES, CAMPAIGN = "voyages", "campaign"

KeyPath = tuple[str, ...]

# The named types come first, since each is also one of the plain types after them.
_CELL_TYPES: Sequence[tuple[Any, CellType]] = (
    (Text, cell_types.TEXT),
    (Weight, cell_types.WEIGHT),
    (Share, cell_types.WEIGHT),
    (tuple[Id, ...], cell_types.IDS),
    (str, cell_types.ID),
    (date, cell_types.DAY),
    (bool, cell_types.FLAG),
    (int, cell_types.DAYS),
    (float, cell_types.NUMBER),
)


@dataclass(frozen=True)
class Column:
    """One column of a sheet: its headers, the type of its cells, and the key that it fills."""

    title: str  # the header that we write
    cell_type: CellType
    path: KeyPath
    note: str = ""  # on its header in a workbook
    words: tuple[str, ...] = ()  # the header words that it takes, in order of preference
    synonyms: str = ""  # other spellings of its first word, parted by commas
    kind: str | None = None  # the only kind of plan, or type of event, that has it
    owner: str | None = None  # the object that has the key, if that is not the row's own
    required: bool = False
    shown: bool = False  # written even if it is empty


def column(
    title: str,
    cell_type: CellType,
    note: str = "",
    synonyms: str = "",
    *,
    kind: str | None = None,
    key: str = "",
    words: str = "",
    required: bool = False,
    shown: bool = False,
) -> Column:
    """A row of a table of columns. The key and the header word are by default its title."""
    path = tuple((key or title.replace(" ", "_")).split("."))
    taken = tuple((words or title).split(", "))
    return Column(
        title, cell_type, path, note, taken, synonyms, kind, None, required, shown or required
    )


def under(key: str, *columns: Column, shown: bool = False) -> list[Column]:
    """The columns, as keys of the object under `key`."""
    return [replace(one, path=(key, *one.path), shown=shown) for one in columns]


def columns_for(model: type[BaseModel], kind: str | None, at: KeyPath = ()) -> Iterator[Column]:
    """A column for each field, and for each field of a nested model.

    The header is the field's `title`, or else its path in words. The note is its `description`.
    """
    hints = get_type_hints(model, include_extras=True)
    for name, field in model.model_fields.items():
        path, layers = (*at, field.alias or name), list(_unwrapped(hints[name]))
        if isinstance(layers[-1], type) and issubclass(layers[-1], BaseModel):
            yield from columns_for(layers[-1], kind, path)
        elif not at or name not in ("notes", "labels"):  # those go in "other keys"
            title = field.title or " ".join(path).replace("_", " ")
            note = field.description or ""
            yield Column(title, _cell_type(layers), path, note, (title,), kind=kind)


def _unwrapped(hint: Any) -> Iterator[Any]:
    """The type, and then what is left as each `Annotated` and `| None` is taken off."""
    yield hint
    inner = [one for one in get_args(hint) if one is not NoneType]
    origin = get_origin(hint)
    if origin is Annotated or (origin in (Union, UnionType) and len(inner) == 1):
        yield from _unwrapped(inner[0])


def _cell_type(layers: Sequence[Any]) -> CellType:
    if get_origin(layers[-1]) is Literal:
        return cell_types.choice({str(word): "" for word in get_args(layers[-1])})
    return next((found for hint, found in _CELL_TYPES if hint in layers), cell_types.JSON)
