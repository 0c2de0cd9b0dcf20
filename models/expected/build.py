"""Turns the risks that a plan states into the `Moments` of a search problem."""

from collections.abc import Iterable, Mapping
from datetime import date, timedelta
from itertools import accumulate
from statistics import fmean

from models import limits
from models.expected.estimate import Estimate
from models.expected.moments import ActivityMoments, Moments, Release
from models.plan import Activity, Plan
from models.risks import Loss, Risks, states_uncertainty
from models.uncertainty import DAYS_A_YEAR, Uncertainty

_COMMON_YEAR = 2001
# A slip is announced, so replans work round a few. In lived years, hedging against those cost more
# than it saved.
_DODGED_RELEASES = 0.1


def seeks_expected_cost(plan: Plan) -> bool:
    """Whether it states its risks, and its search is to estimate what they do to each schedule."""
    objective = getattr(plan.rules, "objective", None)
    if objective == "horizon" or not states_uncertainty(plan):
        return False
    # The margin that `whole_plan` has anyway was tuned to the defaults, and is no worse there.
    return objective != "whole_plan" or not _has_default_risks(plan)


def _has_default_risks(plan: Plan) -> bool:
    stated, usual = (
        one.model_dump(exclude={"notes", "labels"})
        for one in (Risks(plan).uncertainty, Uncertainty())
    )
    return stated == usual and not states_uncertainty(
        plan.but(rules=plan.rules.but(uncertainty=None))
    )


class MomentsBuilder:
    """Days count from `day_zero`, which is an ordinal."""

    def __init__(self, plan: Plan, day_zero: int, today: int) -> None:
        self._plan, self._day_zero, self._today = plan, day_zero, today
        self._risks = risks = Risks(plan)
        self._late_releases = max(0, risks.uncertainty.late_releases - _DODGED_RELEASES)
        self._own_share = 1 - risks.uncertainty.correlation
        self._named_vessels = {row.vessel for row in risks.uncertainty.durations if row.vessel}
        self._weather = [risks.weather(month) for month in range(1, 13)]
        self._activities: dict[str, ActivityMoments] = {}
        self._days = self._overrun = self._deviations = 0.0  # summed over the activities

    def add(self, activity: Activity, days: Mapping[str, int]) -> None:
        """An activity that has not begun, with its planned days on each vessel that may do it."""
        usual = {n: self._overrun_of(activity, None, n) for n in set(days.values())}
        named = sorted(vessel for vessel in self._named_vessels if vessel in days)
        own = {vessel: self._overrun_of(activity, vessel, days[vessel]) for vessel in named}
        self._days += min(usual)
        self._overrun += usual[min(usual)].mean
        self._deviations += usual[min(usual)].variance ** 0.5
        self._activities[activity.id] = ActivityMoments(
            {n: self._own_part(overrun) for n, overrun in usual.items()},
            {vessel: self._own_part(overrun) for vessel, overrun in own.items()},
            self._release(activity),
        )

    @property
    def mean_slip(self) -> float:
        """The days that a typical vessel loses in a day of work."""
        downtime = fmean(self._risks.downtime(vessel).mean for vessel in self._plan.vessels)
        return self._overrun / max(1, self._days) + downtime + _mean(self._weather).mean

    def shared_variance(self, day: int) -> float:
        """Of the loss until a day, from what hits all vessels alike and so decides no order."""
        ahead = min(max(0, day - self._today), DAYS_A_YEAR)
        common = (1 - self._own_share) * (ahead * self._deviations / max(1, self._days)) ** 2
        return common + ahead * _mean(self._weather).variance

    def build(self, *, fading: float = 0, recovery: float = 0) -> Moments | None:
        """None if nothing can go otherwise than planned. Replans win `recovery` back each day."""
        downtime = {vessel.id: self._risks.downtime(vessel) for vessel in self._plan.vessels}
        has_risk = any(any(loss) for loss in (*downtime.values(), *self._weather))
        if not has_risk and all(one.is_certain for one in self._activities.values()):
            return None
        return Moments.model_construct(
            activities=self._activities,
            downtime={
                v: Estimate(loss.mean - recovery, loss.variance) for v, loss in downtime.items()
            },
            free={},
            weather=self._workable_days(),
            fading=fading,
        )

    def _overrun_of(self, activity: Activity, vessel: str | None, planned: int) -> Estimate:
        mean, variance = self._risks.overrun(activity, vessel, planned)
        return Estimate(min(max(mean, 1 - planned), limits.DAYS), min(variance, limits.DAYS**2))

    def _own_part(self, overrun: Estimate) -> Estimate:
        return Estimate(overrun.mean, self._own_share * overrun.variance)

    def _release(self, activity: Activity) -> Release | None:
        stated = self._risks.uncertainty
        if not (activity.release and self._risks.may_slip(activity) and self._late_releases):
            return None
        day, (fewest, most) = (
            activity.release.toordinal() - self._day_zero,
            stated.late_release_days,
        )
        release = Release(self._late_releases, day + (fewest + most) / 2, (most - fewest) / 2)
        return release if day > self._today else None

    def _workable_days(self) -> list[float]:
        if not _mean(self._weather).mean:
            return []
        # The table repeats every 365 days, so it is aligned with today, not with day 0.
        today = date.fromordinal(self._day_zero + self._today)
        first = date(_COMMON_YEAR, today.month, 1) + timedelta(today.day - 1)
        days = (first + timedelta((n - self._today) % DAYS_A_YEAR) for n in range(DAYS_A_YEAR))
        return [0.0, *accumulate(1 / (1 + self._weather[day.month - 1].mean) for day in days)]


def _mean(losses: Iterable[Loss]) -> Loss:
    return Loss(*map(fmean, zip(*losses, strict=True)))
