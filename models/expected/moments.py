"""A plan's risks as means and variances, and what they do to the days of its work.

Days count from the problem's day 0. `workers/kernels/estimate.py` restates the arithmetic.
"""

import math
from bisect import bisect_right
from collections.abc import Collection
from typing import NamedTuple

from pydantic import BaseModel

from models.expected.estimate import Estimate, ramp
from models.uncertainty import DAYS_A_YEAR


class Release(NamedTuple):
    """A release that may slip, by a number of days that is uniform within a range."""

    chance: float
    middle: float  # the day that it slips to, on average
    width: float  # either way

    def held_back(self, start: Estimate) -> Estimate:
        lost = self.chance * ramp(self.middle - start.mean, self.width)
        longest = self.middle + self.width - start.mean
        return Estimate(start.mean + lost, start.variance + lost * longest * (2 / 3))


class ActivityMoments(NamedTuple):
    """What may delay one activity."""

    overruns: dict[int, Estimate]  # its real days less its planned days, by the planned days
    by_vessel: dict[str, Estimate]  # on the vessels that have ranges of their own
    release: Release | None

    def on(self, vessel: str, planned: int) -> Estimate:
        return self.by_vessel.get(vessel) or self.overruns[planned]

    @property
    def is_certain(self) -> bool:
        overruns = (*self.overruns.values(), *self.by_vessel.values())
        return not self.release and all(overrun == (0, 0) for overrun in overruns)


class Moments(BaseModel):
    """The risks of one search problem."""

    activities: dict[str, ActivityMoments]
    downtime: dict[str, Estimate]  # by vessel: the days lost to breakdowns in a day of work
    free: dict[str, Estimate]  # by vessel: the end of its frozen work
    weather: list[float]  # workable days before each day of a year, and in all; empty if all are
    fading: float  # the share of a start's variance that replans take out in a day

    def end(self, vessel: str, start: Estimate, days: int, overrun: Estimate) -> Estimate:
        """Of so many planned days."""
        downtime, work = self.downtime[vessel], days + overrun.mean
        lasting = work * (1 + downtime.mean)
        end = self._end_in_weather(start.mean, lasting) if self.weather else start.mean + lasting
        carried = start.variance / (1 + self.fading * days)
        return Estimate(end, carried + overrun.variance + work * downtime.variance)

    def of_part(self, vessels: Collection[str], activities: Collection[str]) -> "Moments":
        part = {
            "activities": {name: self.activities[name] for name in activities},
            "downtime": {name: self.downtime[name] for name in vessels},
            "free": {name: self.free[name] for name in vessels},
        }
        return self.model_copy(update=part)

    def _end_in_weather(self, start: float, work: float) -> float:
        weather, (years, day) = self.weather, divmod(math.floor(start), DAYS_A_YEAR)
        before = weather[day] + start % 1 * (weather[day + 1] - weather[day])
        more_years, rest = divmod(before + work, weather[DAYS_A_YEAR])
        day = bisect_right(weather, rest, hi=DAYS_A_YEAR) - 1
        part = (rest - weather[day]) / (weather[day + 1] - weather[day])
        return (years + more_years) * DAYS_A_YEAR + day + part
