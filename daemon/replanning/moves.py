"""A planner's moves by hand: their preview, and the publication of exactly that.

A move is an `activity.assigned` event, so its work is pinned and it can be undone. Other work only
shifts. With no search the result follows from the version and the day, so a preview keeps nothing.
"""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime
from functools import cached_property

from pydantic import BaseModel, ConfigDict, Field

from daemon.replanning.replanner import Policy, Replanner
from daemon.replanning.what_if import Trial, with_links
from models.authors import Signature
from models.days import first_day, to_date
from models.errors import InputError
from models.events.envelope import Event, new_event
from models.events.outcomes import Outcome
from models.events.state import find
from models.explain.evidence import AppliedEvent, Evidence
from models.fields import Day, Id, Json
from models.plan import Plan
from models.registry import kind_of
from models.replanning.prepare import Replan
from models.report import Finding, Report
from models.store import commit, decisions, inbox, links, previews
from models.store.database import Database
from models.store.evidence import applied_events
from models.store.versions import Version, get_version

SOURCE = "tieback/move"
MOST_MOVES = 20  # a version's cause names so many events, and Undo takes back those that it names


class Move(BaseModel):
    """One activity's new place."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)

    activity: Id
    vessel: Id | None = Field(None, description="Default: the one that has it.")
    start: Day | None = Field(
        None, description="Of its entry, loading included. Default: about when it starts now."
    )


@dataclass(frozen=True)
class MovePreview:
    """The version that some moves would make, and what is wrong with it."""

    moves: Sequence[Move]
    trial: Trial
    work: Replan

    @cached_property
    def seen(self) -> str:
        result = self.trial.result
        return previews.token_of(self.trial.head.version.number, result.horizon, result.plan)

    @property
    def refusals(self) -> list[str]:
        """Why a move cannot be made at all."""
        verdicts = (verdict for _, verdict in self.trial.outcomes)
        return [one.reason or "" for one in verdicts if one.outcome is not Outcome.APPLIED]

    @cached_property
    def report(self) -> Report:
        result = self.trial.result
        return kind_of(result.plan).check(result.plan, result.horizon)

    @cached_property
    def breaches(self) -> list[Finding]:
        """The limits that the moves pass, or pass by more."""
        plan, horizon = self.trial.head.plan, self.trial.result.horizon
        known = {_limit(f): f.amount for f in kind_of(plan).outlook(plan, horizon).passed_limits}
        return [f for f in self.report.outlook.passed_limits if f.amount > known.get(_limit(f), 0)]

    @property
    def clean(self) -> bool:
        return not (self.refusals or self.report.broken or self.breaches)

    def soonest(self, move: Move) -> date | None:
        """The day on which the work would start, if that is later than the planner asked."""
        entries = (e for e in self.trial.result.plan.schedule if move.activity in e.activities)
        late = (e.start for e in entries if e.pinned and e.pinned < e.start)
        return next(late, None) if move.start else None

    def to_json(self) -> Json:
        return self.trial.to_json() | {
            "seen": None if self.refusals else self.seen,
            "broken": [finding.to_json() for finding in self.report.broken],
            "breaches": [finding.to_json() for finding in self.breaches],
        }


def _limit(finding: Finding) -> tuple[str, ...]:
    whose = [finding.vessel] if finding.rule == "contract_end" else finding.activities
    return finding.rule, *whose


def start_for(plan: Plan, activity: str, vessel: str, works_from: date, today: date) -> date:
    """The start that puts the work itself on that day, since a voyage has to load first."""
    name = find(plan.activities, "activity", activity).id
    rules = kind_of(plan).work_rules(plan)
    calendar, start = rules.calendar(find(plan.vessels, "vessel", vessel).id), first_day(works_from)
    if setup := rules.setup_days([name]):
        start = calendar.start_of(start, setup)
    return to_date(max(start, first_day(today)))


def try_moves(
    database: Database,
    replanner: Replanner,
    name: str,
    moves: Sequence[Move],
    by: Signature,
    seen: str = "",
) -> MovePreview:
    """With `seen`, it is for publication: only on that version, and with no linked plan tried."""
    if not 1 <= len(moves) <= MOST_MOVES:
        raise InputError(f"moves: give 1 to {MOST_MOVES} at a time, not {len(moves)}")
    with database.read() as session:
        head, dependants = commit.read_head(session, name), links.dependants(session, name)
        told = applied_events(session, head.version)
    if seen:
        previews.require_same_version(seen, head.version.number)
    now, basis = datetime.now(UTC), seen or str(head.version.number)
    events = [
        _event(head.plan, move, _event_id(name, basis, moves, n), by).arrived(now, by.author)
        for n, move in enumerate(moves)
    ]
    proposal = replanner.propose(head, events, dependants, policy=Policy.SHIFT)
    outcomes = list(zip(events, proposal.replan.verdicts, strict=True))
    applied = [
        AppliedEvent(e.id, e.type, e.data) for e, v in outcomes if v.outcome is Outcome.APPLIED
    ]
    result = replace(proposal.version, cause=proposal.version.cause.signed(by))
    trial = Trial(head, result, outcomes, Evidence([*told, *applied]), sorted(dependants), [])
    trial = trial if seen else with_links(database, replanner, trial)
    return MovePreview(moves, trial, proposal.replan)


def publish_moves(
    database: Database,
    replanner: Replanner,
    name: str,
    moves: Sequence[Move],
    by: Signature,
    seen: str,
) -> Version:
    """Raises OvertakenError unless it is what `seen` showed. A repeat gives the same version."""
    with database.read() as session:
        row = inbox.first_arrival(session, SOURCE, _event_id(name, seen, moves, 0))
        if row and row.version:
            return get_version(session, name, row.version)
    preview = try_moves(database, replanner, name, moves, by, seen)
    trial = preview.trial
    for reason in preview.refusals:
        raise InputError(f"nothing was published: {reason.removeprefix('data.')}")
    previews.require_seen(seen, trial.head.version.number, trial.result.horizon, trial.result.plan)
    events = [event for event, _ in trial.outcomes]
    return decisions.publish(database, trial.head, events, preview.work, trial.result)


def _event_id(name: str, seen: str, moves: Sequence[Move], index: int) -> str:
    content = json.dumps([name, seen, [move.model_dump(mode="json") for move in moves], index])
    return hashlib.sha256(content.encode()).hexdigest()[:10]


def _event(plan: Plan, move: Move, id: str, by: Signature) -> Event:
    homes = (entry.vessel for entry in plan.schedule if move.activity in entry.activities)
    if not (vessel := move.vessel or next(homes, None)):
        find(plan.activities, "activity", move.activity)
        raise InputError(f"vessel: is missing, and {move.activity} is on none yet")
    data = move.model_dump(mode="json", exclude_none=True) | {"vessel": vessel}
    note = {"note": by.note} if by.note else {}
    document = new_event("activity.assigned", plan.name, data, source=SOURCE, id=id)
    return Event.model_validate(document | note)
