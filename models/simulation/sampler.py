"""Draws what really happens to a plan, for `backtest` and `risk` alike.

Nothing here depends on the schedule, so two schedules or two sets of rules can be compared in the
same worlds. World `n` is the same however many are drawn, and for however many days.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np
from numpy.typing import NDArray

from models import limits
from models.distributions import Distribution, Triangular, TwoPieceLognormal
from models.plan import Plan
from models.risks import Risks
from models.simulation.draws import (
    Floats,
    keys_of,
    normal_scores,
    normal_shares,
    numbered,
    uniform,
)
from models.uncertainty import DAYS_A_YEAR

Days = NDArray[np.int32]

_FAR = 2**30  # beyond any day that is sampled


@dataclass(frozen=True)
class Samples:
    """Worlds as arrays: by world, and then by activity or by vessel, in the plan's order."""

    duration_ranks: Floats  # the share of the activity's outcomes that are shorter; see `RealDays`
    release_slips: Days  # 0 if it has no release to come, or that holds
    # Then by breakdown, in order. Days count from the first day, and an end is the first day after.
    breakdown_starts: Days
    breakdown_ends: Days  # equal to the start where there is no breakdown
    bad_weather: NDArray[np.bool_]  # by day; it has no days if the plan loses none


class Sampler:
    """The worlds of one plan and one seed, from a first day on."""

    def __init__(self, plan: Plan, first_day: date, seed: int) -> None:
        risks = Risks(plan)
        self._uncertainty, self._first_day = risks.uncertainty, first_day
        names, vessels = [a.id for a in plan.activities], [v.id for v in plan.vessels]
        self._durations = keys_of(seed, f"duration {plan.name}", names)
        self._common = keys_of(seed, "overruns", [plan.name])
        self._may_slip = np.flatnonzero(
            [risks.may_slip(a) and (a.release or first_day) > first_day for a in plan.activities]
        )
        self._releases = keys_of(seed, f"release {plan.name}", (names[n] for n in self._may_slip))
        self._gaps = keys_of(seed, f"breakdown {plan.name}", vessels)
        self._lengths = keys_of(seed, f"repair {plan.name}", vessels)
        self._breakdowns = _columns([risks.breakdowns(v) for v in plan.vessels])[..., None]
        # Not by plan, since linked fleets work in the same sea.
        self._weather = keys_of(seed, "weather", ["state", "change"])

    def draw(self, worlds: range, days: int) -> Samples:
        """These worlds, with breakdowns and weather over so many days."""
        return Samples(
            self._duration_ranks(worlds),
            self._release_slips(worlds),
            *self._breakdown_spans(worlds, days),
            self._bad_weather(worlds, days),
        )

    def numbers_a_world(self, days: int) -> int:
        """About how many random numbers a world takes, which bounds how many to draw at once."""
        weather = days * any(self._uncertainty.weather.shares)
        return len(self._durations) + len(self._gaps) * self._most_breakdowns(days) + weather

    def _duration_ranks(self, worlds: range) -> Floats:
        """Overruns go together by a Gaussian copula with one factor."""
        ranks, correlation = uniform(self._durations, worlds), self._uncertainty.correlation
        if not correlation:
            return ranks
        common = math.sqrt(correlation) * normal_scores(uniform(self._common, worlds))
        return normal_shares(common + math.sqrt(1 - correlation) * normal_scores(ranks))

    def _release_slips(self, worlds: range) -> Days:
        slips = np.zeros((len(worlds), len(self._durations)), np.int32)
        if share := self._uncertainty.late_releases:
            draws = uniform(self._releases, worlds)
            late = np.flatnonzero(draws < share)
            rows, columns = np.divmod(late, len(self._may_slip))
            days = _whole(draws.take(late) / share, *self._uncertainty.late_release_days)
            slips[rows, self._may_slip[columns]] = days
        return slips

    def _most_breakdowns(self, days: int) -> int:
        mean = float(self._breakdowns[0].max()) / DAYS_A_YEAR * days
        return math.ceil(mean + 4 * math.sqrt(mean) + 1) if mean else 0

    def _breakdown_spans(self, worlds: range, days: int) -> tuple[Days, Days]:
        per_year, fewest, most = self._breakdowns
        numbers = range(self._most_breakdowns(days))
        waits = -np.log(1 - uniform(numbered(self._gaps, numbers), worlds))
        waits *= DAYS_A_YEAR / np.maximum(per_year, 1e-20)
        between = 1 + np.minimum(waits, days).astype(np.int32)
        lasting = _whole(uniform(numbered(self._lengths, numbers), worlds), fewest, most)
        ends = np.minimum(np.cumsum(between + lasting, axis=-1), _FAR).astype(np.int32)
        starts = ends - lasting
        return starts, np.where(starts < days, ends, starts)

    def _bad_weather(self, worlds: range, days: int) -> NDArray[np.bool_]:
        shares, spell = self._uncertainty.weather.shares, self._uncertainty.weather_spell_days
        if not any(shares):
            return np.zeros((len(worlds), 0), np.bool_)
        first = self._first_day.toordinal()
        state, change = numbered(self._weather, range(first, first + days))
        draws = uniform(state, worlds)
        if spell > 1:
            drawn_on = np.arange(days) * (uniform(change, worlds) < 1 / spell)
            draws = np.take_along_axis(draws, np.maximum.accumulate(drawn_on, axis=1), axis=1)
        months = (np.datetime64(self._first_day) + np.arange(days)).astype("datetime64[M]")
        return draws < np.array(shares, np.float32)[months.astype(np.int32) % 12]


