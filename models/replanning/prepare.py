"""The steps of a replan before and after its search. Daemon and commands share them."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date

from pydantic import BaseModel, ConfigDict

from models.days import Horizon
from models.errors import InputError
from models.events.batch import DUPLICATE, Outcome, Verdict, apply_batch, repaired
from models.events.data import ReplanRequested, data_of
from models.events.envelope import Event
from models.events.state import EventHistory, PlanState
from models.kind import Candidate, Draft, Routes, origins_of
from models.plan import Plan
from models.registry import kind_of
from models.replanning.merge import Merged, merge


class Scope(BaseModel):
    """What a replan searches. A degraded version keeps it, to be searched later."""

    model_config = ConfigDict(frozen=True, defer_build=True)

    groups: tuple[str, ...] = ()
    full: bool = False  # every group, and no charge for moves
    rebaseline: bool = False
    horizon_days: int | None = None

    def joined(self, other: "Scope") -> "Scope":
        return Scope(
            groups=tuple(dict.fromkeys(self.groups + other.groups)),
            full=self.full or other.full,
            rebaseline=self.rebaseline or other.rebaseline,
            horizon_days=max(self.horizon_days or 0, other.horizon_days or 0) or None,
        )


@dataclass(frozen=True)
class Replan:
    """A plan with its events applied and repaired, and what is to be searched."""

    draft: Draft
    horizon: Horizon
    scope: Scope
    verdicts: list[Verdict]
    memory: EventHistory

    @property
    def move_cost(self) -> float:
        return 0 if self.scope.full else self.draft.repaired.plan.rules.move_cost

    def conclude(self, results: Mapping[str, Routes]) -> Merged:
        merged = merge(self.draft, results, self.move_cost)
        if not self.scope.rebaseline:
            return merged
        plan = merged.candidate.plan
        plan = plan.but(baseline=plan.schedule)
        score = kind_of(plan).check(plan, self.horizon).score
        score = replace(score, moved=merged.candidate.score.moved)
        return replace(merged, candidate=Candidate(plan, score))


def prepare(
    plan: Plan,
    events: Sequence[Event],
    as_of: date,
    horizon_days: int,
    *,
    scope: Scope | None = None,
    memory: EventHistory | None = None,
    dependants: Iterable[str] = (),
) -> Replan:
    """Apply, cut and repair. `scope` is searched on top of what the events touch or ask for."""
    firsts: dict[tuple[str, str], int] = {}
    for index, event in enumerate(events):
        firsts.setdefault((event.source, event.id), index)
    fresh = [events[index] for index in firsts.values()]
    scope = scope or Scope()
    for request in _requests(plan, fresh):
        scope = scope.joined(request)
    horizon = Horizon(as_of, scope.horizon_days or horizon_days)
    origins = origins_of(kind_of(plan).timeline(plan, horizon))
    state = PlanState(plan, horizon, origins, memory or EventHistory(), frozenset(dependants))
    batch = apply_batch(state, fresh)
    groups = batch.draft.groups
    if not scope.full:
        applied = any(verdict.outcome is Outcome.APPLIED for verdict in batch.verdicts)
        wanted = {*scope.groups, *(_touched(state, batch.draft) if applied else ())}
        groups = [group for group in groups if group in wanted]
    scope = scope.model_copy(update={"groups": tuple(groups)})
    given = dict(zip(firsts.values(), batch.verdicts, strict=True))
    verdicts = [given.get(index, DUPLICATE) for index in range(len(events))]
    return Replan(batch.draft, horizon, scope, verdicts, batch.state.memory)


def _requests(plan: Plan, events: Sequence[Event]) -> Iterable[Scope]:
    for event in events:
        with suppress(InputError):
            data = data_of(event)
            if isinstance(data, ReplanRequested) and event.subject == plan.name:
                yield Scope(full=True, rebaseline=data.rebaseline, horizon_days=data.horizon_days)


def _touched(before: PlanState, after: Draft) -> Sequence[str]:
    try:
        undisturbed = repaired(before)
    except InputError:
        return after.groups
    known = set(undisturbed.groups)
    return [
        group
        for group in after.groups
        if group not in known or after.footprint(group) != undisturbed.footprint(group)
    ]
