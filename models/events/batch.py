"""Applies a batch of events in order, and gives each its outcome."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Any

from models.errors import InputError, quote
from models.events import activities, vessels
from models.events import data as events
from models.events.envelope import Event
from models.events.state import PlanState, StaleError
from models.kind import Draft
from models.registry import kind_of


class Outcome(StrEnum):
    PENDING = "pending"
    APPLIED = "applied"
    DUPLICATE = "duplicate"
    STALE = "stale"
    REJECTED = "rejected"


@dataclass(frozen=True)
class Verdict:
    outcome: Outcome
    reason: str | None = None


DUPLICATE = Verdict(
    Outcome.DUPLICATE, "an event with this source and id came before; a new event needs a new id"
)


@dataclass(frozen=True)
class Batch:
    state: PlanState
    verdicts: list[Verdict]
    draft: Draft


_EFFECTS: dict[type[events.Data], Callable[[PlanState, Any], PlanState]] = {
    events.ActivityDelayed: activities.delay,
    events.ActivityFinished: activities.finish,
    events.VoyageStarted: activities.start,
    events.ActivityAdded: activities.add,
    events.ActivityCancelled: activities.cancel,
    events.ActivityPinned: activities.pin,
    events.ActivityUnpinned: activities.unpin,
    events.ReleaseShifted: activities.shift_release,
    events.LinkMoved: activities.move_link,
    events.DueChanged: activities.change_due,
    events.VesselDown: vessels.go_down,
    events.VesselRestored: vessels.restore,
    events.VesselContracted: vessels.contract,
    events.ReplanRequested: lambda state, _: state,
}


def apply_batch(state: PlanState, batch: Sequence[Event]) -> Batch:
    """Apply the events and repair the plan. Raises InputError if it was beyond repair already.

    An event can be sound in itself and still leave work that no vessel can do. Then the batch
    is halved until that event stands alone, and it alone is rejected.
    """
    after, verdicts = state, []
    for event in batch:
        after, verdict = _apply(after, event)
        verdicts.append(verdict)
    try:
        return Batch(after, verdicts, repaired(after))
    except InputError as error:
        if len(batch) <= 1:
            rejected = [Verdict(Outcome.REJECTED, str(error)) for _ in batch]
            return Batch(state, rejected, repaired(state))
    first = apply_batch(state, batch[: len(batch) // 2])
    second = apply_batch(first.state, batch[len(batch) // 2 :])
    return replace(second, verdicts=first.verdicts + second.verdicts)


def repaired(state: PlanState) -> Draft:
    return kind_of(state.plan).repair(state.plan, state.horizon, state.origins)


def _apply(state: PlanState, event: Event) -> tuple[PlanState, Verdict]:
    assert event.time, "an event has at least the time of its arrival"
    try:
        if event.subject != state.plan.name:
            plans = f"{quote(event.subject)}, but the plan is {quote(state.plan.name)}"
            raise InputError(f"subject: the event is for {plans}")
        data = events.data_of(event)
        now = replace(state, event_id=event.id, time=event.time.timestamp(), note=None)
        after = _EFFECTS[type(data)](now, data)
    except StaleError as error:
        return state, Verdict(Outcome.STALE, str(error))
    except InputError as error:
        return state, Verdict(Outcome.REJECTED, str(error))
    return after, Verdict(Outcome.APPLIED, after.note)
