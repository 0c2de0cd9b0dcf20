"""One annealing run of the default search, on one subproblem."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from models.kind import Routes
from workers.kernels.clock import now
from workers.kernels.records import Table
from workers.kernels.rng import Rng
from workers.voyages.encoding import ScoredRoute, Subproblem
from workers.voyages.kernels import moves
from workers.voyages.kernels.anneal import Cooling, anneal
from workers.voyages.kernels.rank import Rank
from workers.voyages.kernels.tables import NEVER, Penalties

NO_GOAL: Rank = (-1, 0.0, 0, 0)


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
    """One cooling within a run."""

    penalties: Penalties
    initial_temperature: float
    final_temperature: float
    mix: Table
    share: float = 1.0  # of the run's moves and time
    fresh: bool = False  # whether it forgets the routes that it starts from


@dataclass(frozen=True)
class Run:
    """All that a run needs, so that any thread can do it."""

    family: int
    subproblem: Subproblem
    routes: Routes
    external_delay: Mapping[str, int]  # days by which wells are late through other work
    discounts: Mapping[str, float]  # the share of a well's delay that it pays for, if not all
    stages: Sequence[Stage]
    goal: Rank
    moves: int
    seconds: float
    deadline: float
    rng: Rng
    ceiling: tuple[int, float] = (NEVER, math.inf)  # see `Cooling`

    def anneal(self) -> "RunResult":
        subproblem = self.subproblem
        state = subproblem.state(self.routes, self.external_delay, self.discounts)
        seconds = min(self.seconds, self.deadline - now())
        tried = 0
        for stage in self.stages:
            deadline = min(self.deadline, now() + stage.share * seconds)
            count = max(1, int(stage.share * self.moves))
            cooling = Cooling(
                stage.initial_temperature,
                stage.final_temperature,
                count,
                deadline,
                self.goal,
                stage.fresh,
                self.ceiling,
            )
            tried += anneal(subproblem.tables, state, stage.penalties, cooling, stage.mix, self.rng)
        return RunResult(self, subproblem.read(state), tried)


class RunResult(NamedTuple):
    """The best routes of a run, and the moves that it tried."""

    run: Run
    routes: dict[str, ScoredRoute]
    tried: int
