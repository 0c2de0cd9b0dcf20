"""One piece of the default search: a crew, annealed once or more. Any thread may run it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from models.kind import Routes
from workers.kernels.clock import now
from workers.kernels.records import Table
from workers.kernels.rng import Rng
from workers.voyages.encoding import Crew, Scored
from workers.voyages.kernels import moves
from workers.voyages.kernels.anneal import Cooling, anneal
from workers.voyages.kernels.rank import Standing
from workers.voyages.kernels.tables import Prices

NO_GOAL: Standing = (-1, 0.0, 0, 0)


def mix(shares: Mapping[int, int]) -> Table:
    """A table from which each move is drawn in proportion to its share."""
    return np.repeat(list(shares), list(shares.values()))


SEARCHING = mix(
    {
        moves.RELOCATE: 3,
        moves.SWAP: 9,
        moves.SEGMENTS: 4,
        moves.VOYAGES: 2,
        moves.TAILS: 2,
        moves.REGROUP: 1,
        moves.HOME: 1,
    }
)
UNDOING = np.concatenate([SEARCHING, mix({moves.HOME: len(SEARCHING) // 2})])


class Stage(NamedTuple):
    prices: Prices
    hot: float
    cold: float
    mix: Table
    share: float = 1.0  # of the task's moves and time
    fresh: bool = False  # whether it forgets the routes that it starts from


@dataclass(frozen=True)
class Task:
    family: int
    crew: Crew
    routes: Routes
    grace: Mapping[str, int]  # days by which wells are late through other work
    discounts: Mapping[str, float]  # the parts of wells' prices that this crew pays, if not all
    stages: Sequence[Stage]
    goal: Standing
    moves: int
    seconds: float
    deadline: float
    rng: Rng

    def run(self) -> "Outcome":
        crew = self.crew
        sheet = crew.sheet(self.routes, self.grace, self.discounts)
        seconds = min(self.seconds, self.deadline - now())
        tried = 0
        for stage in self.stages:
            deadline = min(self.deadline, now() + stage.share * seconds)
            count = max(1, int(stage.share * self.moves))
            cooling = Cooling(stage.hot, stage.cold, count, deadline, self.goal, stage.fresh)
            tried += anneal(crew.tables, sheet, stage.prices, cooling, stage.mix, self.rng)
        return Outcome(self, crew.read(sheet), tried)


class Outcome(NamedTuple):
    task: Task
    routes: dict[str, Scored]
    tried: int
