"""The distributions of an activity's real days. `models.simulation` draws from them."""

import math
from statistics import NormalDist
from typing import NamedTuple

_NORMAL = NormalDist()
P90_SCORE = _NORMAL.inv_cdf(0.9)
_LARGEST_EXPONENT = 300  # so that an absurd range overflows no moment, and no square of one


class Triangular(NamedTuple):
    """Between two limits, with a peak."""

    least: float
    likeliest: float
    most: float

    @property
    def median(self) -> float:
        low, mode, high = self
        if mode - low >= high - mode:
            return low + math.sqrt((high - low) * (mode - low) / 2)
        return high - math.sqrt((high - low) * (high - mode) / 2)

    @property
    def mean(self) -> float:
        return sum(self) / 3

    @property
    def variance(self) -> float:
        low, mode, high = self
        return ((low - mode) ** 2 + (mode - high) ** 2 + (high - low) ** 2) / 36

    def share_below(self, value: float) -> float:
        low, mode, high = self
        if value <= low or value >= high:
            return float(value > low)
        if value <= mode:
            return (value - low) ** 2 / ((high - low) * (mode - low))
        return 1 - (high - value) ** 2 / ((high - low) * (high - mode))

    def scaled(self, factor: float) -> "Triangular":
        return Triangular(*(factor * value for value in self))


class TwoPieceLognormal(NamedTuple):
    """Lognormal with one sigma below the median and another above, so it fits three quantiles."""

    p10: float
    median: float
    p90: float

    @classmethod
    def through(
        cls, p10: float | None, p50: float | None, p90: float | None, planned: float
    ) -> "TwoPieceLognormal":
        """With no P50 the planned value is the median, if it lies between the others.

        A missing P10 or P90 lies as many times from the median as the other one does.
        """
        if not p50 and p10 and p90:
            p50 = planned if p10 < planned < p90 else math.sqrt(p10 * p90)
        median = p50 or min(max(planned, p10 or 0), p90 or math.inf)
        low = p10 or (median * median / p90 if p90 else median)
        return cls(low, median, p90 or median * median / low)

    @property
    def sigmas(self) -> tuple[float, float]:
        below, above = self.median / self.p10, self.p90 / self.median
        return math.log(below) / P90_SCORE, math.log(above) / P90_SCORE

    @property
    def mean(self) -> float:
        return self._moment(1)

    @property
    def variance(self) -> float:
        return max(0.0, self._moment(2) - self.mean**2)

    def share_below(self, value: float) -> float:
        sigma = self.sigmas[value > self.median]
        if value <= 0 or not sigma:
            return float(value > self.median)
        return _NORMAL.cdf(math.log(value / self.median) / sigma)

    def scaled(self, factor: float) -> "TwoPieceLognormal":
        return TwoPieceLognormal(*(factor * value for value in self))

    def _moment(self, power: int) -> float:
        below, above = (power * sigma for sigma in self.sigmas)
        pieces = (
            math.exp(min(sigma**2 / 2, _LARGEST_EXPONENT)) * _NORMAL.cdf(sigma)
            for sigma in (-below, above)
        )
        return self.median**power * sum(pieces)


Distribution = Triangular | TwoPieceLognormal
