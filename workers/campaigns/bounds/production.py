"""The field thesis's bounds on production, as lower bounds on the oil that is lost.

Upper2 and Upper3 are solved as linear programs, which gives the thesis's root bounds. Travel,
outages and limits are left out, so all three hold whatever the breach.
"""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from models.campaigns.problem import ProblemWell
from models.campaigns.timing import Timing
from workers.campaigns.bounds.capacity import work_to_open
from workers.campaigns.bounds.pools import pools_of
from workers.campaigns.bounds.quick import earliest_visits
from workers.campaigns.linear import mathopt_core
from workers.campaigns.linear.matrix import Matrix, spread
from workers.campaigns.travel_matrix import Whole
from workers.method import Budget

_PERIODS = 300  # the thesis has 1,500 days in periods of five
_MOST_ENDS = 100_000  # wells times periods; more wells get longer periods


class _Field(NamedTuple):
    """Time is cut into periods 0 to `last`, from the first day on which any work can start."""

    wells: list[ProblemWell]
    rates: NDArray[np.float64]
    zero: int
    until: int
    period: int
    last: int
    all_lost: float  # the cost if no well opens


def upper0(timing: Timing) -> float:
    """As many vessels as there is work."""
    return timing.cost(earliest_visits(timing))


def upper2(timing: Timing) -> float:
    """Each well is one unbroken job, rounded down to periods, on vessels that are all alike."""
    if not (field := _field(timing)):
        return upper0(timing)
    work = np.array([_days(timing, work_to_open(timing, well)) for well in field.wells])
    length = work // field.period
    matrix = Matrix()
    well, end = _ends(field, length)
    x = matrix.variables(-field.rates[well] * (field.until - field.zero - field.period * end), 1)
    matrix.put(matrix.rows(len(field.wells), upper=1)[well], x)
    # Jobs under way, as a running sum: each adds one as it starts and takes one away as it ends.
    under_way = _running_sum(matrix, np.full(field.last + 1, len(timing.vessels)))
    lasting = length[well] > 0
    matrix.put(under_way[(end - length[well])[lasting]], x[lasting])
    matrix.put(under_way[end[lasting]], x[lasting], -1)
    return _solve(field, matrix, mathopt_core.Engine.INTERIOR)  # much the faster here


def upper3(timing: Timing) -> float:
    """Each well is a rig, a boat and a rig stage, which may be broken off and shared out.

    A stage that ends in period `t` ends after day `period * (t - 1)`, and by day `period * t`.
    """
    if not (field := _field(timing)):
        return upper0(timing)
    pools = sorted(pools_of(timing.problem), key=lambda pool: -_days(timing, pool.activities))
    rigs = set(pools[0].activities)
    stages = [_stages(timing, well, rigs) for well in field.wells]
    days = np.array([[_days(timing, names) for names in own.work] for own in stages])
    lags = np.array([own.lags for own in stages]) // field.period
    count, matrix = len(field.wells), Matrix()
    capacities = []
    for vessels, names in pools:
        frees = np.array([max(timing.vessels[v].free, field.zero) for v in vessels]) - field.zero
        supply = np.maximum(field.period * np.arange(field.last + 1)[:, None] - frees, 0)
        capacities.append((_running_sum(matrix, supply.sum(axis=1)), set(names)))
    once = matrix.rows(count, upper=1)
    alike = matrix.rows(2 * count, 0, 0).reshape(2, count)
    apart = matrix.rows(2 * count, lower=0).reshape(2, count)
    for stage in range(3):
        well, end = _ends(field, -(-days[:, : stage + 1].sum(axis=1) // field.period))
        opening = np.maximum(field.period * (end - 1) + 1, days.sum(axis=1)[well]) + field.zero
        gain = field.rates[well] * np.maximum(field.until - opening, 0)
        x = matrix.variables(-gain * (stage == 2), 1)
        for done, pooled in capacities:
            work = np.array([_days(timing, own.work[stage] & pooled) for own in stages])
            matrix.put(done[end], x, work[well])
        if stage < 2:
            matrix.put(alike[stage, well], x)
            matrix.put(apart[stage, well], x, -end)
        if stage > 0:
            matrix.put(alike[stage - 1, well], x, -1)
            # The lag binds only a well that opens; as printed, every well would have to.
            matrix.put(apart[stage - 1, well], x, end - lags[well, stage - 1])
    matrix.put(once[well], x)
    return _solve(field, matrix, mathopt_core.Engine.HIGHS)


class _Stages(NamedTuple):
    work: tuple[set[str], set[str], set[str]]
    lags: tuple[int, int]  # the least days between the ends of one stage and the next


def _stages(timing: Timing, well: ProblemWell, rigs: set[str]) -> _Stages:
    """Rig work that need not precede the boats' belongs to the last stage."""
    needed = set(work_to_open(timing, well))
    boats = needed - rigs
    before = {
        name: set(work_to_open(timing, well.model_copy(update={"opened_by": [name]})))
        for name in needed
    }
    first = (needed & rigs).intersection(*(before[name] for name in boats))
    last = needed - boats - first
    after_boats = {name for name in last if boats <= before[name]}
    return _Stages((first, boats, last), (_days(timing, boats), _days(timing, after_boats)))


def _field(timing: Timing) -> _Field | None:
    problem = timing.problem
    if not problem.wells or (until := problem.wells[0].counts_until) is None:
        return None
    zero = min(visit.start for visit in earliest_visits(timing).values())
    if until <= zero:
        return None
    periods = max(1, min(_PERIODS, _MOST_ENDS // len(problem.wells)))
    period = math.ceil((until - zero) / periods)
    rates = np.array([well.weight for well in problem.wells])
    last = math.ceil((until - zero) / period)
    return _Field(problem.wells, rates, zero, until, period, last, until * float(rates.sum()))


def _days(timing: Timing, names: Iterable[str]) -> int:
    return sum(min(timing.activities[name].days.values()) for name in names)


def _ends(field: _Field, firsts: Whole) -> tuple[Whole, Whole]:
    """Each well with each period from its first on."""
    return spread(firsts, np.maximum(field.last + 1 - firsts, 0))


def _running_sum(matrix: Matrix, limits: Whole) -> Whole:
    """Rows, one a period, whose terms up to each period add up to at most its limit."""
    sums = matrix.variables(0, limits)
    rows = matrix.rows(len(limits), 0, 0)
    matrix.put(rows, sums, -1)
    matrix.put(rows[1:], sums[:-1])
    return rows


def _solve(field: _Field, matrix: Matrix, engine: mathopt_core.Engine) -> float:
    gained = -mathopt_core.minimise(matrix.model(), Budget(seconds=None), engine).bound
    return field.all_lost - gained * (1 + 1e-7)  # more than the solver's tolerance can hide
