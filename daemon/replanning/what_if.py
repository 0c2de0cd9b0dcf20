"""Tries events on a plan's newest version. Nothing is stored."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cached_property

from redis import RedisError

from daemon.connections import current_horizon
from daemon.metrics import Metrics
from daemon.replanning.replanner import BATCH_EVENTS, Replanner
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
from models.store.causes import cause_of
from models.store.commit import Head, NewVersion
from models.store.database import Database
from models.store.evidence import applied_events
from workers.redis_client import connect
from workers.transport import Priority, Transport


@dataclass(frozen=True)
class Trial:
    """The version that some events would make, and what would become of each."""

    head: Head
    result: NewVersion
    outcomes: list[tuple[Event, Verdict]]
    evidence: Evidence
    dependants: list[str]  # plans that wait on this one; a trial does not follow its links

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
            "why": [chain.to_json() for chain in self.explainer.chains()],
            **self.diff.to_json(),
        }


def try_events(
    database: Database, replanner: Replanner, name: str, events: Sequence[Event]
) -> Trial:
    """Each event fares as it would if it were sent, so one that was sent is a duplicate."""
    if not 1 <= len(events) <= BATCH_EVENTS:
        raise InputError(f"a what-if takes 1 to {BATCH_EVENTS} events, not {len(events)}")
    with database.read() as session:
        head, dependants = commit.read_head(session, name), links.dependants(session, name)
        told = applied_events(session, head.version)
        sent = [inbox.first_arrival(session, e.source, e.id) is not None for e in events]
    now = datetime.now(UTC)
    fresh = [event.arrived(now) for event, known in zip(events, sent, strict=True) if not known]
    proposal = replanner.propose(head, fresh, dependants, Priority.WHAT_IF) if fresh else None
    verdicts = iter(proposal.replan.verdicts if proposal else ())
    outcomes = [(e, DUPLICATE if k else next(verdicts)) for e, k in zip(events, sent, strict=True)]
    applied = [
        AppliedEvent(e.id, e.type, e.data) for e, v in outcomes if v.outcome is Outcome.APPLIED
    ]
    result = proposal.version if proposal and applied else _unchanged(head, outcomes)
    return Trial(head, result, outcomes, Evidence([*told, *applied]), sorted(dependants))


def try_from_outside(
    settings: Settings, database: Database, name: str, events: Sequence[Event]
) -> Trial:
    """For a command: it asks the workers itself, on the daemon's day."""
    settings = settings.model_copy(update={"today": current_horizon(database, settings).as_of})
    with connect(settings.redis) as redis:
        try:
            redis.ping()
        except RedisError as error:
            raise redis_away(settings, error) from None
        transport = Transport(redis, settings.prefix)
        replanner = Replanner(settings, database, transport, Metrics(database, transport))
        return try_events(database, replanner, name, events)


def _unchanged(head: Head, outcomes: list[tuple[Event, Verdict]]) -> NewVersion:
    horizon = head.version.horizon
    score = kind_of(head.plan).check(head.plan, horizon).score
    return NewVersion(head.plan, horizon, cause_of(*zip(*outcomes, strict=True)), score, score)
