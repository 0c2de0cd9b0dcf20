"""Solves the constraint model with CP-SAT, one term of the rank after another."""

import math
from collections.abc import Iterator
from typing import Any

from ortools.sat.python import cp_model

from models.campaigns.problem import CampaignProblem
from models.campaigns.timing import Visits
from workers.campaigns.attempt import Answer, Attempt
from workers.campaigns.exact.constraints import Constraints, Expression
from workers.campaigns.exact.objective import ObjectiveTerms
from workers.campaigns.linear.mathopt_core import SAT_WORK_AN_ITERATION
from workers.campaigns.rule_coverage import has_travel
from workers.campaigns.solver_bounds import bounded
from workers.campaigns.solver_process import last_in_time, require_memory
from workers.campaigns.time_windows import pairs_by_vessel, windows_of
from workers.method import Budget, Result

_BYTES_AN_ARC = 3000  # for each of the solver's threads, as is the next
_BYTES_AN_OPTION = 10_000
_PAIRS_A_SECOND = 2000  # of ils, which small plans hardly need and large ones cannot do without
_THREADS_FOR_ALL = 8  # from which CP-SAT runs all its searches side by side
_HANDOVER_SECONDS = 0.05


def solve(problem: CampaignProblem, budget: Budget, *, cold: bool = False) -> Result:
    require_memory("constraint model", _bytes_for(problem) * _threads(budget))
    attempt = bounded(problem, budget)
    if not problem.activities:
        return attempt.result(Answer(attempt.given))
    start = None if cold else _search_locally(attempt)
    stages = _Stages(attempt, start)
    return attempt.result(last_in_time(stages.answers, attempt.seconds_left, Answer(start)))


def _bytes_for(problem: CampaignProblem) -> int:
    pauses = {vessel.id: 1 + len(vessel.pauses) for vessel in problem.vessels}
    options = sum(pauses[vessel] for activity in problem.activities for vessel in activity.days)
    arcs = pairs_by_vessel(problem) if has_travel(problem) else 0
    return _BYTES_AN_OPTION * options + _BYTES_AN_ARC * arcs


def _threads(budget: Budget) -> int:
    """Threads race each other, so a run that must be repeatable has one."""
    return 1 if budget.seconds is None else budget.threads


def _search_locally(attempt: Attempt) -> Visits:
    budget = attempt.budget
    if budget.seconds is not None:
        enough = len(attempt.problem.activities) ** 2 / _PAIRS_A_SECOND
        budget = budget.model_copy(update={"seconds": min(attempt.seconds_left / 2, enough)})
    from workers.campaigns.ils.solve import solve as ils  # the cold variant needs no Numba

    return attempt.timing.read(ils(attempt.problem, budget).routes)


class _Stages:
    """Each stage minimises one term, and then holds it there."""

    def __init__(self, attempt: Attempt, start: Visits | None) -> None:
        self._attempt, self._timing = attempt, attempt.timing
        self._best = start
        self._conflicts = 0

    def answers(self) -> Iterator[Answer]:
        attempt, timing = self._attempt, self._timing
        known = self._best or attempt.given
        within, breach_bound = timing.breach(known), attempt.bound.breach
        self._constraints = Constraints(timing, windows_of(timing, known, within))
        self._model = self._constraints.model
        terms = ObjectiveTerms(self._constraints)
        breach, cost = terms.breach(), terms.cost()
        self._model.add(breach <= within)
        if self._best:
            self._start_from(self._best)
        if within > breach_bound:
            breach_bound = max(breach_bound, round(self._minimise(breach, share=0.5)))
            within = min(within, timing.breach(self._best or known))
            yield Answer(self._best, breach_bound=breach_bound, iterations=self._conflicts)
        if attempt.has_whole_costs:
            self._model.add(cost >= math.floor(attempt.bound.cost) * terms.weights.scale)
        cost_bound = self._minimise(cost) / terms.weights.scale
        ties = [terms.ends()] if attempt.problem.objective == "makespan" else []
        ties += [terms.moved()] if any(a.origin for a in attempt.problem.activities) else []
        for tie in [*ties, None]:
            yield Answer(self._best, cost_bound, within, breach_bound, self._conflicts)
            if tie is not None:
                self._minimise(tie)

    def _start_from(self, visits: Visits) -> None:
        """CP-SAT takes a hint at once only if it is complete, so have it fill in the rest."""
        self._constraints.suggest(visits)
        solver = self._solver(share=0.5)
        solver.parameters.num_workers = 1
        solver.parameters.fix_variables_to_their_hinted_value = True
        if solver.solve(self._model) in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            self._hint(solver)

    def _minimise(self, term: Expression, share: float = 1) -> float:
        """Returns a lower bound on the goal, which is never negative."""
        if self._attempt.seconds_left <= _HANDOVER_SECONDS:
            return 0
        self._model.minimize(term)
        solver = self._solver(share)
        status = solver.solve(self._model)
        self._conflicts += solver.num_conflicts
        if status == cp_model.UNKNOWN:
            return 0
        if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            raise RuntimeError(f"CP-SAT rejects a model with a solution: {self._model.validate()}")
        tasks = self._constraints.tasks.items()
        homes = {a: next(v for v, on in t.on.items() if solver.value(on)) for a, t in tasks}
        found = self._attempt.schedule(homes, {a: solver.value(t.start) for a, t in tasks})
        self._best = min(self._best or found, found, key=self._timing.rank)
        self._hint(solver)
        self._model.add(term <= solver.value(term))
        return float(solver.best_objective_bound)

    def _solver(self, share: float) -> Any:
        budget, solver = self._attempt.budget, cp_model.CpSolver()
        settings = solver.parameters
        seconds = self._attempt.seconds_left * share * 0.98 - _HANDOVER_SECONDS
        settings.max_time_in_seconds = max(0.001, seconds)
        if budget.iterations is not None:
            settings.max_deterministic_time = budget.iterations * SAT_WORK_AN_ITERATION
        settings.random_seed = budget.seed % 2**31
        settings.num_workers = _threads(budget)
        if settings.num_workers < _THREADS_FOR_ALL and not self._constraints.by_last_ends:
            # The relaxation of a sum of ends says little, and slows the one search that there is.
            settings.linearization_level = 0
            settings.subsolvers.append("no_lp")
        return solver

    def _hint(self, solver: Any) -> None:
        self._model.clear_hints()  # type: ignore[no-untyped-call]
        values = list(solver.response_proto.solution)
        hint = self._model.proto.solution_hint
        hint.vars.extend(range(len(values)))
        hint.values.extend(values)
