"""The steps of a replan before and after its search. Daemon and commands share them."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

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
from models.replanning.stranded import days_to_reach_stranded_work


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
class Context:
    """What a replan knows beside its plan and events. Most of it comes from the store."""

    scope: Scope = field(default_factory=Scope)  # searched on top of what the events touch
    memory: EventHistory = field(default_factory=EventHistory)
    dependants: frozenset[str] = frozenset()  # the plans that wait on this one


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
    plan: Plan, events: Sequence[Event], horizon: Horizon, context: Context | None = None
) -> Replan:
    """Apply the events, cut and repair."""
    context = context or Context()
    first = _prepare(plan, events, horizon, context)
    if wider := days_to_reach_stranded_work(plan, first.draft.repaired.plan, first.horizon):
        scope = context.scope.joined(Scope(horizon_days=wider))
        return _prepare(plan, events, horizon, replace(context, scope=scope))
    return first


def _prepare(plan: Plan, events: Sequence[Event], horizon: Horizon, context: Context) -> Replan:
    firsts: dict[tuple[str, str], int] = {}
    for index, event in enumerate(events):
        firsts.setdefault((event.source, event.id), index)
    fresh = [events[index] for index in firsts.values()]
    scope = context.scope
    for request in _requests(plan, fresh):
        scope = scope.joined(request)
    horizon = Horizon(horizon.as_of, scope.horizon_days or horizon.days)
    origins = origins_of(kind_of(plan).timeline(plan, horizon))
    state = PlanState(plan, horizon, origins, context.memory, context.dependants)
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
