"""Runs CP-SAT on a problem: first for the least breach, then for the least cost at that breach."""

import math
from collections.abc import Mapping
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

from ortools.sat.python import cp_model

from models.kind import BrokenResultError
from workers.kernels.clock import now
from workers.method import Budget, Status
from workers.voyages.encoding import score
from workers.voyages.exact.model import Model, Part, TooLargeError
from workers.voyages.exact.scaling import decimal
from workers.voyages.incumbent import Incumbent, latest
from workers.voyages.instance import Instance

_ITERATIONS_PER_UNIT = 5_000  # of CP-SAT's deterministic time, whose unit is about a second
_WHOLE_TURN = 0.25  # of a family's; the model of all families closes only small problems
_ROUNDING = 1.5e-6  # costs are rounded to six places


class Proof(NamedTuple):
    """What the solver has proved about a problem."""

    bound: float  # on the total
    optimal: bool
    failure: Status | None  # INFEASIBLE if every schedule has a breach


class Prover:
    """Starts from the incumbent, and offers it each schedule that the solver finds."""

    def __init__(
        self, instance: Instance, incumbent: Incumbent, budget: Budget, deadline: float
    ) -> None:
        self._instance, self._incumbent = instance, incumbent
        self._budget, self._deadline = budget, deadline
        # The small families go first, and leave their spare time to the large ones.
        sizes = [len(family.activities) for family in instance.families]
        self._order = sorted(range(len(sizes)), key=sizes.__getitem__)
        delay = decimal(instance.prices["well_delay"])
        self._prices = {well.id: delay * decimal(well.weight) for well in instance.problem.wells}

    def prove(self) -> Proof:
        instance, incumbent = self._instance, self._incumbent
        breach = self._breach_bound()
        cost = instance.sunk_total + self._cost_bound_by_family()
        spanning = any(len(families) > 1 for families in incumbent.sharing.values())
        if spanning and incumbent.rank.cost > cost + _ROUNDING:
            whole = self._minimize(self._order, self._prices, turns=1)
            cost = max(cost, instance.sunk_total + whole)
        rank, problem = incumbent.rank, instance.problem
        most_charged = problem.move_cost * sum(a.origin is not None for a in problem.activities)
        return Proof(
            bound=max(incumbent.bound, round(min(cost, rank.cost) - most_charged, 6)),
            optimal=rank.breach <= breach and rank.cost <= cost + _ROUNDING,
            failure=Status.INFEASIBLE if breach > 0 else None,
        )

    def _breach_bound(self) -> float:
        incumbent = self._incumbent
        bounds = {n: float(own.breach) for n, own in enumerate(incumbent.bounds)}
        unproved = [n for n in self._order if incumbent.chosen[n].breach > bounds[n]]
        for turn, family in enumerate(unproved):
            turns = 2 * len(unproved) - turn  # half of the time is kept for the cost
            bounds[family] = max(bounds[family], self._minimize([family], None, turns))
        return sum(bounds.values())

    def _cost_bound_by_family(self) -> float:
        """Families that split each well's price among them pay no more than they do together."""
        prices = self._split_prices()
        bounds = {n: self._incumbent.goal(n)[1] for n in self._order}
        unproved = [
            n for n in self._order if self._cost([n], prices[n]) > bounds[n] + _ROUNDING / 4
        ]
        for turn, family in enumerate(unproved):
            turns = len(unproved) - turn + _WHOLE_TURN
            bounds[family] = max(bounds[family], self._minimize([family], prices[family], turns))
        return sum(bounds.values())

    def _split_prices(self) -> list[dict[str, Fraction]]:
        """A well is paid for in equal parts by the families that finish it last, or else by all."""
        chosen = self._incumbent.chosen
        prices: list[dict[str, Fraction]] = [{} for _ in chosen]
        for well, families in self._incumbent.sharing.items():
            late = {family: chosen[family].late.get(well, 0) for family in families}
            payers = [family for family in families if late[family] == max(late.values())]
            for family in families:
                prices[family][well] = self._prices[well] / len(payers) * (family in payers)
        return prices

    def _cost(self, families: list[int], prices: Mapping[str, Fraction]) -> float:
        """What these families cost in the incumbent, at these prices for their wells."""
        options = [self._incumbent.chosen[family] for family in families]
        delay = sum(prices[well] * days for well, days in latest(o.late for o in options).items())
        move_cost = self._instance.problem.move_cost
        return float(delay) + sum(option.total + move_cost * option.moved for option in options)

    def _minimize(
        self, families: list[int], prices: Mapping[str, Fraction] | None, turns: float
    ) -> float:
        """A bound on the cost, or with no prices on the breach, in one of the turns left."""
        instance, incumbent = self._instance, self._incumbent
        deadline = now() + (self._deadline - now()) / turns
        part = Part(
            families=[instance.families[family] for family in families],
            prices=prices or {},
            breach=sum(incumbent.chosen[family].breach for family in families),
            cost=math.inf if prices is None else self._cost(families, prices),
        )
        try:
            model = Model(instance, part, deadline)
        except TooLargeError:
            return 0
        model.start_from(incumbent.routes(families))
        solver = self._solver(deadline)
        status = solver.solve(model.model, _Offers(instance, incumbent, model))
        if status in (cp_model.INFEASIBLE, cp_model.MODEL_INVALID):
            raise RuntimeError(f"a model that holds the incumbent is {solver.status_name(status)}")
        return solver.best_objective_bound / float(model.scale)

    def _solver(self, deadline: float) -> cp_model.CpSolver:
        solver, budget = cp_model.CpSolver(), self._budget
        parameters = solver.parameters
        parameters.random_seed = budget.seed % 2**31
        parameters.catch_sigint_signal = False  # the command or the worker handles it
        parameters.max_time_in_seconds = max(0, deadline - now())
        # With several workers the result depends on their timing.
        parameters.num_workers = 1 if budget.seconds is None else budget.threads
        # Few workers would otherwise run one strategy. These two close the most gaps, and they take
        # turns with the neighbourhood searches.
        parameters.interleave_search = True
        parameters.subsolvers.extend(["max_lp", "no_lp"])
        parameters.cp_model_probing_level = 0  # it takes seconds here, and fixes next to nothing
        if budget.iterations is not None:
            parameters.max_deterministic_time = budget.iterations / _ITERATIONS_PER_UNIT
        return solver


class _Offers(cp_model.CpSolverSolutionCallback):
    def __init__(self, instance: Instance, incumbent: Incumbent, model: Model) -> None:
        super().__init__()
        self._instance, self._incumbent, self._model = instance, incumbent, model

    def on_solution_callback(self) -> None:
        routes = self._model.routes(self.value)
        # Rounded loads may let a voyage be overloaded, and its split may pass a hard limit.
        with suppress(BrokenResultError):
            vessels = [vessel for vessel in self._instance.problem.vessels if vessel.id in routes]
            self._incumbent.offer(score(self._instance, vessels, routes))
