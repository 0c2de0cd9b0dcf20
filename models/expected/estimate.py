"""An uncertain day as a mean and a variance, and the later of two such days.

This is Clark's method, with uniform noise for normal. `workers/kernels/estimate.py` restates it.
"""

import math
from typing import NamedTuple

DEVIATIONS = 1.4  # the noise reaches so many standard deviations either way


class Estimate(NamedTuple):
    """A day, or a number of days."""

    mean: float
    variance: float = 0.0

    def after(self, days: float) -> "Estimate":
        return Estimate(self.mean + days, self.variance)

    def days_past(self, day: float, more_variance: float = 0) -> float:
        """By how much it is expected to lie past a day, where lying before it counts as 0."""
        return ramp(self.mean - day, DEVIATIONS * math.sqrt(self.variance + more_variance))


LONG_AGO = Estimate(-1e15)


def ramp(days: float, width: float) -> float:
    """The mean of max(0, days + noise), for noise that is uniform within the width either way."""
    if days <= -width:
        return 0.0
    return days if days >= width else (days + width) ** 2 / (4 * width)


def later(one: Estimate, other: Estimate) -> Estimate:
    """Of two independent days. Where they lie close, it is later than either's mean."""
    gap, width = other.mean - one.mean, DEVIATIONS * math.sqrt(one.variance + other.variance)
    if gap >= width:
        return other
    if gap <= -width:
        return one
    chance = (gap + width) / (2 * width)
    return Estimate(
        one.mean + chance * chance * width, one.variance + chance * (other.variance - one.variance)
    )
