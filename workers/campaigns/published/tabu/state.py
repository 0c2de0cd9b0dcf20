"""What both tabu searches share: a problem in arrays, the current schedule, and the best so far."""

from collections.abc import Callable
from datetime import date

import numpy as np

from models.campaigns.problem import CampaignProblem
from models.campaigns.timing import Timing, Visits
from models.days import Horizon
from models.registry import kind_of, parse_plan
from workers.campaigns.attempt import Answer, Attempt
from workers.campaigns.published.tabu.dispatch_rule import dispatch
from workers.campaigns.published.tabu.kernels import tables as f
from workers.campaigns.published.tabu.kernels.pure import Scan
from workers.campaigns.solver_process import require_memory
from workers.campaigns.travel_matrix import TravelMatrix, Whole
from workers.kernels.clock import now
from workers.kernels.rng import seeded
from workers.method import Budget, Result

_BYTES_A_TRIP = 8
_SCRATCH_TABLES = 5  # while one table of trips is worked out


def search(attempt: Attempt, step: Callable[["TabuState"], bool]) -> Result:
    """Start from H1, and step until the budget is spent, the bound is met or no move is left."""
    trips = TravelMatrix(attempt.problem)
    matrices = len(trips.speeds) + _SCRATCH_TABLES
    require_memory("table of trips", _BYTES_A_TRIP * matrices * len(trips.places) ** 2)
    start = dispatch(attempt)
    if not start:
        return attempt.result(Answer(start))
    state = TabuState(attempt, trips, start)
    while attempt.may_go_on(state.steps) and state.best_cost > attempt.bound.cost:
        # A small plan can make every move tabu, until a tenure ends.
        if not step(state) and not (state.tabu_until > state.steps).any():
            break
        state.steps += 1
    return attempt.result(Answer(state.best_visits(), iterations=state.steps))


class TabuState:
    """A tabu search's current schedule, its tabu list and its best schedule."""

    def __init__(self, attempt: Attempt, trips: TravelMatrix, start: Visits) -> None:
        self.attempt = attempt
        timing = attempt.timing
        self.names, self.vessels = list(timing.activities), list(timing.vessels)
        numbers = {name: number for number, name in enumerate(self.names)}
        self.tables = _encode(timing, trips, numbers)
        self.rng = seeded(attempt.budget.seed)
        self.steps = 0
        self.tabu_until = np.zeros((len(numbers), 2), np.int64)
        self.best_cost = np.inf
        homes = [self.vessels.index(start[name].vessel) for name in self.names]
        self.move_to(np.array([numbers[name] for name in start]), np.array(homes))

    def move_to(self, order: Whole, home: Whole) -> None:
        cost = self.cost = f.time_order(self.tables, order, home)
        self.starts = self.tables.activities["start"].copy()
        self.order, self.home = order[np.argsort(self.starts[order], kind="stable")], home
        if cost < self.best_cost:
            self.best_cost, self._best = cost, (self.order.copy(), home.copy())

    def forbid(self, activity: int, kind: int, tenure: int) -> None:
        self.tabu_until[activity, kind] = self.steps + 1 + tenure

    def scan(self) -> Scan:
        index, tabu = np.argsort(self.order), self.tabu_until > self.steps
        deadline = now() + self.attempt.seconds_left
        to_beat = self.best_cost * (1 - 1e-12)  # rounding alone is no gain
        priority = self._priority()
        return Scan(self.order, self.home, index, priority, tabu, self.cost, to_beat, deadline)

    def best_visits(self) -> Visits:
        order, home = self._best
        return self.attempt.timing.time((self.names[n], self.vessels[home[n]]) for n in order)

    def _priority(self) -> Whole:
        """First the wells that lose most oil between two of their starts."""
        activities = self.tables.activities
        wells = activities["well"]
        by_well = np.lexsort((self.starts, wells))
        gaps = np.diff(self.starts[by_well]) * (np.diff(wells[by_well]) == 0)
        spread, rates = np.zeros((2, len(self.tables.well_ends)))
        np.maximum.at(spread, wells[by_well[1:]], gaps)
        opening = activities["opens"] != f.NONE
        rates[wells[opening]] = self.tables.goals["weight"][activities["opens"][opening]]
        followers = activities["last_follower"] - activities["first_follower"]
        return np.argsort(-((spread * rates)[wells] + followers), kind="stable")


def _encode(timing: Timing, trips: TravelMatrix, numbers: dict[str, int]) -> f.Tables:
    problem = timing.problem
    opens = {name: n for n, well in enumerate(problem.wells) for name in well.opened_by}
    wells: dict[object, int] = {}
    links: list[tuple[int, ...]] = []
    followers: list[int] = []
    activities = []
    for number, activity in enumerate(problem.activities):
        first_link, first_follower = len(links), len(followers)
        links += [(numbers[k.activity], k.lag, k.from_start) for k in activity.after]
        followers += [numbers[name] for name in timing.followers.get(activity.id, ())]
        well = wells.setdefault(activity.place.well or number, len(wells))
        facts = activity.ready, trips.of_activity[number], well, opens.get(activity.id, f.NONE)
        activities.append((*facts, first_link, len(links), first_follower, len(followers), 0, 0))
    vessels = [
        (vessel.free, place, trips.speeds.index(vessel.speed), 0, 0)
        for vessel, place in zip(problem.vessels, trips.of_vessel, strict=True)
    ]
    goals = [
        (w.floor, w.counts_from, f.NEVER if w.counts_until is None else w.counts_until, 0, w.weight)
        for w in problem.wells
    ]
    return f.Tables(
        activities=np.array(activities, f.ACTIVITY),
        links=np.array(links, f.LINK),
        followers=np.array(followers, np.int64),
        vessels=np.array(vessels, f.VESSEL),
        goals=np.array(goals, f.GOAL),
        days=np.array([[a.days.get(v, 0) for v in timing.vessels] for a in problem.activities]),
        trips=np.array([trips.days(speed) for speed in trips.speeds]),
        well_ends=np.zeros(len(wells), np.int64),
    )


def warm_up(step: Callable[[TabuState], bool]) -> None:
    """Load a step's kernels, or compile them, by taking it on a plan of two activities."""
    document = {"name": "rehearsal", "kind": "campaign", "start": "2030-01-01"}
    work = [{"id": name, "days": 1} for name in "AB"]
    plan = parse_plan(document | {"vessels": [{"id": "R"}], "activities": work})
    draft = kind_of(plan).repair(plan, Horizon(date(2030, 1, 1)))
    problem = draft.problem(draft.groups, move_cost=0)
    assert isinstance(problem, CampaignProblem)
    attempt = Attempt(problem, Budget(seconds=None, iterations=1))
    step(TabuState(attempt, TravelMatrix(problem), attempt.given))
