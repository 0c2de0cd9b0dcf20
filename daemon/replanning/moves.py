"""A planner's moves by hand: their preview, and the publication of exactly that.

A move is an `activity.assigned` event, so its work is pinned and it can be undone. Other work only
shifts. With no search the result follows from the version and the day, so a preview keeps nothing.
"""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from functools import cached_property

from daemon.replanning.replanner import Policy, Replanner
from daemon.replanning.what_if import Trial, with_links
from models.authors import Signature
from models.errors import InputError, OvertakenError
from models.events.envelope import Event, new_event
from models.events.outcomes import Outcome
from models.explain.evidence import AppliedEvent, Evidence
from models.fields import Json
from models.registry import kind_of
from models.replanning.moves import Move, as_data
from models.replanning.prepare import Replan
from models.report import Finding, Report
from models.store import commit, decisions, inbox, links, previews
from models.store.database import Database
from models.store.evidence import applied_events
from models.store.versions import Version, get_version

SOURCE = "tieback/move"
MOST_MOVES = 20  # a version's cause names so many events, and Undo takes back those that it names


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

    def with_links(self, database: Database, replanner: Replanner) -> "MovePreview":
        """With what would follow in the plans that wait on this one, which workers search."""
        return replace(self, trial=with_links(database, replanner, self.trial))

    def to_json(self) -> Json:
        return self.trial.to_json() | {
            "seen": None if self.refusals else self.seen,
            "broken": [finding.to_json() for finding in self.report.broken],
            "breaches": [finding.to_json() for finding in self.breaches],
        }


def _limit(finding: Finding) -> tuple[str, ...]:
    whose = [finding.vessel] if finding.rule == "contract_end" else finding.activities
    return finding.rule, *whose


def try_moves(
    database: Database,
    replanner: Replanner,
    name: str,
    moves: Sequence[Move],
    by: Signature,
    seen: str | None = None,
) -> MovePreview:
    """With `seen`, only on that preview's version. No worker is asked."""
    if not 1 <= len(moves) <= MOST_MOVES:
        raise InputError(f"moves: give 1 to {MOST_MOVES} at a time, not {len(moves)}")
    with database.read() as session:
        head, dependants = commit.read_head(session, name), links.dependants(session, name)
        told = applied_events(session, head.version)
    if seen is not None:
        previews.require_same_version(seen, head.version.number)
    now, basis = datetime.now(UTC), seen or str(head.version.number)
    events = [
        _event(name, data, _event_id(name, basis, moves, n), by).arrived(now, by.author)
        for n, data in enumerate(as_data(head.plan, moves))
    ]
    proposal = replanner.propose(head, events, dependants, policy=Policy.SHIFT)
    outcomes = list(zip(events, proposal.replan.verdicts, strict=True))
    applied = [
        AppliedEvent(e.id, e.type, e.data) for e, v in outcomes if v.outcome is Outcome.APPLIED
    ]
    result = replace(proposal.version, cause=proposal.version.cause.signed(by))
    trial = Trial(head, result, outcomes, Evidence([*told, *applied]), sorted(dependants), [])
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
    try:
        preview = try_moves(database, replanner, name, moves, by, seen)
        head, result = preview.trial.head, preview.trial.result
        previews.require_seen(seen, head.version.number, result.horizon, result.plan)
        for reason in preview.refusals:
            raise InputError(f"nothing was published: {reason.removeprefix('data.')}")
        events = [event for event, _ in preview.trial.outcomes]
        return decisions.publish(database, head, events, preview.work, result)
    except OvertakenError:
        with database.read() as session:  # perhaps by itself, as after a double click
            row = inbox.first_arrival(session, SOURCE, _event_id(name, seen, moves, 0))
            if row and row.version:
                return get_version(session, name, row.version)
        raise


def _event_id(name: str, seen: str, moves: Sequence[Move], index: int) -> str:
    content = json.dumps([name, seen, [move.to_json() for move in moves], index])
    return hashlib.sha256(content.encode()).hexdigest()[:10]


def _event(name: str, data: Json, id: str, by: Signature) -> Event:
    note = {"note": by.note} if by.note else {}
    return Event.model_validate(
        new_event("activity.assigned", name, data, source=SOURCE, id=id) | note
    )
