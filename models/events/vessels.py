"""Events that take a vessel out of service, and bring it back."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date, timedelta
from typing import Self

from pydantic import Field, model_validator

from models.days import count_days, day_after
from models.events.base import Data
from models.events.memory import EarlyReturn, EndedOutage, Moment, key_of
from models.events.state import PlanState
from models.fields import Day, Flag, Id, Text
from models.history.assumptions import DONE_FOR_GOOD_DAYS, Assumption
from models.plan import Outage, Vessel, require_order

_OUTAGE_KEYS = ("from", "until", "reason", "planned", "notes", "labels")
_RETURNS_KEPT = 200  # a report this many others behind is not coming
_DAY = timedelta(1)


class VesselDown(Data, event="vessel.down"):
    """An outage, or a revision of one."""

    vessel: Id
    from_: Day = Field(alias="from")
    until: Day
    outage: Id | None = None
    reason: Text | None = None
    abort: Flag = False
    planned: Flag | None = None

    @model_validator(mode="after")
    def _ends_after_it_starts(self) -> Self:
        require_order(self.from_, self.until)
        return self

    def words(self) -> str:
        reason = f" ({self.reason[:200]})" if self.reason else ""
        return f"{self.vessel} is down from {self.from_} until {self.until}{reason}"

    def apply(self, state: PlanState) -> PlanState:
        vessel = state.vessel(self.vessel)
        old = self._revised(state, vessel)
        keys = {key: value for key, value in self.to_json().items() if key in _OUTAGE_KEYS}
        name = (old and old.id) or _own_id(state, vessel, self.outage or state.event_id)
        outage = Outage.model_validate((old.to_json() if old else {}) | keys | {"id": name})
        state = state.setting(_end_field(vessel, old or outage), _end_field(vessel, outage))
        if self.outage is None:
            state = state.setting(_end_field(vessel, outage.but(id=None)))
            if name != state.event_id:
                ids = state.memory.outage_ids | {key_of((vessel.id, state.event_id)): name}
                state = state.remembering(outage_ids=ids)
            if old:
                state = state.noting(f"it revises the outage of that day, which ran to {old.until}")
        for other in vessel.outages:
            if other is not old and other.from_ <= self.until < other.until:
                state = state.noting(f"{_named(other)} keeps {vessel.id} down until {other.until}")
        ended = {name: one for name, one in state.memory.ended.items() if name != vessel.id}
        state = self._aborting(_swap(state.remembering(ended=ended), vessel.id, old, outage), name)
        return _with_early_return(state, vessel, outage)

    def _revised(self, state: PlanState, vessel: Vessel) -> Outage | None:
        name = _own_id(state, vessel, self.outage or state.event_id)
        named = (outage for outage in vessel.outages if outage.id == name)
        same_day = (o for o in vessel.outages if o.from_ == self.from_ and not self.outage)
        return next(named, None) or next(same_day, None)

    def _aborting(self, state: PlanState, outage: str) -> PlanState:
        """Mark the voyages that are given up. A correction on the same day unmarks them."""
        entries = []
        for one in state.assumed.entries:
            if one.vessel == self.vessel and self.abort and one.start < day_after(self.until):
                one = replace(one, abort=outage)
            elif (one.abort, one.vessel) == (outage, self.vessel) and _is_fresh(one, state.today):
                one = replace(one, abort=None)
            entries.append(one)
        return state.assuming(replace(state.assumed, entries=tuple(entries)))


class VesselRestored(Data, event="vessel.restored"):
    """The first day on which a vessel is back at work."""

    vessel: Id
    on: Day
    outage: Id | None = None

    def words(self) -> str:
        return f"{self.vessel} is back on {self.on}"

    def apply(self, state: PlanState) -> PlanState:
        vessel = state.vessel(self.vessel)
        time, stated = state.moment.time, state.moment.stated
        back = EarlyReturn(
            vessel=vessel.id, on=self.on, outage=self.outage, time=time, time_is_stated=stated
        )
        outages = self._outages_meant(state, vessel)
        if not outages:
            return _keep(state, back).warning(self._no_outage(vessel))
        for outage in outages:
            state = self._end(state, vessel, outage, back)
        for other in state.vessel(vessel.id).outages:
            if other.from_ <= self.on <= other.until:
                state = state.noting(f"{_named(other)} keeps {vessel.id} down until {other.until}")
        return state

    def _end(
        self, state: PlanState, vessel: Vessel, outage: Outage, back: EarlyReturn
    ) -> PlanState:
        state = state.setting(_end_field(vessel, outage))
        if (days := (self.on - _DAY - outage.until).days) > 0:
            state = state.noting(f"{_named(outage)} grows by {count_days(days)}")
            if self.outage is None:
                # This may as well be the end of a later outage that is yet to be reported.
                guess = {"guessed_from": outage.from_, "guessed_until": outage.until}
                state = _keep(state, back.model_copy(update=guess))
        elif days < 0:
            ended = EndedOutage(outage=outage.to_json(), day=state.today)
            state = state.remembering(ended=state.memory.ended | {vessel.id: ended})
        if self.on <= outage.from_:
            state = state.setting(_end_field(vessel, outage.but(id=None)))
            state = state.noting(f"{_named(outage)} is removed")
        known = next((o for o in vessel.outages if _same(o, outage)), None)
        return _swap(state, vessel.id, known, _back_on(known or outage, self.on))

    def _outages_meant(self, state: PlanState, vessel: Vessel) -> Sequence[Outage]:
        outages = list(vessel.outages)
        if ended := state.memory.ended.get(vessel.id):
            # A return may correct the one before it, so it meets the outage as that one did.
            before = Outage.model_validate(ended.outage)
            removed = not any(_same(outage, before) for outage in outages)
            meant = self.outage or before.from_ < self.on <= before.until + _DAY
            if ended.day == state.today or (removed and meant):
                outages = [*(o for o in outages if not _same(o, before)), before]
        if self.outage:
            return [o for o in outages if o.id == _own_id(state, vessel, self.outage)][:1]
        breakdowns = [outage for outage in outages if not outage.planned]
        return self._among(breakdowns, state.today) or self._among(outages, state.today)

    def _among(self, outages: Sequence[Outage], today: date) -> Sequence[Outage]:
        if open_then := [o for o in outages if o.from_ < self.on <= o.until + _DAY]:
            return open_then
        if false_alarms := [o for o in outages if o.from_ == self.on]:
            return false_alarms
        last = self._last_begun(outages)
        if last and (min(self.on, today) - last.until).days <= DONE_FOR_GOOD_DAYS:
            return [last]
        return []

    def _last_begun(self, outages: Sequence[Outage]) -> Outage | None:
        begun = (outage for outage in reversed(outages) if outage.from_ < self.on)
        return max(begun, key=lambda outage: outage.until, default=None)

    def _no_outage(self, vessel: Vessel) -> str:
        kept = "it changes nothing, and is kept in case it has overtaken its vessel.down"
        if self.outage:
            return f"{vessel.id} has no outage {self.outage}; {kept}"
        if last := self._last_begun(vessel.outages):
            fix = "name it in `outage` to extend it" if last.id else "send vessel.down to extend it"
            return (
                f"{vessel.id} is not down, as {_named(last)} ended on {last.until} ({fix}); {kept}"
            )
        return f"{vessel.id} is not down; {kept}"


def _is_fresh(assumption: Assumption, today: date) -> bool:
    return assumption.record is None or assumption.record.changed_on == today


def _with_early_return(state: PlanState, vessel: Vessel, outage: Outage) -> PlanState:
    early = [back for back in state.memory.returns if _ends(back, vessel, outage, state.moment)]
    if not early:
        return state
    state = state.remembering(returns=tuple(b for b in state.memory.returns if b not in early))
    for back in reversed(early):
        state = _take_back_guess(state, back)
    last = max(reversed(early), key=lambda back: back.time)
    moment = state.moment._replace(time=max(last.time, state.moment.time))
    state = replace(state, moment=moment).setting(_end_field(vessel, outage))
    state = _swap(state, vessel.id, outage, _back_on(outage, last.on))
    words = f"{vessel.id} was already reported back on {last.on}, so that ends the outage"
    return state.noting(words) if last.on <= outage.until + _DAY else state.warning(words)


def _ends(back: EarlyReturn, vessel: Vessel, outage: Outage, down: Moment) -> bool:
    """Whether a return that arrived earlier overtook the report of this outage."""
    if back.vessel != vessel.id or back.time > down.far_ahead:
        return False
    if back.outage:
        superseded = back.time_is_stated and down.stated and down.time > back.time
        return back.outage == outage.id and not superseded
    begun = (back.guessed_from or date.min) < outage.from_ <= back.on
    return begun and down.stated and down.time < back.time


def _take_back_guess(state: PlanState, back: EarlyReturn) -> PlanState:
    for outage in state.vessel(back.vessel).outages:
        if (outage.from_, outage.until) == (back.guessed_from, back.on - _DAY):
            return _swap(state, back.vessel, outage, outage.but(until=back.guessed_until))
    return state


def _keep(state: PlanState, back: EarlyReturn) -> PlanState:
    return state.remembering(returns=(*state.memory.returns, back)[-_RETURNS_KEPT:])


def _back_on(outage: Outage, on: date) -> Outage | None:
    return outage.but(until=on - _DAY) if on > outage.from_ else None


def _own_id(state: PlanState, vessel: Vessel, name: str) -> str:
    """An outage also answers to the id of each event that revised it."""
    return state.memory.outage_ids.get(key_of((vessel.id, name)), name)


def _same(one: Outage, other: Outage) -> bool:
    return (one.id, one.from_) == (other.id, other.from_)


def _named(outage: Outage) -> str:
    return f"the outage {outage.id}" if outage.id else f"the outage from {outage.from_}"


def _end_field(vessel: Vessel, outage: Outage) -> tuple[str, ...]:
    return "vessel", vessel.id, "outage", outage.id or str(outage.from_), "the end"


def _swap(state: PlanState, name: str, old: Outage | None, new: Outage | None) -> PlanState:
    vessel = state.vessel(name)
    outages = [new if o is old else o for o in vessel.outages] if old else [*vessel.outages, new]
    return state.with_vessel(vessel.but(outages=tuple(filter(None, outages))))
