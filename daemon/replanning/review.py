"""Makes the search that `rules.approval` held back, and lets its reshuffle wait as a scenario."""

from contextlib import suppress
from dataclasses import replace

import structlog

from daemon.forecasting.chances import with_chances
from daemon.replanning.linked_trials import try_links
from daemon.replanning.replanner import Policy, Proposal, Replanner
from daemon.replanning.reshuffles import reshuffle
from daemon.settings import Settings
from models.authors import OWED_SEARCH
from models.errors import InputError
from models.explain.impact import Impact, impact_of
from models.kind import Draft, origins_of
from models.registry import kind_of
from models.replanning.prepare import Scope
from models.replanning.rollback import roll_back
from models.replanning.tail import fetch_from_tail
from models.store import approval, commit, scenarios
from models.store.commit import Head, NewVersion
from models.store.database import Database
from models.store.event_log import StoredLog
from models.store.scenarios import Unsaved

log = structlog.get_logger()


class Reviewer:
    """Works beside the replanner, so that a plan's events never wait for its search."""

    lease = "review"

    def __init__(self, settings: Settings, database: Database, replanner: Replanner) -> None:
        self._settings, self._database, self._replanner = settings, database, replanner

    def due(self) -> tuple[list[str], list[str]]:
        with self._database.read() as session:
            return [], approval.plans_due_review(session, self._settings.current_day())

    def run(self, name: str) -> bool:
        """Returns whether it is to be tried again. Raises ConflictError if the plan moved on."""
        with self._database.read() as session:
            head = commit.read_head(session, name)
            title = approval.free_name(session, head)
        if not (scope := head.held_search):
            return False
        # Which groups to search is the held scope's to say; an owed one is part of it by now.
        plain = replace(head, owed=Scope(horizon_days=scope.horizon_days))
        shifted = self._replanner.propose(plain, [], set(), policy=Policy.SHIFT)
        plain_draft, draft = (
            shifted.replan.draft,
            self._with_tail_fetched(head, shifted, scope.since),
        )
        if draft is not plain_draft:
            gained = (g for g in draft.groups if draft.footprint(g) != plain_draft.footprint(g))
            scope = scope.joined(Scope(groups=tuple(gained)))
        start = draft.repaired.plan
        found = reshuffle(self._replanner, head, shifted.version, start, scope)
        if found.version.degraded:
            return True
        waiting = self._scenario(head, title, shifted.version, found.version, scope)
        if waiting:
            (waiting,) = with_chances(self._database, self._replanner.transport, [waiting])
        if not waiting and found.withheld and (kept := self._carried_over(head, shifted)):
            waiting = self._scenario(head, title, shifted.version, kept, Scope())
        with self._database.write() as session:
            row = approval.conclude_review(session, head, shifted.version.horizon.as_of, waiting)
            commit.keep_declined(row, found.declined)
        words = "reshuffle waits for approval" if waiting else "no reshuffle is worth asking for"
        log.info(words, plan=name, version=head.version.number)
        return False

    def _carried_over(self, head: Head, shifted: Proposal) -> NewVersion | None:
        """What waited must not vanish only because the search now prefers one that was refused."""
        with suppress(InputError):
            with self._database.read() as session:
                if not (earlier := scenarios.waiting(session, head.plan.name)):
                    return None
                offered = scenarios.plan_of(session, earlier)
            draft, horizon = shifted.replan.draft, shifted.replan.horizon
            plan = roll_back(draft.repaired.plan, offered, horizon).plan
            breach, total = kind_of(plan).repair(plan, horizon).total({})
            if (breach, total + draft.day_cost) <= draft.total({}):
                return reshuffle(self._replanner, head, shifted.version, plan, Scope()).version
        return None

    def _with_tail_fetched(self, head: Head, shifted: Proposal, since: int | None) -> Draft:
        """Work that was only pushed beyond the horizon kept its vessel, which it need not."""
        draft, horizon = shifted.replan.draft, shifted.replan.horizon
        history = StoredLog(self._database, head.plan.name, head.version.number)
        if since and draft.has_held_work:
            with suppress(InputError):
                old = history.plan_at(max([since, *history.loads_after(since)]))
                kind = kind_of(old)
                before = kind.repair(old, horizon).repaired.plan
                origins = origins_of(kind.timeline(draft.repaired.plan, horizon))
                draft, _ = fetch_from_tail(before, draft, horizon, origins, shift_only=False)
        return draft

    def _scenario(
        self, head: Head, name: str, shifted: NewVersion, new: NewVersion, scope: Scope
    ) -> Unsaved | None:
        impact = impact_of(shifted.plan, new.plan, new.horizon)
        if not impact.vessels:
            return None
        return Unsaved.of(
            head,
            new,
            [],
            name=name,
            origin="approval",
            author=OWED_SEARCH,
            summary=_summary(impact, scope),
            linked=tuple(try_links(self._database, self._replanner, head, new)),
        )


def _summary(impact: Impact, scope: Scope) -> str:
    vessels = sorted(one.vessel for one in impact.vessels)
    who = ", ".join(vessels) if len(vessels) <= 4 else f"{len(vessels)} vessels"
    origin = " from a full replan" if scope.full else ""
    return f"a reshuffle of {who}{origin}" + ", with a new baseline" * scope.rebaseline
