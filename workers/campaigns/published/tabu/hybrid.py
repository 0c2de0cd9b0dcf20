"""The field thesis's hybrid IA: tabu search over routes, with CP to order the work within wells."""

from functools import cache

import numpy as np
from ortools.sat.python import cp_model

from models.campaigns.problem import CampaignProblem
from workers.campaigns.exact.objective import ScaledWeights
from workers.campaigns.published.tabu.kernels.reinsert import (
    NEIGHBOUR,
    Routes,
    fill_pool,
    time_neighbour,
)
from workers.campaigns.published.tabu.kernels.tables import NONE, time_order
from workers.campaigns.published.tabu.state import TabuState, search, warm_up
from workers.campaigns.rule_coverage import unordered_wells
from workers.campaigns.solver_bounds import bounded
from workers.campaigns.time_windows import horizon_of
from workers.campaigns.travel_matrix import Whole, trip_days
from workers.method import Budget, Result

_POOL = 20  # the thesis's y
_RETIMED = 5  # its x
_TENURE = 30
_RETIMING_WORK = 0.05  # in CP-SAT's deterministic seconds


def solve(problem: CampaignProblem, budget: Budget) -> Result:
    """An iteration is one move, so none gives H1 alone."""
    return search(bounded(problem, budget), _step)


@cache
def warm() -> None:
    warm_up(_step)


def _step(state: TabuState) -> bool:
    scan, routes, pool = state.scan(), _routes(state), np.zeros(_POOL, NEIGHBOUR)
    fill_pool(state.tables, scan, routes, pool, state.rng)
    pool = pool[pool["activity"] != NONE]
    draws = np.random.default_rng([state.attempt.budget.seed, state.steps]).permutation(len(pool))
    tried = []
    for _, _, activity, vessel, after in pool[draws[:_RETIMED]].tolist():
        time_neighbour(state.tables, scan, routes, activity, vessel, after)
        home = state.home.copy()
        home[activity] = vessel
        for order in (routes.timed.copy(), retime(state, routes.timed, home)):
            if order is not None:
                tried.append((time_order(state.tables, order, home), activity, order, home))
    if tried:
        _, activity, order, home = min(tried, key=lambda neighbour: neighbour[0])
        state.forbid(activity, 0, _TENURE)
        state.move_to(order, home)
    return bool(tried)


def _routes(state: TabuState) -> Routes:
    count, vessels = len(state.names), len(state.vessels)
    following = np.full(count + vessels, NONE)
    for vessel in range(vessels):
        route = np.append(count + vessel, state.order[state.home[state.order] == vessel])
        following[route[:-1]] = route[1:]
    side, waits, timed = np.zeros((3, count), np.int64)
    heads, days = np.zeros((2, vessels), np.int64)
    return Routes(following, side, waits, heads, days, timed)


def retime(state: TabuState, order: Whole, home: Whole) -> Whole | None:
    """The best order that keeps every route. None if there is no choice, or none came in time."""
    timing, problem = state.attempt.timing, state.attempt.problem
    wells = list(unordered_wells(problem))
    if not wells or not state.attempt.seconds_left:
        return None
    model, horizon = cp_model.CpModel(), horizon_of(problem)
    homes = {state.names[number]: state.vessels[home[number]] for number in order.tolist()}
    days = {name: timing.activities[name].days[vessel] for name, vessel in homes.items()}
    start = {a.id: model.new_int_var(a.ready, horizon - days[a.id], "") for a in problem.activities}
    end = {name: start[name] + days[name] for name in start}
    for activity in problem.activities:
        for link in activity.after:
            mark = start if link.from_start else end
            model.add(start[activity.id] >= mark[link.activity] + link.lag)
    for vessel in problem.vessels:
        route = [name for name, own in homes.items() if own == vessel.id]
        for before, name in zip([None, *route], route, strict=False):
            free = vessel.free if before is None else end[before]
            model.add(start[name] >= free + trip_days(timing, vessel.id, before, name))
    for names in wells:
        spans = [model.new_fixed_size_interval_var(start[name], days[name], "") for name in names]
        model.add_no_overlap(spans)
    model.minimize(ScaledWeights(problem, horizon).of_wells(model, end))

    solver = _solver(state.attempt.seconds_left)
    if solver.solve(model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return None
    starts = np.array([solver.value(start[name]) for name in homes])
    return order[np.argsort(starts, kind="stable")]


def _solver(seconds: float) -> cp_model.CpSolver:
    solver = cp_model.CpSolver()
    settings = solver.parameters
    settings.num_workers = 1
    settings.catch_sigint_signal = False
    settings.max_deterministic_time, settings.max_time_in_seconds = _RETIMING_WORK, seconds
    # With so little left to decide, preparing the model would take forty times as long as search.
    settings.cp_model_presolve = False
    settings.transitive_precedences_work_limit = settings.linearization_level = 0
    settings.cp_model_probing_level = settings.symmetry_level = 0
    return solver
