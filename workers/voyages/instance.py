"""A problem, indexed for the searches and the bound. Imports no solver."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from models.kind import RouteEntry
from models.voyages.plan import SetupDays, Weights
from models.voyages.problem import ProblemActivity, ProblemVessel, VoyageProblem
from models.voyages.timing import Voyage
from workers.voyages.workdays import Workdays


class Family(NamedTuple):
    """Vessels that may take each other's work, and that work."""

    vessels: list[ProblemVessel]
    activities: list[ProblemActivity]


class Instance:
    """A problem with its look-up tables, and what follows from it for every schedule."""

    def __init__(self, problem: VoyageProblem) -> None:
        self.problem = problem
        self.activities = {activity.id: activity for activity in problem.activities}
        self.wells = {well.id: well for well in problem.wells}
        prices = self.prices = problem.prices
        self.well_prices = {  # of a day of delay
            well.id: sum(prices[term] for term in well.terms) * well.weight
            for well in problem.wells
        }
        self.workdays = {vessel.id: Workdays(vessel) for vessel in problem.vessels}
        self.locked = {name: voyage for voyage in problem.locked for name in voyage.activities}
        families: dict[str, Family] = defaultdict(lambda: Family([], []))
        for vessel in problem.vessels:
            family = families[vessel.family]
            family.vessels.append(vessel)
            family.activities.extend(self.activities[a] for v in vessel.route for a in v.activities)
        self.families = list(families.values())

        self._allowed: dict[int, frozenset[str]] = {}
        self._has_manifolds = any(activity.type == "manifold" for activity in problem.activities)
        # A well's effective due date is its due date, or its earliest possible end if that is
        # later. The delay up to it is the same in every schedule, so the searches leave it out.
        self.effective_dues = {well.id: max(well.due, well.floor) for well in problem.wells}
        for activity in problem.activities:
            if activity.well:
                self.effective_dues[activity.well] = self.earliest_end(
                    activity, self.effective_dues[activity.well]
                )

    @property
    def sunk_total(self) -> float:
        """What every schedule pays: the rest of the plan, and the wells' unavoidable delay."""
        dues, prices = self.effective_dues, self.well_prices
        delays = (prices[well.id] * (dues[well.id] - well.due) for well in self.problem.wells)
        return self.problem.fixed_total + sum(delays)

    def setup(self, cargo: Iterable[str]) -> int:
        types = {self.activities[name].type for name in cargo}
        if "maintenance" in types:
            return 0
        days: int = getattr(self.problem.setup_days, types.pop() if len(types) == 1 else "mixed")
        return days

    def return_days(self, activity: ProblemActivity) -> int:
        return 0 if activity.type == "maintenance" else self.problem.return_days

    def allowed(self, activity: ProblemActivity) -> frozenset[str]:
        """Its vessels as a set. Activities that share one long list share the set too."""
        if (key := id(activity.vessels)) not in self._allowed:
            self._allowed[key] = frozenset(activity.vessels)
        return self._allowed[key]

    def is_alone(self, activity: ProblemActivity) -> bool:
        """Whether nothing may join or leave its voyage."""
        return activity.type == "maintenance" or activity.id in self.locked

    def node_members(self, name: str) -> Sequence[str]:
        """A node is what a move takes as one: an activity, or all those of a locked voyage."""
        return self.locked[name].activities if name in self.locked else (name,)

    def nodes(self, activities: Iterable[ProblemActivity]) -> list[ProblemActivity]:
        """The first activity of each node, which stands for it."""
        return [a for a in activities if self.node_members(a.id)[0] == a.id]

    def can_change(self, family: Family) -> bool:
        """Locked voyages keep their vessels, but two on one vessel could change their order."""
        free = any(activity.id not in self.locked for activity in family.activities)
        return free or any(len(vessel.route) > 1 for vessel in family.vessels)

    def lead(self, activity: ProblemActivity) -> int:
        """The fewest working days from the start of its voyage to its end."""
        cargo = self.node_members(activity.id)
        setup = self.setup(cargo)
        if self._has_manifolds and not self.is_alone(activity):
            setup = min(setup, self.problem.setup_days.mixed)
        return setup + sum(self.activities[a].days for a in cargo[: cargo.index(activity.id) + 1])

    def min_days(self, node: ProblemActivity) -> int:
        """What a node adds to any route: its days, with setup and return if it sails alone."""
        if not self.is_alone(node):
            return node.days
        return self.lead(self.activities[self.node_members(node.id)[-1]]) + self.return_days(node)

    def earliest_end(self, activity: ProblemActivity, at_least: int = 0) -> int:
        """Its end if it goes first on its best vessel, or `at_least` if that is later."""
        lead = self.lead(activity)
        at_least = max(at_least, activity.ready + lead)
        ends = []
        for workdays in map(self.workdays.__getitem__, activity.vessels):
            ends.append(workdays.end(workdays.before(activity.ready) + lead))
            if ends[-1] <= at_least:
                return at_least
        return min(ends)

    def ends(self, vessel: str, route: Iterable[RouteEntry]) -> dict[str, int]:
        """The end of each activity of a timed route."""
        workdays, ends = self.workdays[vessel], {}
        for cargo, start in route:
            worked = workdays.before(start) + self.setup(cargo)
            for name in cargo:
                worked += self.activities[name].days
                ends[name] = workdays.end(worked)
        return ends

    def voyages(self, vessel: str, route: Sequence[RouteEntry]) -> list[Voyage]:
        """A timed route with all its days."""
        workdays, ends, voyages = self.workdays[vessel], self.ends(vessel, route), []
        for cargo, start in route:
            back = workdays.before(ends[cargo[-1]]) + self.return_days(self.activities[cargo[0]])
            own = tuple(ends[name] for name in cargo)
            voyages.append(Voyage(tuple(cargo), start, self.setup(cargo), own, workdays.end(back)))
        return voyages

    def entries(self, vessel: str, voyages: Iterable[Sequence[str]]) -> list[RouteEntry]:
        """Give each voyage of a route its earliest start."""
        workdays, entries, free = self.workdays[vessel], [], 0
        for cargo in voyages:
            work = [self.activities[name] for name in cargo]
            start = max(free, workdays.before(max(activity.ready for activity in work)))
            entries.append(RouteEntry(tuple(cargo), workdays.start(start)))
            free = start + self.setup(cargo) + sum(a.days for a in work) + self.return_days(work[0])
        return entries


def empty_problem() -> VoyageProblem:
    return VoyageProblem(
        setup_days=SetupDays(),
        return_days=0,
        weights=Weights(),
        move_cost=0,
        vessels=[],
        activities=[],
        wells=[],
        locked=[],
        fixed_total=0,
    )
