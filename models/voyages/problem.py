"""A search problem: the movable work of some families, as a method receives it.

Days count from the as-of day, and an `end`, `due`, `deadline`, `closes` or `until` is the first
day after what it limits. `models/voyages/terms.py` declares the terms of the score.
"""

from pydantic import BaseModel

from models.expected.estimate import Estimate
from models.expected.moments import Moments
from models.kind import RouteEntry
from models.voyages.plan import ActivityType, SetupDays, Weights
from models.voyages.preferences import Promise, WellCost
from models.voyages.terms import Objective, Prices


class ProblemVessel(BaseModel):
    """A vessel, its window and its repaired route."""

    id: str
    family: str
    capacity: float
    opens: int
    closes: int
    until: int | None  # movable work that ends later is a breach
    busy_until: int | None  # with no movable work, this end still counts as overrun
    must_end_by: int | None  # a hard limit: a later end would push a pinned entry of the tail
    outages: list[tuple[int, int]]  # sorted, apart, and ending after `opens`
    route: list[RouteEntry]  # as repaired
    days_worked: int = 0


class ProblemActivity(BaseModel):
    """A movable activity, with every limit on it."""

    id: str
    type: ActivityType
    days: int
    load: float
    ready: int  # its voyage starts no sooner: release, notice and pin in one
    deadline: int | None
    well: str | None  # only if the well's delay counts
    vessels: list[str]  # that may do it
    origin: str | None  # on any other vessel it counts as moved
    origin_end: int | None  # its shift is the distance of its end from this


class ProblemWell(BaseModel):
    """A well whose delay counts."""

    id: str
    due: int
    weight: float
    floor: int  # the end of its work outside this problem
    terms: list[str] = ["well_delay"]  # that count its delay
    cost: WellCost | None = None  # whole_plan: what the search minimises for it
    other_ends: list[int] = []  # whole_plan: the last two ends of its work outside this problem
    other_estimates: list[Estimate] = []  # the same of their expected ends, with `moments`
    variance: float = 0  # of its end, beyond what its own work's estimates carry


class LockedVoyage(BaseModel):
    """A voyage that keeps its vessel and exactly these activities, in this order."""

    activities: list[str]
    pin: int | None  # a later start is a breach


class VoyageProblem(BaseModel):
    """All that a method needs to search some families."""

    setup_days: SetupDays
    return_days: int
    weights: Weights
    move_cost: float
    vessels: list[ProblemVessel]
    activities: list[ProblemActivity]
    wells: list[ProblemWell]
    locked: list[LockedVoyage]
    fixed_total: float  # the part of the plan's total that lies outside this problem
    objective: Objective = "horizon"
    horizon_days: int = 0  # whole_plan: the search rearranges at least the voyages that start in it
    promises: list[Promise] = []  # whole_plan
    moments: Moments | None = None  # whole_plan, if the plan states its risks

    @property
    def prices(self) -> Prices:
        return self.weights.prices(self.objective)
