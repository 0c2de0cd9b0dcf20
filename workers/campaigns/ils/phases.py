"""The rounds of each phase of the default search, and when the phase stops.

The objective comes first, then the makespan's tie-break, and last the undoing of needless change.
"""

import math
from collections.abc import Iterator
from itertools import count

from models.campaigns.problem import CampaignProblem
from workers.campaigns.ils.parameters import ParameterChooser
from workers.campaigns.ils.rounds import Round, Rounds
from workers.campaigns.kernels.tables import Rank

_FIRST_ROUND = 30  # moves for each activity
_GROWTH = 6
_MOST_STALE = 150  # full rounds in a row that gain nothing
_TIE_SHARE = 0.08  # of the limits
_UNDO_SHARE = 0.15
_ANY = 2**62  # in a goal, a tie-break that does not matter


class Phases:
    """Plans each round from the results of those before it. `ideal` is the bound on the rank."""

    def __init__(
        self, problem: CampaignProblem, chooser: ParameterChooser, rounds: Rounds, ideal: Rank
    ) -> None:
        self._chooser, self._rounds, self._ideal = chooser, rounds, ideal
        self._size = len(problem.activities)
        self._full = chooser.full_round
        self._has_tie = problem.objective == "makespan"
        self._is_replan = any(activity.origin for activity in problem.activities)

    def __iter__(self) -> Iterator[Iterator[Round]]:
        undo_from = 1 - _UNDO_SHARE * self._is_replan
        yield self._lower_cost(undo_from - _TIE_SHARE * self._has_tie)
        if self._has_tie:
            yield self._lower_tie(undo_from)
        if self._is_replan:
            yield self._undo()

    def _lower_cost(self, share: float) -> Iterator[Round]:
        """Rounds grow to their full length, so that a short limit still gets a whole cooling."""
        rounds, chooser = self._rounds, self._chooser
        goal = (*self._ideal[:2], _ANY, _ANY, _ANY)
        moves: float = min(self._full, _FIRST_ROUND * self._size)
        for number in count():
            left = rounds.moves_within(share)
            if not left or rounds.meets(goal) or rounds.stale > _MOST_STALE or rounds.is_settled:
                return
            if moves < self._full:
                if number and left < min(8 * moves, 2 * self._full):
                    yield from self._last_rounds(goal, share, left)
                    return
                parameters = chooser.for_replan() if self._is_replan else chooser.main
                yield Round(parameters, min(moves, left / 4), goal, share)
                moves = min(self._full, moves * _GROWTH)
                continue
            yield Round(chooser.varied(number), moves, goal, share)
            if self._has_tie and number % 2 and rounds.moves_within(share) > 10 * moves:
                yield Round(chooser.tie(strict=False), moves, self._tie_goal(), share)

    def _last_rounds(self, goal: Rank, share: float, left: float) -> Iterator[Round]:
        """One long cooling does more than two short ones, but may not regain a good schedule."""
        if self._is_replan:
            yield Round(self._chooser.reheating(), left / 2, goal, share)
        yield Round(self._chooser.main, math.inf, goal, share)

    def _lower_tie(self, share: float) -> Iterator[Round]:
        rounds, goal = self._rounds, self._tie_goal()
        rounds.stale = 0
        while rounds.moves_within(share) and rounds.stale < 10 and not rounds.meets(goal):
            if rounds.is_settled:
                return
            strict = rounds.moves_within(share) < 3 * self._full or not rounds.stale % 3
            yield Round(self._chooser.tie(strict=strict), self._full, goal, share)

    def _tie_goal(self) -> Rank:
        return *self._ideal[:3], _ANY, _ANY

    def _undo(self) -> Iterator[Round]:
        """Alternates rounds in which the cost may rise with strict ones, while either gains."""
        rounds = self._rounds
        rounds.stale = 0
        moves = min(self._full, 300 * self._size)
        while rounds.stale < 2 and not rounds.meets(self._ideal):
            for strict in (False, True):
                if not (left := rounds.moves_within(1)):
                    return
                parameters = self._chooser.undoing(strict=strict)
                yield Round(parameters, min(moves, left / 2 + 1), self._ideal, 1)
