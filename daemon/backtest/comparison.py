"""Runs every policy in every world, side by side, and sums up each policy."""

import multiprocessing
import os
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import asdict, dataclass
from statistics import fmean, stdev

from daemon.backtest.paired import Difference, paired_difference
from daemon.backtest.policies import Policy
from daemon.backtest.runs import Setup, run
from models.fields import Json
from models.simulation.outcome import Outcome
from workers import registry
from workers.processes import die_with


@dataclass(frozen=True)
class Row:
    """One policy, with its outcome in each world."""

    policy: Policy
    outcomes: Sequence[Outcome]

    @property
    def summary(self) -> Outcome:
        """The means, but the worst well of all the worlds."""
        each = list(map(asdict, self.outcomes))
        means = {key: round(fmean(one[key] for one in each), 2) for key in each[0]}
        return Outcome(**means | {"worst_well": max(one.worst_well for one in self.outcomes)})

    @property
    def cost_error(self) -> float | None:
        """The standard error of the mean cost."""
        costs = [outcome.cost for outcome in self.outcomes]
        return round(stdev(costs) / len(costs) ** 0.5, 2) if len(costs) > 1 else None

    def against(self, other: "Row") -> Difference:
        """How much more this policy costs in the same worlds."""
        return paired_difference(*([one.cost for one in row.outcomes] for row in (self, other)))

    def to_json(self, own: "Row") -> Json:
        """`own` has the plan's own rules."""
        policy, difference = self.policy, self.against(own)
        return {
            "name": policy.name,
            "method": policy.method,
            "rules": policy.rules,
            "hindsight": policy.hindsight,
            **asdict(self.summary),
            "cost_error": self.cost_error,
            "cost_difference": difference.mean,
            "cost_difference_interval": difference.interval,
            "years": list(map(asdict, self.outcomes)),
        }


def compare(setup: Setup, policies: Sequence[Policy], worlds: int, processes: int) -> list[Row]:
    """The result does not depend on the number of processes."""
    registry.load(setup.plan.kind, registry.DEFAULT)  # once, before the fork
    pool = ProcessPoolExecutor(
        min(processes, len(policies) * worlds),
        multiprocessing.get_context("fork"),
        initializer=die_with,
        initargs=(os.getpid(),),
    )
    try:
        runs = [[pool.submit(run, setup, one, n) for n in range(worlds)] for one in policies]
        return [
            Row(policy, [future.result() for future in futures])
            for policy, futures in zip(policies, runs, strict=True)
        ]
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
