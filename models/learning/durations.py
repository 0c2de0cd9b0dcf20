"""Fits P10, P50 and P90 to groups of cases, and shrinks each group towards the one above it.

The groups nest: the whole, each type, each value of each label within that, and each vessel. A
group's quantiles are a credibility-weighted mean (Bühlmann, 1967) of its own and its parent's, on a
log scale. The constants were chosen by rolling validation; see benchmarks/learn.py.
"""

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import accumulate
from statistics import fmean
from typing import NamedTuple

from models import limits
from models.fields import Json
from models.learning.cases import Case
from models.uncertainty import DAYS_A_YEAR

LEVELS = (0.1, 0.5, 0.9)
FEWEST_CASES = 5  # for any figure at all

_FEWEST_IN_A_GROUP = 3
_HALF_LIFE_DAYS = 5 * DAYS_A_YEAR  # work drifts, so a case this much older counts half
# With so many cases, a group's own figures count as much as its parent's. It takes fewer where
# the groups clearly differ. A vessel's past says as much of its wells as of the vessel.
_EVEN_AT, _EVEN_AT_FOR_A_VESSEL = 10, 40
_FACTORS = (0.01, 100)  # the least and the most that a plan can hold

Path = tuple[str | None, ...]  # a type, label values and a vessel, or the first few of those


class _Point(NamedTuple):
    value: float  # a logarithm
    weight: float


@dataclass(frozen=True)
class Group:
    """The figures for some of the work."""

    cases: int
    own_share: float  # how far they rest on its own cases, and not on its parent's
    logs: tuple[float, ...]


@dataclass(frozen=True)
class DurationModel:
    """Groups by their paths. A path with None in it holds for work that has any value there."""

    in_factors: bool  # on planned days, or else in days
    by: tuple[str, ...]
    groups: dict[Path, Group]

    def quantiles(self, path: Path) -> tuple[float, ...]:
        """Those of the finest group on the path, rounded as a plan holds them."""
        while path not in self.groups:
            path = path[:-1]
        values = map(math.exp, self.groups[path].logs)
        if self.in_factors:
            return tuple(min(max(round(v, 2), _FACTORS[0]), _FACTORS[1]) for v in values)
        return tuple(min(max(round(value), 1), limits.DAYS) for value in values)

    def forecast(self, case: Case) -> tuple[float, ...]:
        """In whole days, from what is known of a case before it begins."""
        scale = case.planned if self.in_factors and case.planned else 1
        return tuple(max(1, round(scale * value)) for value in self.quantiles(path_of(case)))

    def row(self, path: Path) -> Json:
        """A group as a row of `rules.uncertainty.durations`."""
        work, *labels, vessel = path + (None,) * (len(self.by) + 2 - len(path))
        where = {key: value for key, value in zip(self.by, labels, strict=True) if value}
        unit = "factor" if self.in_factors else "days"
        figures = zip(LEVELS, self.quantiles(path), strict=True)
        return {
            **{k: v for k, v in (("type", work), ("where", where), ("vessel", vessel)) if v},
            **{f"{unit}_p{level * 100:.0f}": value for level, value in figures},
            "cases": self.groups[path].cases,
        }

    def paths(self) -> list[Path]:
        """Each group before those within it."""
        return sorted(self.groups, key=lambda path: [(not part, part or "") for part in path])


def path_of(case: Case) -> Path:
    return (case.type, *case.labels, case.vessel)


def fit_durations(cases: Sequence[Case], by: tuple[str, ...], *, in_factors: bool) -> DurationModel:
    newest = max((case.ended for case in cases if case.ended), default=date.min)
    points = [(path_of(case), _point(case, newest, in_factors)) for case in cases]
    groups: dict[Path, Group] = {(): Group(len(cases), 1, _quantiles(p for _, p in points))}
    model = DurationModel(in_factors, by, groups)
    for depth in range(1, len(by) + 3):
        members = defaultdict(list)
        for path, point in points:
            if path[depth - 1] is not None:
                members[path[:depth]].append(point)
        most = _EVEN_AT_FOR_A_VESSEL if depth == len(by) + 2 else _EVEN_AT
        even_at = min(most, _credibility_constant(members))
        for path, own in members.items():
            if len(own) >= _FEWEST_IN_A_GROUP:
                parent = next(
                    groups[path[:n]] for n in range(depth - 1, -1, -1) if path[:n] in groups
                )
                groups[path] = _shrunk(own, parent, even_at)
    return model


def _point(case: Case, newest: date, in_factors: bool) -> _Point:
    value = case.days / case.planned if in_factors and case.planned else case.days
    age = (newest - (case.ended or newest)).days
    return _Point(math.log(value), 0.5 ** (age / _HALF_LIFE_DAYS))


def _shrunk(own: Sequence[_Point], parent: Group, even_at: float) -> Group:
    weight = sum(point.weight for point in own)
    share = weight / (weight + even_at)
    pairs = zip(_quantiles(own), parent.logs, strict=True)
    return Group(len(own), share, tuple(share * mine + (1 - share) * its for mine, its in pairs))


def _quantiles(points: Iterable[_Point]) -> tuple[float, ...]:
    """The kth of n cases stands at k / (n + 1): the chance that the next case is below it."""
    values, weights = zip(*sorted(points), strict=True)
    total = sum(weights)
    count = total**2 / sum(weight**2 for weight in weights)
    middles = (end - weight / 2 for end, weight in zip(accumulate(weights), weights, strict=True))
    chances = [(middle / total * count + 0.5) / (count + 1) for middle in middles]
    return tuple(interpolate(level, chances, values) for level in LEVELS)


def interpolate(x: float, xs: Sequence[float], ys: Sequence[float]) -> float:
    """Along straight lines between the points, and level beyond them."""
    above = bisect_left(xs, x)
    if above in (0, len(xs)):
        return ys[min(above, len(xs) - 1)]
    share = (x - xs[above - 1]) / (xs[above] - xs[above - 1])
    return ys[above - 1] + share * (ys[above] - ys[above - 1])


def _credibility_constant(members: dict[Path, list[_Point]]) -> float:
    """The variance within groups, over that between the groups of one parent. At least 1."""
    families = defaultdict(list)
    for path, own in members.items():
        families[path[:-1]].append([point.value for point in own])
    within, between = variance_components(list(families.values()))
    return max(1, within / between) if between > 0 else math.inf


def variance_components(families: Sequence[Sequence[Sequence[float]]]) -> tuple[float, float]:
    """Within groups, and between the groups of a family, by the analysis of variance."""
    inside = among = size = 0.0
    inside_freedom = among_freedom = 0
    for groups in families:
        count = sum(map(len, groups))
        whole = sum(map(sum, groups)) / count
        for group in groups:
            mean = fmean(group)
            inside += sum((value - mean) ** 2 for value in group)
            among += len(group) * (mean - whole) ** 2
        inside_freedom += count - len(groups)
        among_freedom += len(groups) - 1
        size += count - sum(len(group) ** 2 for group in groups) / count
    if inside_freedom < FEWEST_CASES or not among_freedom:
        return 0, 0
    within = inside / inside_freedom
    return within, max(0, (among - among_freedom * within) / size)
