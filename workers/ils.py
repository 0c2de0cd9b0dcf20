"""The loop of the default method in both kinds: an iterated local search.

Each iteration perturbs the best schedule so far, improves the result, and accepts it if it is
better (Lourenço, Martin and Stützle, "Iterated Local Search", Handbook of Metaheuristics, 2003).
The local search is simulated annealing, and the perturbation is the temperature that a run starts
at: a high one forgets the schedule, and a low one keeps its outline.
"""

import math
from collections.abc import Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from typing import Protocol, TypeVar

from workers.kernels.clock import now
from workers.method import Budget

Start = TypeVar("Start")
Found = TypeVar("Found")


class Phase(Protocol[Start, Found]):
    """A part of a search with one purpose, such as lowering the cost or undoing needless change."""

    @property
    def runs_at_once(self) -> int:
        """No run is started while so many are under way."""

    def should_stop(self) -> bool:
        """Whether the budget is spent, the bound is met, or further runs are unlikely to gain."""

    def perturb(self) -> Sequence[Start]:
        """The best schedule with a temperature, for each new run. Empty if they must wait."""

    def improve(self, start: Start) -> Found:
        """Anneal from a start. This alone runs in other threads."""

    def accept(self, found: Found) -> None:
        """Keep a run's schedule if it is better than the best."""

    def interrupt(self) -> None:
        """Have the runs under way end soon."""


def iterated_local_search(phase: Phase[Start, Found], budget: Budget) -> None:
    """With no time limit, runs are accepted in the order of their starts, so results repeat."""
    running: list[Future[Found]] = []
    with ThreadPoolExecutor(max(1, budget.threads)) as threads:
        try:
            while True:
                while len(running) < phase.runs_at_once and not phase.should_stop():
                    if not (starts := phase.perturb()):
                        break
                    running += [threads.submit(phase.improve, start) for start in starts]
                if not running:
                    return
                awaited = running[:1] if budget.seconds is None else running
                finished = wait(awaited, return_when=FIRST_COMPLETED).done.pop()
                running.remove(finished)
                phase.accept(finished.result())
        finally:
            phase.interrupt()


class Limits:
    """A budget as deadlines and counts of trial moves, from the moment that this is made."""

    def __init__(self, budget: Budget, moves_per_iteration: int) -> None:
        self.budget = budget
        self._moves_per_iteration = moves_per_iteration
        self._began = now()

    @property
    def elapsed(self) -> float:
        return now() - self._began

    def deadline(self, share: float) -> float:
        """When this share of the time limit is over."""
        seconds = self.budget.seconds
        return math.inf if seconds is None else self._began + share * seconds

    def moves(self, share: float) -> float:
        """This share of the moves that may be tried."""
        iterations = self.budget.iterations
        return math.inf if iterations is None else share * (iterations * self._moves_per_iteration)

    def iterations(self, moves: int) -> int:
        return math.ceil(moves / self._moves_per_iteration)
