"""Chooses the vessels of each run: all of a small family, or a part of a large one."""

from collections.abc import Iterable
from random import Random

from models.voyages.problem import ProblemVessel
from workers.voyages.bound import overrun_if_unused
from workers.voyages.encoding import ScoredRoute, Subproblem
from workers.voyages.incumbent import Incumbent
from workers.voyages.instance import Instance

MOST_VESSELS = 7
_SEED_VESSELS = 2  # the vessels for whose sake a part is formed


class Decomposition:
    """Forms subproblems, and knows which vessels are in a run."""

    def __init__(self, instance: Instance, incumbent: Incumbent, random: Random) -> None:
        self._instance, self._incumbent, self._random = instance, incumbent, random
        self._whole: dict[int, Subproblem] = {}
        self._busy: set[str] = set()  # no vessel is in two parts at once

    def form(self, family: int, *, undoing: bool) -> Subproblem | None:
        """None if too many of a large family's vessels are busy."""
        vessels = self._instance.families[family].vessels
        if len(vessels) > MOST_VESSELS:
            return self._part(family, undoing)
        if family not in self._whole:
            self._whole[family] = Subproblem(
                self._instance, vessels, self._incumbent.routes([family])
            )
        return self._whole[family]

    def release(self, vessels: Iterable[str]) -> None:
        self._busy.difference_update(vessels)

    def _part(self, family: int, undoing: bool) -> Subproblem | None:
        routes = self._incumbent.chosen[family].routes
        free = [v for v in self._instance.families[family].vessels if v.id not in self._busy]
        self._random.shuffle(free)
        working = [vessel for vessel in free if routes[vessel.id].entries]
        if not working or len(free) < MOST_VESSELS:
            return None
        wanting = [v for v in working if _has_gain(v, routes[v.id], undoing)] or working
        picked = {vessel.id: vessel for vessel in wanting[: 1 if undoing else _SEED_VESSELS]}
        others = {vessel.id: vessel for vessel in free}
        if undoing:
            self._add_origins(family, picked, others)
        vessels = list((picked | others).values())[:MOST_VESSELS]
        self._busy.update(vessel.id for vessel in vessels)
        return Subproblem(self._instance, vessels, self._incumbent.routes([family]))

    def _add_origins(
        self, family: int, picked: dict[str, ProblemVessel], free: dict[str, ProblemVessel]
    ) -> None:
        """Add the vessels that moved work came from, so that it can go back."""
        routes, queue = self._incumbent.chosen[family].routes, list(picked)
        while queue and len(picked) < MOST_VESSELS:
            for name in (a for entry in routes[queue.pop(0)].entries for a in entry.activities):
                origin = self._instance.activities[name].origin
                if origin and origin in free and origin not in picked:
                    picked[origin] = free[origin]
                    queue.append(origin)


def _has_gain(vessel: ProblemVessel, route: ScoredRoute, undoing: bool) -> bool:
    if undoing:
        return route.moved > 0
    return bool(
        route.breach or route.late or sum(route.amounts.values()) > overrun_if_unused(vessel)
    )
