"""Uncertain days, restated from `models/expected`. An estimate is a mean and a variance."""

import math

from workers.kernels.jit import inlined, kernel
from workers.kernels.records import Record, Table, record

Estimate = tuple[float, float]

ESTIMATE = record(real=("mean", "variance"))
RELEASE = record(real=("chance", "middle", "width"))

LONG_AGO: Estimate = (-1e15, 0.0)
_DEVIATIONS = 1.4
_DAYS_A_YEAR = 365


@inlined
def _ramp(days: float, width: float) -> float:
    if days <= -width:
        return 0.0
    return days if days >= width else (days + width) ** 2 / (4 * width)


@inlined
def days_past(estimate: Estimate, day: float, more_variance: float) -> float:
    return _ramp(estimate[0] - day, _DEVIATIONS * math.sqrt(estimate[1] + more_variance))


@inlined
def later(one: Estimate, other: Estimate) -> Estimate:
    gap, variance = other[0] - one[0], one[1] + other[1]
    if gap * gap >= _DEVIATIONS**2 * variance:
        return other if gap >= 0 else one
    width = _DEVIATIONS * math.sqrt(variance)
    chance = (gap + width) / (2 * width)
    return one[0] + chance * chance * width, one[1] + chance * (other[1] - one[1])


@inlined
def held_back(start: Estimate, release: Record) -> Estimate:
    longest = release.middle + release.width - start[0]
    if longest <= 0 or not release.chance:
        return start
    lost = release.chance * _ramp(release.middle - start[0], release.width)
    return start[0] + lost, start[1] + lost * longest * (2 / 3)


@inlined
def expected_end(
    start: Estimate, days: int, overrun: Record, downtime: Record, weather: Table, fading: float
) -> Estimate:
    work = days + overrun.mean
    lasting = work * (1 + downtime.mean)
    end = _end_in_weather(weather, start[0], lasting) if len(weather) else start[0] + lasting
    carried = start[1] / (1 + fading * days)
    return end, carried + overrun.variance + work * downtime.variance


@kernel
def _end_in_weather(weather: Table, start: float, work: float) -> float:
    years, day = divmod(math.floor(start), _DAYS_A_YEAR)
    before = weather[day] + start % 1 * (weather[day + 1] - weather[day])
    more_years, rest = divmod(before + work, weather[_DAYS_A_YEAR])
    day, after = 0, _DAYS_A_YEAR
    while after - day > 1:
        middle = (day + after) // 2
        day, after = (middle, after) if weather[middle] <= rest else (day, middle)
    part = (rest - weather[day]) / (weather[day + 1] - weather[day])
    return float((years + more_years) * _DAYS_A_YEAR + day + part)
