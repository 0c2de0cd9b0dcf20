"""The shapes of the API's answers, for its OpenAPI document. A test holds the routes to them."""

from datetime import date, datetime
from typing import Literal

from pydantic import BaseModel, ConfigDict, Field

from models.events.outcomes import Outcome
from models.explain.chains import Step
from models.explain.ledger import ShareType
from models.explain.savings import Savings
from models.fields import Json
from models.store.scenarios import LinkedPlan
from models.store.versions import Cause, Search


class Problem(BaseModel):
    """An error, after RFC 9457."""

    type: str
    title: str
    status: int
    detail: str


class Score(BaseModel):
    """A schedule's score. Its other keys are the terms of the plan's kind."""

    model_config = ConfigDict(extra="allow")

    total: float
    breach: int
    moved: int


class EventOutcome(BaseModel):
    """What became of an event, and why."""

    id: str | None
    source: str | None
    outcome: Outcome
    reason: str | None
    warnings: list[str]


class Received(EventOutcome):
    """An event as it stands just after it was stored."""

    sequence: int
    plan: str | None
    author: str


class Receipt(BaseModel):
    """The answer to a POST of events."""

    events: list[Received]


class StoredEvent(Received):
    """An event in the history, with its body."""

    note: str | None
    type: str | None
    received_at: datetime
    version: int | None
    retracted_by: str | None
    scenario: str | None = Field(description="Whose acceptance recorded it.")
    summary: str | None
    body: str


class PlanState(BaseModel):
    """A plan's newest version, and the work that waits for it."""

    name: str
    kind: str
    version: int
    score: Score
    backlog: int
    search_owed: bool
    awaits_approval: bool
    faults: list[str]


class Version(Search):
    """A version without its plan."""

    plan: str
    version: int
    parent: int | None
    kind: str
    created_at: datetime
    author: str = Field(description="The first of `cause.authors`.")
    note: str | None
    cause: Cause
    as_of: date
    horizon_days: int
    repaired: Score
    score: Score
    savings: Savings | None
    degraded: bool
    vessels: list[str] | None = Field(description="Whose orders differ from the parent's.")
    wells: list[str] | None = Field(description="Whose dates differ from the parent's.")


class Finding(BaseModel):
    """A broken rule, a passed limit, or an oddity in history."""

    rule: str
    vessel: str
    date: date
    amount: float
    activities: list[str]
    message: str


class LateWell(BaseModel):
    """A well that is done after its due date."""

    well: str
    due: date
    done: date
    days: int
    critical: bool


class Outlook(BaseModel):
    """How all unfinished work stands, within the horizon and beyond."""

    late_wells: list[LateWell]
    late_days: int
    passed_limits: list[Finding]
    unscheduled: list[str]


class WholeVersion(Version):
    """A version with its plan."""

    broken: list[Finding]
    breaches: list[Finding]
    oddities: list[Finding]
    outlook: Outlook
    document: Json = Field(description="See /api/v1/schemas/plan.json.")


class NetCause(BaseModel):
    """All the days that a well owes to one cause. Days that it gave are negative."""

    days: int
    type: ShareType
    cause: str
    event: str | None
    versions: list[int]


class Chain(BaseModel):
    """The causes of one late well, overrun or passed limit, back in time."""

    type: Literal["well", "overrun", "limit"]
    subject: str
    days: int
    message: str
    causes: list[NetCause] = Field(description="Of a well: the largest in its ledger.")
    steps: list[Step]


class Explanation(BaseModel):
    """Why a version is late where it is, and what its search saved."""

    plan: str
    version: int
    as_of: date
    savings: Savings | None
    why: list[Chain]


class Place(BaseModel):
    """An activity's vessel and dates in one version."""

    vessel: str
    start: date
    end: date


class Change(BaseModel):
    """What the change of an activity and that of a well have in common."""

    days: int = Field(description="By how much it ends later.")
    correction: bool
    message: str


class ActivityChange(Change):
    """How an activity differs between two schedules."""

    activity: str
    well: str | None
    change: Literal["added", "removed", "moved", "shifted", "regrouped"]
    from_: Place | None = Field(alias="from")
    to: Place | None


class WellChange(Change):
    """How a well's completion differs between two schedules."""

    well: str
    due: date | None
    from_: date = Field(alias="from")
    to: date
    late_days: int
    critical: bool


class Scores(BaseModel):
    """The score before, after the repair alone, and after the search."""

    from_: Score = Field(alias="from")
    repaired: Score
    to: Score


class Diff(BaseModel):
    """The differences between two schedules."""

    plan: str
    from_: int = Field(alias="from")
    score: Scores
    facts: list[str]
    activities: list[ActivityChange]
    wells: list[WellChange]
    corrections: list[Finding]


class VersionCause(Cause):
    """Why one of the versions between two others was made."""

    version: int


class Comparison(Diff):
    """The differences between two stored versions, with their causes."""

    to: int
    causes: list[VersionCause]


class Trial(Diff):
    """What the events of a what-if would change."""

    as_of: date
    events: list[EventOutcome]
    savings: Savings | None
    degraded: bool
    dependants: list[str]
    linked: list[LinkedPlan]
    why: list[Chain]
