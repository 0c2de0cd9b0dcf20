"""One replan of one stored plan: batch, repair, search, merge, check, commit."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto

import structlog

from daemon.metrics import Metrics
from daemon.replanning.search_jobs import Request, search_with_workers
from daemon.settings import Settings
from models.days import Horizon
from models.errors import InputError, UnavailableError
from models.events.envelope import Event
from models.events.outcomes import Outcome, Verdict
from models.explain.attribution.shares import attribute
from models.explain.ledger import Attribution
from models.explain.savings import savings
from models.kind import Candidate
from models.remarks import Remark
from models.replanning.declined import Reshuffle, Screened, restoring, screen, taking_up
from models.replanning.prepare import Context, Replan, Scope
from models.store import approval, commit, inbox, links
from models.store.causes import cause_of
from models.store.commit import Head, NewVersion
from models.store.database import Database
from models.store.event_log import StoredLog, record_revisions
from models.store.tables import EventRow
from models.store.versions import Search, Version
from workers import registry
from workers.job import Reply
from workers.method import Budget, Result
from workers.replan import replan
from workers.transport import Priority, Transport

BATCH_EVENTS = 500
_EVENTS_IN_LOG = 3
_FULL_REPLANS_AHEAD = 2  # that one may wait behind, as every plan's weekly slot is the same

log = structlog.get_logger()


class Policy(Enum):
    """Whether a replan searches."""

    AS_RULED = auto()  # unless `rules.approval` holds the search back
    SEARCH = auto()
    SHIFT = auto()


@dataclass(frozen=True)
class Proposal:
    """A version that is not stored yet, and the search that it is still owed, if any."""

    replan: Replan
    version: NewVersion
    unsearched: Scope | None
    declined: Sequence[Reshuffle]
    result: Candidate
    withheld: Sequence[str]  # the groups whose results a planner has refused


class Replanner:
    """Turns a stored plan's waiting events into its next version."""

    def __init__(
        self,
        settings: Settings,
        database: Database,
        transport: Transport,
        metrics: Metrics,
        stopping: Callable[[], bool] = lambda: False,
    ) -> None:
        self._settings, self._database, self.transport = settings, database, transport
        self._metrics, self._stopping = metrics, stopping

    @property
    def event_seconds(self) -> float:
        return self._settings.event_seconds

    def run(self, name: str, most_events: int = BATCH_EVENTS) -> bool:
        """Handle a plan's waiting events, or else the search that it is owed.

        Returns whether a search is owed afterwards. Raises ConflictError if another writer won.
        """
        with self._database.read() as session:
            head = commit.read_head(session, name)
            rows = inbox.pending(session, name, most_events)
            dependants = links.dependants(session, name)
        if not rows and not head.owed:
            return False
        started = time.monotonic()
        while True:
            ids = ",".join(str(row.id) for row in rows[:_EVENTS_IN_LOG]) or None
            context = {"plan": name, "event_id": ids, "version": head.version.number}
            with structlog.contextvars.bound_contextvars(**context):
                try:
                    proposal = self.propose(head, list(map(inbox.event_of, rows)), dependants)
                except (UnavailableError, MemoryError):
                    raise
                except Exception as error:
                    # No event may hold up those behind it, even one that trips a fault of ours.
                    if len(rows) > 1:
                        rows = rows[: len(rows) // 2]
                        continue
                    return self._give_up(head, rows, error)
                owed = self._commit(head, rows, proposal)
            self._metrics.replan_seconds.observe(time.monotonic() - started)
            return owed

    def propose(
        self,
        head: Head,
        events: Sequence[Event],
        dependants: set[str],
        priority: Priority | None = None,
        policy: Policy = Policy.AS_RULED,
        seconds: float | None = None,
    ) -> Proposal:
        """Work out the next version, and store nothing. With no events, do the owed search."""
        settings = self._settings
        horizon = Horizon(settings.current_day(), settings.horizon_days)
        owed = None if events else head.owed
        context = Context(
            owed or Scope(),
            head.memory,
            frozenset(dependants),
            StoredLog(self._database, head.plan.name, head.version.number),
            shift_only=settings.event_method == registry.REPAIR or policy is Policy.SHIFT,
            heeds_approval=policy is Policy.AS_RULED,
        )
        search, began = Search(method=registry.REPAIR, seed=settings.seed), time.monotonic()
        screened = Screened([], list(head.declined))

        def ask_workers(prepared: Replan) -> dict[str, Result | None]:
            nonlocal search, screened
            request = self._request(prepared.scope, priority, seconds)
            shifts = policy is Policy.SHIFT or prepared.awaits_approval
            if shifts or request.method == registry.REPAIR:
                return {}
            replies, search = self._search(
                prepared, replace(request, spent=time.monotonic() - began)
            )
            results = {group: reply.result for group, reply in replies.items()}
            routes, full = {g: one.routes for g, one in results.items()}, prepared.scope.full
            screened = screen(head.declined, prepared.draft, routes, prepared.horizon, full=full)
            results |= {group: Result(routes={}) for group in screened.withheld}
            return {group: results.get(group) for group in prepared.scope.groups}

        done = replan(head.plan, events, horizon, ask_workers, context)
        prepared, result = done.prepared, done.conclusion
        for group, reason in result.refused.items():
            log.error("search result refused", group=group, reason=reason)
        repaired = prepared.draft.repaired
        version = NewVersion(
            plan=result.candidate.plan,
            horizon=prepared.horizon,
            cause=cause_of(events, prepared.verdicts),
            repaired=repaired.score,
            score=result.candidate.score,
            search=search.model_copy(update={"bound": result.bound, "optimal": result.optimal}),
            degraded=done.unsearched is not None,
            savings=savings(
                repaired, result.candidate, prepared.horizon, head.plan, searched=bool(done.results)
            ),
            attribution=_attribution(prepared, head, events, context),
        )
        declined, number = screened.declined, head.version.number
        if prepared.restored:
            declined = restoring(declined, number)
        else:
            declined = taking_up(declined, repaired.plan, version.plan, version.horizon, number + 1)
        prepared, withheld = _saying(prepared, screened.withheld), screened.withheld
        return Proposal(prepared, version, done.unsearched, declined, result.candidate, withheld)

    def _search(self, prepared: Replan, request: Request) -> tuple[dict[str, Reply], Search]:
        """The workers' replies, and the record of their search."""
        started = time.monotonic()
        budget = request.budget.seconds or 0

        def give_up() -> bool:
            return self._stopping() and time.monotonic() > started + budget + 0.3

        replies = search_with_workers(self.transport, prepared, request, give_up)
        return replies, Search(
            method=next((reply.method for reply in replies.values()), registry.REPAIR),
            seed=self._settings.seed,
            groups=tuple(group for group in prepared.scope.groups if group in replies),
            budget=budget,
            seconds=round(time.monotonic() - started, 3),
            iterations=sum(reply.result.iterations for reply in replies.values()),
        )

    def _request(self, scope: Scope, priority: Priority | None, seconds: float | None) -> Request:
        s = self._settings
        method, usual = (
            (s.replan_method, s.replan_seconds) if scope.full else (s.event_method, s.event_seconds)
        )
        if seconds is not None and method == registry.REPAIR:
            method = s.replan_method  # a planner has asked for this search
        seconds = usual if seconds is None else seconds
        budget = Budget(
            seconds=seconds, iterations=s.iterations, seed=s.seed, stop_early=not scope.full
        )
        if scope.full:
            patience = seconds * (1 + _FULL_REPLANS_AHEAD) + s.grace_seconds
            return Request(method, budget, Priority.FULL, patience)
        return Request(method, budget, priority or Priority.EVENTS, seconds + s.grace_seconds)

    def _commit(self, head: Head, rows: list[EventRow], proposal: Proposal) -> bool:
        verdicts, new = proposal.replan.verdicts, proposal.version
        acted = not rows or any(verdict.outcome is Outcome.APPLIED for verdict in verdicts)
        changed = acted and not new.plan.same_as(head.plan)
        # A late search must not change a schedule that an undo has brought back.
        owed = _still_owed(head.owed if rows and not proposal.replan.restored else None, proposal)
        changes = commit.changes_since(new, head) if changed else None
        with self._database.write() as session:
            row = commit.advance(session, head.plan.name, head.revision)
            commit.keep_declined(row, proposal.declined)
            if proposal.replan.awaits_approval:
                approval.hold_back(session, row, proposal.replan, owed, changed=changed)
                owed = None
            version = commit.add_version(session, row, new, changes) if changed else None
            row.memory = proposal.replan.memory.model_dump(mode="json")
            row.owed = owed.model_dump_json() if owed else None
            settled = commit.record_outcomes(session, row, rows, verdicts)
            record_revisions(session, row, proposal.replan.revisions)
        self._report(settled, version)
        return owed is not None

    def _give_up(self, head: Head, rows: list[EventRow], error: Exception) -> bool:
        if isinstance(error, InputError):
            reason = f"the plan cannot be repaired: {error}"
        else:
            log.error("replan failed", exc_info=error)
            reason = f"a fault in Tieback ({type(error).__name__}); the daemon's log has details"
        with self._database.write() as session:
            row = commit.advance(session, head.plan.name, head.revision)
            settled = commit.record_outcomes(
                session, row, rows, [Verdict.refusal(Outcome.REJECTED, reason)] * len(rows)
            )
        self._report(settled, None)
        return head.owed is not None

    def _report(self, rows: list[EventRow], version: Version | None) -> None:
        self._metrics.count_outcomes(rows)
        if version:
            self._metrics.versions.labels(degraded=str(version.degraded).lower()).inc()
            (log.warning if version.degraded else log.info)(
                "version committed",
                version=version.number,
                repaired=version.repaired["total"],
                total=version.score["total"],
                breach=version.score["breach"],
                moved=version.score["moved"],
                searched=list(version.search.groups),
                degraded=version.degraded,
            )


def _attribution(
    prepared: Replan, head: Head, events: Sequence[Event], context: Context
) -> Attribution | None:
    """A fault in the ledger's bookkeeping must not cost an event its version."""
    try:
        return attribute(prepared, head.plan, events, context)
    except (UnavailableError, MemoryError):
        raise
    except Exception as error:
        log.error("attribution failed", exc_info=error)
        return None


def _still_owed(earlier: Scope | None, proposal: Proposal) -> Scope | None:
    if earlier and proposal.unsearched:
        return earlier.joined(proposal.unsearched)
    return earlier or proposal.unsearched


def _saying(prepared: Replan, withheld: Sequence[str]) -> Replan:
    """Tell the last applied event's sender why work was only shifted."""
    verdicts = list(prepared.verdicts)
    applied = [n for n, verdict in enumerate(verdicts) if verdict.outcome is Outcome.APPLIED]
    if withheld and applied:
        words = "a reshuffle that a planner refused is left out; `tieback options` shows it"
        verdicts[applied[-1]] = verdicts[applied[-1]].adding(Remark(words))
    return replace(prepared, verdicts=verdicts)
