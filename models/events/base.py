"""What every type of event declares."""

from typing import Any, ClassVar, Literal, TypeVar

from models.events.envelope import TYPE_PREFIX
from models.events.state import PlanState
from models.fields import Json, Model
from models.validation import validate

M = TypeVar("M", bound=Model)

Subject = tuple[str, str]  # activity, vessel or well, and its id

DATA_TYPES: dict[str, type["Data"]] = {}


class Data(Model):
    """The `data` of one type of event, with its words and its effect.

    A subclass names its type, as in `class DueChanged(Data, event="due.changed")`.
    """

    # Whether it tells of the world. `tieback undo` passes over those that do not.
    is_report: ClassVar[bool] = True
    # Whether it takes its activity out of its place, to which a retraction then returns it.
    displaces: ClassVar[bool] = False
    # The key of its activity's entry that it sets, which stays if the activity leaves the entry.
    marks_entry: ClassVar[Literal["started", "pinned"] | None] = None

    def __init_subclass__(cls, event: str | None = None, **options: Any) -> None:
        super().__init_subclass__(**options)
        if event:
            DATA_TYPES[TYPE_PREFIX + event] = cls

    def words(self) -> str:
        raise NotImplementedError

    def admit(self, state: PlanState) -> PlanState:
        """Judge the event against the day and the schedule. This runs once, on its arrival."""
        return state

    def apply(self, state: PlanState) -> PlanState:
        """Change the facts. A retraction runs this again, with no schedule to read."""
        return state

    def subjects(self) -> list[Subject]:
        """The objects that the event names."""
        named = ((what, getattr(self, what, None)) for what in ("activity", "vessel", "well"))
        ids = ((what, one.get("id") if isinstance(one, dict) else one) for what, one in named)
        return [(what, name) for what, name in ids if isinstance(name, str)]


def changed(known: M, keys: Json, at: str) -> M:
    """The object with these keys changed. A null takes a key back to its default."""
    return validate(type(known), _merged(known, keys), at)


def _merged(known: Model, keys: Json) -> Json:
    """An object within an object, such as `weights`, also keeps the keys that are not given."""
    fields = {field.alias or name: name for name, field in type(known).model_fields.items()}
    merged = known.to_json()
    for key, value in keys.items():
        inner = getattr(known, fields[key]) if key in fields else None
        if value is None and key in fields:
            merged.pop(key, None)
        elif isinstance(inner, Model) and isinstance(value, dict):
            merged[key] = _merged(inner, value)
        else:
            merged[key] = value
    return merged
