"""Draws what really happens to a plan. Nothing here depends on its schedule.

So two schedules, or two sets of rules, can be compared in the same worlds. Each kind of risk has
its own stream of random numbers, and world `n` is the same however many are drawn.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from models.plan import Plan
from models.uncertainty import DAYS_A_YEAR


@dataclass(frozen=True)
class Samples:
    """Worlds as arrays: by world, and then by activity or by vessel, in the plan's order."""

    duration_factors: NDArray[np.float64]  # real days over planned days
    release_slips: NDArray[np.int64]  # in days; 0 if it has no release, or that holds
    # Then by breakdown, in order. Days count from the first day, and an end is the first day after.
    breakdown_starts: NDArray[np.int64]
    breakdown_ends: NDArray[np.int64]  # equal to the start where there is no breakdown


def sample(plan: Plan, *, days: int, worlds: int, seed: int) -> Samples:
    """So many worlds, with breakdowns over so many days."""
    risks = plan.rules.uncertainty
    streams = map(np.random.default_rng, np.random.SeedSequence(seed).spawn(4))
    durations, releases, gaps, lengths = streams
    work = worlds, len(plan.activities)

    low, mode, high = risks.duration
    factors = durations.triangular(low, mode, high, work) if low < high else np.full(work, low)

    slips, sizes = np.moveaxis(releases.random((*work, 2)), -1, 0)
    may_slip = np.array(
        [bool(a.release) and a.type != "maintenance" for a in plan.activities], bool
    )
    slipped = _whole(sizes, *risks.late_release_days) * (may_slip & (slips < risks.late_releases))

    rate = risks.breakdowns_per_year / DAYS_A_YEAR
    most = math.ceil(rate * days + 6 * math.sqrt(rate * days) + 3) if rate else 0
    shape = worlds, len(plan.vessels), most
    between = 1 + np.minimum(gaps.standard_exponential(shape) / (rate or 1), days).astype(np.int64)
    lasting = _whole(lengths.random(shape), *risks.breakdown_days)
    ends = np.cumsum(between + lasting, axis=-1)
    starts = ends - lasting
    return Samples(factors, slipped, starts, np.where(starts < days, ends, starts))


def _whole(fractions: NDArray[np.float64], fewest: int, most: int) -> NDArray[np.int64]:
    """Uniform whole numbers, with both limits included."""
    return fewest + (fractions * (most - fewest + 1)).astype(np.int64)
