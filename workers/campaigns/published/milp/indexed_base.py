"""What the time-indexed and bucket-indexed models share (Carrilho, 2019, treatment B).

Each has one binary for each choice of an activity, a vessel and a stretch of start days.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from models.campaigns.problem import CampaignProblem, ProblemVessel
from workers.campaigns.attempt import INFEASIBLE, Answer, Attempt
from workers.campaigns.linear.matrix import Matrix
from workers.campaigns.published.milp import runner
from workers.campaigns.solver_process import require_memory
from workers.campaigns.time_windows import windows_of
from workers.campaigns.travel_matrix import Whole
from workers.method import Result

# Peak memory, measured through presolve and the first relaxation.
_BYTES_A_BINARY = 1500
_BYTES_A_ROW = 500
_BYTES_AN_ENTRY = 250


class Starts(NamedTuple):
    """Stretches of days on which an activity may start on a vessel: `first` to `last`, included."""

    activity: Whole
    vessel: Whole
    days: Whole
    first: Whole
    last: Whole

    def take(self, which: NDArray[np.int64] | NDArray[np.bool_]) -> "Starts":
        return Starts(*(column[which] for column in self))


class Size(NamedTuple):
    """A model's size, from which its memory is estimated."""

    binaries: int
    rows: int
    entries: int


class Choices(NamedTuple):
    """The start is `starts.first` times the binary `chosen`, plus `delay` if the model has one."""

    starts: Starts
    chosen: Whole
    delay: Whole | None = None


def legal_starts(attempt: Attempt, *, narrow: bool) -> Starts:
    """Algorithm 1: within the activity's own limits, and within one window of the vessel.

    To `narrow` them is to drop the starts at which no schedule could match the given one.
    """
    problem = attempt.problem
    windows = windows_of(attempt.timing, attempt.given if narrow else None)
    numbers = {vessel.id: number for number, vessel in enumerate(problem.vessels)}
    stretches = []
    for number, activity in enumerate(problem.activities):
        window = windows[activity.id]
        for vessel, days in activity.days.items():
            for opens, closes in _availability(attempt.timing.vessels[vessel], window.last_end):
                first, last = max(opens, window.first_start), min(closes - days, window.last_start)
                if first <= last:
                    stretches.append((number, numbers[vessel], days, first, last))
    return Starts(*np.array(stretches, np.int64).reshape(-1, 5).T)


def _availability(vessel: ProblemVessel, horizon: int) -> Iterator[tuple[int, int]]:
    opens, closes = vessel.free, horizon if vessel.until is None else min(horizon, vessel.until)
    for down, up in vessel.stops:
        yield opens, min(down, closes)
        opens = up
    yield opens, closes


def choose(matrix: Matrix, problem: CampaignProblem, starts: Starts) -> Whole:
    """The binaries, costed at their first start, of which each activity takes one (3-3, 4-7)."""
    numbers = {vessel.id: number for number, vessel in enumerate(problem.vessels)}
    origins = np.array([numbers.get(a.origin or "", -1) for a in problem.activities])
    placed = np.array([a.origin is not None for a in problem.activities])
    moved = placed[starts.activity] & (origins[starts.activity] != starts.vessel)
    cost = starts.first + starts.days + problem.move_cost * moved
    chosen = matrix.variables(cost, 1, integer=True)
    matrix.put(matrix.rows(len(problem.activities), 1, 1)[starts.activity], chosen)
    return chosen


def solve(
    attempt: Attempt,
    name: str,
    size: Callable[[Starts], Size],
    build: Callable[[Matrix, CampaignProblem, Starts], Choices],
    *,
    narrow: bool,
) -> Result:
    problem, starts = attempt.problem, legal_starts(attempt, narrow=narrow)
    if len(np.unique(starts.activity)) < len(problem.activities):
        return attempt.result(INFEASIBLE)
    if problem.activities:
        require_memory(name, bytes_for(size(starts)))

    def answers() -> Iterator[Answer]:
        matrix = Matrix()
        choices = build(matrix, problem, starts)
        _link(matrix, problem, choices)
        yield runner.answer(attempt, matrix.model(), lambda found: _decode(problem, choices, found))

    return runner.run(attempt, answers)


def bytes_for(size: Size) -> int:
    binaries, rows, entries = size
    return _BYTES_A_BINARY * binaries + _BYTES_A_ROW * rows + _BYTES_AN_ENTRY * entries


def _link(matrix: Matrix, problem: CampaignProblem, choices: Choices) -> None:
    """(3-5) and (4-12), the latter the right way round: the later start less the earlier."""
    starts, chosen, delay = choices
    numbers = {activity.id: number for number, activity in enumerate(problem.activities)}
    edges = np.searchsorted(starts.activity, np.arange(len(numbers) + 1))
    for later, activity in enumerate(problem.activities):
        for link in activity.after:
            row = matrix.rows(1, lower=link.lag)
            for number, sign in ((later, 1), (numbers[link.activity], -1)):
                own = slice(edges[number], edges[number + 1])
                to_end = sign < 0 and not link.from_start
                matrix.put(row, chosen[own], sign * (starts.first[own] + to_end * starts.days[own]))
                if delay is not None:
                    matrix.put(row, delay[own], sign)


def _decode(
    problem: CampaignProblem, choices: Choices, values: NDArray[np.float64]
) -> tuple[dict[str, str], dict[str, float]]:
    starts, chosen, delay = choices
    homes, days = {}, {}
    for index in np.flatnonzero(values[chosen] > 0.5):
        name = problem.activities[starts.activity[index]].id
        homes[name] = problem.vessels[starts.vessel[index]].id
        days[name] = float(starts.first[index] + (0 if delay is None else values[delay[index]]))
    return homes, days
