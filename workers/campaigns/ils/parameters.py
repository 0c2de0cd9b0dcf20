"""Temperatures, prices and mixes of moves, from the kind of problem that is searched.

Energy is in days. Where wells have weights, it is in days of a well of mean weight.
"""

from statistics import fmean

import numpy as np

from models.campaigns.problem import CampaignProblem
from workers.campaigns.kernels import moves
from workers.campaigns.kernels.anneal import Style
from workers.campaigns.kernels.tables import NEVER, Prices, Table

_BREACH = 5.0  # the base price of a day of breach, which the annealing raises as it must
_FORBIDDING = 1e3
_LOOSE = 0.4  # below this share of activities with a link or a well-mate, vessels hardly interact
_LONG_ROUTE = 15  # activities

# What the full rounds take in turn, since no one setting suits every plan.
_HEATS = (1.0, 3.0, 1.0, 0.4, 8.0)
_PRESSURES_AND_LOADS = ((0.15, 0.5), (0.1, 1.0), (0.4, 1.0), (0.1, 0.2))


def _mix(**counts: int) -> Table:
    return np.repeat([getattr(moves, name.upper()) for name in counts], list(counts.values()))


class Styles:
    def __init__(self, problem: CampaignProblem) -> None:
        work = problem.activities
        weights = [well.weight for well in problem.wells] or [1.0]
        self._problem = problem
        self._unit, self._lightest = fmean(weights), max(min(weights), max(weights) / 1e6)
        self._days = fmean([min(activity.days.values()) for activity in work] or [1])
        self._queue = len(work) / max(1, len(problem.vessels))
        wells = [activity.place.well for activity in work if activity.place.well]
        ties = max(sum(bool(activity.after) for activity in work), len(wells) - len(set(wells)))
        self._loose = ties < _LOOSE * len(work)
        self._is_packing = self._loose and problem.objective == "makespan"

        # Past so many moves, a new round gains more than a longer one.
        size = max(3, len(work))
        self.full_round = 100 * size * (min(size, 80) if self._is_packing else size)
        if problem.objective == "makespan":
            self.main = self._for_packing() if self._loose else self._for_job_shop()
        else:
            self.main = self._for_sums()

    def _prices(self, load: float) -> Prices:
        move_cost = float(self._problem.move_cost)
        breach = _BREACH * max(self._unit, move_cost)
        return Prices(breach, 1.0, -NEVER, end=0.0, load=load, moved=move_cost, shift=0.0)

    def _reach(self) -> int:
        """A move that costs several days must be able to show a gain of several days."""
        return 1 + min(round(2 * self._problem.move_cost), round(self._days))

    def _for_packing(self) -> Style:
        """With few links, the makespan is a matter of sharing out the load."""
        return Style(
            prices=self._prices(load=0.5),
            hot=3 * max(1.0, self._days / 40),
            cold=0.3,
            mix=_mix(insert=3, swap=12, visit=4, send=1),
            aimed=0.1,
            chain=4,
            pressure=0.15,
            reach=self._reach(),
        )

    def _for_job_shop(self) -> Style:
        return Style(
            prices=self._prices(load=0.15),
            hot=3 * max(1.0, self._days / 10),
            cold=0.45,
            mix=_mix(insert=4, swap=2, send=6, slide=2, cross=1),
            aimed=0.7,
            pressure=0.03,
            reach=self._reach(),
        )

    def _for_sums(self) -> Style:
        unit, days, loose = self._unit, self._days, self._loose
        by_vessel = self._problem.objective == "vessel_days"
        # On long routes that links tie together, a day lost shows only after many more moves.
        ripples = not loose and self._queue >= _LONG_ROUTE
        return Style(
            prices=self._prices(load=unit * min(10, self._queue / 8) * (ripples and not by_vessel)),
            hot=unit * max(1.0, days * (0.15 if loose or by_vessel else 0.75)),
            cold=0.25 * max(self._lightest, unit / 2),
            mix=_mix(insert=2, swap=6, send=1, cross=4, visit=3, slide=3),
            aimed=0.5 if loose else 0.0,
            patience=unit * days * (1 if ripples else 4),
        )

    def _heated(self, factor: float) -> Style:
        return self.main._replace(hot=max(self.main.cold, self.main.hot * factor))

    def varied(self, turn: int) -> Style:
        """The style of a full round."""
        style = self._heated(_HEATS[turn % len(_HEATS)])
        if not self._is_packing:
            return style
        pressure, load = _PRESSURES_AND_LOADS[turn % len(_PRESSURES_AND_LOADS)]
        # On few activities, waits and windows matter too much for loads alone to judge a move.
        chain = 0 if self._queue < 4 and turn % 2 else style.chain
        hot = max(style.hot, self.main.hot)
        return style._replace(prices=self._prices(load), pressure=pressure, hot=hot, chain=chain)

    def warm(self) -> Style:
        """Loosens a good schedule without melting it."""
        return self._heated(0.2)

    def gentle(self) -> Style:
        """For a replan: looks near the given schedule, and is drawn back to where work was."""
        style, unit = self.warm(), self._unit
        prices = style.prices._replace(
            load=0.0, moved=style.prices.moved + 0.2 * unit, shift=0.1 * unit / self._days
        )
        mix = np.append(style.mix, moves.HOME)
        return style._replace(prices=prices, mix=mix, cold=style.cold / 4, aimed=0.6, chain=0)

    def tie(self, *, strict: bool) -> Style:
        """Lowers the sum of ends at the best makespan. Unless strict, it may stray above that."""
        past = _FORBIDDING if strict else 1 + self._queue / 2
        moved = past * self._problem.move_cost
        return Style(
            prices=Prices(_BREACH * past, past, -NEVER, end=1.0, load=0.0, moved=moved, shift=0.0),
            hot=max(1.0, self._days * (0.15 if strict else 0.6)),
            cold=0.3 if strict else 1.0,
            mix=_mix(insert=1, swap=3, send=1, cross=1, visit=1, slide=2),
        )

    def tidy(self, *, strict: bool) -> Style:
        """Takes work back to where it was. Unless strict, it may lose on the way what it regains.

        An activity away from its origin costs 1, and a shift by a typical duration less.
        """
        problem = self._problem
        dear = _FORBIDDING / self._lightest if strict else 1 / self._unit
        end = 0.0
        if problem.objective == "makespan":
            end, dear = dear, dear * (1 + self._queue)
        prices = Prices(
            breach=_BREACH * dear * self._unit,
            terms=dear,
            target=-NEVER,
            end=end,
            load=0.0,
            moved=1 + dear * problem.move_cost,
            shift=(0.05 if strict else 0.5) / self._days,
        )
        return Style(
            prices=prices,
            hot=0.1 if strict else 0.4,
            cold=0.001 if strict else 0.02,
            mix=_mix(home=3, insert=1, swap=2, send=1, cross=1, slide=1),
            aimed=0.9,
        )
