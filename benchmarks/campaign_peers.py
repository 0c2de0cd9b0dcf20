"""What the campaign search is held against: PyJobShop, and a proof of the least breach."""

from itertools import combinations, permutations
from statistics import median_low

from ortools.sat.python import cp_model
from pyjobshop import Model, ScheduledTask, Solution, Task

from models.campaigns.problem import CampaignProblem, ProblemActivity, ProblemVessel
from models.campaigns.timing import Timing
from models.kind import RouteEntry
from workers.method import Budget, Result

_FAR = 100_000  # days
_URGENT = 12  # activities


def pyjobshop(problem: CampaignProblem, budget: Budget, *, setups: bool) -> Result:
    """It starts from the repair, like `ils`. The whole time limit goes to CP-SAT."""
    peer = _Peer(Timing(problem), setups)
    found = peer.model.solve(
        time_limit=budget.seconds,
        display=False,
        num_workers=budget.threads,
        initial_solution=peer.repair(),
        cp_model_probing_level=0,  # probing alone would use up the time on the larger cases
    )
    routes: dict[str, list[RouteEntry]] = {vessel.id: [] for vessel in problem.vessels}
    named = zip(problem.activities, found.best.tasks, strict=False)
    for activity, task in sorted(named, key=lambda pair: pair[1].start):
        routes[problem.vessels[task.resources[0]].id].append(RouteEntry((activity.id,), task.start))
    return Result(routes=routes if found.best.tasks else {}, seconds=found.runtime)


class _Peer:
    """A model of the makespan or the oil loss, in which windows are hard.

    With `setups`, travel between activities is exact. Without, each activity is padded with its
    usual trip, which is a far lighter model. Either way the product's rules time the order found.
    """

    def __init__(self, timing: Timing, setups: bool) -> None:
        self.model = model = Model()
        self._timing, self._setups, self._given = timing, setups, timing.given()
        problem, last = timing.problem, max(visit.end for visit in self._given.values())
        self._machines = {v.id: model.add_machine(_off_contract(v, last)) for v in problem.vessels}
        self._modes: dict[tuple[str, str], int] = {}
        self._waits = [vessel for vessel in problem.vessels if vessel.free]
        tasks = self._add_activities()
        for vessel in self._waits:
            model.add_mode(model.add_task(latest_start=0), self._machines[vessel.id], vessel.free)
        for one, other in permutations(tasks, 2) if setups else ():
            for vessel, machine in self._machines.items():
                if days := self._setup(vessel, one, other):
                    model.add_setup_time(machine, tasks[one], tasks[other], days)
        by_wells = int(bool(problem.wells))
        model.set_objective(weight_makespan=1 - by_wells, weight_total_tardiness=by_wells)

    def repair(self) -> Solution:
        """The given order, timed as this model times it."""
        timing, numbers = self._timing, {v: n for n, v in enumerate(self._machines)}
        ends = {vessel.id: (vessel.free, "") for vessel in timing.problem.vessels}
        timed: dict[str, ScheduledTask] = {}
        for name, (vessel, _, _) in self._given.items():
            activity, mode = timing.activities[name], self._modes[name, vessel]
            free, before = ends[vessel]
            waits = [timed[link.activity].end + link.lag for link in activity.after]
            start = max(activity.ready, free + self._setup(vessel, before, name), *waits)
            ends[vessel] = start + self.model.modes[mode].duration, name
            timed[name] = ScheduledTask(mode, [numbers[vessel]], start, ends[vessel][0])
        idle = [
            ScheduledTask(mode, [numbers[vessel.id]], 0, vessel.free)
            for mode, vessel in enumerate(self._waits, len(self._modes))
        ]
        return Solution(self.model.data(), [timed[name] for name in timing.activities] + idle)

    def _add_activities(self) -> dict[str, Task]:
        model, problem = self.model, self._timing.problem
        jobs, tasks = {}, {}
        for well in problem.wells:
            job = model.add_job(weight=round(well.weight), due_date=well.counts_from)
            jobs |= dict.fromkeys(well.opened_by, job)
        for activity in problem.activities:
            task = model.add_task(jobs.get(activity.id), activity.ready, _latest_start(activity))
            tasks[activity.id] = task
            for vessel, days in activity.days.items():
                self._modes[activity.id, vessel] = len(self._modes)
                model.add_mode(task, self._machines[vessel], days + self._padding(vessel, activity))
            for link in activity.after:
                model.add_end_before_start(tasks[link.activity], task, link.lag)
        return tasks

    def _trip(self, vessel: str, one: ProblemActivity, other: ProblemActivity) -> int:
        return self._timing.travel.days(one.place, other.place, self._timing.vessels[vessel].speed)

    def _setup(self, vessel: str, one: str, other: str) -> int:
        work = self._timing.activities
        return self._trip(vessel, work[one], work[other]) if self._setups and one else 0

    def _padding(self, vessel: str, activity: ProblemActivity) -> int:
        some = self._timing.problem.activities[::10]
        return 0 if self._setups else median_low(self._trip(vessel, a, activity) for a in some)


def _latest_start(activity: ProblemActivity) -> int:
    return _FAR if activity.latest_start is None else activity.latest_start


def _off_contract(vessel: ProblemVessel, last: int) -> list[tuple[int, int]]:
    """Breaks slow the solver, so a contract that outlasts the repair's schedule gets none."""
    return [(vessel.until, _FAR)] if vessel.until and vessel.until < last else []


def least_breach(problem: CampaignProblem, seconds: float) -> int:
    """A proven floor: the least breach of the most urgent activities alone, by CP-SAT.

    Travel by distance has no short cuts, so the rest of the work can only delay them.
    """
    timing, model = Timing(problem), cp_model.CpModel()
    urgent = sorted(problem.activities, key=_latest_start)[:_URGENT]
    urgent += [timing.activities[link.activity] for a in urgent for link in a.after]
    work = {activity.id: activity for activity in urgent}
    start = {name: model.new_int_var(a.ready, _FAR, name) for name, a in work.items()}
    on = {(name, v): model.new_bool_var("") for name, a in work.items() for v in a.days}
    end = {n: start[n] + sum(d * on[n, v] for v, d in a.days.items()) for n, a in work.items()}
    late = {name: model.new_int_var(0, _FAR, "") for name in work}
    for name, activity in work.items():
        model.add_exactly_one(on[name, vessel] for vessel in activity.days)
        model.add(late[name] >= start[name] - _latest_start(activity))
        for link in activity.after:
            if link.activity in work:
                model.add(start[name] >= end[link.activity] + link.lag)
        for vessel in map(timing.vessels.__getitem__, activity.days):
            trip = timing.travel.days(vessel.place, activity.place, vessel.speed)
            model.add(start[name] >= vessel.free + trip).only_enforce_if(on[name, vessel.id])
    for one, other in combinations(work.values(), 2):
        first = model.new_bool_var("")
        for vessel in sorted(one.days.keys() & other.days.keys()):
            trip = timing.travel.days(one.place, other.place, timing.vessels[vessel].speed)
            both = on[one.id, vessel], on[other.id, vessel]
            model.add(start[other.id] >= end[one.id] + trip).only_enforce_if(first, *both)
            model.add(start[one.id] >= end[other.id] + trip).only_enforce_if(~first, *both)
    model.minimize(sum(late.values()))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.num_workers = 1
    solver.solve(model)
    return round(solver.best_objective_bound)
