"""The order-variable MILPs of the well-development thesis: VOA-RL (4.22-4.30), VOA-BM (4.16-4.21).

Travel lies between every ordered pair on a vessel, not only between neighbours. That is the same
thing unless travel has shortcuts, which these models therefore do not cover.
"""

from collections.abc import Iterator
from itertools import combinations

from ortools.math_opt.python import mathopt

from models.campaigns.problem import CampaignProblem
from workers.campaigns.attempt import INFEASIBLE, Answer, Attempt
from workers.campaigns.published.milp import runner
from workers.campaigns.published.milp.assignment_base import AssignmentModel
from workers.campaigns.solver_bounds import bounded
from workers.campaigns.solver_process import require_memory
from workers.campaigns.time_windows import is_empty, pairs_by_vessel, windows_of
from workers.method import Budget, Result

_BYTES_A_PAIR = 4000  # on one vessel


def solve(problem: CampaignProblem, budget: Budget, *, big_m: bool = False) -> Result:
    require_memory("order MILP", _BYTES_A_PAIR * pairs_by_vessel(problem))
    attempt = bounded(problem, budget)
    return runner.run(attempt, lambda: _answers(attempt, big_m=big_m))


def _answers(attempt: Attempt, *, big_m: bool) -> Iterator[Answer]:
    windows = windows_of(attempt.timing, attempt.given)
    if any(map(is_empty, windows.values())):
        yield INFEASIBLE
        return
    m = AssignmentModel(attempt, windows)
    for name, on in m.on.items():
        arrivals = ((m.timing.vessels[v].free + m.trip(v, None, name)) * on[v] for v in on)
        m.require(m.start[name] >= mathopt.fast_sum(arrivals))
    for i, j in combinations(m.on, 2):  # j never has to come before i
        if shared := [vessel for vessel in m.on[i] if vessel in m.on[j]]:
            linked = any(link.activity == i for link in m.timing.activities[j].after)
            (_big_m if big_m else _logical)(m, i, j, shared, linked=linked)
    yield m.minimise(m.cost() + m.charges())


def _logical(m: AssignmentModel, i: str, j: str, shared: list[str], *, linked: bool) -> None:
    """An order variable is 1 only if the two share a vessel."""
    x = m.on
    trips = {vessel: m.trip(vessel, i, j) for vessel in shared}
    fewest, most = min(trips.values()), max(trips.values())
    trip = fewest + mathopt.fast_sum((days - fewest) * x[j][v] for v, days in trips.items())
    pairs = [(i, j)] if linked else [(i, j), (j, i)]  # (4.30)
    y = {pair: m.binary() for pair in pairs}
    for (before, after), ordered in y.items():
        m.follows(before, after, trip, most, unless=1 - ordered)  # (4.25)
    together = mathopt.fast_sum(y.values())
    m.require(together <= mathopt.fast_sum(x[i][vessel] for vessel in shared))  # (4.27)
    for vessel in shared:
        m.require(together >= x[i][vessel] + x[j][vessel] - 1)  # (4.26)
        m.require(together + x[i][vessel] - x[j][vessel] <= 1)  # (4.28), summed over l


def _big_m(m: AssignmentModel, i: str, j: str, shared: list[str], *, linked: bool) -> None:
    """One order variable for the pair, which means nothing unless they share a vessel."""
    y = 1 if linked else m.binary()  # (4.21)
    for vessel in shared:
        trip, apart = m.trip(vessel, i, j), 2 - m.on[i][vessel] - m.on[j][vessel]
        m.follows(i, j, trip, trip, unless=apart + 1 - y)  # (4.19)
        if not linked:
            m.follows(j, i, trip, trip, unless=apart + y)
