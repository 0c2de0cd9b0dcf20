"""The drillship MILP of Brasil (2024), section 4.2, in its five variants.

`x[v][j, k]` says that `k` directly follows `j` on vessel `v`; a `j` of None is the vessel's start.
Each activity has one end, not one for each vessel, which makes (4.7) one row for each pair.
"""

import math
from collections.abc import Iterator

from ortools.math_opt.python import mathopt

from models.campaigns.problem import CampaignProblem, ProblemVessel
from workers.campaigns.attempt import INFEASIBLE, Answer, Attempt
from workers.campaigns.linear.mathopt_core import Engine
from workers.campaigns.published.milp import runner
from workers.campaigns.published.milp.assignment_base import AssignmentModel, Linear
from workers.campaigns.solver_bounds import bounded
from workers.campaigns.solver_process import require_memory
from workers.campaigns.time_windows import is_empty, pairs_by_vessel, windows_of
from workers.method import Budget, Result

Arcs = dict[tuple[str | None, str], Linear]

_BYTES_AN_ARC = 4000


def solve(
    problem: CampaignProblem, budget: Budget, *, ties: bool = True, one_rig: bool = False
) -> Result:
    """`ties` is model 4, for makespan. `one_rig` is model 5."""
    require_memory("routing MILP", _BYTES_AN_ARC * pairs_by_vessel(problem))
    attempt = bounded(problem, budget)
    return runner.run(attempt, lambda: _answers(attempt, ties=ties, one_rig=one_rig))


def _answers(attempt: Attempt, *, ties: bool, one_rig: bool) -> Iterator[Answer]:
    problem = attempt.problem
    links = [(link, a.id) for a in problem.activities for link in a.after]
    added = [(link.activity, name) for link, name in links if one_rig and not link.same_vessel]
    windows = windows_of(attempt.timing, None if added else attempt.given)
    if any(map(is_empty, windows.values())):
        yield INFEASIBLE
        return
    m = AssignmentModel(attempt, windows)
    for pair in added:
        m.share_vessel(*pair)
    x = {vessel.id: _route(m, vessel) for vessel in problem.vessels}
    _time(m, x)
    goal = _cost(m, x) + m.charges()
    for best in _minimise(m, x, goal, ties=ties and problem.objective == "makespan"):
        # What holds with each link on one rig proves nothing about a plan that does not ask for it.
        yield Answer(best.visits, iterations=best.iterations) if added else best


def _minimise(
    m: AssignmentModel, x: dict[str, Arcs], goal: Linear, *, ties: bool
) -> Iterator[Answer]:
    """On these rows CP-SAT finds schedules far sooner, and HiGHS proves far more."""
    timing = m.timing
    best = m.minimise(goal, Engine.SAT, share=0.4 if ties else 0.6)
    yield best
    if best is INFEASIBLE:
        return
    cost = math.inf if best.visits is None else timing.rank(best.visits).cost - m.problem.total(0)
    m.require(goal <= cost + 1e-6)
    if best.cost_bound < cost - 1e-6:
        if m.problem.objective == "completion":
            _add_places(m, x)
        best = best.joined(m.minimise(goal, share=0.5 if ties else 1), timing)
        yield best
    if ties and best.visits:
        m.require(goal <= timing.rank(best.visits).cost + 1e-6)
        tied = m.minimise(mathopt.fast_sum(m.end.values()), Engine.SAT)
        yield best.joined(Answer(tied.visits), timing)


def _cost(m: AssignmentModel, x: dict[str, Arcs]) -> Linear:
    if m.problem.objective == "vessel_days":
        return mathopt.fast_sum(_finish(m, vessel, x[vessel.id]) for vessel in m.problem.vessels)
    cost = m.cost()
    if m.problem.objective == "makespan":
        for vessel in m.problem.vessels:
            m.require(cost >= _busy_until(m, vessel, x[vessel.id]))
    return cost


def _route(m: AssignmentModel, vessel: ProblemVessel) -> Arcs:
    work = [name for name, on in m.on.items() if vessel.id in on]
    x: Arcs = {
        (j, k): m.binary() for k in work for j in (None, *work) if _may_follow(m, vessel, j, k)
    }
    used = mathopt.fast_sum(x.get((None, k), 0) for k in work)
    m.require(used <= 1)  # (4.5)
    for k in work:
        on = m.on[k][vessel.id]
        m.require(mathopt.fast_sum(x.get((j, k), 0) for j in (None, *work)) == on)  # (4.3)
        m.require(mathopt.fast_sum(x.get((k, j), 0) for j in work) <= on)  # (4.4), (4.6)
        m.require(on <= used)
    return x


