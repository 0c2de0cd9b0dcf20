"""A round: annealing runs from the best schedule so far, one on each thread."""

import math
from typing import NamedTuple

import numpy as np

from workers.campaigns.encoding import Encoding
from workers.campaigns.kernels.anneal import BATCH, AnnealingParameters, StoppingCriterion, anneal
from workers.campaigns.kernels.tables import Rank
from workers.campaigns.kernels.totals import beats
from workers.ils import Limits
from workers.kernels.clock import now
from workers.kernels.records import Table
from workers.kernels.rng import Rng, seeded

_FIXED_RUNS = 2  # a round's, with no time limit, so that the result does not depend on the threads
_SETTLED_ROUNDS, _SETTLED_MOVES = 3, 100_000
_ENDLESS = 2**62

UNREACHABLE: Rank = (-1, 0.0, 0, 0, 0)


class Round(NamedTuple):
    """What each run of one round does."""

    parameters: AnnealingParameters
    moves: float
    goal: Rank
    share: float  # of the limits; a run cools faster if that would be spent before its last move


class Start(NamedTuple):
    """All that one run needs."""

    schedule: Table
    parameters: AnnealingParameters
    stop: StoppingCriterion
    rng: Rng


class RunResult(NamedTuple):
    """The best schedule of one run."""

    rank: Rank
    schedule: Table
    tried: int


class Rounds:
    """The best schedule so far, and what its rounds have spent. All phases share it."""

    def __init__(self, encoding: Encoding, given: RunResult, limits: Limits) -> None:
        self.rank, self.schedule = given.rank, given.schedule
        self.tried = 0
        self.stale = 0  # rounds since the last gain
        self._tried_at_gain = 0
        self._encoding, self._limits, self._budget = encoding, limits, limits.budget
        self._runs = _FIXED_RUNS if self._budget.seconds is None else max(1, self._budget.threads)
        self._count, self._began, self._halt = 0, now(), np.zeros(1, np.bool_)
        self._speed = math.inf  # moves a second in one run, as last seen

    def begin(self, round_: Round) -> list[Start]:
        """The runs of a new round, which all start from the best schedule."""
        parameters, moves, goal, share = round_
        self._count, self._began, self._halt = self._count + 1, now(), np.zeros(1, np.bool_)
        self.stale += 1
        moves = int(min(moves, self._moves_left(share)))
        stop = StoppingCriterion(moves, self._limits.deadline(share), goal, self._halt)
        rngs = (seeded(self._budget.seed, self._count, run) for run in range(self._runs))
        return [Start(self.schedule, parameters, stop, rng) for rng in rngs]

    def anneal(self, start: Start) -> RunResult:
        schedule, parameters, stop, rng = start
        encoding, state = self._encoding, self._encoding.state(schedule)
        tried, rank = anneal(encoding.tables, state, encoding.objective, parameters, stop, rng)
        if self._budget.seconds is not None and rank <= stop.goal:
            stop.halt[0] = True
        return RunResult(rank, state.best, tried)

    def accept(self, found: RunResult) -> None:
        tried = max(BATCH, found.tried)
        self.tried += tried
        self._speed = tried / max(1e-6, now() - self._began)
        if beats.py_func(found.rank, self.rank):  # type: ignore[attr-defined]
            self.rank, self.schedule, self.stale = found.rank, found.schedule, 0
            self._tried_at_gain = self.tried

    def interrupt(self) -> None:
        self._halt[0] = True

    def moves_within(self, share: float) -> float:
        """About how many moves a run has left before this share of the limits is spent."""
        seconds = self._limits.deadline(share) - now()
        return min(self._moves_left(share), seconds * self._speed) if seconds > 0 else 0

    @property
    def is_settled(self) -> bool:
        """With `stop_early`: whether the last few rounds have found nothing better."""
        enough = self.tried - self._tried_at_gain >= _SETTLED_MOVES * self._runs
        return self._budget.stop_early and enough and self.stale >= _SETTLED_ROUNDS

    def meets(self, goal: Rank) -> bool:
        return not beats.py_func(goal, self.rank)  # type: ignore[attr-defined]

    def _moves_left(self, share: float) -> int:
        return max(0, int(min(self._limits.moves(share), _ENDLESS)) - self.tried) // self._runs


def evaluate(encoding: Encoding, schedule: Table, parameters: AnnealingParameters) -> RunResult:
    """A schedule's rank as the kernels count it."""
    state = encoding.state(schedule)
    stop = StoppingCriterion(0, math.inf, UNREACHABLE, np.zeros(1, np.bool_))
    _, rank = anneal(encoding.tables, state, encoding.objective, parameters, stop, seeded(0))
    return RunResult(rank, state.best, 0)
