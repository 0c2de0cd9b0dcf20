"""The steps of a replan before and after its search."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from pydantic import BaseModel, ConfigDict

from models.days import Horizon
from models.errors import InputError
from models.events.batch import Batch, Revisions, apply_batch
from models.events.data import data_of
from models.events.envelope import Event
from models.events.memory import EventMemory
from models.events.outcomes import DUPLICATE, Verdict
from models.events.requests import EventRetracted, ReplanRequested
from models.events.retraction.log import EventLog, Key, LoggedEvent
from models.events.state import Circumstances, PlanState
from models.history.assumptions import assumptions_of
from models.history.rewrite import reconcile
from models.kind import Candidate, Draft, Routes
from models.plan import Plan
from models.registry import kind_of
from models.remarks import Remark
from models.replanning.merge import Merged, merge
from models.replanning.tail import fetch_from_tail
from models.replanning.undo import schedule_before


class Scope(BaseModel):
    """What a replan searches. A degraded version keeps it, to be searched later."""

    model_config = ConfigDict(frozen=True, defer_build=True)

    groups: tuple[str, ...] = ()
    full: bool = False  # every group, and no `move_cost`
    rebaseline: bool = False
    horizon_days: int | None = None
    since: int | None = None  # under approval, the version before the first event that it is for

    def joined(self, other: "Scope") -> "Scope":
        return Scope(
            groups=tuple(dict.fromkeys(self.groups + other.groups)),
            full=self.full or other.full,
            rebaseline=self.rebaseline or other.rebaseline,
            horizon_days=max(self.horizon_days or 0, other.horizon_days or 0) or None,
            since=min(filter(None, (self.since, other.since)), default=None),
        )


@dataclass(frozen=True)
class Context:
    """What a replan knows beside its plan and events. Most of it comes from the store."""

    scope: Scope = field(default_factory=Scope)  # searched on top of what the events touch
    memory: EventMemory = field(default_factory=EventMemory)
    dependants: frozenset[str] = frozenset()  # the plans that wait on this one
    log: EventLog = field(default_factory=EventLog)
    shift_only: bool = False  # no search follows, so work that is only pushed keeps its vessel
    heeds_approval: bool = False  # then `rules.approval` means the same


@dataclass(frozen=True)
class Replan:
    """A plan with its events applied and repaired, and what is to be searched."""

    draft: Draft
    horizon: Horizon
    scope: Scope
    verdicts: list[Verdict]
    memory: EventMemory
    revisions: Revisions
    standing: Sequence[LoggedEvent]  # the events that took effect
    undisturbed: Plan  # the repair without them
    restored: Candidate | None = None  # an earlier version that comes back exactly
    awaits_approval: bool = False  # its scope is not searched now

    @property
    def move_cost(self) -> float:
        return 0 if self.scope.full else self.draft.repaired.plan.rules.move_cost

    def conclude(self, results: Mapping[str, Routes]) -> Merged:
        if self.restored:
            return Merged(self.restored, {})
        least_gain = 0 if self.scope.full else self.draft.least_gain
        merged = merge(self.draft, results, self.move_cost, least_gain)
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
    """Apply the events, lay out the past, cut and repair."""
    context = context or Context()
    firsts: dict[Key, int] = {}
    for index, event in enumerate(events):
        firsts.setdefault((event.source, event.id), index)
    fresh = [events[index] for index in firsts.values()]
    scope = context.scope
    for request in _requests(plan, fresh):
        scope = scope.joined(request)
    horizon = Horizon(horizon.as_of, scope.horizon_days or horizon.days)
    assumed = assumptions_of(plan, kind_of(plan).timeline(plan, horizon))
    start = PlanState(
        plan,
        horizon,
        assumed.origins(),
        assumed,
        context.memory,
        Circumstances(day=horizon.as_of),
        context.dependants,
    )
    batch = apply_batch(start, fresh, context.log, _repair)
    draft, restored = batch.repaired.draft, None
    undisturbed = draft.repaired.plan
    remarks: list[Remark] = []
    touched: Sequence[str] = ()
    waits = context.heeds_approval and batch.state.plan.rules.approval
    if earlier := schedule_before(batch, context.log, plan):
        draft, restored = kind_of(plan).repair(earlier, horizon), _as_stated(earlier, start)
        undisturbed = plan
    elif any(not isinstance(one.data, ReplanRequested) for one in batch.standing):
        shift_only = context.shift_only or waits
        draft, undisturbed, remarks, touched = _compare(start, batch, shift_only=shift_only)
        if waits:
            remarks += _placed_at_once(start, draft.repaired.plan, batch.standing)
    groups = [g for g in draft.groups if scope.full or g in scope.groups or g in touched]
    scope = scope.model_copy(update={"groups": () if restored else tuple(groups)})
    given = dict(zip(firsts.values(), _told(batch, fresh, remarks), strict=True))
    verdicts = [given.get(index, DUPLICATE) for index in range(len(events))]
    memory, revisions = batch.state.memory, batch.revisions
    return Replan(
        draft,
        horizon,
        scope,
        verdicts,
        memory,
        revisions,
        batch.standing,
        undisturbed,
        restored,
        waits,
    )


def _placed_at_once(start: PlanState, plan: Plan, events: Sequence[LoggedEvent]) -> list[Remark]:
    """Work that is new or has lost its vessel cannot wait for approval with no dates at all."""
    asked = {name for one in events if one.data.displaces for _, name in one.data.subjects()}
    return [
        Remark(
            f"{name} needed a place, and is on {entry.vessel} from {entry.start} without approval",
            about=(name,),
        )
        for entry in plan.schedule
        for name in entry.activities
        if name not in asked and not ((was := start.origins.get(name)) and was[0] == entry.vessel)
    ]


class _Repaired(NamedTuple):
    draft: Draft
    remarks: list[Remark]


def _repair(state: PlanState) -> _Repaired:
    kind, (plan, remarks) = kind_of(state.plan), reconcile(state.plan, state.assumed)
    plan = kind.keep_courses(state.assumed.plan, plan, state.horizon)
    return _Repaired(kind.repair(plan, state.horizon, state.origins), remarks)


def _compare(
    start: PlanState, batch: Batch[_Repaired], *, shift_only: bool
) -> tuple[Draft, Plan, list[Remark], Sequence[str]]:
    """The draft with tail work fetched, the repair with no events, new remarks, touched groups."""
    draft, remarks = batch.repaired
    try:
        undisturbed, old_remarks = _repair(start)
    except InputError:
        return draft, start.plan, remarks, draft.groups
    fetched: list[Remark] = []
    if draft.has_held_work:
        before, origins = undisturbed.repaired.plan, batch.state.origins
        draft, fetched = fetch_from_tail(
            before, draft, start.horizon, origins, shift_only=shift_only
        )
    known = set(undisturbed.groups) if batch.state.plan.rules == start.plan.rules else set()
    touched = [
        group
        for group in draft.groups
        if group not in known or draft.footprint(group) != undisturbed.footprint(group)
    ]
    said = {remark.words for remark in old_remarks}
    news = [*(one for one in remarks if one.words not in said), *fetched]
    return draft, undisturbed.repaired.plan, news, touched


def _told(batch: Batch[_Repaired], events: Sequence[Event], remarks: list[Remark]) -> list[Verdict]:
    """The verdicts, with each remark given to the last event about its work or its vessel."""
    verdicts = dict(zip(((e.source, e.id) for e in events), batch.verdicts, strict=True))
    origins = batch.state.origins
    reports = [one for one in batch.standing if not isinstance(one.data, ReplanRequested)]
    order, about_work, about_vessel = {one.key: n for n, one in enumerate(reports)}, {}, {}
    for one in reports:
        for _, name in one.data.subjects():
            about_work[name] = one.key
            if name in origins:
                about_vessel[origins[name].vessel] = one.key
    for remark in remarks:
        named = [about_work[name] for name in remark.about if name in about_work]
        nearby = [about_vessel[name] for name in remark.about if name in about_vessel]
        key = max(named or nearby or order, key=order.__getitem__)
        verdicts[key] = verdicts[key].adding(remark)
    return list(verdicts.values())


def _as_stated(plan: Plan, start: PlanState) -> Candidate:
    vessels = {name: entry.vessel for entry in plan.schedule for name in entry.activities}
    moved = sum(vessels.get(a, was.vessel) != was.vessel for a, was in start.origins.items())
    return Candidate(plan, replace(kind_of(plan).check(plan, start.horizon).score, moved=moved))


def _requests(plan: Plan, events: Sequence[Event]) -> Iterator[Scope]:
    """The replans that the batch asks for, and does not take back."""
    requests = {}
    for event in events:
        with suppress(InputError):
            data = data_of(event) if event.subject == plan.name else None
            if isinstance(data, ReplanRequested):
                requests[event.id] = data
            elif isinstance(data, EventRetracted):
                requests.pop(data.id, None)
    for data in requests.values():
        yield Scope(full=True, rebaseline=data.rebaseline, horizon_days=data.horizon_days)
