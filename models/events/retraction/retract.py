"""Takes a stored event back.

All that followed it is replayed twice, with it and without it. Whatever differs between the two
replays is then set in the present plan, whose schedule is otherwise kept.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from models.errors import refuse
from models.events.memory import EventMemory
from models.events.outcomes import Outcome, Verdict
from models.events.requests import ReplanRequested
from models.events.retraction.log import EventLog, Key, LoggedEvent, retracted_by
from models.events.retraction.replay import Replay, Replayer
from models.events.retraction.schedule import (
    put_back,
    with_marks,
    without_mark_left_behind,
    without_strays,
)
from models.events.retraction.three_way import Path, differing, objects_of, with_objects
from models.events.state import PlanState
from models.plan import Plan
from models.registry import kind_of
from models.remarks import Remark


class Retracted(NamedTuple):
    """The state without an event, and the stale events that hold in its place."""

    state: PlanState
    reconsidered: list[Key]


def retract(
    state: PlanState, log: EventLog, unstored: Sequence[LoggedEvent], retraction: LoggedEvent
) -> Retracted:
    events = [*log.events, *unstored]
    gone_before, gone = retracted_by(events), retracted_by([*events, retraction])
    turned = [one for one in events if (one.key in gone) != (one.key in gone_before)]
    if not turned:
        return Retracted(state.noting("that event was already taken back"), [])
    replayer = Replayer(state, log, events, _base(events, turned))
    old = replayer.run(gone_before)
    # Only the events that are replayed can explain why one was stale.
    stale = {one.key for one in replayer.events if one.outcome is Outcome.STALE}
    unexplained = old.applied(stale)
    if unexplained:
        old = replayer.run(gone_before.keys() | unexplained)
    new = replayer.run(gone.keys() | unexplained)

    named = {path for one in turned for path in one.data.subjects()}
    state = _with_facts(state, new.state.plan, {*differing(old.state.plan, new.state.plan), *named})
    state = replace(state, memory=_patched(state.memory, old.state.memory, new.state.memory))
    for one in (one for one in turned if one.key in gone):
        state = _undo_placing(state, log, one)
    state = with_marks(without_strays(state), old.state, new.state)
    for one in (one for one in turned if one.key in gone and one.data.marks_entry):
        state = without_mark_left_behind(state, one, log.plan_at(one.base), new.state)
    refuse(kind_of(state.plan).problems(state.plan))

    both = {
        key: (old.verdicts[key], now) for key, now in new.verdicts.items() if key in old.verdicts
    }
    remarks = (*state.remarks, *consequences(events, both), *_overridden(old, new))
    return Retracted(replace(state, remarks=remarks), sorted(new.applied(stale)))


def consequences(
    events: Sequence[LoggedEvent], verdicts: Mapping[Key, tuple[Verdict, Verdict]]
) -> Iterator[Remark]:
    """Names the later events that fare otherwise, given each one's verdict before and after."""
    for one in (one for one in events if one.key in verdicts):
        was, now = verdicts[one.key]
        event = f"event {one.event.id} ({one.data.words()})"
        if now.outcome is was.outcome:
            for words in (remark.words for remark in now.remarks if remark not in was.remarks):
                yield Remark(f"{event} now means something else: {words}", warns=True)
        elif now.outcome is Outcome.REJECTED:
            yield Remark(f"{event} has lost what it was about, and no longer holds", warns=True)
        else:
            yield Remark(
                f"{event} {'now holds' if now.outcome is Outcome.APPLIED else 'is now stale'}"
            )


def _base(events: Sequence[LoggedEvent], turned: Sequence[LoggedEvent]) -> int:
    """The version to replay from: before these events, and the targets of later retractions."""
    bases = {one.key: one.base for one in events}
    base = min(one.base for one in turned)
    for one in reversed(events):
        if one.target and one.base >= base:
            base = min(base, bases[one.target])
    return base


def _with_facts(state: PlanState, wanted: Plan, paths: set[Path]) -> PlanState:
    present, replayed = objects_of(state.plan), objects_of(wanted)
    objects = {
        path: replayed[path] if path in paths else present[path]
        for path in replayed | present
        if path in (replayed if path in paths else present)
    }
    return replace(state, plan=with_objects(state.plan, objects))


def _patched(memory: EventMemory, old: EventMemory, new: EventMemory) -> EventMemory:
    """Apply the difference between the two replays' memories to the present memory."""
    changes: dict[str, object] = {}
    for key in ("stamps", "outage_ids", "delays", "ended"):
        own, was, now = (getattr(one, key) for one in (memory, old, new))
        kept = {name: value for name, value in own.items() if was.get(name) == now.get(name)}
        changes[key] = kept | {name: value for name, value in now.items() if was.get(name) != value}
    kept_returns = [b for b in memory.returns if b in new.returns or b not in old.returns]
    changes["returns"] = (*kept_returns, *(b for b in new.returns if b not in old.returns))
    return memory.model_copy(update=changes)


def _undo_placing(state: PlanState, log: EventLog, gone: LoggedEvent) -> PlanState:
    """Undo what the event did to the schedule and the baseline, which are no facts."""
    data = gone.data
    if isinstance(data, ReplanRequested):
        agreed = gone.version and log.plan_at(gone.version).baseline
        if not data.rebaseline:
            return state
        if [e.model_dump() for e in agreed or ()] != [e.model_dump() for e in state.plan.baseline]:
            return state.warning("a later baseline stands")
        return state.with_plan(baseline=log.plan_at(gone.base).baseline)
    if data.displaces and not gone.circumstances.no_effect and not log.loads_after(gone.base):
        name = dict(data.subjects())["activity"]
        return put_back(state, name, log.plan_at(gone.base), gone.circumstances.day)
    return state


def _overridden(old: Replay, new: Replay) -> Iterator[Remark]:
    for path in new.overridden.keys() - old.overridden.keys():
        fact = " ".join(path)
        words = (
            f"{fact} stays as it is, since the load of version {new.overridden[path]} changed it"
        )
        yield Remark(words, warns=True)
