"""Forms the crews of a search. A small family is one crew; a large one is taken in parts."""

from collections.abc import Iterable
from random import Random

from models.voyages.problem import ProblemVessel
from workers.voyages.bound import overrun_if_unused
from workers.voyages.encoding import Crew, Scored
from workers.voyages.incumbent import Incumbent
from workers.voyages.instance import Facts

MOST_VESSELS = 7
_LEADERS = 2  # the vessels for whose sake a part is formed


class Crews:
    def __init__(self, facts: Facts, incumbent: Incumbent, random: Random) -> None:
        self._facts, self._incumbent, self._random = facts, incumbent, random
        self._whole: dict[int, Crew] = {}
        self._busy: set[str] = set()  # no vessel is in two parts at once

    def form(self, family: int, *, undoing: bool) -> Crew | None:
        """None if too many of a large family's vessels are busy."""
        vessels = self._facts.families[family].vessels
        if len(vessels) > MOST_VESSELS:
            return self._part(family, undoing)
        if family not in self._whole:
            self._whole[family] = Crew(self._facts, vessels, self._incumbent.routes([family]))
        return self._whole[family]

    def release(self, vessels: Iterable[str]) -> None:
        self._busy.difference_update(vessels)

    def _part(self, family: int, undoing: bool) -> Crew | None:
        routes = self._incumbent.chosen[family].routes
        free = [v for v in self._facts.families[family].vessels if v.id not in self._busy]
        self._random.shuffle(free)
        working = [vessel for vessel in free if routes[vessel.id].legs]
        if not working or len(free) < MOST_VESSELS:
            return None
        wanting = [v for v in working if _has_gain(v, routes[v.id], undoing)] or working
        picked = {vessel.id: vessel for vessel in wanting[: 1 if undoing else _LEADERS]}
        others = {vessel.id: vessel for vessel in free}
        if undoing:
            self._add_origins(family, picked, others)
        vessels = list((picked | others).values())[:MOST_VESSELS]
        self._busy.update(vessel.id for vessel in vessels)
        return Crew(self._facts, vessels, self._incumbent.routes([family]))

    def _add_origins(
        self, family: int, picked: dict[str, ProblemVessel], free: dict[str, ProblemVessel]
    ) -> None:
        """Work can go home only if its home is in the crew, and so can the work that it finds."""
        routes, queue = self._incumbent.chosen[family].routes, list(picked)
        while queue and len(picked) < MOST_VESSELS:
            for name in (a for leg in routes[queue.pop(0)].legs for a in leg.activities):
                origin = self._facts.activities[name].origin
                if origin and origin in free and origin not in picked:
                    picked[origin] = free[origin]
                    queue.append(origin)


def _has_gain(vessel: ProblemVessel, route: Scored, undoing: bool) -> bool:
    if undoing:
        return route.moved > 0
    return bool(
        route.breach or route.idle or route.late or route.overrun > overrun_if_unused(vessel)
    )
