"""Learns from earlier work alone, and sees how that would have forecast later work."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from datetime import date
from statistics import fmean

from models.fields import Json
from models.learning.cases import Case
from models.learning.durations import FEWEST_CASES, LEVELS, fit_durations, interpolate

_HELD_BACK = 0.25
_BAND = LEVELS[-1] - LEVELS[0]

Forecasts = Sequence[tuple[float, Sequence[float]]]  # real days, and their P10, P50 and P90


@dataclass(frozen=True)
class SelfCheck:
    """How the forecasts fared. A pinball loss is in days, and the lower is the better."""

    learned_from: int
    cases: int
    since: date | None  # the first of those began
    coverage: float  # the share from P10 to P90, both included
    under_p10: float
    up_to_p50: float
    over_p90: float
    pinball_loss: float
    baseline_coverage: float  # of plain deciles by type
    baseline_pinball_loss: float

    @property
    def verdict(self) -> str:
        """A miss counts if it is over two standard errors, and enough to matter."""
        margin = max(0.08, 2 * (_BAND * (1 - _BAND) / self.cases) ** 0.5)
        if self.coverage < _BAND - margin:
            return "too narrow"
        return "too wide" if self.coverage > _BAND + margin else "calibrated"

    def to_json(self) -> Json:
        keys = {k: round(v, 4) if isinstance(v, float) else v for k, v in asdict(self).items()}
        return keys | {"since": self.since and str(self.since), "verdict": self.verdict}


def split_latest(cases: Sequence[Case]) -> tuple[list[Case], list[Case]]:
    """What was over when the latest quarter of the work began, and that quarter.

    Cases that lack dates are taken to be in order.
    """
    first = len(cases) - max(FEWEST_CASES, round(_HELD_BACK * len(cases)))
    days = sorted(day for case in cases if (day := case.began or case.ended))
    if first <= 0 or len(days) < len(cases):
        return list(cases[: max(first, 0)]), list(cases[max(first, 0) :])
    return split_at(cases, date.fromordinal(days[first].toordinal() - 1))


def split_at(cases: Sequence[Case], day: date) -> tuple[list[Case], list[Case]]:
    """The work that was over by a day, and that which began after it."""
    over = [case for case in cases if (case.ended or case.began or day) <= day]
    return over, [case for case in cases if (case.began or case.ended or day) > day]


def self_check(
    earlier: Sequence[Case], later: Sequence[Case], by: tuple[str, ...], *, in_factors: bool
) -> SelfCheck | None:
    if min(len(earlier), len(later)) < FEWEST_CASES:
        return None
    model = fit_durations(earlier, by, in_factors=in_factors)
    ours = [(case.days, model.forecast(case)) for case in later]
    plain = _plain_deciles(earlier, later, in_factors)
    return SelfCheck(
        learned_from=len(earlier),
        cases=len(later),
        since=min((day for case in later if (day := case.began or case.ended)), default=None),
        coverage=_coverage(ours),
        under_p10=fmean(days < low for days, (low, _, _) in ours),
        up_to_p50=fmean(days <= middle for days, (_, middle, _) in ours),
        over_p90=fmean(days > high for days, (_, _, high) in ours),
        pinball_loss=_pinball_loss(ours),
        baseline_coverage=_coverage(plain),
        baseline_pinball_loss=_pinball_loss(plain),
    )


def _plain_deciles(earlier: Sequence[Case], later: Sequence[Case], in_factors: bool) -> Forecasts:
    """What a spreadsheet's PERCENTILE gives for each type."""

    def scale(case: Case) -> float:
        return case.planned if in_factors and case.planned else 1

    def deciles(values: Sequence[float]) -> list[float]:
        ranks, ordered = range(len(values)), sorted(values)
        return [interpolate(level * ranks[-1], ranks, ordered) for level in LEVELS]

    by_type = defaultdict(list)
    for case in earlier:
        by_type[case.type].append(case.days / scale(case))
    known = {work: deciles(values) for work, values in by_type.items()}
    whole = deciles([value for values in by_type.values() for value in values])
    return [
        (case.days, [round(scale(case) * value, 6) for value in known.get(case.type, whole)])
        for case in later
    ]


def _coverage(forecasts: Forecasts) -> float:
    return fmean(low <= days <= high for days, (low, _, high) in forecasts)


def _pinball_loss(forecasts: Forecasts) -> float:
    return fmean(
        max(level * (days - value), (level - 1) * (days - value))
        for days, values in forecasts
        for level, value in zip(LEVELS, values, strict=True)
    )
