"""All that past work teaches."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from statistics import NormalDist

from models.errors import InputError
from models.fields import Json
from models.learning.cases import Case, PastWork
from models.learning.disruptions import Figure
from models.learning.durations import (
    FEWEST_CASES,
    DurationModel,
    fit_durations,
    variance_components,
)
from models.learning.self_check import SelfCheck, self_check, split_at, split_latest
from models.learning.track_record import ASSUMED_FINISH, ASSUMED_START
from models.plan import Plan

_FOR_A_CORRELATION = 30, 4  # the fewest cases, and the fewest quarters of a year
_WITHIN_DURATIONS = Figure("breakdowns_per_year", 0, 0, "the days of the work include breakdowns")


@dataclass(frozen=True)
class Lessons:
    """The figures, with the data behind each."""

    durations: DurationModel | None
    figures: list[Figure]
    check: SelfCheck | None
    cases: Sequence[Case]
    left_out: Counter[str]

    @property
    def includes_downtime(self) -> bool:
        """Whether days lost to breakdowns and weather are within the durations."""
        return _WITHIN_DURATIONS in self.figures

    def uncertainty(self, plan: Plan | None = None) -> Json:
        """The keys of `rules.uncertainty` that were learned. For a plan, only for its vessels."""
        keys: Json = {figure.key: figure.value for figure in self.figures if not figure.vessel}
        if not (model := self.durations):
            return keys
        rows = [model.row(path) for path in model.paths()]
        if not model.in_factors and any("type" in row for row in rows):
            # The days of wells that were drilled say nothing of, say, a dry dock.
            rows = [row for row in rows if "type" in row]
        if plan:
            vessels = {None, *(vessel.id for vessel in plan.vessels)}
            rows = [row for row in rows if row.get("vessel") in vessels]
        return {"durations": rows, **keys}

    def vessels(self, plan: Plan | None = None) -> list[Json]:
        """The keys that were learned for single vessels."""
        return [
            {"id": figure.vessel, figure.key: figure.value}
            for figure in self.figures
            if figure.vessel and (not plan or any(v.id == figure.vessel for v in plan.vessels))
        ]

    def to_json(self) -> Json:
        model = self.durations
        return {
            "uncertainty": self.uncertainty(),
            "vessels": self.vessels(),
            "cases": len(self.cases),
            "left_out": dict(self.left_out),
            "groups": [
                model.row(path) | {"own_share": round(model.groups[path].own_share, 2)}
                for path in model.paths()
            ]
            if model
            else [],
            "figures": [figure.to_json() for figure in self.figures],
            "check": self.check and self.check.to_json(),
        }


def lessons_of(work: PastWork, disruptions: Sequence[Figure], as_of: date | None) -> Lessons:
    """From the work that was over by `as_of`. Later work is the check, or else the latest is."""
    left_out, cases = Counter(work.left_out), work.cases
    planned = [case for case in cases if case.planned]
    in_factors = len(planned) >= max(FEWEST_CASES, len(cases) / 2)
    if in_factors:
        left_out["with no planned days"] = len(cases) - len(planned)
        cases = planned
    known, later = split_at(cases, as_of) if as_of else (cases, [])
    left_out[f"not over by {as_of}"] = len(cases) - len(known)
    figures, left_out = list(disruptions), +left_out
    if len(known) < FEWEST_CASES:
        if not figures:
            raise InputError(too_few(len(known), left_out))
        return Lessons(None, figures, None, known, left_out)
    model = fit_durations(known, work.by, in_factors=in_factors)
    figures += _correlation(known, model) + [_WITHIN_DURATIONS] * (not work.net_of_outages)
    parts = (known, later) if len(later) >= FEWEST_CASES else split_latest(known)
    check = self_check(*parts, work.by, in_factors=in_factors)
    return Lessons(model, figures, check, known, left_out)


def too_few(count: int, left_out: Counter[str]) -> str:
    words = f"durations need {FEWEST_CASES} finished activities, and it has {count}"
    words += "".join(f"; {number:,} more are {reason}" for reason, number in left_out.items())
    if left_out.keys() & {ASSUMED_FINISH, ASSUMED_START}:
        words += ". Report starts and finishes, or give --assumed if every delay is reported"
    return words


def _correlation(cases: Sequence[Case], model: DurationModel) -> list[Figure]:
    """How far the work begun in one quarter of a year overran together.

    It is the intraclass correlation of normal scores, by each case's rank against its forecast.
    """
    overruns = sorted(
        (case.days / model.forecast(case)[1], case.began) for case in cases if case.began
    )
    ranks = defaultdict(list)
    for rank, (overrun, _) in enumerate(overruns):
        ranks[overrun].append(rank)
    quarters = defaultdict(list)
    for overrun, began in overruns:
        middle = (ranks[overrun][0] + ranks[overrun][-1]) / 2  # equal overruns share a rank
        score = NormalDist().inv_cdf((middle + 0.5) / len(overruns))
        quarters[began.year, (began.month - 1) // 3].append(score)
    if len(overruns) < _FOR_A_CORRELATION[0] or len(quarters) < _FOR_A_CORRELATION[1]:
        return []
    within, between = variance_components([list(quarters.values())])
    value = round(between / (within + between), 2) if between else 0
    basis = f"{len(overruns):,} activities in {len(quarters)} quarters"
    return [Figure("correlation", value, len(overruns), basis)]
