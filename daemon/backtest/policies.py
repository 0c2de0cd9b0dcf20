"""The sets of rules that a backtest compares."""

import json
from collections.abc import Sequence
from dataclasses import dataclass

from models.expected.build import seeks_expected_cost
from models.fields import Json
from models.plan import Plan
from models.registry import parse_plan
from models.risks import states_uncertainty, without_uncertainty
from workers.registry import DEFAULT, REPAIR

USUAL_STEADINESS = (0.0, 1.0, 3.0)


@dataclass(frozen=True)
class Policy:
    """A way to answer events: a method, and changes to the plan's rules."""

    name: str
    rules: Json
    method: str = DEFAULT
    hindsight: bool = False  # it knows every fact on the first day, and replans once

    def applied(self, plan: Plan) -> Plan:
        """The plan under this policy. Raises InputError."""
        if self.hindsight or self.rules.get("uncertainty", {}) is None:
            plan = without_uncertainty(plan)
        document = plan.to_json()
        return parse_plan(document | {"rules": _merged(plan.rules.to_json(), self.rules)})

    def equals(self, other: "Policy", plan: Plan) -> bool:
        """Whether both answer this plan's events alike."""
        one, two = (_effective(policy.applied(plan)) for policy in (self, other))
        return self.method == other.method and one == two


LEFT_OUT = Policy("uncertainty left out", {"uncertainty": None})


def policies_for(plan: Plan, steadiness: Sequence[float], rules: Sequence[Json]) -> list[Policy]:
    """Only shifting, the plan's own rules, and those asked for or else the usual steadiness.

    A plan whose search heeds the risks that it states is also tried without them.
    """
    values = dict.fromkeys(steadiness or (() if rules else USUAL_STEADINESS))
    others = [Policy(f"steadiness {value:g}", _steady(plan, value)) for value in values]
    others += [Policy(json.dumps(own, ensure_ascii=False), own) for own in rules]
    for policy in others:
        policy.applied(plan)  # bad rules are refused before anything is run
    own = [Policy("as stated", {})]
    if seeks_expected_cost(plan):
        own.append(LEFT_OUT)
    unlisted = [one for one in own if not any(other.equals(one, plan) for other in others)]
    return [Policy("only shift work", {}, REPAIR), *unlisted, *others]


def own_policy(plan: Plan, policies: Sequence[Policy]) -> Policy:
    """The one of `policies_for` that has the plan's own rules."""
    return next(policy for policy in policies if policy.equals(Policy("", {}), plan))


def hindsight_for(plan: Plan) -> Policy:
    certain = {"duration": [1, 1, 1], "breakdowns_per_year": 0, "late_releases": 0}
    return Policy("every fact known", _steady(plan, 0) | {"uncertainty": certain}, hindsight=True)


def _steady(plan: Plan, steadiness: float) -> Json:
    objective = {"objective": "whole_plan"} if plan.kind == "voyages" else {}
    return {**objective, "steadiness": steadiness}


def _effective(plan: Plan) -> Json:
    rules = plan.rules.model_dump()
    if rules["objective"] == "whole_plan" and rules["steadiness"] is None:
        rules["steadiness"] = 1
    return rules | {"states_uncertainty": states_uncertainty(plan)}


def _merged(old: Json, new: Json) -> Json:
    """Nested objects are merged key by key, and null removes a key."""
    merged = dict(old)
    for key, value in new.items():
        both = isinstance(value, dict) and isinstance(merged.get(key), dict)
        merged[key] = _merged(merged[key], value) if both else value
    return {key: value for key, value in merged.items() if value is not None}
