"""The default search: anneals the families again and again, then undoes what bought nothing."""

import math
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from functools import cache
from random import Random

from models.voyages.problem import VoyageProblem
from workers.kernels.clock import now
from workers.kernels.rng import seeded
from workers.method import Budget, Result
from workers.voyages.encoding import Crew
from workers.voyages.ils.controller import Agenda, Limit, UndoAgenda
from workers.voyages.ils.parameters import Recipes
from workers.voyages.ils.run import NO_GOAL, Outcome, Task
from workers.voyages.incumbent import Incumbent, Watch
from workers.voyages.instance import Facts, empty_problem

MOVES_PER_ITERATION = 1_000
_UNDO_SHARE = 0.12  # of the limit, besides what the search leaves
_WRAP_UP = 0.015  # of the time, for reading the last routes back
_AHEAD = 4  # tasks that are planned before the first of them counts, where results must repeat


def solve(problem: VoyageProblem, budget: Budget, watch: Watch | None = None) -> Result:
    search = Search(problem, budget, watch)
    search.improve(until=1 - _UNDO_SHARE)
    search.undo()
    return search.result()


class Search:
    def __init__(self, problem: VoyageProblem, budget: Budget, watch: Watch | None = None) -> None:
        self._began, self._budget = now(), budget
        self.facts = Facts(problem)
        self.incumbent = Incumbent(self.facts, watch)
        self._spent = 0

    def deadline(self, share: float) -> float:
        """When this share of the time limit is over."""
        seconds = self._budget.seconds
        return math.inf if seconds is None else self._began + share * (1 - _WRAP_UP) * seconds

    def improve(self, until: float) -> None:
        """Search until this share of the limits is used, or nothing more is to be gained."""
        self._work_through(Agenda, until)

    def undo(self) -> None:
        self._work_through(UndoAgenda, until=1)

    def result(self) -> Result:
        iterations = math.ceil(self._spent / MOVES_PER_ITERATION)
        if self._budget.iterations is not None:
            iterations = min(iterations, self._budget.iterations)
        return self.incumbent.result(iterations, now() - self._began)

    def _work_through(self, kind: type[Agenda], until: float) -> None:
        """With no clock, tasks are planned and counted in one order at any number of threads."""
        budget = self._budget
        moves = math.inf if budget.iterations is None else budget.iterations * MOVES_PER_ITERATION
        limit = Limit(self.deadline(until), until * moves - self._spent)
        agenda = kind(self.facts, self.incumbent, limit, budget.seed, budget.threads)
        in_order = budget.seconds is None
        at_once = _AHEAD if in_order else budget.threads
        running: list[Future[Outcome]] = []
        with ThreadPoolExecutor(budget.threads) as pool:
            while True:
                while len(running) < at_once and (task := agenda.next()):
                    running.append(pool.submit(task.run))
                if not running:
                    break
                awaited = running[:1] if in_order else running
                done = wait(awaited, return_when=FIRST_COMPLETED).done.pop()
                running.remove(done)
                agenda.take(done.result())
        self._spent += agenda.spent


@cache
def warm() -> None:
    """Load or compile the kernels, by running them with nothing to do."""
    problem = empty_problem()
    crew, stages = Crew(Facts(problem), [], {}), Recipes(problem, Random(0)).undo()
    Task(0, crew, {}, {}, {}, stages, NO_GOAL, 1, seconds=0, deadline=0.0, rng=seeded(0)).run()
