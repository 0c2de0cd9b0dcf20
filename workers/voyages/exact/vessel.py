"""One vessel in the model: a row of slots, each of which holds a voyage or stays empty.

Days are the vessel's working days, as in the kernels.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from ortools.sat.python.cp_model import CpModel, IntVar, LinearExpr

from models.kind import RouteEntry
from models.voyages.facts import LOAD_TOLERANCE
from models.voyages.problem import ProblemActivity, ProblemVessel
from workers.voyages.bound import overrun_if_unused
from workers.voyages.exact.scaling import decimal, scale_for
from workers.voyages.instance import Instance

Value = Callable[[IntVar], int]  # reads a solution


@dataclass(frozen=True)
class Slot:
    """The variables of one voyage that a vessel may sail."""

    holds: dict[str, IntVar]  # by node
    used: IntVar
    start: IntVar
    setup: LinearExpr | int  # of a voyage that is not locked
    length: LinearExpr | int


class VesselModel:
    """The variables and constraints of one vessel."""

    def __init__(
        self,
        model: CpModel,
        instance: Instance,
        vessel: ProblemVessel,
        nodes: list[ProblemActivity],
        latest_end: int,
    ) -> None:
        self._model, self._instance, self._vessel = model, instance, vessel
        self._workdays, self._latest_end = instance.workdays[vessel.id], latest_end
        self.last_day = self._workdays.end(latest_end)
        self._nodes = nodes
        self._loose = [node for node in nodes if not instance.is_alone(node)]
        self._loads, self._capacity = _whole_loads(self._loose, vessel.capacity)
        self._slots = [self._slot() for _ in range(self._most_voyages())]
        self.takes = {node.id: self._takes(node.id) for node in nodes}
        self.breaches: list[IntVar] = []
        self.well_ends: list[
            tuple[str, LinearExpr | int, IntVar]
        ] = []  # well, calendar end, if here

        end = self._chain()
        self.idle = model.new_int_var(0, latest_end, "")
        model.add(self.idle == end - sum(slot.length for slot in self._slots))
        self.overrun = self._close(end)
        self._ends: dict[str, IntVar] = {}  # of the nodes whose days matter
        self._sequence()

    def hint(self, route: Sequence[RouteEntry]) -> None:
        """Suggest which voyage holds what."""
        for number, slot in enumerate(self._slots):
            cargo = route[number].activities if number < len(route) else ()
            for name, holds in slot.holds.items():
                self._model.add_hint(holds, name in cargo)

    def route(self, value: Value) -> list[RouteEntry]:
        """Within a voyage, the activities whose days matter go first."""
        voyages = []
        for slot in self._slots:
            nodes = [name for name, holds in slot.holds.items() if value(holds)]
            nodes.sort(key=lambda a: value(self._ends[a]) if a in self._ends else math.inf)
            if nodes:
                voyages.append(
                    [name for node in nodes for name in self._instance.node_members(node)]
                )
        return self._instance.entries(self._vessel.id, voyages)

    def _most_voyages(self) -> int:
        instance = self._instance
        lengths = sorted(instance.lead(node) + instance.return_days(node) for node in self._nodes)
        count = days = 0
        while count < len(lengths) and (days := days + lengths[count]) <= self._latest_end:
            count += 1
        return count

    def _slot(self) -> Slot:
        model, problem = self._model, self._instance.problem
        holds = {node.id: model.new_bool_var("") for node in self._nodes}
        start = model.new_int_var(0, self._latest_end, "")
        for node in self._nodes:
            if ready := self._workdays.before(node.ready):
                model.add(start >= ready * holds[node.id])
        setups = self._setups(holds)
        sails = sum(setups.values())
        used = model.new_bool_var("")
        model.add(used == sails + sum(v for a, v in holds.items() if a not in self._loads))
        model.add(sum(load * holds[a] for a, load in self._loads.items()) <= self._capacity * sails)
        setup = sum(getattr(problem.setup_days, kind) * chosen for kind, chosen in setups.items())
        work = sum(self._instance.min_days(node) * holds[node.id] for node in self._nodes)
        return Slot(holds, used, start, setup, setup + work + problem.return_days * sails)

    def _setups(self, holds: dict[str, IntVar]) -> dict[str, IntVar]:
        """Exactly the setup of the types on board: a longer one could pass for less idle time."""
        model = self._model
        aboard: dict[str, list[IntVar]] = {}
        for node in self._loose:
            aboard.setdefault(node.type, []).append(holds[node.id])
        kinds = [*aboard, "mixed"] if len(aboard) > 1 else list(aboard)
        setups = {kind: model.new_bool_var("") for kind in kinds}
        for kind, held in aboard.items():
            suits = sum(setups[name] for name in (kind, "mixed") if name in setups)
            model.add(suits <= sum(held))
            for one in held:
                model.add(one <= suits)
        return setups

    def _takes(self, name: str) -> IntVar:
        takes = self._model.new_bool_var("")
        self._model.add(takes == sum(slot.holds[name] for slot in self._slots))
        return takes

    def _chain(self) -> IntVar:
        """Voyages follow each other, and the empty slots come last. Returns their end."""
        model = self._model
        end = model.new_int_var(0, self._latest_end, "")
        for slot, following in zip(self._slots, self._slots[1:], strict=False):
            model.add(following.start >= slot.start + slot.length)
            model.add(following.start == slot.start + slot.length).only_enforce_if(~following.used)
            model.add_implication(following.used, slot.used)
        model.add(end == sum(slot.start + slot.length for slot in self._slots[-1:]))
        return end

    def _close(self, end: IntVar) -> IntVar:
        model, vessel = self._model, self._vessel
        unused = overrun_if_unused(vessel)
        overrun = model.new_int_var(unused, max(unused, self.last_day - vessel.closes), "")
        if self._slots:
            used, day = self._slots[0].used, self._calendar(end)
            model.add(overrun >= day - vessel.closes).only_enforce_if(used)
            # Implied, but linear: this is what the solver's bound rests on.
            model.add(overrun >= unused + end - self._workdays.before(vessel.closes))
            self._limit(day, vessel.until, used)
        return overrun

    def _sequence(self) -> None:
        """Order the activities whose days matter. The others can follow them at no cost."""
        model, instance = self._model, self._instance
        intervals = []
        for node in self._nodes:
            cargo = [instance.activities[name] for name in instance.node_members(node.id)]
            pin = instance.locked[node.id].pin if node.id in instance.locked else None
            if pin is None and not any(a.well or a.deadline is not None for a in cargo):
                continue
            takes, alone = self.takes[node.id], instance.is_alone(node)
            lead = instance.lead(node) if alone else node.days
            end = self._ends[node.id] = model.new_int_var(0, self._latest_end, "")
            for slot in self._slots:
                model.add(end >= slot.start + slot.setup + lead).only_enforce_if(
                    slot.holds[node.id]
                )
            if not alone:
                intervals.append(
                    model.new_optional_fixed_size_interval_var(end - lead, lead, takes, "")
                )
            if pin is not None:
                self._limit(self._calendar(end - lead + 1) - 1, pin, takes)
            for activity in cargo:
                day = self._calendar(end + instance.lead(activity) - instance.lead(node))
                self._limit(day, activity.deadline, takes)
                if activity.well:
                    self.well_ends.append((activity.well, day, takes))
        model.add_no_overlap(intervals)

    def _calendar(self, worked: LinearExpr) -> LinearExpr:
        """At least the calendar end of so many working days."""
        workdays = self._workdays
        day = worked + workdays.opens
        for number, pause in enumerate(workdays.pauses):
            if pause < self._latest_end:
                passed = self._model.new_bool_var("")
                self._model.add(worked <= pause).only_enforce_if(~passed)
                day += (workdays.lost[number + 1] - workdays.lost[number]) * passed
        return day

    def _limit(self, day: LinearExpr, limit: int | None, applies: IntVar) -> None:
        if limit is not None and (most := self.last_day - limit) > 0:
            self.breaches.append(self._model.new_int_var(0, most, ""))
            self._model.add(self.breaches[-1] >= day - limit).only_enforce_if(applies)


def _whole_loads(nodes: list[ProblemActivity], capacity: float) -> tuple[dict[str, int], int]:
    loads = {node.id: decimal(node.load) for node in nodes}
    room = decimal((capacity + LOAD_TOLERANCE) * (1 + 1e-14))  # floats round as they add up
    scale = scale_for(loads.values(), room * (len(loads) + 1))
    return {name: math.floor(load * scale) for name, load in loads.items()}, int(room * scale)
