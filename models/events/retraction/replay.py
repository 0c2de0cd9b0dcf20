"""Replays stored events on the facts alone, which is quick since no schedule is repaired.

Reported starts and pins belong to entries, and searches have regrouped those since. So a replay
gives each activity an entry of its own, which carries just those two marks.
"""

from collections.abc import Container, Iterable, Sequence
from dataclasses import dataclass, field, replace

from models.events.application import again
from models.events.memory import EventMemory
from models.events.outcomes import Outcome, Verdict
from models.events.retraction.log import EventLog, Key, LoggedEvent
from models.events.retraction.three_way import merge_facts
from models.events.state import PlanState
from models.plan import Plan

_EVENTS_FOR_STAMPS = 2_000  # how many earlier events are read to decide staleness


@dataclass
class Replay:
    """The facts after some events, and the outcome that each would have had."""

    state: PlanState
    verdicts: dict[Key, Verdict] = field(default_factory=dict)
    overridden: dict[tuple[str, ...], int] = field(default_factory=dict)  # facts, and their load

    def applied(self, keys: Iterable[Key]) -> set[Key]:
        return {
            k for k in keys if k in self.verdicts and self.verdicts[k].outcome is Outcome.APPLIED
        }


class Replayer:
    """Replays all that came after one version, with any of the events left out."""

    def __init__(
        self, live: PlanState, log: EventLog, events: Sequence[LoggedEvent], base: int
    ) -> None:
        settled = [e for e in events if e.outcome is not Outcome.REJECTED and not e.target]
        self._log, self._base = log, base
        self._earlier = [one for one in settled if one.base < base][-_EVENTS_FOR_STAMPS:]
        self.events = [one for one in settled if one.base >= base]
        self._loads = log.loads_after(base)
        assumed = replace(live.assumed, entries=())
        self._blank = replace(live, assumed=assumed, origins={}, memory=EventMemory())
        self._start: PlanState | None = None

    def run(self, left_out: Container[Key]) -> Replay:
        replay, loads = Replay(self._first_state(left_out)), list(self._loads)
        for one in self.events:
            while loads and loads[0] <= one.base:
                self._cross_load(replay, loads.pop(0))
            if one.key not in left_out:
                state = replay.state.assuming(self._blank.assumed)
                replay.state, verdict = again(state, one.event, one.data, one.circumstances)
                replay.verdicts[one.key] = verdict
        for number in loads:
            self._cross_load(replay, number)
        return replay

    def _first_state(self, left_out: Container[Key]) -> PlanState:
        """The base version's facts, with the memory that the events before it produced."""
        if self._start is None:
            state = first = replace(self._blank, plan=self._facts_at(self._base))
            for one in self._earlier:
                if one.outcome is Outcome.APPLIED and one.key not in left_out:
                    memory = again(state, one.event, one.data, one.circumstances)[0].memory
                    state = replace(first, memory=memory)
            self._start = state
        return self._start

    def _cross_load(self, replay: Replay, number: int) -> None:
        """Continue from a load, keeping the replay's value for each fact that it did not change."""
        loaded, found = self._facts_at(number), self._facts_at(number - 1)
        plan, overridden = merge_facts(loaded, found, replay.state.plan)
        replay.state = replace(replay.state, plan=plan)
        replay.overridden |= dict.fromkeys(overridden, number)

    def _facts_at(self, number: int) -> Plan:
        plan = self._log.plan_at(number)
        entries = (e.but(activities=(name,)) for e in plan.schedule for name in e.activities)
        return plan.but(schedule=tuple(entries), baseline=(), displaced=())
