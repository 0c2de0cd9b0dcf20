"""The terms of a voyages plan's score. Each is declared here, once.

A declaration gives the term its weight in `rules.weights` and in the workbook, its key in every
score, and its place in insertion and in the searches. A `VesselTerm` also needs its line in
`workers/voyages/kernels/evaluate.py`. No term may be negative, since the bounds rely on that.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple, Protocol

from models.days import Calendar
from models.plan import Well

Objective = Literal["horizon", "whole_plan"]


class TimedVoyage(Protocol):
    """A voyage on its days, which are ordinals. `end` is the first day after it."""

    @property
    def cargo(self) -> Sequence[str]: ...
    @property
    def start(self) -> int: ...
    @property
    def setup(self) -> int: ...
    @property
    def end(self) -> int: ...


class VesselWork(NamedTuple):
    """What a `VesselTerm` measures: one vessel's movable voyages, in its window."""

    voyages: Sequence[TimedVoyage]
    calendar: Calendar
    opens: int
    closes: int
    busy_until: int  # the end of its frozen work, or 0 if that is over
    days_worked: int  # from the start of its frozen work to the end of that


@dataclass(frozen=True, kw_only=True)
class Term:
    """An amount that a score shows, and that adds to the total at a weight."""

    name: str
    objectives: Sequence[Objective]  # whose total it is part of
    weight: float  # the default
    weight_name: str | None = None  # its key in `rules.weights`, if that is not its name
    note: str  # on the weight's row in a workbook

    @property
    def weight_key(self) -> str:
        return self.weight_name or self.name


@dataclass(frozen=True, kw_only=True)
class WellTerm(Term):
    """The days by which some wells are done after their due dates, each times its `weight`."""

    counts: Callable[[Well], bool]


@dataclass(frozen=True, kw_only=True)
class VesselTerm(Term):
    """A whole number for each vessel, added up."""

    measure: Callable[[VesselWork], int]


def _overrun(work: VesselWork) -> int:
    end = work.voyages[-1].end if work.voyages else work.busy_until
    return max(0, end - work.closes)


def _idle(work: VesselWork) -> int:
    days, free = 0, work.opens
    for voyage in work.voyages:
        days += work.calendar.working_days(free, voyage.start)
        free = voyage.end
    return days


def _vessel_days(work: VesselWork) -> int:
    return work.days_worked + (work.voyages[-1].end - work.opens if work.voyages else 0)


TERMS: Sequence[Term] = (
    WellTerm(
        name="well_delay",
        objectives=["horizon"],
        weight=0.6,
        note="The cost of a day that a well is late.",
        counts=lambda well: well.is_critical,
    ),
    VesselTerm(
        name="overrun",
        objectives=["horizon"],
        weight=0.35,
        note="The cost of a day past a vessel's window.",
        measure=_overrun,
    ),
    VesselTerm(
        name="idle",
        objectives=["horizon"],
        weight=0.05,
        note="The cost of an idle day.",
        measure=_idle,
    ),
    WellTerm(
        name="critical_well_delay",
        objectives=["whole_plan"],
        weight=1,
        weight_name="critical_wells",
        note="With whole_plan, the cost of a day that a critical well is late.",
        counts=lambda well: well.is_critical,
    ),
    WellTerm(
        name="other_well_delay",
        objectives=["whole_plan"],
        weight=0.3,
        weight_name="other_wells",
        note="With whole_plan, the cost of a day that any other well is late.",
        counts=lambda well: not well.is_critical,
    ),
    VesselTerm(
        name="vessel_days",
        objectives=["whole_plan"],
        weight=0.5,
        weight_name="vessel_day",
        note="With whole_plan, the cost of a vessel's day.",
        measure=_vessel_days,
    ),
)
WELL_TERMS = [term for term in TERMS if isinstance(term, WellTerm)]
VESSEL_TERMS = [term for term in TERMS if isinstance(term, VesselTerm)]

Prices = Mapping[str, float]  # the weight of each term by its name; 0 outside the objective


def weighted_total(prices: Prices, amounts: Mapping[str, float]) -> float:
    return round(sum(prices[name] * amount for name, amount in amounts.items()), 6)
