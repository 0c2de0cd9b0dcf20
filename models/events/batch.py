"""Applies a batch of events in order, and gives each its outcome."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import timedelta
from typing import Generic, TypeVar

from models.errors import InputError, quote
from models.events.application import on_arrival
from models.events.base import Data
from models.events.data import DATA_TYPES, data_of
from models.events.echoes import SAME_DAYS, echoes
from models.events.envelope import Event
from models.events.outcomes import Outcome, Verdict
from models.events.requests import EventRetracted
from models.events.retraction.log import EventLog, Key, LoggedEvent, retracted_by
from models.events.retraction.retract import consequences, retract
from models.events.state import Circumstances, PlanState
from models.remarks import Remark

R = TypeVar("R")


@dataclass(frozen=True)
class Revisions:
    """What a batch changes about earlier events."""

    retracted: dict[Key, Key | None]  # each with its retraction; None if it stands again
    reconsidered: list[Key]  # stored stale events that now hold


@dataclass(frozen=True)
class Batch(Generic[R]):
    """The state after a batch, what the repair made of it, and each event's verdict."""

    state: PlanState
    repaired: R
    verdicts: list[Verdict]
    standing: list[LoggedEvent]  # the batch's applied events that it did not itself take back
    revisions: Revisions


def apply_batch(
    state: PlanState, events: Sequence[Event], log: EventLog, repair: Callable[[PlanState], R]
) -> Batch[R]:
    """Apply the events and repair the plan. Raises InputError if it was beyond repair already.

    An event can be sound in itself and still leave work that no vessel can do. Bisection finds
    that event, and it alone is rejected.
    """
    refused: dict[int, Verdict] = {}
    sound = 0  # so many events are known to leave a plan that can be repaired
    while True:
        run = _Run(state, events, log, refused)
        try:
            return run.batch(repair(run.states[-1]))
        except InputError as error:
            failure, unsound = error, len(events)
        if not sound:
            repair(state)
        while unsound - sound > 1:
            middle = (sound + unsound) // 2
            try:
                repair(_Run(state, events[:middle], log, refused).states[-1])
                sound = middle
            except InputError as error:
                failure, unsound = error, middle
        refused[sound] = Verdict.refusal(Outcome.REJECTED, failure)
        sound += 1


