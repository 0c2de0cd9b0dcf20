"""What events about vessels do to a plan."""

from dataclasses import replace
from datetime import date, timedelta

from models import limits
from models.days import day_after, first_day
from models.errors import InputError, refuse
from models.events import data as events
from models.events.state import EarlyReturn, Scene
from models.plan import Outage, Vessel
from models.validation import validate

_OUTAGE_KEYS = ("from", "until", "reason", "notes", "labels")
_RETURNS_KEPT = 200  # a report this many others behind is not coming


def go_down(scene: Scene, data: events.VesselDown) -> Scene:
    vessel = scene.vessel(data.vessel)
    keys = {key: value for key, value in data.to_json().items() if key in _OUTAGE_KEYS}
    outage = Outage.model_validate(keys | {"id": data.outage or scene.event_id})
    scene = scene.setting(_end_field(vessel, outage))
    old = next((o for o in vessel.outages if o.id == outage.id), None)
    scene = _swap(scene, vessel.id, old, outage)
    if data.abort:
        scene = _abort(scene, data)
    early = [back for back in scene.memory.returns if _ends(back, vessel, outage, scene.time)]
    if not early:
        return scene
    scene = scene.remembering(returns=tuple(b for b in scene.memory.returns if b not in early))
    for back in reversed(early):
        scene = _take_back_guess(scene, back)
    last = max(reversed(early), key=lambda back: back.time)
    scene = scene.setting(_end_field(vessel, outage), order=max(last.time, scene.time))
    scene = _swap(scene, vessel.id, outage, _back_on(outage, last.on))
    return replace(scene, note=f"{vessel.id} was already reported back on {last.on}")


def _abort(scene: Scene, data: events.VesselDown) -> Scene:
    finished = {activity.id for activity in scene.plan.activities if activity.finished_on}
    return scene.taking_off(
        at
        for name, at in scene.timeline().placements.items()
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


def _take_back_guess(scene: Scene, back: EarlyReturn) -> Scene:
    for outage in scene.vessel(back.vessel).outages:
        if (outage.from_, outage.until) == (back.guessed_from, back.on - timedelta(1)):
            return _swap(scene, back.vessel, outage, outage.but(until=back.guessed_until))
    return scene


def restore(scene: Scene, data: events.VesselRestored) -> Scene:
    vessel = scene.vessel(data.vessel)
    outage = _outage_meant(vessel, data)
    back = EarlyReturn(vessel=vessel.id, on=data.on, outage=data.outage, time=scene.time)
    if outage is None:
        return replace(_keep(scene, back), note="kept until its vessel.down arrives")
    scene = scene.setting(_end_field(vessel, outage))
    if data.outage is None and outage.until + timedelta(1) < data.on:
        # This may as well be the end of a later outage that is yet to be reported.
        guess = {"guessed_from": outage.from_, "guessed_until": outage.until}
        scene = _keep(scene, back.model_copy(update=guess))
    return _swap(scene, vessel.id, outage, _back_on(outage, data.on))


def _outage_meant(vessel: Vessel, data: events.VesselRestored) -> Outage | None:
    if data.outage:
        return next((outage for outage in vessel.outages if outage.id == data.outage), None)
    begun = [outage for outage in vessel.outages if outage.from_ < data.on]
    false_alarms = [outage for outage in vessel.outages if outage.from_ == data.on]
    return max(reversed(begun or false_alarms), key=lambda outage: outage.from_, default=None)


def _keep(scene: Scene, back: EarlyReturn) -> Scene:
    return scene.remembering(returns=(*scene.memory.returns, back)[-_RETURNS_KEPT:])


def _back_on(outage: Outage, on: date) -> Outage | None:
    return outage.but(until=on - timedelta(1)) if on > outage.from_ else None


def _end_field(vessel: Vessel, outage: Outage) -> tuple[str, ...]:
    return "vessel", vessel.id, "outage", outage.id or str(outage.from_), "the end"


def _swap(scene: Scene, name: str, old: Outage | None, new: Outage | None) -> Scene:
    vessel = scene.vessel(name)
    outages = [new if o is old else o for o in vessel.outages] if old else [*vessel.outages, new]
    return scene.with_vessel(vessel.but(outages=tuple(filter(None, outages))))


def contract(scene: Scene, data: events.VesselContracted) -> Scene:
    plan = scene.plan
    known = next((v.to_json() for v in plan.vessels if v.id == data.vessel.get("id")), {})
    if not known and len(plan.vessels) >= limits.VESSELS:
        raise InputError(f"data.vessel: a plan has at most {limits.VESSELS:,} vessels")
    # A null takes a key back to its default.
    keys = {k: v for k, v in (known | data.vessel).items() if v is not None or k not in known}
    vessel = validate(plan.vessel_type, keys, "data.vessel")
    scene = scene.setting(*(("vessel", vessel.id, key) for key in data.vessel if key != "id"))
    scene = scene.with_vessel(vessel)
    refuse(list(scene.plan.problems()))
    return scene
