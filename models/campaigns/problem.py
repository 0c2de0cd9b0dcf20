"""A search problem: a campaign's movable work, as a method receives it.

Days count from the plan's start. An `end`, `deadline` or `until` is the first day after what it
limits, so an activity's `end` is its `C`. Frozen work, families, depths and the as-of day are
already folded into `free`, `ready` and `days`. `timing.Timing` times and ranks a schedule.

Hard rules. Each activity runs once, on a vessel in its `days`, from its `ready` day on. A vessel
and a well each host one activity at a time. Links hold, and none ends before its `first_end`.
A vessel sails from its `place` on its
`free` day at the earliest, and between activities; `travel.Travel` gives the days. `pauses`
suspend work and travel, and no activity starts in one. No activity overlaps one of the `stops`.

Breach, which ranks first, adds up the days of: each start after its `latest_start`, each start
after its `pin`, each end after its `deadline`, and each vessel's last end after its `until`.

The cost that a method minimises next is, by objective:

    makespan      the largest end, or `makespan_floor` if that is larger
    vessel_days   the sum of each vessel's last end, or its `last_end` if it gets no work
    completion    the sum of the ends
    the others    the sum of `ProblemWell.cost` over `wells`

`total` turns it into the whole plan's total. Each activity away from its `origin` adds
`move_cost`, and it may have charges of its own. Ties go to the smaller sum of ends (makespan only),
fewer moves, and less shift. If the problem has `moments`, the cost is that of `expected.py`, while
breach and charges stay with the planned days.
"""

from typing import cast

from pydantic import BaseModel, SkipValidation, field_serializer, field_validator

from models.campaigns.plan import Objective
from models.campaigns.travel import Place
from models.expected.moments import Moments
from models.fields import Json
from models.kind import RouteEntry


class ProblemVessel(BaseModel):
    """A vessel, from the end of its frozen work on."""

    id: str
    free: int  # it may have sailed before the as-of day; `ready` keeps work from starting then
    place: Place
    speed: float | None
    until: int | None
    last_end: int  # of its frozen work, or 0
    pauses: list[tuple[int, int]]  # unplanned outages: sorted, apart, and ending after `free`
    stops: list[tuple[int, int]]  # planned outages, likewise
    route: list[RouteEntry]  # as repaired: it obeys every hard rule, and each leg has one activity


class ProblemLink(BaseModel):
    """A link to another open activity."""

    activity: str  # of this problem
    lag: int
    from_start: bool  # the lag counts from its start, not its end
    same_vessel: bool
    to_end: bool = False  # it holds back the activity's end, not its start

    @property
    def is_loose(self) -> bool:
        """Whether the activity might start before the one that it is linked to."""
        return self.to_end or self.lag < 0

    @property
    def follows_end(self) -> bool:
        """Whether the activity starts only once the other is over."""
        return not self.from_start and not self.is_loose


class ProblemActivity(BaseModel):
    """An open activity, with all that history and the plan's rules ask of it."""

    id: str
    place: Place  # activities with the same `place.well` never overlap
    # By vessel: only these may do it. Activities share tables, which validation would copy.
    days: SkipValidation[dict[str, int]]
    ready: int  # never negative, and never before its pin
    first_end: int | None = None  # it ends no sooner, for a link to its end from history
    after: list[ProblemLink]
    latest_start: int | None
    pin: int | None
    deadline: int | None
    origin: str | None  # on any other vessel it counts as moved
    origin_end: int | None  # its shift is the distance of its end from this
    notice_charge: float = 0  # if it is moved, on top of `move_cost`
    date_charge: float = 0  # for each day of its shift


class ProblemWell(BaseModel):
    """A well whose opening counts: each day from `counts_from` to `counts_until` costs `weight`.

    well_delay   its weight, from its due day on
    oil_loss     its rate, from its earliest possible opening on
    production   its rate, from day 0 until production stops counting
    """

    id: str
    opened_by: list[str]  # it opens with the last end of these, and no sooner than `floor`
    floor: int
    weight: float
    counts_from: int
    counts_until: int | None
    variance: float = 0  # of its opening, beyond what its own work's estimates carry

    def cost(self, opening: int) -> float:
        opening = max(opening, self.floor)
        if self.counts_until is not None:
            opening = min(opening, self.counts_until)
        return self.weight * max(0, opening - self.counts_from)


class CampaignProblem(BaseModel):
    """What a method receives: vessels, open activities, and what their days cost."""

    objective: Objective
    move_cost: float
    vessels: list[ProblemVessel]
    activities: list[ProblemActivity]  # each after those that it waits for
    wells: list[ProblemWell]  # empty unless the objective is about wells
    travel: list[tuple[str, str, int]]
    makespan_floor: int  # the last end outside this problem
    fixed_total: float  # the plan's total if this problem cost nothing; 0 for makespan
    milestones: list[str] = []  # off any vessel; their links and limits are already passed on
    moments: Moments | None = None  # if the plan states its risks

    @field_serializer("activities", when_used="json")
    def _each_table_once(self, activities: list[ProblemActivity]) -> list[Json]:
        """A table of days that was written already is the index of the activity that has it."""
        firsts: dict[int, int] = {}
        return [
            activity.model_dump(mode="json", exclude={"days"})
            | {"days": activity.days if first == index else first}
            for index, activity in enumerate(activities)
            for first in [firsts.setdefault(id(activity.days), index)]
        ]

    @field_validator("activities")
    @classmethod
    def _with_shared_tables(cls, activities: list[ProblemActivity]) -> list[ProblemActivity]:
        for activity in activities:
            if isinstance(days := cast(object, activity.days), int):
                activity.days = activities[days].days
        return activities

    @property
    def maximised(self) -> bool:
        return self.objective == "production"

    def total(self, cost: float) -> float:
        """The plan's total at this cost. A lower bound on the cost gives `Result.bound`."""
        return round(self.fixed_total + (-cost if self.maximised else cost), 6)
