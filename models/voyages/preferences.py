"""What a search minimises under `whole_plan`, in place of the total.

It is the total with each well's delay as it is expected to turn out, plus a penalty on long delays
and the charges for change. The kernels restate this, and tests hold them to it. The margin here
is the same for every vessel and order. `expected_draft.py` serves a plan that states its risks.
"""

import heapq
import math
from collections.abc import Iterable
from statistics import fmean
from typing import NamedTuple

from pydantic import BaseModel

from models.days import NEVER
from models.distributions import Triangular
from models.expected.estimate import DEVIATIONS, ramp
from models.kind import RouteEntry
from models.risks import Risks
from models.steadiness import Charges
from models.voyages.plan import VoyagePlan

# Tuned on simulated years, as the charges were.
_LASTING_SLIP = 0.65  # of the mean slip; later replans win back the rest
_NEAREST_DAYS = 7  # even a well that is due today has this many uncertain days ahead
_LONG_DELAY_PRICE = 0.9  # of a critical well's day, for each day of a long delay

LONG_DELAY_DAYS, LONG_DELAY_WIDTH = 60, 30  # its penalty sets in from 30 days, and is whole at 90


class Promise(BaseModel):
    """A voyage as planners last saw it. Its vessel pays `charge` unless it sails just so."""

    vessel: str
    activities: list[str]
    charge: float
    starts_before: int = NEVER  # or else a replan could put it off, and change it the next time


class WellCost(NamedTuple):
    """What one well costs, by the ends of its activities. Days count from the as-of day."""

    price: float  # of a late day
    due: int
    target: float  # the end that is expected to slip just to the due date
    margin: float  # the real end lies about so many days either side of the expected one
    long_price: float
    date_price: float
    promised: int  # its end as planners last saw it

    def of(self, ends: Iterable[int]) -> float:
        last, runner_up = heapq.nlargest(2, [*ends, -NEVER])
        # Work that ends just before the last may well turn out to be the last.
        expected = last + ramp(runner_up - last, self.margin)
        return (
            self.price * ramp(expected - self.target, self.margin)
            + self.long_price * ramp(last - self.due - LONG_DELAY_DAYS, LONG_DELAY_WIDTH)
            + self.date_price * abs(last - self.promised)
        )


class Preferences:
    """Gives each well of a plan its `WellCost`, from the plan's weights and uncertainty."""

    def __init__(self, plan: VoyagePlan) -> None:
        rules = plan.rules
        self.late_day = rules.prices["critical_well_delay"] or 1
        self.charges = charges_of(plan)
        risks = Risks(plan)
        factor, downtime = Triangular(*risks.uncertainty.duration), risks.downtime()
        days = fmean([activity.days for activity in plan.activities] or [1])
        self._slip = _LASTING_SLIP * (factor.mean - 1 + downtime.mean)
        self._variance = factor.variance * days + downtime.variance

    def well_cost(self, price: float, weight: float, due: int, promised: int | None) -> WellCost:
        ahead = max(0, due)
        return WellCost(
            price=price,
            due=due,
            target=due - ahead * self._slip,
            margin=DEVIATIONS * math.sqrt(self._variance * (ahead + _NEAREST_DAYS)),
            long_price=_LONG_DELAY_PRICE * self.late_day * weight if price else 0,
            date_price=0 if promised is None else self.charges.date_day,
            promised=promised or 0,
        )


def charges_of(plan: VoyagePlan) -> Charges:
    """In the units of the plan's total. All are 0 unless the objective is `whole_plan`."""
    rules = plan.rules
    if rules.objective != "whole_plan":
        return Charges.scaled(0)
    steadiness = 1 if rules.steadiness is None else rules.steadiness
    return Charges.scaled(steadiness * (rules.prices["critical_well_delay"] or 1))


def cargo_charge(promises: Iterable[Promise], route: Iterable[RouteEntry]) -> float:
    """What one vessel's route pays for the promises that it does not keep."""
    starts = {frozenset(cargo): start for cargo, start in route}
    return sum(
        promise.charge
        for promise in promises
        if starts.get(frozenset(promise.activities), NEVER) >= promise.starts_before
    )
