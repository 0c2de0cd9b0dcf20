"""Solves a linear model with MathOpt. All use of MathOpt's internal `core` package is here.

tests/workers/test_library_internals.py fails if a new version of OR-Tools changes it.
"""

import math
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

from workers.method import Budget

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
    """The solver and algorithm to use."""

    HIGHS = auto()
    INTERIOR = auto()  # HiGHS's interior-point method, for a linear program
    SAT = auto()  # CP-SAT with no relaxation, for a model whose variables can all be whole


class Solved(NamedTuple):
    """A solver's best solution, if it has one, and its lower bound."""

    values: NDArray[np.float64] | None  # by variable id
    bound: float
    infeasible: bool
    nodes: int


def minimise(model: Any, budget: Budget, engine: Engine = Engine.HIGHS, gap: float = 0) -> Solved:
    settings = parameters_pb2.SolveParametersProto(
        relative_gap_tolerance=0, absolute_gap_tolerance=gap, random_seed=budget.seed % 2**31
    )
    if budget.seconds is not None and budget.seconds < math.inf:
        limit = max(0.001, budget.seconds * _TIME_SHARE - _HANDOVER_SECONDS)
        settings.time_limit.FromTimedelta(timedelta(seconds=limit))
    if engine is Engine.SAT:
        solver_type = parameters_pb2.SOLVER_TYPE_CP_SAT
        _set_sat(settings, model, budget.iterations)
    else:
        solver_type = parameters_pb2.SOLVER_TYPE_HIGHS
        _set_highs(settings, engine, budget.iterations)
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