class RealDays:
    """Turns the ranks of some activities into whole days."""

    def __init__(self, distributions: Sequence[Distribution], worked: Sequence[int] = ()) -> None:
        """Work that has `worked` days behind it, and goes on, is known to take more."""
        done = list(worked) or [0] * len(distributions)
        self._least = np.array(done, np.int32) + 1
        self._begun = [n for n, days in enumerate(done) if days]
        self._passed = np.array([distributions[n].share_below(done[n] + 0.5) for n in self._begun])
        triangles = {n: d for n, d in enumerate(distributions) if isinstance(d, Triangular)}
        skewed = {
            n: (d.median, *d.sigmas)
            for n, d in enumerate(distributions)
            if isinstance(d, TwoPieceLognormal)
        }
        self._groups = [
            # A slice spares two copies.
            (quantiles, list(own) if triangles and skewed else slice(None), parameters)
            for quantiles, own in ((_triangular, triangles), (_two_piece_lognormal, skewed))
            if len(parameters := _columns(list(own.values())))
        ]

    def at(self, ranks: Floats) -> Days:
        """By world and then by activity, in the order of the distributions."""
        days = ranks.astype(np.float32)
        days[:, self._begun] = 1 - (1 - days[:, self._begun]) * (1 - self._passed)
        for quantiles, columns, parameters in self._groups:
            days[:, columns] = quantiles(days[:, columns], *parameters)
        whole = np.rint(np.minimum(days, limits.DAYS)).astype(np.int32, order="C")
        return np.maximum(whole, self._least)


def _columns(rows: Sequence[tuple[float, ...]]) -> Floats:
    return np.ascontiguousarray(np.array(rows, np.float32).T)


def _triangular(ranks: Floats, low: Floats, mode: Floats, high: Floats) -> Floats:
    width = high - low
    rising = low + np.sqrt(ranks * (width * (mode - low)))
    falling = high - np.sqrt((1 - ranks) * (width * (high - mode)))
    # Each branch passes the mode where the other holds, so this picks without a comparison.
    found: Floats = np.minimum(rising, mode) + np.maximum(falling, mode) - mode
    return found


def _two_piece_lognormal(ranks: Floats, median: Floats, below: Floats, above: Floats) -> Floats:
    scores = normal_scores(ranks)
    logs = np.minimum(scores, 0) * below + np.maximum(scores, 0) * above
    found: Floats = median * np.exp(np.minimum(logs, 40))  # which stays finite
    return found


def _whole(fractions: Floats, fewest: int | Floats, most: int | Floats) -> Days:
    """Uniform whole numbers, with both limits included."""
    return np.minimum(fewest + fractions * (most - fewest + 1), most).astype(np.int32)
