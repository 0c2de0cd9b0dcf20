"""Decides what the whole-plan search does next: on which vessels, how far ahead, and how hot."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from random import Random
from statistics import fmean

from models.voyages.problem import ProblemVessel
from models.voyages.terms import VESSEL_TERMS
from workers.kernels.clock import now
from workers.kernels.rng import seeded
from workers.method import Budget
from workers.voyages.ils.controller import Limit
from workers.voyages.ils.run import NO_GOAL, Run, RunResult, Stage, mix
from workers.voyages.ils.subproblems import MOST_VESSELS
from workers.voyages.instance import Family
from workers.voyages.kernels import moves
from workers.voyages.kernels.tables import Penalties
from workers.voyages.whole_plan.encoding import WholePlanSubproblem
from workers.voyages.whole_plan.schedule import Schedule

# Later voyages only shift: a change to them can wait until more is known.
_REACH_DAYS = 120
_FEWEST_ACTIVITIES = 40  # within reach, so that a small plan is searched whole
_DAYS_PAST_NEW_WORK = 45

# A run's moves, for each pair of its nodes.
_FIRST_LENGTH, _GROWTH, _LAST_LENGTH = 8, 1.5, 60
_FEWEST_MOVES, _MOST_MOVES = 2_000, 1_000_000
# In the same unit: with `stop_early`, a group stops after so many with no gain. Nearly all late
# gains come in groups where some run has ended at another cost than it started from.
_PATIENCE, _PATIENCE_IN_DOUBT = 35, 400
_FEWEST_REPEATS = 12  # runs with no gain, without `stop_early`
_REPEATABLE_RUNS = 2  # under way at once with no time limit, at any number of threads

# Multiples of the scale, which is about what a move costs when it is only just not worth making.
_INITIAL_TEMPERATURES, _FINAL_TEMPERATURE = (0.45, 0.7, 1.0), 0.25
_UNFILLED = (0, 0, 2.5)
_LENIENT, _STRICT = 5, 10_000  # for a day of breach
_SHIFT = 1e-6  # for a day, so that it only breaks ties
_DESCENT = 0.15  # of a run's moves

_MIX = mix(
    {
        moves.RELOCATE: 8,
        moves.SWAP: 14,
        moves.SEGMENTS: 8,
        moves.VOYAGES: 2,
        moves.TAILS: 1,
        moves.REGROUP: 2,
        moves.HOME: 5,
    }
)


@dataclass
class _Group:
    """Vessels that are searched together, and what they have had so far."""

    vessels: Sequence[ProblemVessel]
    size: int  # the nodes of its last run
    running: int = 0
    sweeps: float = 0  # a sweep is as many runs as take each vessel once
    length: float = 0  # of its runs, in moves for each pair of nodes
    repeats: float = 0  # sweeps since its last gain
    stale_length: float = 0
    in_doubt: bool = False  # whether a run has ended at another cost than the best one
    wells: set[str | None] = field(default_factory=set)
    subproblem: WholePlanSubproblem | None = None  # kept for as long as nothing changes


class WholePlanController:
    """The steps of `workers.ils.iterated_local_search`. Every run reheats the best schedule."""

    def __init__(self, schedule: Schedule, budget: Budget, limit: Limit) -> None:
        self._schedule, self._budget, self._limit = schedule, budget, limit
        instance = self._instance = schedule.instance
        self._random = Random(budget.seed)
        self.runs_at_once = _REPEATABLE_RUNS if budget.seconds is None else budget.threads
        self.spent = 0  # moves, with running runs at their full length
        families: list[Family] = [own for own in instance.families if instance.can_change(own)]
        if sum(len(family.vessels) for family in families) <= MOST_VESSELS:
            families = _joined(families)  # so that two families can hurry for one well together
        self._groups = [
            _Group(own.vessels, len(own.activities), wells={a.well for a in own.activities})
            for own in families
        ]
        day = max(
            fmean(instance.well_prices.values() or [0]),
            *(instance.prices[term.name] for term in VESSEL_TERMS),
        )
        self._scale = 2 * day + min(instance.problem.move_cost / 2, 10 * day) or 1

    def should_stop(self) -> bool:
        spent = self.spent >= self._limit.moves or now() >= self._limit.deadline
        return spent or not any(map(self._is_open, self._groups))

    def perturb(self) -> list[Run]:
        waiting = [group for group in self._groups if self._is_open(group)]
        group = min(waiting, key=lambda group: (group.running, group.length))
        if group.running and self._budget.seconds is None:
            return []  # of two gains from one schedule, one would be lost
        # No group may use up the limit before each has had one sweep.
        unswept = sum(
            math.ceil(max(0, 1 - g.sweeps) * len(g.vessels) / MOST_VESSELS) for g in waiting
        )
        return [self._run(group, share=1 / max(1, unswept))]

    def improve(self, start: Run) -> RunResult:
        return start.anneal()

    def accept(self, found: RunResult) -> None:
        run, group = found.run, self._groups[found.run.family]
        self.spent += found.tried - run.moves
        group.running -= 1
        part = len(run.subproblem.vessels) / len(group.vessels)
        group.repeats += part
        group.stale_length += part * found.tried / max(1, run.subproblem.size) ** 2
        offer = self._schedule.offer(found.routes)
        group.in_doubt |= offer.differs
        if not offer.taken:
            return
        for other in self._groups:
            if other is group or other.wells & group.wells - {None}:
                other.subproblem = None
                if offer.differs and (other is group or not self._budget.stop_early):
                    other.repeats = other.stale_length = 0

    def interrupt(self) -> None:
        """No run is long enough to need it."""

    def _is_open(self, group: _Group) -> bool:
        """A small group is done once enough runs in a row gain nothing. A larger one needs more."""
        patience = _PATIENCE_IN_DOUBT if group.in_doubt else _PATIENCE
        if self._budget.stop_early and group.repeats >= 2 and group.stale_length >= patience:
            return False
        return group.repeats < max(_FEWEST_REPEATS, group.size**3 / 25)

    def _run(self, group: _Group, share: float) -> Run:
        subproblem = group.subproblem or self._subproblem(group)
        vessels = [vessel.id for vessel in subproblem.vessels]
        length = min(_LAST_LENGTH, _FIRST_LENGTH * _GROWTH ** min(group.sweeps, 50))
        count = min(max(length * subproblem.size**2, _FEWEST_MOVES), _MOST_MOVES)
        count = math.ceil(min(count, share * (self._limit.moves - self.spent)))
        part = len(vessels) / len(group.vessels)
        self.spent += count
        group.size, group.running = subproblem.size, group.running + 1
        group.sweeps, group.length = group.sweeps + part, group.length + part * length
        return Run(
            family=self._groups.index(group),
            subproblem=subproblem,
            routes=subproblem.near,
            external_delay={},
            discounts={},
            stages=self._stages(vessels, fresh=part == 1) if subproblem.size else [],
            goal=NO_GOAL,
            moves=count,
            seconds=share * self._budget.threads * (self._limit.deadline - now()),
            deadline=self._limit.deadline,
            rng=seeded(self._random.getrandbits(64)),
            ceiling=self._schedule.ceiling(vessels),
        )

    def _subproblem(self, group: _Group) -> WholePlanSubproblem:
        whole = len(group.vessels) <= MOST_VESSELS
        vessels = group.vessels if whole else self._part(group.vessels)
        # Every second run takes in all the work if a limit is passed, wherever that may be.
        breached = any(self._schedule.routes[vessel.id].breach for vessel in vessels)
        reach = math.inf if breached and self._random.random() < 0.5 else self._reach(vessels)
        subproblem = WholePlanSubproblem(self._schedule, vessels, reach)
        group.subproblem = subproblem if whole and not breached else None
        return subproblem

    def _part(self, vessels: Sequence[ProblemVessel]) -> list[ProblemVessel]:
        """A vessel, most likely one that the news disturbed, and others at random."""
        routes = [self._schedule.routes[vessel.id] for vessel in vessels]
        (first,) = self._random.choices(vessels, [10 + r.shift + 100 * r.breach for r in routes])
        others = [vessel for vessel in vessels if vessel is not first]
        return [first, *self._random.sample(others, MOST_VESSELS - 1)]

    def _reach(self, vessels: Sequence[ProblemVessel]) -> float:
        entries = [e for vessel in vessels for e in self._schedule.routes[vessel.id].entries]
        work = sorted((entry.start, name) for entry in entries for name in entry.activities)
        if len(work) <= _FEWEST_ACTIVITIES:
            return math.inf
        new = (start for start, name in work if self._instance.activities[name].origin is None)
        return max(
            _REACH_DAYS,
            self._instance.problem.horizon_days,
            work[_FEWEST_ACTIVITIES][0],
            max(new, default=0) + _DAYS_PAST_NEW_WORK,
        )

    def _stages(self, vessels: Sequence[str], *, fresh: bool) -> list[Stage]:
        """Anneal, then descend from the best routes, which also takes back needless shifts.

        A fresh run has to find the best schedule again by itself, so it is a second opinion. A
        part of a large group may get only one short run, so that keeps what it starts from.
        """
        draw, scale, problem = self._random.choice, self._scale, self._instance.problem
        breached = any(self._schedule.routes[vessel].breach for vessel in vessels)
        dearest = max(scale, problem.move_cost, *self._instance.well_prices.values())
        breach = dearest * (draw((_LENIENT, _STRICT)) if breached else _LENIENT)
        shift = scale * _SHIFT
        annealing = Penalties.of(problem, breach, 0, shift, scale * draw(_UNFILLED))
        descent = Penalties.of(problem, dearest * _STRICT, shift * 1_000, shift)
        initial = scale * draw(_INITIAL_TEMPERATURES)
        return [
            Stage(annealing, initial, scale * _FINAL_TEMPERATURE, _MIX, 1 - _DESCENT, fresh),
            Stage(descent, shift, shift / 2, _MIX, _DESCENT),
        ]


def _joined(families: Sequence[Family]) -> list[Family]:
    vessels = [vessel for family in families for vessel in family.vessels]
    activities = [activity for family in families for activity in family.activities]
    return [Family(vessels, activities)] if families else []
