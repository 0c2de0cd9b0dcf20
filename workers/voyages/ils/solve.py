"""The default search of voyages: `workers.ils` lowers the cost, then undoes needless change."""

from functools import cache
from random import Random

from models.voyages.problem import VoyageProblem
from workers.ils import Limits, iterated_local_search
from workers.kernels.rng import seeded
from workers.method import Budget, Result
from workers.voyages.encoding import Subproblem
from workers.voyages.ils.controller import Limit, SearchController, UndoController
from workers.voyages.ils.parameters import ParameterChooser
from workers.voyages.ils.run import NO_GOAL, Run
from workers.voyages.incumbent import Incumbent, OnImprovement
from workers.voyages.instance import Instance, empty_problem
from workers.voyages.whole_plan.solve import solve as solve_whole_plan

MOVES_PER_ITERATION = 1_000
_UNDO_SHARE = 0.12  # of the limit, besides what the search leaves
_WRAP_UP = 0.015  # of the time, for reading the last routes back


def solve(
    problem: VoyageProblem, budget: Budget, on_improvement: OnImprovement | None = None
) -> Result:
    if problem.objective == "whole_plan":
        return solve_whole_plan(problem, budget)
    search = Search(problem, budget, on_improvement)
    search.improve(until=1 - _UNDO_SHARE)
    search.undo()
    return search.result()


class Search:
    """The phases of one search, which share its budget and its incumbent."""

    def __init__(
        self, problem: VoyageProblem, budget: Budget, on_improvement: OnImprovement | None = None
    ) -> None:
        self._limits, self._budget = Limits(budget, MOVES_PER_ITERATION), budget
        self.instance = Instance(problem)
        self.incumbent = Incumbent(self.instance, on_improvement)
        self._spent = 0

    def deadline(self, share: float) -> float:
        """When this share of the time limit is over."""
        return self._limits.deadline(share * (1 - _WRAP_UP))

    def improve(self, until: float) -> None:
        """Search until this share of the limits is used, or nothing more is to be gained."""
        self._run_phase(SearchController, until)

    def undo(self) -> None:
        self._run_phase(UndoController, until=1)

    def result(self) -> Result:
        iterations = self._limits.iterations(self._spent)
        if self._budget.iterations is not None:
            iterations = min(iterations, self._budget.iterations)
        return self.incumbent.result(iterations, self._limits.elapsed)

    def _run_phase(self, controller: type[SearchController], until: float) -> None:
        limit = Limit(self.deadline(until), self._limits.moves(until) - self._spent)
        phase = controller(self.instance, self.incumbent, self._budget, limit)
        iterated_local_search(phase, self._budget)
        self._spent += phase.spent


@cache
def warm() -> None:
    """Load or compile the kernels, by running them with nothing to do."""
    instance = Instance(empty_problem())
    subproblem, stages = Subproblem(instance, [], {}), ParameterChooser(instance, Random(0)).undo()
    Run(0, subproblem, {}, {}, {}, stages, NO_GOAL, 1, 0, 0.0, seeded(0)).anneal()
