"""Runs annealings from the best schedule so far, side by side, within a search's limits."""

import math
from concurrent.futures import Executor
from typing import NamedTuple

import numpy as np

from workers.campaigns.encoding import Encoding
from workers.campaigns.kernels.anneal import BATCH, Course, Style, anneal
from workers.campaigns.kernels.tables import Rank, Table
from workers.campaigns.kernels.totals import beats
from workers.kernels.clock import now
from workers.kernels.rng import seeded
from workers.search import Effort

MOVES_PER_ITERATION = 2_000
_FIXED_LANES = 2  # with no time limit, so that the result does not depend on the threads
_ENDLESS = 2**62

UNREACHABLE: Rank = (-1, 0.0, 0, 0, 0)


class Outcome(NamedTuple):
    rank: Rank
    schedule: Table
    tried: int


class Rounds:
    """Each lane anneals on its own with its own random numbers, and the best lane wins."""

    def __init__(
        self, code: Encoding, given: Outcome, effort: Effort, began: float, pool: Executor
    ) -> None:
        self.rank, self.schedule = given.rank, given.schedule
        self.tried = 0
        self.stale = 0  # rounds since the last gain
        self._code, self._effort, self._began, self._pool = code, effort, began, pool
        self._lanes = _FIXED_LANES if effort.seconds is None else max(1, effort.threads)
        self._count = 0
        self._speed = math.inf  # moves a second in one lane, as last seen

    def room(self, share: float) -> float:
        """About how many moves a lane has left before this share of the limits is spent."""
        seconds = self._deadline(share) - now()
        return min(self._moves_left(share), seconds * self._speed) if seconds > 0 else 0

    def run(self, style: Style, moves: float, goal: Rank, share: float) -> None:
        """One round, which cools sooner if this share of the limits would be spent first."""
        moves = min(moves, self._moves_left(share))
        course = Course(int(moves), self._deadline(share), goal, np.zeros(1, np.bool_))
        self._count += 1
        began = now()
        try:
            lanes = range(self._lanes)
            outcomes = list(self._pool.map(lambda lane: self._anneal(style, course, lane), lanes))
        finally:
            course.halt[0] = True  # an interrupt must not wait for the other threads
        self._speed = max(BATCH, outcomes[0].tried) / max(1e-6, now() - began)
        self.stale += 1
        for outcome in outcomes:
            self.tried += max(BATCH, outcome.tried)
            if beats.py_func(outcome.rank, self.rank):  # type: ignore[attr-defined]
                self.rank, self.schedule, self.stale = outcome.rank, outcome.schedule, 0

    def meets(self, goal: Rank) -> bool:
        return not beats.py_func(goal, self.rank)  # type: ignore[attr-defined]

    def _anneal(self, style: Style, course: Course, lane: int) -> Outcome:
        code, sheet = self._code, self._code.sheet(self.schedule)
        chance = seeded(self._effort.seed, self._count, lane)
        tried, rank = anneal(code.tables, sheet, code.judge, style, course, chance)
        if self._effort.seconds is not None and rank <= course.goal:
            course.halt[0] = True
        return Outcome(rank, sheet.best, tried)

    def _deadline(self, share: float) -> float:
        seconds = self._effort.seconds
        return math.inf if seconds is None else self._began + share * seconds

    def _moves_left(self, share: float) -> int:
        if self._effort.iterations is None:
            return _ENDLESS
        budget = int(share * min(self._effort.iterations * MOVES_PER_ITERATION, _ENDLESS))
        return max(0, budget - self.tried) // self._lanes


def appraise(code: Encoding, schedule: Table, style: Style) -> Outcome:
    """A schedule's rank as the kernels count it."""
    sheet = code.sheet(schedule)
    course = Course(0, math.inf, UNREACHABLE, np.zeros(1, np.bool_))
    _, rank = anneal(code.tables, sheet, code.judge, style, course, seeded(0))
    return Outcome(rank, sheet.best, 0)
