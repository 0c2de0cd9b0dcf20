"""Solves a linear model, through MathOpt, within the time that an attempt has left."""

import math
from collections.abc import Callable, Iterable
from datetime import timedelta
from enum import Enum, auto
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from ortools.math_opt import (
    callback_pb2,
    model_parameters_pb2,
    parameters_pb2,
    result_pb2,
    solution_pb2,
)
from ortools.math_opt.core.python import solver

from workers.campaigns.attempt import INFEASIBLE, Answer, Attempt
from workers.campaigns.solver_process import last_in_time
from workers.search import Effort, Result

WHOLE = 0.99  # the gap that proves a whole-number cost optimal
SAT_WORK_AN_ITERATION = 0.01  # in CP-SAT's deterministic seconds

# HiGHS looks at its clock only now and then, and is killed with its answer if it is late.
_TIME_SHARE = 0.95
_HANDOVER_SECONDS = 0.05
_INFEASIBLE = (
    result_pb2.TERMINATION_REASON_INFEASIBLE,
    result_pb2.TERMINATION_REASON_INFEASIBLE_OR_UNBOUNDED,  # no model here is unbounded
)


class Engine(Enum):
    HIGHS = auto()
    INTERIOR = auto()  # HiGHS's interior-point method, for a linear program
    SAT = auto()  # CP-SAT with no relaxation, for a model whose variables can all be whole


class Solved(NamedTuple):
    values: NDArray[np.float64] | None  # by variable id
    bound: float
    infeasible: bool
    nodes: int


Decoder = Callable[[NDArray[np.float64]], tuple[dict[str, str], dict[str, float]]]


def run(attempt: Attempt, answers: Callable[[], Iterable[Answer]]) -> Result:
    """Limits are hard in every MILP, so an activity that alone breaches one settles the matter."""
    if attempt.floor.breach:
        return attempt.result(INFEASIBLE)
    if not attempt.problem.activities:
        return attempt.result(Answer(attempt.given))
    return attempt.result(last_in_time(answers, attempt.seconds_left, Answer()))


def answer(
    attempt: Attempt, model: Any, decode: Decoder, engine: Engine = Engine.HIGHS, share: float = 1
) -> Answer:
    """Minimise a `ModelProto` in a share of the time left. `decode` gives vessels and starts."""
    effort = attempt.effort.model_copy(update={"seconds": attempt.seconds_left * share})
    solved = minimise(model, effort, engine, gap=WHOLE if attempt.has_whole_costs else 1e-6)
    if solved.infeasible:
        return INFEASIBLE
    visits = None if solved.values is None else attempt.schedule(*decode(solved.values))
    return Answer(visits, solved.bound, iterations=solved.nodes)


def minimise(model: Any, effort: Effort, engine: Engine = Engine.HIGHS, gap: float = 0) -> Solved:
    settings = parameters_pb2.SolveParametersProto(
        relative_gap_tolerance=0, absolute_gap_tolerance=gap, random_seed=effort.seed % 2**31
    )
    if effort.seconds is not None and effort.seconds < math.inf:
        limit = max(0.001, effort.seconds * _TIME_SHARE - _HANDOVER_SECONDS)
        settings.time_limit.FromTimedelta(timedelta(seconds=limit))
    if engine is Engine.SAT:
        solver_type = parameters_pb2.SOLVER_TYPE_CP_SAT
        _set_sat(settings, model, effort.iterations)
    else:
        solver_type = parameters_pb2.SOLVER_TYPE_HIGHS
        _set_highs(settings, engine, effort.iterations)
    # mathopt.solve would copy a large model twice more, and box each value of its solution.
    outcome = solver.solve(
        model,
        solver_type,
        parameters_pb2.SolverInitializerProto(),
        settings,
        model_parameters_pb2.ModelSolveParametersProto(),
        None,
        callback_pb2.CallbackRegistrationProto(),
        None,
        None,
    )
    found = [
        np.array(solution.primal_solution.variable_values.values)
        for solution in outcome.solutions
        if solution.primal_solution.feasibility_status == solution_pb2.SOLUTION_STATUS_FEASIBLE
    ]
    return Solved(
        values=found[0] if found else None,
        bound=outcome.termination.objective_bounds.dual_bound,
        infeasible=outcome.termination.reason in _INFEASIBLE,
        nodes=outcome.solve_stats.node_count,
    )


def _set_highs(settings: Any, engine: Engine, nodes: int | None) -> None:
    settings.highs.int_options["threads"] = 1  # its branch and bound uses no more
    # Strong branching takes most of the time on big-M rows, and learns little from them.
    settings.highs.int_options["mip_pscost_minreliable"] = 0
    if engine is Engine.INTERIOR:
        settings.lp_algorithm = parameters_pb2.LP_ALGORITHM_BARRIER
    if nodes is not None:
        settings.node_limit = min(max(1, nodes), 2**31 - 1)


def _set_sat(settings: Any, model: Any, iterations: int | None) -> None:
    model.variables.integers[:] = [True] * len(model.variables.ids)
    settings.threads = 1
    settings.cp_sat.linearization_level = 0
    if iterations is not None:
        settings.cp_sat.max_deterministic_time = iterations * SAT_WORK_AN_ITERATION
