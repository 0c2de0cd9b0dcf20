"""How hot an anneal runs and what it charges.

Heats and charges are multiples of the price of a typical day, so weights may have any scale. Where
there are several values each anneal draws one: no single value suits every family.
"""

from random import Random
from statistics import median
from typing import NamedTuple

from models.voyages.problem import VoyageProblem
from workers.voyages.ils.run import SEARCHING, UNDOING, Stage
from workers.voyages.kernels.tables import Prices


class _Packing(NamedTuple):
    """Saving a voyage takes many moves, and none but the last gains anything.

    A charge for unused room rewards each of them, and a priced overload opens shorter ways.
    Both are in days of overrun.
    """

    hot: float  # a schedule melts
    cold: float  # its voyages have formed
    unfilled: float
    overload: float


_PACKINGS = (
    _Packing(1.0, 0.25, 0, 0),
    _Packing(1.3, 0.4, 5, 0),
    _Packing(1.3, 0.4, 4, 12),
    _Packing(1.3, 0.4, 4, 22),
    _Packing(2.0, 0.4, 11, 18),
    _Packing(2.0, 0.65, 11, 28),
    _Packing(2.0, 0.65, 11, 28),
)
_REHEAT = 0.5  # of a packing's heat: a schedule keeps its outline
_MILD, _COLD = 0.25, 0.05
_POLISH = 0.15  # of an anneal's moves

# For each moved activity.
_NUDGE = 0.03  # this costs no score, and leaves less to undo
_PART_NUDGES = (0.3, 0.6)  # what a part of a family scatters, no later crew may be able to gather
_UNDO_NUDGES = (0.15, 0.3, 0.6)

# For a day of breach, in the dearest price. At the lower one a search can pass through a breach.
_LENIENT, _STRICT = 4, 10_000


class Recipes:
    def __init__(self, problem: VoyageProblem, random: Random) -> None:
        self._problem, self._random = problem, random
        weights = problem.weights
        wells = [price for well in problem.wells if (price := weights.well_delay * well.weight)]
        prices = [p for p in (weights.overrun, weights.idle, problem.move_cost, *wells) if p]
        self._cheapest, self._dearest = min(prices, default=1.0), max(prices, default=1.0)
        self._day = max(weights.overrun, weights.idle, median(wells or [0])) or self._dearest

    def search(self, *, fresh: bool, breached: bool, whole: bool) -> list[Stage]:
        """Pack the voyages, then polish by the score alone."""
        draw, day = self._random.choice, self._day
        packing, strict = draw(_PACKINGS), breached and draw((True, False))
        breach = self._dearest * (_STRICT if strict else _LENIENT)
        guided = self._guided(breach, day * (_NUDGE if whole else draw(_PART_NUDGES)), packing)
        hot = packing.hot * (self._dearest if strict else day) * (1 if fresh else _REHEAT)
        cold = min(_COLD * day, self._cheapest)
        return [
            Stage(guided, hot, packing.cold * day, SEARCHING, 1 - _POLISH, fresh),
            Stage(self._prices(breach, cold / 4), _MILD * day, cold, SEARCHING, _POLISH),
        ]

    def undo(self) -> list[Stage]:
        """Wander with a charge on each moved activity, then go downhill in moves and in shift."""
        draw, day, breach = self._random.choice, self._day, self._dearest * _STRICT
        packing = draw(_PACKINGS[:4])
        wandering = self._guided(breach, day * draw(_UNDO_NUDGES), packing)
        nudge = self._cheapest / 1_000
        shift = nudge / 1_000
        return [
            Stage(wandering, packing.hot * _REHEAT * day, _COLD * day, UNDOING, 1 - _POLISH),
            Stage(self._prices(breach, nudge, shift), 5 * shift, shift / 2, UNDOING, _POLISH),
        ]

    def _prices(self, breach: float, nudge: float, shift: float = 0) -> Prices:
        weights, move_cost = self._problem.weights, self._problem.move_cost
        return Prices.of(weights.overrun, weights.idle, move_cost, breach, nudge, shift)

    def _guided(self, breach: float, nudge: float, packing: _Packing) -> Prices:
        prices = self._prices(breach, nudge)
        return prices._replace(
            unfilled=packing.unfilled * prices.overrun, overload=packing.overload * prices.overrun
        )
