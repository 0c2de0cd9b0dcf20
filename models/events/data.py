"""The types of event. Each is declared once, as a subclass of `Data` in one of these modules."""

from models.errors import InputError, unknown
from models.events import (  # noqa: F401 (importing a module declares its types)
    activities,
    edits,
    placement,
    progress,
    requests,
    vessels,
)
from models.events.base import DATA_TYPES, Data
from models.events.envelope import Event
from models.validation import validate

__all__ = ["DATA_TYPES", "data_of"]


def data_of(event: Event) -> Data:
    if event.type not in DATA_TYPES:
        raise InputError(f"type: {unknown('event type', event.type, DATA_TYPES)}")
    return validate(DATA_TYPES[event.type], {} if event.data is None else event.data, "data")
