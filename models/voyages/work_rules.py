"""How long voyages take, as laying out the past asks it."""

from collections.abc import Sequence

from models.days import Calendar, first_day
from models.history.work_rules import Wait
from models.voyages.timing import Timing


class VoyageWorkRules:
    """The `WorkRules` of a voyages plan. Its travel is part of each voyage, and it has no links."""

    wells_are_exclusive = False

    def __init__(self, timing: Timing) -> None:
        self._facts, self._timing = timing.facts, timing

    def calendar(self, vessel: str) -> Calendar:
        return self._facts.calendars[vessel]

    def first_day(self, vessel: str) -> int:
        return first_day(self._facts.vessels[vessel].from_)

    def days(self, name: str, vessel: str) -> int:
        return self._facts.activities[name].days

    def setup_days(self, names: Sequence[str]) -> int | None:
        return self._timing.setup(names)

    def time(
        self, vessel: str, names: Sequence[str], start: int, setup: int | None
    ) -> tuple[Sequence[int], int]:
        voyage = self._timing.sail(vessel, tuple(names), start, setup)
        return voyage.ends, voyage.end

    def travel_days(self, vessel: str, previous: str, name: str) -> int:
        return 0

    def arrival(self, vessel: str, free: int, previous: str, name: str) -> int:
        return free

    def release(self, name: str, vessel: str) -> int:
        return self._facts.releases[name]

    def waits(self, name: str, vessel: str) -> Sequence[Wait]:
        return ()
