"""Decides what the default search does next: which family, how hot, and for how long."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from random import Random
from typing import NamedTuple

from workers.kernels.clock import now
from workers.kernels.rng import seeded
from workers.method import Budget
from workers.voyages.encoding import Subproblem
from workers.voyages.ils.parameters import ParameterChooser
from workers.voyages.ils.run import NO_GOAL, Run, RunResult, Stage
from workers.voyages.ils.subproblems import MOST_VESSELS, Decomposition
from workers.voyages.incumbent import Incumbent
from workers.voyages.instance import Instance
from workers.voyages.kernels.rank import Rank
from workers.voyages.kernels.tables import NEVER

# A run's moves, for each pair of its nodes. Short ones answer early; long ones pack best.
_FIRST_LENGTH, _GROWTH, _LAST_LENGTH = 40, 1.6, 600
_UNDO_LENGTH = 80
_FEWEST_MOVES = 2_000  # setting a run up takes as long as these
_MOST_MOVES = 4_000_000  # so that an interrupt never waits long

_REPEATABLE_RUNS = 4  # under way at once with no time limit, at any number of threads
_FRESH_SHARE = 0.6  # of the runs on a whole family; the others reheat its best schedule
_FEWEST_REPEATS = 12
_UNDO_PATIENCE = 15  # sweeps
_EARLY_REPEATS = 5  # in place of either, with `stop_early`

WellShares = tuple[Mapping[str, int], Mapping[str, float]]  # external delays, and discounts


class Limit(NamedTuple):
    """What one phase may spend."""

    deadline: float
    moves: float


@dataclass
class _Progress:
    """What a family has had so far. A sweep is as many runs as take each vessel once."""

    size: int  # in nodes
    free: int  # those that are not locked
    sweeps: float = 0
    moves: int = 0
    repeats: float = 0  # sweeps since its last gain that found as good a schedule again


class SearchController:
    """The phase that lowers the cost, as the steps of `workers.ils.iterated_local_search`."""

    _undoing = False
    _compared = 2  # the leading fields of a rank in which a gain counts

    def __init__(
        self, instance: Instance, incumbent: Incumbent, budget: Budget, limit: Limit
    ) -> None:
        self._instance, self._incumbent = instance, incumbent
        self._limit, self._threads = limit, budget.threads
        self.runs_at_once = _REPEATABLE_RUNS if budget.seconds is None else budget.threads
        self._stop_early = budget.stop_early
        self._random = Random(budget.seed)
        self._chooser = ParameterChooser(instance, self._random)
        self._decomposition = Decomposition(instance, incumbent, self._random)
        self._progress = {
            number: _Progress(
                size=len(instance.nodes(family.activities)),
                free=sum(activity.id not in instance.locked for activity in family.activities),
            )
            for number, family in enumerate(instance.families)
            if instance.can_change(family)
        }
        self.spent = 0  # moves, with running runs at their full length

    def should_stop(self) -> bool:
        spent = self.spent >= self._limit.moves or now() >= self._limit.deadline
        return spent or not any(map(self._is_open, self._progress))

    def perturb(self) -> list[Run]:
        """A run on the family that has had the least time. It restarts or reheats its schedule."""
        waiting = [family for family in self._progress if self._is_open(family)]
        for family in sorted(waiting, key=self._priority):
            if subproblem := self._decomposition.form(family, undoing=self._undoing):
                # No family may use up the limit before each has had one sweep.
                unswept = sum(map(self._runs_to_first_sweep, waiting))
                return [self._run(family, subproblem, share=1 / max(1, unswept))]
        return []

    def interrupt(self) -> None:
        """No run is long enough to need it."""

    def improve(self, start: Run) -> RunResult:
        return start.anneal()

    def accept(self, found: RunResult) -> None:
        run, before = found.run, self._incumbent.rank
        self.spent += found.tried - run.moves
        self._decomposition.release(found.routes)
        self._incumbent.offer(found.routes)
        progress = self._progress[run.family]
        if self._incumbent.rank[: self._compared] < before[: self._compared]:
            progress.repeats = 0
        elif self._is_repeat(found):
            progress.repeats += self._part(run.family, run.subproblem)

    def _run(self, family: int, subproblem: Subproblem, share: float) -> Run:
        progress = self._progress[family]
        moves = min(max(self._length(progress) * subproblem.size**2, _FEWEST_MOVES), _MOST_MOVES)
        moves = math.ceil(min(moves, share * (self._limit.moves - self.spent)))
        external_delay, discounts = self._well_shares(family, subproblem)
        run = Run(
            family=family,
            subproblem=subproblem,
            routes=self._incumbent.routes([family]),
            external_delay=external_delay,
            discounts=discounts,
            stages=self._stages(family, subproblem),
            goal=self._goal(family, subproblem),
            moves=moves,
            seconds=share * self._threads * (self._limit.deadline - now()),
            deadline=self._limit.deadline,
            rng=seeded(self._random.getrandbits(64)),
        )
        self.spent += moves
        progress.moves += moves
        progress.sweeps += self._part(family, subproblem)
        return run

    def _is_open(self, family: int) -> bool:
        """A family is done once its best is found often enough. A larger one needs more repeats."""
        progress = self._progress[family]
        enough = max(_FEWEST_REPEATS, progress.free**3 / 25) if progress.free else 1
        enough = min(enough, _EARLY_REPEATS) if self._stop_early else enough
        return progress.repeats < enough and self._incumbent.gap(family) > (0, 0)

    def _is_repeat(self, found: RunResult) -> bool:
        """Whether a run that forgot the incumbent did as well, given the same external delays."""
        incumbent, run = self._incumbent, found.run
        if self._part(run.family, run.subproblem) < 1:
            return True
        if not run.stages[0].fresh or run.discounts:
            return False
        new, kept = incumbent.family_schedule(found.routes), incumbent.chosen[run.family]
        return (
            incumbent.rank_alone(new, run.external_delay)[:2]
            <= incumbent.rank_alone(kept, run.external_delay)[:2]
        )

    def _priority(self, family: int) -> float:
        """Time goes to large families, and away from those that keep finding the same score."""
        progress = self._progress[family]
        return progress.moves * (1 + progress.repeats) / progress.size**2

    def _length(self, progress: _Progress) -> float:
        return min(_LAST_LENGTH, _FIRST_LENGTH * float(_GROWTH ** min(progress.sweeps, 50)))

    def _stages(self, family: int, subproblem: Subproblem) -> Sequence[Stage]:
        whole = self._part(family, subproblem) == 1
        fresh = whole and self._random.random() < _FRESH_SHARE
        breached = self._incumbent.gap(family)[0] > 0
        return self._chooser.search(fresh=fresh, breached=breached, whole=whole)

    def _goal(self, family: int, subproblem: Subproblem) -> Rank:
        breach, cost = self._incumbent.goal(family)
        return (breach, float(cost), NEVER, 0) if self._part(family, subproblem) == 1 else NO_GOAL

    def _well_shares(self, family: int, subproblem: Subproblem) -> WellShares:
        """Successive runs charge a shared well's delay in different ways.

        A well that two families make late gains from neither alone, so each would wait for the
        other. A run therefore pays for all of the delay, for only what it adds, or for a share.
        """
        turn, sharing = int(self._progress[family].sweeps) % 4, self._incumbent.sharing
        if turn == 1:
            return self._external_delay(subproblem), {}
        if turn == 3:
            return {}, {w: 1 / len(sharing[w]) for w in subproblem.wells if len(sharing[w]) > 1}
        return {}, {}

    def _external_delay(self, subproblem: Subproblem) -> Mapping[str, int]:
        return self._incumbent.external_delay(
            {vessel.id for vessel in subproblem.vessels}, subproblem.wells
        )

    def _part(self, family: int, subproblem: Subproblem) -> float:
        return len(subproblem.vessels) / len(self._instance.families[family].vessels)

    def _runs_to_first_sweep(self, family: int) -> int:
        vessels = len(self._instance.families[family].vessels)
        return math.ceil(max(0, 1 - self._progress[family].sweeps) * vessels / MOST_VESSELS)


class UndoController(SearchController):
    """The last phase: takes back the moves and shifts that buy nothing."""

    _undoing = True
    _compared = 3

    def _is_open(self, family: int) -> bool:
        chosen, repeats = self._incumbent.chosen[family], self._progress[family].repeats
        if chosen.moved > self._incumbent.bounds[family].moved:
            return repeats < (_EARLY_REPEATS if self._stop_early else _UNDO_PATIENCE)
        return chosen.shift > 0 and repeats < 1

    def _is_repeat(self, found: RunResult) -> bool:
        return True

    def _priority(self, family: int) -> float:
        return self._progress[family].sweeps

    def _length(self, progress: _Progress) -> float:
        return _UNDO_LENGTH

    def _stages(self, family: int, subproblem: Subproblem) -> Sequence[Stage]:
        return self._chooser.undo()

    def _goal(self, family: int, subproblem: Subproblem) -> Rank:
        return NO_GOAL

    def _well_shares(self, family: int, subproblem: Subproblem) -> WellShares:
        return self._external_delay(subproblem), {}
