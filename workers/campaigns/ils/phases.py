"""The phases of the default search, each with the steps of `workers.ils.iterated_local_search`.

The objective comes first, then the makespan's tie-break, and last the undoing of needless change.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator

from models.campaigns.problem import CampaignProblem
from workers.campaigns.ils.parameters import ParameterChooser
from workers.campaigns.ils.rounds import Round, Rounds, RunResult, Start
from workers.campaigns.kernels.tables import Rank

_FIRST_ROUND = 30  # moves for each activity
_GROWTH = 6
_MOST_STALE = 150  # full rounds in a row that gain nothing
_MOST_STALE_TIES, _MOST_STALE_UNDOS = 10, 2
_TIE_SHARE = 0.08  # of the limits
_UNDO_SHARE = 0.15
_ANY = 2**62  # in a goal, a tie-break that does not matter


class CampaignPhase(ABC):
    """Runs one round at a time, within `share` of the limits. `ideal` bounds the rank."""

    runs_at_once = 1

    def __init__(
        self,
        problem: CampaignProblem,
        chooser: ParameterChooser,
        rounds: Rounds,
        ideal: Rank,
        share: float,
    ) -> None:
        self._chooser, self._rounds, self._ideal, self._share = chooser, rounds, ideal, share
        self._size, self._full = len(problem.activities), chooser.full_round
        self._has_tie, self._is_replan = _has_tie(problem), _is_replan(problem)
        self._tie_goal: Rank = (*ideal[:3], _ANY, _ANY)
        self._number = 0  # of the next round
        rounds.stale = 0

    @abstractmethod
    def should_stop(self) -> bool: ...

    @abstractmethod
    def _next_round(self) -> Round: ...

    def perturb(self) -> list[Start]:
        return self._rounds.begin(self._next_round())

    def improve(self, start: Start) -> RunResult:
        return self._rounds.anneal(start)

    def accept(self, found: RunResult) -> None:
        self._rounds.accept(found)

    def interrupt(self) -> None:
        self._rounds.interrupt()

    def _moves_left(self) -> float:
        return self._rounds.moves_within(self._share)


class LowerCost(CampaignPhase):
    """Rounds grow to their full length, so that a short limit still gets a whole cooling."""

    _last_rounds: list[Round] | None = None  # once there is time for no others
    _tie_may_follow = False  # every second full round is followed by one for the tie-break

    def should_stop(self) -> bool:
        rounds = self._rounds
        if self._last_rounds is not None:
            return not self._last_rounds
        is_done = rounds.meets(self._goal) or rounds.stale > _MOST_STALE or rounds.is_settled
        return (is_done or not self._moves_left()) and not self._is_tie_next()

    @property
    def _goal(self) -> Rank:
        return *self._ideal[:2], _ANY, _ANY, _ANY

    def _is_tie_next(self) -> bool:
        return self._tie_may_follow and self._moves_left() > 10 * self._full

    def _next_round(self) -> Round:
        chooser, goal, share, left = self._chooser, self._goal, self._share, self._moves_left()
        if self._last_rounds:
            return self._last_rounds.pop(0)
        if self._is_tie_next():
            self._tie_may_follow = False
            return Round(chooser.tie(strict=False), self._full, self._tie_goal, share)
        number, self._number = self._number, self._number + 1
        moves = _FIRST_ROUND * self._size * _GROWTH ** min(number, 30)
        if moves >= self._full:
            self._tie_may_follow = self._has_tie and number % 2 == 1
            return Round(chooser.varied(number), self._full, goal, share)
        if number and left < min(8 * moves, 2 * self._full):
            # One long cooling does more than two short ones, but may not regain a good schedule.
            reheating = [Round(chooser.reheating(), left / 2, goal, share)] * self._is_replan
            self._last_rounds = [*reheating, Round(chooser.main, math.inf, goal, share)]
            return self._last_rounds.pop(0)
        parameters = chooser.for_replan() if self._is_replan else chooser.main
        return Round(parameters, min(moves, left / 4), goal, share)


class LowerTie(CampaignPhase):
    """Lowers the sum of ends at the best makespan."""

    def should_stop(self) -> bool:
        rounds = self._rounds
        is_stale = rounds.stale >= _MOST_STALE_TIES or rounds.is_settled
        return is_stale or rounds.meets(self._tie_goal) or not self._moves_left()

    def _next_round(self) -> Round:
        strict = self._moves_left() < 3 * self._full or not self._rounds.stale % 3
        return Round(self._chooser.tie(strict=strict), self._full, self._tie_goal, self._share)


class UndoChange(CampaignPhase):
    """Runs pairs of rounds, while they gain: one in which the cost may rise, and a strict one."""

    def should_stop(self) -> bool:
        is_done = self._rounds.stale >= _MOST_STALE_UNDOS or self._rounds.meets(self._ideal)
        return (is_done and self._number % 2 == 0) or not self._moves_left()

    def _next_round(self) -> Round:
        strict, self._number = self._number % 2 == 1, self._number + 1
        moves = min(self._full, 300 * self._size, self._moves_left() / 2 + 1)
        return Round(self._chooser.undoing(strict=strict), moves, self._ideal, self._share)


def phases(
    problem: CampaignProblem, chooser: ParameterChooser, rounds: Rounds, ideal: Rank
) -> Iterator[CampaignPhase]:
    """Each is made when the one before it is over."""
    undo_from = 1 - _UNDO_SHARE * _is_replan(problem)
    yield LowerCost(problem, chooser, rounds, ideal, undo_from - _TIE_SHARE * _has_tie(problem))
    if _has_tie(problem):
        yield LowerTie(problem, chooser, rounds, ideal, undo_from)
    if _is_replan(problem):
        yield UndoChange(problem, chooser, rounds, ideal, 1)


def _has_tie(problem: CampaignProblem) -> bool:
    return problem.objective == "makespan"


def _is_replan(problem: CampaignProblem) -> bool:
    return any(activity.origin for activity in problem.activities)
