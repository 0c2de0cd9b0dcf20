"""The default search: heats the best schedule so far and cools it again, in ever longer rounds.

The objective comes first, then the makespan's tie-break, and last the undoing of needless change.
"""

import math
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from itertools import count

from models.campaigns.problem import CampaignProblem
from models.campaigns.timing import Timing
from workers.campaigns.bounds.quick import least
from workers.campaigns.encoding import Encoding
from workers.campaigns.ils.parameters import Styles
from workers.campaigns.ils.rounds import MOVES_PER_ITERATION, Rounds, appraise
from workers.campaigns.kernels.tables import Rank
from workers.kernels.clock import now
from workers.search import Effort, Result, Status

_FIRST_ROUND = 30  # moves for each activity
_GROWTH = 6
_MOST_STALE = 150  # full rounds in a row that gain nothing
_TIE_SHARE = 0.08  # of the limits
_TIDY_SHARE = 0.15
_ANY = 2**62  # in a goal, a tie-break that does not matter


def solve(problem: CampaignProblem, effort: Effort) -> Result:
    began = now()
    timing = Timing(problem)
    visits, floor = timing.given(), least(timing)
    code, styles = Encoding(timing), Styles(problem)
    given = appraise(code, code.encode(visits), styles.main)
    # The kernels leave out of the cost what no schedule changes.
    unchanging = timing.cost(visits) + problem.move_cost * given.rank[3] - given.rank[1]
    least_cost = float(floor.cost - unchanging)
    tie = floor.ends if problem.objective == "makespan" else 0
    ideal = floor.breach, least_cost + problem.move_cost * floor.moved, tie, floor.moved, 0
    with ThreadPoolExecutor(max(1, effort.threads)) as pool:
        rounds = Rounds(code, given, effort, began, pool)
        if given.rank[0] > floor.breach or any(a.pin is None for a in problem.activities):
            _Search(problem, styles, rounds, ideal).run()
    breach, cost, _, moved, _ = rounds.rank
    gap = cost - problem.move_cost * moved - least_cost
    return Result(
        routes=code.routes(rounds.schedule),
        iterations=math.ceil(rounds.tried / MOVES_PER_ITERATION),
        seconds=now() - began,
        bound=problem.total(floor.cost),
        optimal=breach <= floor.breach and gap <= 5e-7 + 1e-13 * abs(cost),
        failure=Status.INFEASIBLE if floor.breach else None,
    )


class _Search:
    def __init__(
        self, problem: CampaignProblem, styles: Styles, rounds: Rounds, ideal: Rank
    ) -> None:
        self._styles, self._rounds, self._ideal = styles, rounds, ideal
        self._size = len(problem.activities)
        self._full = styles.full_round
        self._has_tie = problem.objective == "makespan"
        self._is_replan = any(activity.origin for activity in problem.activities)

    def run(self) -> None:
        tidy_from = 1 - _TIDY_SHARE * self._is_replan
        self._lower_cost(tidy_from - _TIE_SHARE * self._has_tie)
        if self._has_tie:
            self._lower_tie(tidy_from)
        if self._is_replan:
            self._tidy()

    def _lower_cost(self, share: float) -> None:
        rounds, styles = self._rounds, self._styles
        goal = (*self._ideal[:2], _ANY, _ANY, _ANY)
        moves: float = min(self._full, _FIRST_ROUND * self._size)
        for turn in count():
            room = rounds.room(share)
            if not room or rounds.meets(goal) or rounds.stale > _MOST_STALE:
                return
            if moves < self._full:
                if turn and room < min(8 * moves, 2 * self._full):
                    self._last_rounds(goal, share, room)
                    return
                style = styles.gentle() if self._is_replan else styles.main
                rounds.run(style, min(moves, room / 4), goal, share)
                moves = min(self._full, moves * _GROWTH)
                continue
            rounds.run(styles.varied(turn), moves, goal, share)
            if self._has_tie and turn % 2 and rounds.room(share) > 10 * moves:
                rounds.run(styles.tie(strict=False), moves, self._tie_goal(), share)

    def _last_rounds(self, goal: Rank, share: float, room: float) -> None:
        """One long cooling does more than two short ones, but may not regain a good schedule."""
        if self._is_replan:
            self._rounds.run(self._styles.warm(), room / 2, goal, share)
        self._rounds.run(self._styles.main, math.inf, goal, share)

    def _lower_tie(self, share: float) -> None:
        rounds = self._rounds
        rounds.stale = 0
        while rounds.room(share) and rounds.stale < 10 and not rounds.meets(self._tie_goal()):
            strict = rounds.room(share) < 3 * self._full or not rounds.stale % 3
            rounds.run(self._styles.tie(strict=strict), self._full, self._tie_goal(), share)

    def _tie_goal(self) -> Rank:
        return *self._ideal[:3], _ANY, _ANY

    def _tidy(self) -> None:
        """Rounds that may stray take turns with strict ones, for as long as either gains."""
        rounds = self._rounds
        rounds.stale = 0
        moves = min(self._full, 300 * self._size)
        while rounds.stale < 2 and not rounds.meets(self._ideal):
            for strict in (False, True):
                if not (room := rounds.room(1)):
                    return
                rounds.run(
                    self._styles.tidy(strict=strict), min(moves, room / 2 + 1), self._ideal, 1
                )


@cache
def warm() -> None:
    """Load the kernels, or compile them, by running them on a problem with no work."""
    problem = CampaignProblem(
        objective="makespan",
        move_cost=0,
        vessels=[],
        activities=[],
        wells=[],
        travel=[],
        makespan_floor=0,
        fixed_total=0,
    )
    solve(problem, Effort(seconds=None, iterations=1))
