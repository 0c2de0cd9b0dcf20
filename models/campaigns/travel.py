"""How long a vessel takes from one place to the next."""

import math
from collections.abc import Iterable
from typing import NamedTuple


class Place(NamedTuple):
    """Where work is done or a vessel lies. Either part may be unknown."""

    well: str | None
    position: tuple[float, float] | None


class Travel:
    """A campaign's table of trips, with distances for the pairs that it lacks."""

    def __init__(self, rows: Iterable[tuple[str, str, int]]) -> None:
        self.table: dict[tuple[str | None, str | None], int] = {}
        for one, other, days in rows:
            self.table[one, other] = self.table[other, one] = days

    def days(self, here: Place, there: Place, speed: float | None) -> int:
        """Days under way: from the table, else from the positions, else none."""
        if self.table and (listed := self.table.get((here.well, there.well))) is not None:
            return listed
        if here.position is None or there.position is None or speed is None:
            return 0
        return math.ceil(math.dist(here.position, there.position) / speed)
