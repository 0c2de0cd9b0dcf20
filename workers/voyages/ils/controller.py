"""Decides what the default search does next: which family, on what terms, and for how long."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from random import Random
from typing import NamedTuple

from workers.kernels.clock import now
from workers.kernels.rng import seeded
from workers.voyages.encoding import Crew
from workers.voyages.ils.parameters import Recipes
from workers.voyages.ils.run import NO_GOAL, Outcome, Stage, Task
from workers.voyages.ils.subproblems import MOST_VESSELS, Crews
from workers.voyages.incumbent import Incumbent
from workers.voyages.instance import Facts
from workers.voyages.kernels.rank import Standing
from workers.voyages.kernels.tables import NEVER

# An anneal's moves, for each pair of its stops. Short ones answer early; long ones pack best.
_FIRST_LENGTH, _GROWTH, _LAST_LENGTH = 40, 1.6, 600
_UNDO_LENGTH = 80
_FEWEST_MOVES = 2_000  # setting a task up takes as long as these
_MOST_MOVES = 4_000_000  # so that an interrupt never waits long

_FRESH_SHARE = 0.6  # of the anneals of a whole family; the others reheat its best schedule
_FEWEST_REPEATS = 12
_UNDO_PATIENCE = 15  # sweeps

Terms = tuple[Mapping[str, int], Mapping[str, float]]  # a task's grace and discounts


class Limit(NamedTuple):
    deadline: float
    moves: float


@dataclass
class _Record:
    """What a family has had so far. A sweep is as many tasks as take each vessel once."""

    size: int  # in stops
    free: int  # those that are not locked
    sweeps: float = 0
    moves: int = 0
    repeats: float = 0  # sweeps since its last gain that found as good a schedule again


class Agenda:
    """Hands out tasks within a limit, and takes their outcomes to the incumbent."""

    _undoing = False
    _compared = 2  # the leading fields of a standing in which a gain counts

    def __init__(
        self, facts: Facts, incumbent: Incumbent, limit: Limit, seed: int, threads: int
    ) -> None:
        self._facts, self._incumbent = facts, incumbent
        self._limit, self._threads = limit, threads
        self._random = Random(seed)
        self._recipes = Recipes(facts.problem, self._random)
        self._crews = Crews(facts, incumbent, self._random)
        self._records = {
            number: _Record(
                size=len(facts.stops(family.activities)),
                free=sum(activity.id not in facts.locked for activity in family.activities),
            )
            for number, family in enumerate(facts.families)
            if facts.can_change(family)
        }
        self.spent = 0  # moves, with running tasks at their full length

    def next(self) -> Task | None:
        """None if there is nothing to do, at least until a running task ends."""
        if self.spent >= self._limit.moves or now() >= self._limit.deadline:
            return None
        waiting = [family for family in self._records if self._is_open(family)]
        for family in sorted(waiting, key=self._turn):
            if crew := self._crews.form(family, undoing=self._undoing):
                # No family may use up the limit before each has had one sweep.
                unswept = sum(map(self._tasks_to_first_sweep, waiting))
                return self._task(family, crew, share=1 / max(1, unswept))
        return None

    def take(self, outcome: Outcome) -> None:
        task, before = outcome.task, self._incumbent.standing
        self.spent += outcome.tried - task.moves
        self._crews.release(outcome.routes)
        self._incumbent.offer(outcome.routes)
        record = self._records[task.family]
        if self._incumbent.standing[: self._compared] < before[: self._compared]:
            record.repeats = 0
        elif self._is_repeat(outcome):
            record.repeats += self._part(task.family, task.crew)

    def _task(self, family: int, crew: Crew, share: float) -> Task:
        record = self._records[family]
        moves = min(max(self._length(record) * crew.size**2, _FEWEST_MOVES), _MOST_MOVES)
        moves = math.ceil(min(moves, share * (self._limit.moves - self.spent)))
        grace, discounts = self._terms(family, crew)
        task = Task(
            family=family,
            crew=crew,
            routes=self._incumbent.routes([family]),
            grace=grace,
            discounts=discounts,
            stages=self._stages(family, crew),
            goal=self._goal(family, crew),
            moves=moves,
            seconds=share * self._threads * (self._limit.deadline - now()),
            deadline=self._limit.deadline,
            rng=seeded(self._random.getrandbits(64)),
        )
        self.spent += moves
        record.moves += moves
        record.sweeps += self._part(family, crew)
        return task

    def _is_open(self, family: int) -> bool:
        """A small family whose best is found again and again is done; a large one hides more."""
        record = self._records[family]
        enough = max(_FEWEST_REPEATS, record.free**3 / 25) if record.free else 1
        return record.repeats < enough and self._incumbent.gap(family) > (0, 0)

    def _is_repeat(self, outcome: Outcome) -> bool:
        """Whether a task that forgot the incumbent did as well, on the terms that it was given."""
        incumbent, task = self._incumbent, outcome.task
        if self._part(task.family, task.crew) < 1:
            return True
        if not task.stages[0].fresh or task.discounts:
            return False
        found, kept = incumbent.option(outcome.routes), incumbent.chosen[task.family]
        return incumbent.alone(found, task.grace)[:2] <= incumbent.alone(kept, task.grace)[:2]

    def _turn(self, family: int) -> float:
        """Time goes to large families, and away from those that keep finding the same score."""
        record = self._records[family]
        return record.moves * (1 + record.repeats) / record.size**2

    def _length(self, record: _Record) -> float:
        return min(_LAST_LENGTH, _FIRST_LENGTH * float(_GROWTH ** min(record.sweeps, 50)))

    def _stages(self, family: int, crew: Crew) -> Sequence[Stage]:
        whole = self._part(family, crew) == 1
        fresh = whole and self._random.random() < _FRESH_SHARE
        breached = self._incumbent.gap(family)[0] > 0
        return self._recipes.search(fresh=fresh, breached=breached, whole=whole)

    def _goal(self, family: int, crew: Crew) -> Standing:
        breach, cost = self._incumbent.goal(family)
        return (breach, float(cost), NEVER, 0) if self._part(family, crew) == 1 else NO_GOAL

    def _terms(self, family: int, crew: Crew) -> Terms:
        """Terms take turns, since a well that two families make late gains from neither alone.

        A crew pays in full for its wells; or only for what it adds to their delay; or a share.
        """
        turn, sharing = int(self._records[family].sweeps) % 4, self._incumbent.sharing
        if turn == 1:
            return self._grace(crew), {}
        if turn == 3:
            return {}, {w: 1 / len(sharing[w]) for w in crew.wells if len(sharing[w]) > 1}
        return {}, {}

    def _grace(self, crew: Crew) -> Mapping[str, int]:
        return self._incumbent.grace({vessel.id for vessel in crew.vessels}, crew.wells)

    def _part(self, family: int, crew: Crew) -> float:
        return len(crew.vessels) / len(self._facts.families[family].vessels)

    def _tasks_to_first_sweep(self, family: int) -> int:
        vessels = len(self._facts.families[family].vessels)
        return math.ceil(max(0, 1 - self._records[family].sweeps) * vessels / MOST_VESSELS)


class UndoAgenda(Agenda):
    """The last pass: takes back the moves and shifts that buy nothing."""

    _undoing = True
    _compared = 3

    def _is_open(self, family: int) -> bool:
        chosen, repeats = self._incumbent.chosen[family], self._records[family].repeats
        if chosen.moved > self._incumbent.least[family].moved:
            return repeats < _UNDO_PATIENCE
        return chosen.shift > 0 and repeats < 1

    def _is_repeat(self, outcome: Outcome) -> bool:
        return True

    def _turn(self, family: int) -> float:
        return self._records[family].sweeps

    def _length(self, record: _Record) -> float:
        return _UNDO_LENGTH

    def _stages(self, family: int, crew: Crew) -> Sequence[Stage]:
        return self._recipes.undo()

    def _goal(self, family: int, crew: Crew) -> Standing:
        return NO_GOAL

    def _terms(self, family: int, crew: Crew) -> Terms:
        return self._grace(crew), {}
