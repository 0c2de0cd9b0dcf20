"""A planner's decisions: accept a scenario, decline it, or publish what a preview showed."""

from collections.abc import Sequence
from datetime import UTC, date, datetime

from sqlmodel import Session

from models.authors import NOTE_CHARACTERS, Signature
from models.errors import InputError, OvertakenError, quote
from models.events.envelope import Event
from models.events.outcomes import Outcome
from models.events.retraction.three_way import differing
from models.replanning.declined import Refusal, Reshuffle, declining, taking_up
from models.replanning.prepare import Context, Replan, prepare
from models.store import approval, commit, inbox, links, scenarios
from models.store.causes import cause_of
from models.store.commit import Head, NewVersion
from models.store.database import Database
from models.store.event_log import StoredLog, record_revisions
from models.store.scenarios import Scenario
from models.store.tables import PlanRow
from models.store.versions import Cause, Version, get_plan, get_version, list_versions, plan_row

_VERSIONS_SEARCHED = 50  # for the one that a scenario became


class StaleScenarioError(OvertakenError):
    """The plan or the day has changed since a scenario was worked out."""

    def __init__(self, scenario: Scenario, why: str) -> None:
        super().__init__(f"scenario {quote(scenario.name)} was not accepted: {why}")
        self.scenario = scenario


class AlreadyAcceptedError(OvertakenError):
    """The scenario has become a version."""

    def __init__(self, name: str, version: int) -> None:
        super().__init__(f"scenario {quote(name)} was already accepted, as version {version}")
        self.version = version


def accept(
    database: Database, plan: str, name: str, today: date, by: Signature, seen: str | None = None
) -> Version:
    """Publish exactly the saved schedule with its events. `seen` is the `id` that was looked at.

    Nothing is searched. The events are applied again only for their outcomes as of now.
    """
    with database.read() as session:
        scenario, head = chosen(session, plan, name, seen), commit.read_head(session, plan)
        if why := scenario.stale(head.version.number, today):
            raise StaleScenarioError(scenario, why)
        saved, dependants = scenarios.plan_of(session, scenario), links.dependants(session, plan)
        rivals = scenarios.fellows(session, scenario)
        refused = [scenarios.plan_of(session, one) for one in rivals]
    now = datetime.now(UTC)
    events = [
        one.event.arrived(now, by.author)
        for one in scenario.events
        if one.outcome is not Outcome.DUPLICATE
    ]
    log = StoredLog(database, plan, head.version.number)
    context = Context(memory=head.memory, dependants=frozenset(dependants), log=log)
    horizon = scenario.horizon
    work = prepare(head.plan, events, horizon, context)
    shifted = work.draft.repaired.plan
    if any(v.outcome is Outcome.REJECTED for v in work.verdicts) or any(differing(shifted, saved)):
        raise StaleScenarioError(scenario, "its events no longer have the same effect")
    declined = taking_up(head.declined, shifted, saved, horizon, scenario.version + 1)
    for other in refused:  # or the next event's search would bring in the option that lost
        refusal = _refusal(today, f"chose {name} over another option", by)
        declined = declining(declined, saved, other, horizon, refusal)
    cause = _cause(scenario, events, work).signed(_with_note_of(scenario, by))
    new = scenarios.version_of(scenario, saved, cause)
    changes = commit.changes_since(new, head)
    with database.write() as session:
        chosen(session, plan, name, scenario.id)
        try:
            row = _take_turn(session, head, events)
        except OvertakenError as error:
            raise StaleScenarioError(scenario, str(error)) from None
        scenarios.remove(session, plan, [name, *(one.name for one in rivals)])
        commit.keep_declined(row, declined)
        if scenario.origin == "approval":
            row.held_search = None
        version = commit.add_version(session, row, new, changes)
        _record(session, row, events, work, name)
        return version


def publish(
    database: Database, head: Head, events: Sequence[Event], work: Replan, new: NewVersion
) -> Version:
    """Store a version that was worked out on `head`, with its events. Raises OvertakenError."""
    changes = commit.changes_since(new, head)
    with database.write() as session:
        row = _take_turn(session, head, events)
        version = commit.add_version(session, row, new, changes)
        _record(session, row, events, work)
        return version


def _take_turn(session: Session, head: Head, events: Sequence[Event]) -> PlanRow:
    """A decision gives way to every event that came first, even one that still waits."""
    row = plan_row(session, head.plan.name)
    if row.newest != head.version.number:
        raise OvertakenError(f"version {row.newest} came first")
    if row.revision != head.revision or inbox.pending(session, row.name, 1):
        raise OvertakenError("an event came first, and the plan may change")
    for event in events:
        if inbox.first_arrival(session, event.source, event.id):
            raise OvertakenError(f"event {event.id} from {event.source} has been sent since")
    row.owed = None  # a late search must not change what a planner chose
    return commit.advance(session, row.name, head.revision)


