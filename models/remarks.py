"""What a replan has to tell the sender of an event, beyond its outcome."""

from typing import NamedTuple


class Remark(NamedTuple):
    """A note on how an effect differs from an event's words, or a warning that it may be wrong."""

    words: str
    warns: bool = False
    about: tuple[str, ...] = ()  # ids of activities and vessels, which find the event behind it
