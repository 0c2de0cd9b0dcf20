"""Times one schedule in many sampled worlds, with the plans that it waits on."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from concurrent.futures import Executor
from functools import partial

import numpy as np

from models import limits
from models.days import Horizon
from models.plan import Plan
from models.registry import kind_of
from models.simulation.network import Key
from models.simulation.sampler import RealDays, Sampler
from workers.kernels.records import Table
from workers.risk.encoding import Encoding
from workers.risk.kernels.tables import NONE, TRACE, Worlds
from workers.risk.kernels.timing import time_worlds

_NUMBERS_A_BLOCK = 150_000  # so that a block's arrays stay in the processor's cache
_FEWEST_IN_A_BLOCK = 40
_MOST_DAYS = 2 * limits.DAYS  # for which outages are sampled


class Simulation:
    """A plan's schedule in its present order. Its results are ends, in days from the as-of day.

    The outputs are its wells and vessels, or else the `watched` activities. A schedule that breaks
    a rule or leaves work out is repaired first.
    """

    def __init__(
        self,
        plan: Plan,
        horizon: Horizon,
        seed: int,
        linked: Mapping[str, Plan],
        watched: Collection[str] | None = None,
    ) -> None:
        kind, self.horizon = kind_of(plan), horizon
        report = kind.check(plan, horizon)
        self.is_repaired = bool(report.broken or report.outlook.unscheduled)
        self.plan = kind.repair(plan, horizon).repaired.plan if self.is_repaired else plan
        self.network = network = kind.network(self.plan, horizon)
        self.outputs: list[Key] = [
            (what, name)
            for what, name in network.steps
            if (
                what in ("well", "vessel")
                if watched is None
                else what == "work" and name in watched
            )
        ]
        self.awaited: dict[str, set[str]] = defaultdict(set)  # activities, by their plan
        for step in network.steps.values():
            for link in filter(None, (activity.release_after for activity in step.released_by)):
                self.awaited[link.plan].add(link.activity)
        others = {name: one for name, one in linked.items() if name != plan.name}  # no circles
        self.upstream = {
            name: Simulation(others[name], horizon, seed, others, targets)
            for name, targets in self.awaited.items()
            if name in others
        }
        self.links = [(name, a) for name, one in self.upstream.items() for _, a in one.outputs]
        self.encoding = Encoding(network, self.outputs, {t: n for n, t in enumerate(self.links)})
        self._sampler = Sampler(self.plan, horizon.as_of, seed)
        draws = self.encoding.draws
        self._real_days = RealDays([draw.days for draw in draws], [draw.worked for draw in draws])
        self._drawn = np.array([self.encoding.activities[d.activity] for d in draws], np.int64)

    def as_planned(self) -> tuple[Table, Table]:
        """The ends, and each step's trace, in the world where nothing goes wrong."""
        steps, vessels = self.encoding.tables.steps, len(self.plan.vessels)
        no_breakdowns = np.zeros((1, vessels, 0), np.int32)
        world = Worlds(
            np.array([steps["days"][steps["draw"] != NONE]], np.int32),
            np.zeros((1, len(self.plan.activities)), np.int32),
            _stacked([one.as_planned()[0] for one in self.upstream.values()], 1),
            no_breakdowns,
            no_breakdowns,
            np.zeros((1, 0), np.bool_),
        )
        ends, traces = np.empty((len(self.outputs), 1), np.int32), np.empty((1, len(steps)), TRACE)
        time_worlds(self.encoding.tables, world, self.encoding.scratch(world), traces, ends, 0)
        return ends, traces[0]

    def run(self, samples: int, pool: Executor, traced: int = 0) -> tuple[Table, Table]:
        """The ends by output and world, and the steps' traces in the first `traced` worlds."""
        linked = _stacked([one.run(samples, pool)[0] for one in self.upstream.values()], samples)
        ends = np.empty((len(self.outputs), samples), np.int32)
        traces = np.empty((min(traced, samples), len(self.encoding.numbers)), TRACE)
        planned_end = int(self.as_planned()[0].max(initial=0))
        days = min(planned_end * 3 // 2 + 60, _MOST_DAYS)
        numbers = self._sampler.numbers_a_world(days)
        size = max(_FEWEST_IN_A_BLOCK, _NUMBERS_A_BLOCK // max(1, numbers))
        edges = sorted({*range(0, samples, size), len(traces), samples})
        blocks = map(range, edges, edges[1:])
        list(pool.map(partial(self._run_block, linked, ends, traces, days), blocks))
        return ends, traces

    def _run_block(
        self, linked: Table, ends: Table, traces: Table, days: int, block: range
    ) -> None:
        """Outages are sampled for so many days, and for more if some world outlasts them."""
        own = slice(block.start, block.stop)
        kept = traces[own] if block.start < len(traces) else np.empty((1, traces.shape[1]), TRACE)
        while True:
            drawn = self._sampler.draw(block, days)
            worlds = Worlds(
                self._real_days.at(drawn.duration_ranks.take(self._drawn, axis=1)),
                drawn.release_slips,
                np.ascontiguousarray(linked[:, own]),
                drawn.breakdown_starts,
                drawn.breakdown_ends,
                drawn.bad_weather,
            )
            scratch = self.encoding.scratch(worlds)
            time_worlds(self.encoding.tables, worlds, scratch, kept, ends, block.start)
            last = int(ends[:, own].max(initial=0))
            if last <= days or days == _MOST_DAYS:
                return
            days = min(2 * last, _MOST_DAYS)


def _stacked(ends: list[Table], samples: int) -> Table:
    return np.concatenate([np.empty((0, samples), np.int32), *ends])