def _may_follow(m: AssignmentModel, vessel: ProblemVessel, j: str | None, k: str) -> bool:
    if j is not None and (j == k or k in (link.activity for link in m.timing.activities[j].after)):
        return False
    free = vessel.free
    if j is not None:
        free = max(free, m.windows[j].first_start) + m.timing.activities[j].days[vessel.id]
    return free + m.trip(vessel.id, j, k) <= m.windows[k].last_start


def _time(m: AssignmentModel, x: dict[str, Arcs]) -> None:
    """(4.7) and (4.8)."""
    pairs: dict[tuple[str | None, str], dict[str, Linear]] = {}
    for vessel, arcs in x.items():
        for pair, arc in arcs.items():
            pairs.setdefault(pair, {})[vessel] = arc
    for (j, k), arcs_by_vessel in pairs.items():
        frees = {v: m.timing.vessels[v].free if j is None else 0 for v in arcs_by_vessel}
        trip = mathopt.fast_sum((frees[v] + m.trip(v, j, k)) * a for v, a in arcs_by_vessel.items())
        if j is None:
            m.require(m.start[k] >= trip)
        else:
            m.follows(j, k, trip, 0, unless=1 - mathopt.fast_sum(arcs_by_vessel.values()))


def _busy_until(m: AssignmentModel, vessel: ProblemVessel, x: Arcs) -> Linear:
    """(4.21): the vessel's last end if it never waited, and 0 if it has no work."""
    days = {k: m.timing.activities[k].days[vessel.id] for _, k in x}
    return mathopt.fast_sum(
        ((vessel.free if j is None else 0) + m.trip(vessel.id, j, k) + days[k]) * arc
        for (j, k), arc in x.items()
    )


def _finish(m: AssignmentModel, vessel: ProblemVessel, x: Arcs) -> Linear:
    """(4.9). A vessel that gets no work keeps the end of its frozen work."""
    finish = m.model.add_integer_variable(lb=vessel.last_end)
    used = mathopt.fast_sum(arc for (j, _), arc in x.items() if j is None)
    m.require(finish >= _busy_until(m, vessel, x) + vessel.last_end * (1 - used))
    for k, on in m.on.items():
        if vessel.id in on:
            big = m.windows[k].last_end - vessel.last_end
            m.require(finish >= m.end[k] - big * (1 - on[vessel.id]))
    return finish


def _add_places(m: AssignmentModel, x: dict[str, Arcs]) -> None:
    """Our addition, without which the relaxation of a sum of ends lets everything come first."""
    ends = [end for v in m.problem.vessels for end in _ends_by_place(m, v, x[v.id])]
    m.require(mathopt.fast_sum(m.end.values()) >= mathopt.fast_sum(ends))


def _ends_by_place(m: AssignmentModel, vessel: ProblemVessel, x: Arcs) -> list[Linear]:
    """The least that each place in a route can end at. The empty places come first, and end at 0.

    Travel counts as an activity's shortest approach.
    """
    approach: dict[str, int] = {}
    for j, k in x:
        trip = m.trip(vessel.id, j, k)
        approach[k] = min(trip, approach.get(k, trip))
    days = {k: m.timing.activities[k].days[vessel.id] for k in approach}
    soonest = {k: max(m.windows[k].first_start, vessel.free + approach[k]) + days[k] for k in days}
    places = [{k: m.binary() for k in days} for _ in days]
    for k in days:
        m.require(mathopt.fast_sum(at[k] for at in places) == m.on[k][vessel.id])
    ends: list[Linear] = [0]
    was_taken: Linear = 0
    for at in places:
        end, taken = m.model.add_variable(lb=0), mathopt.fast_sum(at.values())
        work = mathopt.fast_sum((approach[k] + days[k]) * at[k] for k in days)
        m.require(taken >= was_taken)
        m.require(end >= ends[-1] + work + vessel.free * (taken - was_taken))
        m.require(end >= mathopt.fast_sum(soonest[k] * at[k] for k in days))
        m.require(end <= mathopt.fast_sum(m.windows[k].last_end * at[k] for k in days))
        ends.append(end)
        was_taken = taken
    m.require(mathopt.fast_sum(arc for (j, _), arc in x.items() if j is None) == was_taken)
    return ends
