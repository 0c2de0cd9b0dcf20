"""Events that change some keys of an activity, a well, a vessel or the rules."""

from typing import Any

from models import limits
from models.days import count_days
from models.errors import InputError, quote, refuse
from models.events.activities import admit_facts
from models.events.base import Data, changed
from models.events.state import PlanState, put
from models.fields import Json, Model
from models.plan import Activity
from models.registry import kind_of
from models.risks import OWN_RANGE
from models.validation import validate


class ActivityChanged(Data, event="activity.changed"):
    """New values for some keys of an activity."""

    activity: dict[str, Any]

    def words(self) -> str:
        return _change_words(self.activity.get("id"), self.activity)

    def admit(self, state: PlanState) -> PlanState:
        admit_facts(state, self._changed(state))
        return state

    def apply(self, state: PlanState) -> PlanState:
        activity = self._changed(state)
        known = state.activity(activity.id)
        if "days" in self.activity:
            state = state.assuming(state.assumed.freeing(activity.id))
            if activity.is_reported:
                state = state.noting(
                    f"its reported finish or progress still sets the end of {activity.id}"
                )
            if since := state.memory.days_delayed_since(activity.id, state.moment):
                own_range = {key: getattr(activity, key) for key in OWN_RANGE}  # moved already
                activity = kind_of(state.plan).delayed(state.plan, activity, since).but(**own_range)
                state = state.noting(f"later delays add {count_days(since)}")
        state = _claiming(state, "activity", self.activity, known, activity)
        return _checked(state.with_activity(activity))

    def _changed(self, state: PlanState) -> Activity:
        known = state.activity(_id_in(self.activity, "activity"))
        outdated: Json = {}
        if "days" in self.activity:
            estimates = ("type_delay", "extra_days")
            outdated = {key: None for key in estimates if key in type(known).model_fields}
        activity = changed(known, outdated | self.activity, "data.activity")
        targets = [one.release_after and one.release_after.plan for one in (known, activity)]
        if targets[0] != targets[1] and "linked_release" not in self.activity:
            return activity.but(linked_release=None)
        return activity


class WellChanged(Data, event="well.changed"):
    """New values for some keys of a well."""

    well: dict[str, Any]

    def words(self) -> str:
        return _change_words(self.well.get("id"), self.well)

    def apply(self, state: PlanState) -> PlanState:
        known = state.well(_id_in(self.well, "well"))
        well = changed(known, self.well, "data.well")
        state = _from_now_on(state)
        state = _claiming(state, "well", self.well, known, well)
        return _checked(state.with_plan(wells=put(state.plan.wells, well)))


class RulesChanged(Data, event="rules.changed"):
    """New values for some of the plan's rules."""

    rules: dict[str, Any]

    def words(self) -> str:
        return _change_words("the plan", self.rules)

    def apply(self, state: PlanState) -> PlanState:
        known = state.plan.rules
        rules = changed(known, self.rules, "data.rules")
        state = _from_now_on(state)
        keys: Json = {"id": state.plan.name}
        for key, value in self.rules.items():
            nested = getattr(known, key, None) or getattr(rules, key, None)
            inner = (value or type(nested).model_fields) if isinstance(nested, Model) else ()
            keys |= {f"{key}.{one}": None for one in inner} or {key: value}
        return _checked(_claiming(state, "plan", keys, known, rules).with_plan(rules=rules))


class VesselContracted(Data, event="vessel.contracted"):
    """A new vessel, or new values for some keys of a known one."""

    vessel: dict[str, Any]

    def words(self) -> str:
        return f"{self.vessel.get('id')} has a new contract"

    def apply(self, state: PlanState) -> PlanState:
        plan = state.plan
        known = next((v for v in plan.vessels if v.id == self.vessel.get("id")), None)
        if known:
            vessel = changed(known, self.vessel, "data.vessel")
            state = state if "outages" in self.vessel else _from_now_on(state)
        elif len(plan.vessels) < limits.VESSELS:
            fields = {f.alias or name for name, f in plan.vessel_type.model_fields.items()}
            keys = {k: v for k, v in self.vessel.items() if v is not None or k not in fields}
            vessel = validate(plan.vessel_type, keys, "data.vessel")
        else:
            raise InputError(f"data.vessel: a plan has at most {limits.VESSELS:,} vessels")
        state = _claiming(state, "vessel", self.vessel, known or vessel, vessel)
        return _checked(state.with_vessel(vessel))


def _from_now_on(state: PlanState) -> PlanState:
    """Keep finished work on its dates: new speeds, durations and rules apply from today."""
    return state.assuming(state.assumed.keeping_what_is_over())


def _id_in(keys: Json, what: str) -> str:
    if not isinstance(name := keys.get("id"), str):
        raise InputError(f"data.{what}.id: is missing; name the {what} to change")
    return name


def _claiming(state: PlanState, what: str, keys: Json, old: Model, new: Model) -> PlanState:
    """Claim the keys, and say what a list or a map that is replaced no longer holds."""
    state = state.setting(*((what, keys["id"], key) for key in keys if key != "id"))
    before, after = old.to_json(), new.to_json()
    for key, was in before.items():
        now = after.get(key)
        if isinstance(was, list | dict) and key in keys and key != "position":
            kept = now if isinstance(now, list | dict) else ()
            if lost := [item for item in was if item not in kept]:
                state = state.noting(f"{key} of {keys['id']} no longer has {quote(lost)}")
        elif now is None and key not in keys and not isinstance(was, dict):
            state = state.noting(f"{key} of {keys['id']} no longer applies")
    return state


def _checked(state: PlanState) -> PlanState:
    refuse(kind_of(state.plan).problems(state.plan))
    return state


def _change_words(name: object, keys: Json) -> str:
    changes = (
        f"{key} is reset" if value is None else f"{key} is {quote(value).strip(chr(34))}"
        for key, value in keys.items()
        if key != "id"
    )
    return f"{name}: {', '.join(changes)[:200] or 'nothing changes'}"
