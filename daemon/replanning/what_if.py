"""Tries events on a plan's newest version. Nothing is stored."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from functools import cached_property

from redis import RedisError

from daemon.connections import current_horizon
from daemon.metrics import Metrics
from daemon.replanning.linked_trials import try_links
from daemon.replanning.replanner import BATCH_EVENTS, Policy, Replanner
from daemon.settings import Settings
from daemon.status import redis_away
from models.errors import InputError
from models.events.envelope import Event
from models.events.outcomes import DUPLICATE, Outcome, Verdict
from models.explain.chains import Explainer
from models.explain.diff import Diff, diff
from models.explain.evidence import AppliedEvent, Evidence
from models.fields import Json
from models.registry import kind_of
from models.store import commit, inbox, links
from models.store.commit import Head, NewVersion
from models.store.database import Database
from models.store.evidence import applied_events
from models.store.scenarios import LinkedPlan
from models.store.versions import Cause
from workers.redis_client import connect
from workers.transport import Priority, Transport


class RejectedEventError(InputError):
    """A trial is not worth keeping, as an event would be rejected or none would be applied."""


@dataclass(frozen=True)
class Trial:
    """The version that some events would make, and what would become of each."""

    head: Head
    result: NewVersion
    outcomes: list[tuple[Event, Verdict]]
    evidence: Evidence
    dependants: list[str]  # plans that wait on this one
    linked: list[LinkedPlan]  # and what would follow in each

    @property
    def rejected(self) -> list[tuple[Event, Verdict]]:
        return [pair for pair in self.outcomes if pair[1].outcome is Outcome.REJECTED]

    @cached_property
    def diff(self) -> Diff:
        head, result = self.head, self.result
        return diff(head.plan, head.version.horizon, result.plan, result.horizon)

    @cached_property
    def explainer(self) -> Explainer:
        plan = self.result.plan
        return Explainer(plan, kind_of(plan).timeline(plan, self.result.horizon), self.evidence)

    def to_json(self) -> Json:
        version, result = self.head.version, self.result
        scores = {"repaired": result.repaired.to_json(), "to": result.score.to_json()}
        return {
            "plan": version.plan,
            "from": version.number,
            "as_of": str(result.horizon.as_of),
            "events": [{"id": e.id, "source": e.source, **v.to_json()} for e, v in self.outcomes],
            "score": {"from": version.score, **scores},
            "savings": result.savings.model_dump() if result.savings else None,
            "degraded": result.degraded,
            "dependants": self.dependants,
            "linked": [one.model_dump(mode="json") for one in self.linked],
            "why": [chain.to_json() for chain in self.explainer.chains()],
            **self.diff.to_json(),
        }


def try_events(
    database: Database,
    replanner: Replanner,
    name: str,
    events: Sequence[Event],
    policy: Policy = Policy.SEARCH,
) -> Trial:
    """Each event fares as it would if it were sent, so one that was sent is a duplicate."""
    if not events:
        raise InputError(f"a what-if takes 1 to {BATCH_EVENTS} events, not 0")
    trial = try_alone(database, replanner, name, events, policy)
    return with_links(database, replanner, trial)


def with_links(database: Database, replanner: Replanner, trial: Trial) -> Trial:
    linked = try_links(database, replanner, trial.head, trial.result) if trial.dependants else ()
    return replace(trial, linked=list(linked))


def try_alone(
    database: Database, replanner: Replanner, name: str, events: Sequence[Event], policy: Policy
) -> Trial:
    """Without the linked plans. With no new event, the plan is only brought up to today."""
    if len(events) > BATCH_EVENTS:
        raise InputError(f"a what-if takes 1 to {BATCH_EVENTS} events, not {len(events)}")
    with database.read() as session:
        head, dependants = commit.read_head(session, name), links.dependants(session, name)
        told = applied_events(session, head.version)
        sent = [inbox.first_arrival(session, e.source, e.id) is not None for e in events]
    now = datetime.now(UTC)
    fresh = [event.arrived(now) for event, known in zip(events, sent, strict=True) if not known]
    unowed = replace(head, owed=None)
    proposal = replanner.propose(unowed, fresh, dependants, Priority.WHAT_IF, policy)
    verdicts = iter(proposal.replan.verdicts)
    outcomes = [(e, DUPLICATE if k else next(verdicts)) for e, k in zip(events, sent, strict=True)]
    applied = [
        AppliedEvent(e.id, e.type, e.data) for e, v in outcomes if v.outcome is Outcome.APPLIED
    ]
    result = proposal.version
    if not applied:
        result = replace(result, cause=Cause(type="events", summary=""))
    with database.read() as session:
        ledgers = commit.ledgers_if_added(session, head.version, result) if applied else None
    evidence = Evidence([*told, *applied], ledgers)
    trial = Trial(head, result, outcomes, evidence, sorted(dependants), [])
    # Events that all fail would make no version, so not even a broken rule would be corrected.
    return _unchanged(trial) if not applied and policy is Policy.SEARCH else trial


def _unchanged(trial: Trial) -> Trial:
    plan, horizon = trial.head.plan, trial.head.version.horizon
    score = kind_of(plan).check(plan, horizon).score
    return replace(trial, result=NewVersion(plan, horizon, trial.result.cause, score, score))


@contextmanager
def replanner_for_command(
    settings: Settings, database: Database, *, searches: bool = True
) -> Iterator[Replanner]:
    """A command asks the workers itself, on the daemon's day. Shifting needs no Redis."""
    settings = settings.model_copy(update={"today": current_horizon(database, settings).as_of})
    with connect(settings.redis) as redis:
        try:
            if searches:
                redis.ping()
        except RedisError as error:
            raise redis_away(settings, error) from None
        transport = Transport(redis, settings.prefix)
        yield Replanner(settings, database, transport, Metrics(database, transport))