class _Run:
    """One pass over a batch. Taking back one of its own events runs it again from there."""

    def __init__(
        self,
        state: PlanState,
        events: Sequence[Event],
        log: EventLog,
        refused: Mapping[int, Verdict],
    ) -> None:
        self.states = [state]  # before each event, and after the last
        self._log = log
        self._verdicts: list[Verdict] = []
        self._seen: list[LoggedEvent] = []
        self._reconsidered: dict[int, list[Key]] = {}
        may_rerun = any(DATA_TYPES.get(event.type) is EventRetracted for event in events)
        for index, event in enumerate(events):
            one = LoggedEvent(event, Outcome.REJECTED, Circumstances(day=state.today), log.newest)
            self._seen.append(one)
            self.states.append(self.states[-1])
            verdict = refused.get(index) or self._arrive(index)
            self._verdicts.append(verdict.adding(*self._lost_links(index), *self._echoes(index)))
            if not may_rerun:  # a large plan's states would fill the memory
                self.states[index] = state

    def batch(self, repaired: R) -> Batch[R]:
        now = retracted_by(self._seen)
        targets = {one.target for one in self._seen if one.target}
        if targets - {one.key for one in self._seen}:
            before = retracted_by(self._log.events)
            now = retracted_by([*self._log.events, *self._seen])
            targets |= {key for key in before.keys() | now if before.get(key) != now.get(key)}
        standing = [e for e in self._seen if e.outcome is Outcome.APPLIED and e.key not in now]
        base = {"base": self._log.newest}
        verdicts = [
            replace(v, circumstances=v.circumstances and v.circumstances | base)
            for v in self._verdicts
        ]
        reconsidered = [key for keys in self._reconsidered.values() for key in keys]
        revisions = Revisions({key: now.get(key) for key in targets}, reconsidered)
        return Batch(self.states[-1], repaired, verdicts, standing, revisions)

    def _arrive(self, index: int) -> Verdict:
        event, state = self._seen[index].event, self.states[index]
        try:
            if event.subject != state.plan.name:
                plans = f"{quote(event.subject)}, but the plan is {quote(state.plan.name)}"
                raise InputError(f"subject: the event is for {plans}")
            data = data_of(event)
            if isinstance(data, EventRetracted):
                return self._take_back(index, data)
        except InputError as error:
            return Verdict.refusal(Outcome.REJECTED, error)
        return self._apply(index, data)

    def _lost_links(self, index: int) -> Iterable[Remark]:
        """Other plans may wait on the activities that an event removed."""
        before, after = (state.plan.activities for state in self.states[index : index + 2])
        if len(after) >= len(before):
            return ()
        gone = {activity.id for activity in before} - {activity.id for activity in after}
        return [Remark(words, warns=True) for words in self._log.links_to(gone)]

    def _echoes(self, index: int) -> Iterable[Remark]:
        one = self._seen[index]
        if one.outcome is not Outcome.APPLIED:
            return ()
        accepted = self._log.accepted_since(one.circumstances.day - timedelta(SAME_DAYS))
        if not accepted:
            return ()
        gone = retracted_by(self._seen)
        return echoes(one, (old for old in accepted if old.key not in gone))

    def _apply(self, index: int, data: Data) -> Verdict:
        one = self._seen[index]
        self.states[index + 1], verdict = on_arrival(self.states[index], one.event, data)
        circumstances = Circumstances(**verdict.circumstances or {"day": one.circumstances.day})
        self._seen[index] = replace(one, outcome=verdict.outcome, circumstances=circumstances)
        return verdict

    def _take_back(self, index: int, data: EventRetracted) -> Verdict:
        earlier = self._seen[:index]
        target = self._log.target_of(self._seen[index].event, data, earlier)
        retraction = replace(self._seen[index], outcome=Outcome.APPLIED, target=target.key)
        if any(target is one for one in earlier):
            self._seen[index] = retraction
            remarks = self._run_again(earlier, index)
        else:
            remarks = self._retract_stored(index, retraction)
            self._seen[index] = retraction
        kept = {"day": str(retraction.circumstances.day), "target": list(target.key)}
        return Verdict(Outcome.APPLIED, tuple(remarks), kept)

    def _retract_stored(self, index: int, retraction: LoggedEvent) -> Iterable[Remark]:
        gone = retracted_by(self._seen[: index + 1])
        earlier = [one for one in self._seen[:index] if one.key not in gone]
        done = retract(replace(self.states[index], remarks=()), self._log, earlier, retraction)
        self.states[index + 1], self._reconsidered[index] = done.state, done.reconsidered
        return done.state.remarks

    def _run_again(self, earlier: list[LoggedEvent], index: int) -> Iterable[Remark]:
        gone_before, gone = retracted_by(earlier), retracted_by(self._seen)
        changed = [n for n, e in enumerate(earlier) if (e.key in gone) != (e.key in gone_before)]
        if not changed:
            return [Remark("that event was already taken back")]
        outcomes = {}
        for n in range(changed[0], index):
            one = self._seen[n]
            self.states[n + 1] = self.states[n]
            self._reconsidered.pop(n, None)
            if one.key in gone or self._verdicts[n].outcome is Outcome.REJECTED:
                continue
            if one.target is None:
                verdict = self._apply(n, data_of(one.event))
                outcomes[one.key] = replace(self._verdicts[n], outcome=one.outcome), verdict
                if verdict.outcome is Outcome.APPLIED:
                    self._verdicts[n] = verdict
            elif all(one.target != other.key for other in earlier):
                self._retract_stored(n, one)
        self.states[index + 1] = self.states[index]
        return consequences(earlier, outcomes)
