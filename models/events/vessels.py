"""What events about vessels do to a plan."""

from dataclasses import replace
from datetime import date, timedelta

from models import limits
from models.days import day_after, first_day
from models.errors import InputError, refuse
from models.events import data as events
from models.events.state import EarlyReturn, PlanState
from models.plan import Outage, Vessel
from models.registry import kind_of
from models.validation import validate

_OUTAGE_KEYS = ("from", "until", "reason", "notes", "labels")
_RETURNS_KEPT = 200  # a report this many others behind is not coming


def go_down(state: PlanState, data: events.VesselDown) -> PlanState:
    vessel = state.vessel(data.vessel)
    keys = {key: value for key, value in data.to_json().items() if key in _OUTAGE_KEYS}
    outage = Outage.model_validate(keys | {"id": data.outage or state.event_id})
    state = state.setting(_end_field(vessel, outage))
    old = next((o for o in vessel.outages if o.id == outage.id), None)
    state = _swap(state, vessel.id, old, outage)
    if data.abort:
        state = _abort(state, data)
    early = [back for back in state.memory.returns if _ends(back, vessel, outage, state.time)]
    if not early:
        return state
    state = state.remembering(returns=tuple(b for b in state.memory.returns if b not in early))
    for back in reversed(early):
        state = _take_back_guess(state, back)
    last = max(reversed(early), key=lambda back: back.time)
    state = state.setting(_end_field(vessel, outage), order=max(last.time, state.time))
    state = _swap(state, vessel.id, outage, _back_on(outage, last.on))
    return replace(state, note=f"{vessel.id} was already reported back on {last.on}")


def _abort(state: PlanState, data: events.VesselDown) -> PlanState:
    finished = {activity.id for activity in state.plan.activities if activity.finished_on}
    return state.taking_off(
        at
        for name, at in state.timeline().placements.items()
        if at.vessel == data.vessel
        and at.slot.part == "frozen"
        and at.slot.start < day_after(data.until)
        and at.span.start >= first_day(data.from_)
        and name not in finished
    )


def _ends(back: EarlyReturn, vessel: Vessel, outage: Outage, time: float) -> bool:
    """Whether a return that arrived earlier was meant for this outage."""
    if back.vessel != vessel.id:
        return False
    if back.outage:
        return back.outage == outage.id
    if back.guessed_from is None:
        return outage.from_ < back.on
    return back.guessed_from < outage.from_ < back.on and time < back.time


def _take_back_guess(state: PlanState, back: EarlyReturn) -> PlanState:
    for outage in state.vessel(back.vessel).outages:
        if (outage.from_, outage.until) == (back.guessed_from, back.on - timedelta(1)):
            return _swap(state, back.vessel, outage, outage.but(until=back.guessed_until))
    return state


def restore(state: PlanState, data: events.VesselRestored) -> PlanState:
    vessel = state.vessel(data.vessel)
    outage = _outage_meant(vessel, data)
    back = EarlyReturn(vessel=vessel.id, on=data.on, outage=data.outage, time=state.time)
    if outage is None:
        return replace(_keep(state, back), note="kept until its vessel.down arrives")
    state = state.setting(_end_field(vessel, outage))
    if data.outage is None and outage.until + timedelta(1) < data.on:
        # This may as well be the end of a later outage that is yet to be reported.
        guess = {"guessed_from": outage.from_, "guessed_until": outage.until}
        state = _keep(state, back.model_copy(update=guess))
    return _swap(state, vessel.id, outage, _back_on(outage, data.on))


def _outage_meant(vessel: Vessel, data: events.VesselRestored) -> Outage | None:
    if data.outage:
        return next((outage for outage in vessel.outages if outage.id == data.outage), None)
    begun = [outage for outage in vessel.outages if outage.from_ < data.on]
    false_alarms = [outage for outage in vessel.outages if outage.from_ == data.on]
    return max(reversed(begun or false_alarms), key=lambda outage: outage.from_, default=None)


def _keep(state: PlanState, back: EarlyReturn) -> PlanState:
    return state.remembering(returns=(*state.memory.returns, back)[-_RETURNS_KEPT:])


def _back_on(outage: Outage, on: date) -> Outage | None:
    return outage.but(until=on - timedelta(1)) if on > outage.from_ else None


def _end_field(vessel: Vessel, outage: Outage) -> tuple[str, ...]:
    return "vessel", vessel.id, "outage", outage.id or str(outage.from_), "the end"


def _swap(state: PlanState, name: str, old: Outage | None, new: Outage | None) -> PlanState:
    vessel = state.vessel(name)
    outages = [new if o is old else o for o in vessel.outages] if old else [*vessel.outages, new]
    return state.with_vessel(vessel.but(outages=tuple(filter(None, outages))))


def contract(state: PlanState, data: events.VesselContracted) -> PlanState:
    plan = state.plan
    known = next((v.to_json() for v in plan.vessels if v.id == data.vessel.get("id")), {})
    if not known and len(plan.vessels) >= limits.VESSELS:
        raise InputError(f"data.vessel: a plan has at most {limits.VESSELS:,} vessels")
    # A null takes a key back to its default.
    keys = {k: v for k, v in (known | data.vessel).items() if v is not None or k not in known}
    vessel = validate(plan.vessel_type, keys, "data.vessel")
    state = state.setting(*(("vessel", vessel.id, key) for key in data.vessel if key != "id"))
    state = state.with_vessel(vessel)
    refuse(kind_of(plan).problems(state.plan))
    return state
