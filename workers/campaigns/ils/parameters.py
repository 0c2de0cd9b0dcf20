"""Temperatures, penalties and mixes of moves, from the kind of problem that is searched.

Energy is in days. Where wells have weights, it is in days of a well of mean weight.
"""

from statistics import fmean

import numpy as np

from models.campaigns.problem import CampaignProblem
from workers.campaigns.kernels import moves
from workers.campaigns.kernels.anneal import AnnealingParameters
from workers.campaigns.kernels.tables import NEVER, Penalties
from workers.kernels.records import Table

_BREACH = 5.0  # the base penalty of a day of breach, which the annealing raises as it must
_PROHIBITIVE = 1e3
_LOOSE = 0.4  # below this share of activities with a link or a well-mate, vessels hardly interact
_LONG_ROUTE = 15  # activities

# Successive full rounds cycle through these, since no one setting suits every plan.
_TEMPERATURE_FACTORS = (1.0, 3.0, 1.0, 0.4, 8.0)
_WEIGHT_STEPS_AND_LOADS = ((0.15, 0.5), (0.1, 1.0), (0.4, 1.0), (0.1, 0.2))


def _mix(**counts: int) -> Table:
    return np.repeat([getattr(moves, name.upper()) for name in counts], list(counts.values()))


class ParameterChooser:
    """Gives each round of the search its parameters."""

    def __init__(self, problem: CampaignProblem) -> None:
        work = problem.activities
        weights = [well.weight for well in problem.wells] or [1.0]
        self._problem = problem
        self._unit, self._lightest = fmean(weights), max(min(weights), max(weights) / 1e6)
        self._days = fmean([min(activity.days.values()) for activity in work] or [1])
        self._route_length = len(work) / max(1, len(problem.vessels))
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

    def _penalties(self, load: float) -> Penalties:
        move_cost = float(self._problem.move_cost)
        breach = _BREACH * max(self._unit, move_cost)
        return Penalties(breach, 1.0, -NEVER, end=0.0, load=load, moved=move_cost, shift=0.0)

    def _reach(self) -> int:
        """A move that costs several days must be able to show a gain of several days."""
        return 1 + min(round(2 * self._problem.move_cost), round(self._days))

    def _for_packing(self) -> AnnealingParameters:
        """With few links, the makespan is a matter of sharing out the load."""
        return AnnealingParameters(
            penalties=self._penalties(load=0.5),
            initial_temperature=3 * max(1.0, self._days / 40),
            final_temperature=0.3,
            mix=_mix(insert=3, swap=12, visit=4, send=1),
            focus_share=0.1,
            chain=0 if self._problem.moments else 4,  # loads are in planned days
            weight_step=0.15,
            reach=self._reach(),
        )

    def _for_job_shop(self) -> AnnealingParameters:
        return AnnealingParameters(
            penalties=self._penalties(load=0.15),
            initial_temperature=3 * max(1.0, self._days / 10),
            final_temperature=0.45,
            mix=_mix(insert=4, swap=2, send=6, slide=2, cross=1),
            focus_share=0.7,
            weight_step=0.03,
            reach=self._reach(),
        )

    def _for_sums(self) -> AnnealingParameters:
        unit, days, loose = self._unit, self._days, self._loose
        by_vessel = self._problem.objective == "vessel_days"
        # On long routes that links tie together, a day lost shows only after many more moves.
        propagates = not loose and self._route_length >= _LONG_ROUTE
        return AnnealingParameters(
            penalties=self._penalties(
                load=unit * min(10, self._route_length / 8) * (propagates and not by_vessel)
            ),
            initial_temperature=unit * max(1.0, days * (0.15 if loose or by_vessel else 0.75)),
            final_temperature=0.25 * max(self._lightest, unit / 2),
            mix=_mix(insert=2, swap=6, send=1, cross=4, visit=3, slide=3),
            focus_share=0.5 if loose else 0.0,
            tolerance=unit * days * (1 if propagates else 4),
        )

    def _with_temperature(self, factor: float) -> AnnealingParameters:
        return self.main._replace(
            initial_temperature=max(
                self.main.final_temperature, self.main.initial_temperature * factor
            )
        )

    def varied(self, turn: int) -> AnnealingParameters:
        """For a full round."""
        parameters = self._with_temperature(_TEMPERATURE_FACTORS[turn % len(_TEMPERATURE_FACTORS)])
        if not self._is_packing:
            return parameters
        weight_step, load = _WEIGHT_STEPS_AND_LOADS[turn % len(_WEIGHT_STEPS_AND_LOADS)]
        # On few activities, waits and windows matter too much for loads alone to judge a move.
        chain = 0 if self._route_length < 4 and turn % 2 else parameters.chain
        initial_temperature = max(parameters.initial_temperature, self.main.initial_temperature)
        return parameters._replace(
            penalties=self._penalties(load),
            weight_step=weight_step,
            initial_temperature=initial_temperature,
            chain=chain,
        )

    def reheating(self) -> AnnealingParameters:
        """A low temperature, at which a good schedule keeps its outline."""
        return self._with_temperature(0.2)

    def for_replan(self) -> AnnealingParameters:
        """Searches near the given schedule, with penalties on moved and shifted work."""
        parameters, unit = self.reheating(), self._unit
        penalties = parameters.penalties._replace(
            load=0.0, moved=parameters.penalties.moved + 0.2 * unit, shift=0.1 * unit / self._days
        )
        mix = np.append(parameters.mix, moves.HOME)
        return parameters._replace(
            penalties=penalties,
            mix=mix,
            final_temperature=parameters.final_temperature / 4,
            focus_share=0.6,
            chain=0,
        )

    def tie(self, *, strict: bool) -> AnnealingParameters:
        """Lowers the sum of ends at the best makespan. Unless strict, it may stray above that."""
        past = _PROHIBITIVE if strict else 1 + self._route_length / 2
        moved = past * self._problem.move_cost
        return AnnealingParameters(
            penalties=Penalties(
                _BREACH * past, past, -NEVER, end=1.0, load=0.0, moved=moved, shift=0.0
            ),
            initial_temperature=max(1.0, self._days * (0.15 if strict else 0.6)),
            final_temperature=0.3 if strict else 1.0,
            mix=_mix(insert=1, swap=3, send=1, cross=1, visit=1, slide=2),
        )

    def undoing(self, *, strict: bool) -> AnnealingParameters:
        """Takes work back to where it was. Unless strict, the cost may rise on the way.

        An activity away from its origin costs 1, and a shift by a typical duration less.
        """
        problem = self._problem
        cost_factor = _PROHIBITIVE / self._lightest if strict else 1 / self._unit
        end = 0.0
        if problem.objective == "makespan":
            end, cost_factor = cost_factor, cost_factor * (1 + self._route_length)
        penalties = Penalties(
            breach=_BREACH * cost_factor * self._unit,
            terms=cost_factor,
            target=-NEVER,
            end=end,
            load=0.0,
            moved=1 + cost_factor * problem.move_cost,
            shift=(0.05 if strict else 0.5) / self._days,
        )
        return AnnealingParameters(
            penalties=penalties,
            initial_temperature=0.1 if strict else 0.4,
            final_temperature=0.001 if strict else 0.02,
            mix=_mix(home=3, insert=1, swap=2, send=1, cross=1, slide=1),
            focus_share=0.9,
        )
