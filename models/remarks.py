"""What a replan has to tell the sender of an event, beyond its outcome."""

from collections.abc import Sequence
from typing import NamedTuple

_MOST_NAMES = 5


class Remark(NamedTuple):
    """A note on how an effect differs from an event's words, or a warning that it may be wrong."""

    words: str
    warns: bool = False
    about: tuple[str, ...] = ()  # ids of activities and vessels, which find the event behind it


def with_verb(names: Sequence[str], singular: str = "is", plural: str = "are") -> str:
    """Some names as the subject of a sentence, such as `A, B are`."""
    more = f" and {len(names) - _MOST_NAMES} more" if len(names) > _MOST_NAMES else ""
    return f"{', '.join(names[:_MOST_NAMES])}{more} {singular if len(names) == 1 else plural}"