def _record(
    session: Session,
    row: PlanRow,
    events: Sequence[Event],
    work: Replan,
    scenario: str | None = None,
) -> None:
    documents = [event.model_dump(mode="json", exclude_unset=True) for event in events]
    authors = [event.author for event in events]
    rows = inbox.record(session, list(map(inbox.arrival_of, documents, authors)))
    for event, stored in zip(events, rows, strict=True):
        if stored.outcome == Outcome.REJECTED:
            raise InputError(f"event {event.id}: {stored.reason}")
        stored.received_at, stored.scenario = event.arrival, scenario  # as a replay must see it
    commit.record_outcomes(session, row, rows, work.verdicts)
    row.memory = work.memory.model_dump(mode="json")
    record_revisions(session, row, work.revisions)


def _with_note_of(scenario: Scenario, by: Signature) -> Signature:
    """Accepting removes the scenario, so its note stays unless the acceptance has its own."""
    if by.note or not scenario.note:
        return by
    whose = "" if scenario.author == by.author else f"{scenario.author}: "
    return by._replace(note=(whose + scenario.note)[:NOTE_CHARACTERS])


def _cause(scenario: Scenario, events: Sequence[Event], work: Replan) -> Cause:
    cause = cause_of(events, work.verdicts)
    chosen = "as tried" if scenario.origin == "trial" else f"scenario {scenario.name}"
    if cause.events:
        summary = f"{cause.summary}; accepted {chosen}"
        return cause.model_copy(update={"summary": summary, "scenario": scenario.name})
    summary = f"accepted {chosen}: {scenario.summary}"
    return Cause(type="search", summary=summary, scenario=scenario.name)


def decline(
    database: Database, plan: str, name: str, by: Signature, seen: str | None = None
) -> Scenario:
    """Remove a scenario. If it has no events, no search brings its reshuffle back."""
    while True:
        with database.read() as session:
            scenario, head = chosen(session, plan, name, seen), commit.read_head(session, plan)
            declined = _with_refusal(session, scenario, head.declined, by)
        with database.write() as session:
            chosen(session, plan, name, scenario.id)
            if plan_row(session, plan).revision != head.revision:
                continue
            row = commit.advance(session, plan, head.revision)
            commit.keep_declined(row, declined)
            scenarios.remove(session, plan, [name])
            # What later events have touched is still to be searched.
            if scenario.origin == "approval" and approval.is_covered(row, scenario):
                row.held_search = None
            return scenario


def _with_refusal(
    session: Session, scenario: Scenario, declined: Sequence[Reshuffle], by: Signature
) -> Sequence[Reshuffle]:
    if scenario.events:
        return declined
    kept = get_plan(session, get_version(session, scenario.plan, scenario.version))
    refusal = _refusal(scenario.as_of, f"declined {scenario.name}, {scenario.summary}", by)
    return declining(
        declined, kept, scenarios.plan_of(session, scenario), scenario.horizon, refusal
    )


def _refusal(day: date, summary: str, by: Signature) -> Refusal:
    return Refusal(day=day, summary=summary, author=by.author, note=by.note)


def refusals(session: Session, plan: str) -> list[Refusal]:
    """Those that still keep a reshuffle out, oldest first."""
    declined = commit.declined_of(plan_row(session, plan))
    return list(dict.fromkeys(one.refusal for one in declined if one.refusal and not one.lifted_in))


def remove(database: Database, plan: str, name: str, by: Signature) -> None:
    """Forget a scenario, even a damaged one. To remove one that waits is to decline it."""
    with database.write() as session:
        origin = scenarios.origin_of(session, plan, name)
        if origin != "approval" or not scenarios.is_intact(session, plan, name):
            scenarios.remove(session, plan, [name])
            return
    decline(database, plan, name, by)


def chosen(session: Session, plan: str, name: str, seen: str | None = None) -> Scenario:
    """The scenario that a planner means, or else what became of it."""
    if scenario := scenarios.find_scenario(session, plan, name):
        if seen not in (None, scenario.id):
            raise OvertakenError(
                f"scenario {quote(name)} was worked out again since you saw it; look at it again"
            )
        return scenario
    for version in reversed(list_versions(session, plan, limit=_VERSIONS_SEARCHED)):
        if version.cause.scenario == name:
            raise AlreadyAcceptedError(name, version.number)
    if name.startswith(approval.NAME_PREFIX) and (now := scenarios.waiting(session, plan)):
        raise OvertakenError(
            f"scenario {quote(name)} no longer waits; look at {now.name}, which is worked out "
            f"on version {now.version}"
        )
    raise scenarios.not_found(session, plan, name)
