"""The interface of a kind of plan. All that lies above it is the same for every kind."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple, Protocol

from pydantic import BaseModel

from models.days import Horizon, day_after
from models.fields import Json
from models.history.work_rules import WorkRules
from models.plan import Activity, Entry, Plan
from models.report import Finding, Outlook, Report, Score
from models.simulation.network import Network
from models.timeline import Timeline


class Origin(NamedTuple):
    """Where an activity was in the schedule that planners last saw, and its end there."""

    vessel: str
    end: int

    @classmethod
    def of(cls, entry: Entry) -> "Origin":
        return cls(entry.vessel, day_after(entry.end or entry.start))


Origins = Mapping[str, Origin]


class RouteEntry(NamedTuple):
    """A movable entry as a search returns it. `start` counts from the problem's day 0."""

    activities: Sequence[str]
    start: int


Routes = Mapping[str, Sequence[RouteEntry]]  # by vessel


class Rank(NamedTuple):
    """The order of schedules: the smaller is the better."""

    breach: int
    cost: float  # the total, negated if it is maximised, plus the charges for change
    tie: float  # a kind's own tie-break
    moved: int
    shift: int


@dataclass(frozen=True)
class Candidate:
    """A whole plan with its score."""

    plan: Plan
    score: Score
    expected: float | None = None  # as `Draft.total`, if the search seeks an expected total


class BrokenResultError(Exception):
    """A search returned routes that break a rule."""


class Draft(Protocol):
    """A repaired plan, ready to be searched.

    A group is what one job searches: a family, or families that cannot be searched apart.
    """

    @property
    def repaired(self) -> Candidate: ...

    @property
    def has_held_work(self) -> bool:
        """Whether the baseline may keep work from starting sooner: a tail, or maintenance."""

    @property
    def groups(self) -> Sequence[str]:
        """The groups with work that a search could change."""

    @property
    def least_gain(self) -> float:
        """By how much the search after an event must lower the cost, for its result to count."""

    @property
    def day_cost(self) -> float:
        """What one late day of a typical well adds to the total."""

    def vessels_of(self, groups: Collection[str]) -> set[str]: ...

    def footprint(self, group: str) -> object:
        """All that the horizon holds for a group. An event touches it if this changes."""

    def problem(
        self, groups: Collection[str], *, move_cost: float, rivals: Collection[str] = ()
    ) -> BaseModel:
        """What a method needs to search these groups, while other jobs search the `rivals`.

        A plan that has `steadiness` puts its own charges in the place of `move_cost`.
        """

    def rank(self, routes: Routes, move_cost: float) -> Rank:
        """How good the plan is with these vessels' routes replaced. Raises BrokenResultError."""

    def total(self, routes: Routes) -> tuple[int, float]:
        """The breach and the total of `rank`, with no charge and no preference.

        Where the search seeks the least expected cost, this is the expected total.
        """

    def adopt(self, routes: Routes) -> Candidate:
        """The whole plan with these vessels' routes replaced. Raises BrokenResultError."""


class Kind(Protocol):
    """The rules of one kind of plan."""

    @property
    def plan_type(self) -> type[Plan]: ...

    def parse(self, document: Json) -> Plan:
        """Validate a plan, and state its baseline and what its entries leave out."""

    def problems(self, plan: Plan) -> list[str]:
        """What makes a plan unusable although each of its objects is valid, in words."""

    def default_as_of(self, plan: Plan, today: date) -> date:
        """The as-of day of a file, if the user names none."""

    def timeline(self, plan: Plan, horizon: Horizon) -> Timeline:
        """The schedule as it is stated."""

    def network(self, plan: Plan, horizon: Horizon) -> Network:
        """The steps of a schedule that breaks no rule, for a simulation."""

    def check(self, plan: Plan, horizon: Horizon) -> Report:
        """Score the schedule as it is stated, and list what is wrong with it."""

    def broken_rules(self, plan: Plan, horizon: Horizon) -> tuple[Finding, ...]:
        """The broken rules of `check`, without the rest."""

    def outlook(self, plan: Plan, horizon: Horizon) -> Outlook:
        """The outlook of `check`, without the rest."""

    def repair(self, plan: Plan, horizon: Horizon, origins: Origins | None = None) -> Draft:
        """Make the plan feasible with no search. `origins` default to its own schedule.

        An unscheduled activity that has an origin stays in that vessel's family.
        """

    def work_rules(self, plan: Plan) -> WorkRules:
        """What laying out the plan's past needs to know."""

    def keep_courses(self, before: Plan, after: Plan, horizon: Horizon) -> Plan:
        """The later plan, in which no vessel has sailed towards work that events just gave it."""

    def obstacle(self, plan: Plan, name: str, vessel: str) -> str | None:
        """Why the vessel cannot do the activity, if it cannot, as words to follow "it"."""

    def planned_days(self, plan: Plan, activity: Activity) -> int:
        """How long the activity takes on the vessel that has it."""

    def delayed(self, plan: Plan, activity: Activity, days: int) -> Activity:
        """The activity with so many days added."""

    def notice_days(self, plan: Plan) -> int:
        """For how many days from the as-of day entries keep their vessel and activities."""

    def generate(self, *, name: str, vessels: int, start: date, days: int, seed: int) -> Plan:
        """A synthetic plan."""


def origins_of(timeline: Timeline) -> dict[str, Origin]:
    return {name: Origin(at.vessel, at.span.end) for name, at in timeline.placements.items()}
