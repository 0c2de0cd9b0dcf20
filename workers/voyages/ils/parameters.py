"""The temperatures and penalties of the annealing runs.

Both are multiples of the cost of a typical day, so the plan's weights may have any scale. Where
there are several values each run draws one: no single value suits every family.
"""

from random import Random
from statistics import median
from typing import NamedTuple

from models.voyages.terms import VESSEL_TERMS
from workers.voyages.ils.run import SEARCHING, UNDOING, Stage
from workers.voyages.instance import Instance
from workers.voyages.kernels.tables import Penalties


class _Packing(NamedTuple):
    """The parameters of a run's first stage, which packs the work into few voyages.

    Saving a voyage takes many moves, and only the last lowers the score. A penalty on unused room
    rewards each of them, and allowing overloads at a penalty makes the way shorter. Both penalties
    are in days of overrun.
    """

    initial_temperature: float  # above it, a schedule is as good as random
    final_temperature: float  # below it, the voyages hardly change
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
_REHEAT = 0.5  # of a packing's temperature: a schedule keeps its outline
_POLISH_START, _POLISH_END = 0.25, 0.05
_POLISH = 0.15  # of a run's moves

# For each moved activity.
_MOVE_PENALTY = 0.03  # this costs no score, and leaves less to undo
# A part of a family pays more, since no later part may hold all the vessels to undo its moves.
_PART_MOVE_PENALTIES = (0.3, 0.6)
_UNDO_MOVE_PENALTIES = (0.15, 0.3, 0.6)

# For a day of breach, in the dearest price. At the lower one a search can pass through a breach.
_LENIENT, _STRICT = 4, 10_000


class ParameterChooser:
    """Draws the stages of each run."""

    def __init__(self, instance: Instance, random: Random) -> None:
        problem = instance.problem
        self._problem, self._random = problem, random
        wells = [price for price in instance.well_prices.values() if price]
        terms = [instance.prices[term.name] for term in VESSEL_TERMS]
        prices = [price for price in (*terms, problem.move_cost, *wells) if price]
        self._cheapest, self._dearest = min(prices, default=1.0), max(prices, default=1.0)
        self._day = max(*terms, median(wells or [0])) or self._dearest

    def search(self, *, fresh: bool, breached: bool, whole: bool) -> list[Stage]:
        """Pack the voyages, then polish by the score alone."""
        draw, day = self._random.choice, self._day
        packing, strict = draw(_PACKINGS), breached and draw((True, False))
        breach = self._dearest * (_STRICT if strict else _LENIENT)
        guided = self._guided(
            breach, day * (_MOVE_PENALTY if whole else draw(_PART_MOVE_PENALTIES)), packing
        )
        initial_temperature = (
            packing.initial_temperature
            * (self._dearest if strict else day)
            * (1 if fresh else _REHEAT)
        )
        final_temperature = min(_POLISH_END * day, self._cheapest)
        return [
            Stage(
                guided,
                initial_temperature,
                packing.final_temperature * day,
                SEARCHING,
                1 - _POLISH,
                fresh,
            ),
            Stage(
                Penalties.of(self._problem, breach, final_temperature / 4),
                _POLISH_START * day,
                final_temperature,
                SEARCHING,
                _POLISH,
            ),
        ]

    def undo(self) -> list[Stage]:
        """Anneal with a penalty on each moved activity, then descend in moves and in shift."""
        draw, day, breach = self._random.choice, self._day, self._dearest * _STRICT
        packing = draw(_PACKINGS[:4])
        annealing = self._guided(breach, day * draw(_UNDO_MOVE_PENALTIES), packing)
        move_penalty = self._cheapest / 1_000
        shift = move_penalty / 1_000
        return [
            Stage(
                annealing,
                packing.initial_temperature * _REHEAT * day,
                _POLISH_END * day,
                UNDOING,
                1 - _POLISH,
            ),
            Stage(
                Penalties.of(self._problem, breach, move_penalty, shift),
                5 * shift,
                shift / 2,
                UNDOING,
                _POLISH,
            ),
        ]

    def _guided(self, breach: float, move_penalty: float, packing: _Packing) -> Penalties:
        penalties = Penalties.of(self._problem, breach, move_penalty)
        return penalties._replace(
            unfilled=packing.unfilled * penalties.weights.overrun,
            overload=packing.overload * penalties.weights.overrun,
        )
