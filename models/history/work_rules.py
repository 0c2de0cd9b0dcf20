"""What laying out the past needs to know of a kind of plan."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

from models.days import Calendar


class Wait(NamedTuple):
    """An activity starts no sooner than `lag` days after another's end, or its start."""

    activity: str
    lag: int
    from_start: bool


class WorkRules(Protocol):
    """How long a plan's work takes, and what it waits for. Days are ordinals."""

    @property
    def wells_are_exclusive(self) -> bool:
        """Whether a well hosts one activity at a time."""

    def calendar(self, vessel: str) -> Calendar:
        """The vessel's calendar with planned outages too, since all pause begun work."""

    def first_day(self, vessel: str) -> int:
        """Before this day the vessel has no work."""

    def days(self, name: str, vessel: str) -> int:
        """How long the activity takes on this vessel."""

    def setup_days(self, names: Sequence[str]) -> int | None:
        """The days of loading that a new entry with these activities states."""

    def time(
        self, vessel: str, names: Sequence[str], start: int, setup: int | None
    ) -> tuple[Sequence[int], int]:
        """The end of each activity, and of the entry, as the cut times frozen work."""

    def travel_days(self, vessel: str, previous: str, name: str) -> int:
        """The days under way between two activities."""

    def arrival(self, vessel: str, free: int, previous: str, name: str) -> int:
        """When a vessel that ends one activity on this day reaches the next."""

    def release(self, name: str, vessel: str) -> int:
        """The first start that its release, and any permit or milestone before it, allow."""

    def waits(self, name: str, vessel: str) -> Sequence[Wait]:
        """The links that hold the activity's start back."""
