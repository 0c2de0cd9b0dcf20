"""Some families as one model: their vessels, who takes each activity, and their wells."""

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from ortools.sat.python.cp_model import FEASIBLE, OPTIMAL, CpModel, CpSolver, IntVar

from models.kind import RouteEntry, Routes
from models.voyages.problem import ProblemActivity, ProblemVessel
from workers.kernels.clock import now
from workers.voyages.bound import lower_bound
from workers.voyages.exact.scaling import decimal, scale_for
from workers.voyages.exact.vessel import Value, VesselModel
from workers.voyages.instance import Family, Instance

_MOST_CHOICES = 200_000  # of an activity for a slot; a larger model takes gigabytes


class TooLargeError(Exception):
    """The model cannot be built in the time or the memory that there is."""


class Part(NamedTuple):
    """What to model. It holds every schedule whose breach and cost are within the limits."""

    families: Sequence[Family]
    prices: Mapping[str, Fraction]  # of a day past each well's effective due date
    breach: int
    cost: float  # infinite if the breach is to be minimised


class Model:
    """A CP-SAT model of a `Part`, which minimises its breach or its cost."""

    def __init__(self, instance: Instance, part: Part, deadline: float) -> None:
        self.model = CpModel()
        self._instance, self._part, self._deadline = instance, part, deadline
        self.vessels: dict[str, VesselModel] = {}
        for family in part.families:
            self._add_family(family)
        breaches = sum(days for vessel in self.vessels.values() for days in vessel.breaches)
        self.model.add(breaches <= part.breach)
        self.scale = Fraction(1)  # of the objective
        if math.isinf(part.cost):
            self.model.minimize(breaches)
        else:
            self._minimize_cost()

    def start_from(self, routes: Routes) -> None:
        """Hint at a schedule. CP-SAT often drops a partial hint, so a first solve completes it."""
        for name, vessel in self.vessels.items():
            vessel.hint(routes[name])
        solver = CpSolver()
        solver.parameters.fix_variables_to_their_hinted_value = True
        solver.parameters.catch_sigint_signal = False
        solver.parameters.num_workers = 1
        solver.parameters.max_time_in_seconds = max(0, self._deadline - now())
        if solver.solve(self.model) in (OPTIMAL, FEASIBLE):
            hint, values = self.model.proto.solution_hint, list(solver.response_proto.solution)
            hint.vars.clear()
            hint.values.clear()
            hint.vars.extend(range(len(values)))
            hint.values.extend(values)

    def routes(self, value: Value) -> dict[str, list[RouteEntry]]:
        return {name: vessel.route(value) for name, vessel in self.vessels.items()}

    def _add_family(self, family: Family) -> None:
        instance, model = self._instance, self.model
        nodes = instance.nodes(family.activities)
        for vessel in family.vessels:
            own = [node for node in nodes if vessel.id in node.vessels]
            latest_end = self._latest_end(vessel, own)
            choices = len(model.proto.variables) + len(own) * min(len(own), latest_end)
            if now() > self._deadline or choices > _MOST_CHOICES:
                raise TooLargeError
            self.vessels[vessel.id] = VesselModel(model, instance, vessel, own, latest_end)
        for node in nodes:
            model.add_exactly_one(self.vessels[v].takes[node.id] for v in node.vessels)
        overrun = sum(self.vessels[vessel.id].overrun for vessel in family.vessels)
        model.add(overrun >= lower_bound(instance, family).overrun)

    def _latest_end(self, vessel: ProblemVessel, nodes: list[ProblemActivity]) -> int:
        """In working days: with all that it may do, by its hard limit, and within the cost."""
        instance, problem = self._instance, self._instance.problem
        before, setup = instance.workdays[vessel.id].before, problem.setup_days
        overhead = max(setup.line, setup.manifold, setup.mixed) + problem.return_days
        work = sum(
            instance.activities[a].days for node in nodes for a in instance.node_members(node.id)
        )
        latest = before(max((s.ready for s in nodes), default=0)) + work + overhead * len(nodes)
        if vessel.must_end_by is not None:
            latest = min(latest, before(vessel.must_end_by))
        if price := instance.prices["overrun"]:
            affordable = self._part.cost / price * (1 + 1e-9)
            latest = min(latest, before(vessel.closes) + int(min(affordable, latest)))
        return latest

    def _minimize_cost(self) -> None:
        problem, weights = self._instance.problem, self._instance.prices
        terms = [(self._part.prices[well], days) for well, days in self._late().items()]
        for vessel in self.vessels.values():
            terms.append((decimal(weights["overrun"]), vessel.overrun))
            terms.append((decimal(weights["idle"]), vessel.idle))
        terms.append((decimal(problem.move_cost), self._moved()))
        largest = sum((price * max(1, term.domain.max()) for price, term in terms), Fraction())
        self.scale = scale_for([price for price, _ in terms], largest)
        self.model.minimize(sum(math.floor(price * self.scale) * term for price, term in terms))

    def _moved(self) -> IntVar:
        placed = [a for family in self._part.families for a in family.activities if a.origin]
        stays = (
            self.vessels[a.origin].takes[self._instance.node_members(a.id)[0]]
            for a in placed
            if a.origin and a.origin in a.vessels
        )
        moved = self.model.new_int_var(0, len(placed), "")
        self.model.add(moved == len(placed) - sum(stays))
        return moved

    def _late(self) -> dict[str, IntVar]:
        effective_dues = self._instance.effective_dues
        last_day = max(vessel.last_day for vessel in self.vessels.values())
        late: dict[str, IntVar] = {}
        for vessel in self.vessels.values():
            for well, day, here in vessel.well_ends:
                if well not in late:
                    late[well] = self.model.new_int_var(
                        0, max(0, last_day - effective_dues[well]), ""
                    )
                self.model.add(late[well] >= day - effective_dues[well]).only_enforce_if(here)
        return late
