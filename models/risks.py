"""A plan's uncertainty as it falls on each activity, vessel and month."""

from itertools import product
from typing import NamedTuple, TypeVar

from models import limits
from models.distributions import Distribution, Triangular, TwoPieceLognormal
from models.plan import Activity, Plan, Vessel
from models.uncertainty import DAYS_A_YEAR, MOST_WEATHER, DurationRange, Uncertainty, label_text

A = TypeVar("A", bound=Activity)
P = TypeVar("P", bound=Plan)

OWN_RANGE = ("days_p10", "days_p50", "days_p90")
_OWN_BREAKDOWNS = ("breakdowns_per_year", "breakdown_days")


class Loss(NamedTuple):
    """Days that are lost against the plan. The mean is negative if work tends to be quicker."""

    mean: float
    variance: float


class Breakdowns(NamedTuple):
    """How often a vessel breaks down, and for how many days."""

    per_year: float
    fewest: int
    most: int


class Risks:
    """What a plan states, with the defaults where it is silent."""

    def __init__(self, plan: Plan) -> None:
        self.uncertainty = plan.rules.uncertainty or Uncertainty()
        rows = self.uncertainty.durations
        self._ranges = {(row.type, row.conditions, row.vessel): row for row in rows}
        named = dict.fromkeys(tuple(sorted(row.where or ())) for row in rows)
        self._label_sets = sorted(named, key=len, reverse=True)
        self._well_labels = {w.id: w.labels for w in plan.wells if w.labels} if any(named) else {}

    def range_of(self, activity: Activity, vessel: str | None) -> DurationRange | None:
        """The most specific row of `durations` that fits: by type, then labels, then vessel."""
        if not self._ranges:
            return None
        labels = self._well_labels.get(activity.well or "", {}) | (activity.labels or {})
        conditions = [
            tuple((name, label_text(labels[name])) for name in names)
            for names in self._label_sets
            if all(name in labels for name in names)
        ]
        keys = product((activity.type, None), conditions, (vessel, None))
        return next(filter(None, map(self._ranges.get, keys)), None)

    def real_days(self, activity: Activity, vessel: str | None, planned: int) -> Distribution:
        """On a vessel where it is planned to take so many days."""
        if any(activity.days_range):
            return TwoPieceLognormal.through(*activity.days_range, planned)
        if (row := self.range_of(activity, vessel)) is None:
            return Triangular(*self.uncertainty.duration).scaled(planned)
        if any(row.days):
            return TwoPieceLognormal.through(*row.days, planned)
        return TwoPieceLognormal.through(*row.factors, 1).scaled(planned)

    def overrun(self, activity: Activity, vessel: str | None, planned: int) -> Loss:
        days = self.real_days(activity, vessel, planned)
        return Loss(days.mean - planned, days.variance)

    def breakdowns(self, vessel: Vessel | None = None) -> Breakdowns:
        """With no vessel, those of one that states none of its own."""
        stated = vessel.breakdowns_per_year if vessel else None
        per_year = self.uncertainty.breakdowns_per_year if stated is None else stated
        days = (vessel and vessel.breakdown_days) or self.uncertainty.breakdown_days
        return Breakdowns(per_year, *days)

    def downtime(self, vessel: Vessel | None = None) -> Loss:
        """To breakdowns, for each day of work."""
        per_year, fewest, most = self.breakdowns(vessel)
        mean, square = _uniform_moments(fewest, most)
        return Loss(per_year / DAYS_A_YEAR * mean, per_year / DAYS_A_YEAR * square)

    def weather(self, month: int) -> Loss:
        """For each day of work in a month, from 1 to 12. All vessels lose the same days."""
        share = min(self.uncertainty.weather.shares[month - 1], MOST_WEATHER)
        lasting = 2 * self.uncertainty.weather_spell_days - 1
        return Loss(share / (1 - share), lasting * share / (1 - share) ** 2)

    def may_slip(self, activity: Activity) -> bool:
        """Whether it has a release that can come late."""
        return bool(activity.release) and activity.type != "maintenance"

    def release_slip(self, activity: Activity) -> Loss:
        share = self.uncertainty.late_releases * self.may_slip(activity)
        mean, square = _uniform_moments(*self.uncertainty.late_release_days)
        return Loss(share * mean, share * square - (share * mean) ** 2)


def _uniform_moments(fewest: int, most: int) -> tuple[float, float]:
    """The mean, and the mean square."""
    mean = (fewest + most) / 2
    return mean, mean**2 + ((most - fewest + 1) ** 2 - 1) / 12


def states_uncertainty(plan: Plan) -> bool:
    """Whether its rules, an activity or a vessel say anything of it, if only the defaults."""
    return (
        plan.rules.uncertainty is not None
        or any(any(activity.days_range) for activity in plan.activities)
        or any(getattr(v, key) is not None for v in plan.vessels for key in _OWN_BREAKDOWNS)
    )


def without_uncertainty(plan: P) -> P:
    """The same plan, stating none."""
    return plan.but(
        rules=plan.rules.but(uncertainty=None),
        vessels=tuple(v.but(**dict.fromkeys(_OWN_BREAKDOWNS)) for v in plan.vessels),
        activities=tuple(a.but(**dict.fromkeys(OWN_RANGE)) for a in plan.activities),
    )


def with_range_shifted(plan: Plan, activity: A, days: int) -> A:
    """A range that is in days moves with a delay, which a forecast would otherwise ignore."""
    stated = activity.days_range
    if not any(stated) and plan.rules.uncertainty and plan.rules.uncertainty.durations:
        vessel = next((e.vessel for e in plan.schedule if activity.id in e.activities), None)
        row = Risks(plan).range_of(activity, vessel)
        stated = row.days if row else stated
    shifted = {
        key: min(max(value + days, min(value, 1)), limits.DAYS)
        for key, value in zip(OWN_RANGE, stated, strict=True)
        if value
    }
    return activity.but(**shifted) if shifted else activity
