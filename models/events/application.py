"""Applies one event to a state: on its arrival, or again in a replay."""

from dataclasses import replace

from models.errors import InputError
from models.events.base import Data
from models.events.envelope import Event
from models.events.memory import Moment, StaleError
from models.events.outcomes import Outcome, Verdict
from models.events.plausibility import doubts
from models.events.state import Circumstances, PlanState


def on_arrival(state: PlanState, event: Event, data: Data) -> tuple[PlanState, Verdict]:
    before = now = _facing(state, event, Circumstances(day=state.horizon.as_of))
    if now.moment.mistimed:
        now = now.warning(f"its time, {event.time:%Y-%m-%d}, is far ahead; its arrival counts")
    try:
        now = data.admit(now)
        after = data.apply(now)
    except StaleError as error:
        return state, replace(Verdict.refusal(Outcome.STALE, error), circumstances=_kept(now))
    except InputError as error:
        return state, Verdict.refusal(Outcome.REJECTED, error)
    for words in doubts(before, after):
        after = after.warning(words)
    return after, Verdict(Outcome.APPLIED, after.remarks, _kept(after))


def again(
    state: PlanState, event: Event, data: Data, circumstances: Circumstances
) -> tuple[PlanState, Verdict]:
    try:
        after = data.apply(_facing(state, event, circumstances))
    except StaleError:
        return state, Verdict(Outcome.STALE)
    except InputError:
        return state, Verdict(Outcome.REJECTED)
    return after, Verdict(Outcome.APPLIED, after.remarks)


def _facing(state: PlanState, event: Event, circumstances: Circumstances) -> PlanState:
    moment = Moment.of(event, circumstances.day)
    return replace(state, circumstances=circumstances, event_id=event.id, moment=moment, remarks=())


def _kept(state: PlanState) -> dict[str, object]:
    return state.circumstances.model_dump(mode="json", exclude_defaults=True)
