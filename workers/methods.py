"""The search methods of each kind of plan. Their code is imported only when it is used."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pkgutil import resolve_name
from typing import Any

from pydantic import BaseModel

from models.campaigns.problem import CampaignProblem
from models.errors import InputError, unknown
from models.fields import Json
from models.voyages.problem import VoyageProblem
from workers.campaigns.registry import THESES
from workers.campaigns.rule_coverage import RULES
from workers.method import Method, Rule
from workers.search import Effort, Result, Solver

DEFAULT = "ils"
REPAIR = "repair"  # every kind's method that searches nothing


@dataclass(frozen=True)
class KindMethods:
    """A kind's searches. Functions are named as `module:function`."""

    problem: type[BaseModel]
    bound: str  # problem -> a cheap bound on the total, or None; imports no solver
    methods: Mapping[str, Method]
    rules: Mapping[str, Rule] = field(default_factory=dict)


METHODS_BY_KIND = {
    "voyages": KindMethods(
        problem=VoyageProblem,
        bound="workers.voyages.bound:bound",
        methods={
            "ils": Method(
                "workers.voyages.ils.solve:solve",
                "iterated local search",
                warm="workers.voyages.ils.solve:warm",
            ),
            "ils-2017": Method(
                "workers.voyages.published.cunha2017:solve",
                "the iterated local search of Cunha (2017), as published",
                warm="workers.voyages.published.cunha2017:warm",
            ),
            "exact": Method(
                "workers.voyages.exact.solve:solve",
                "ils, then CP-SAT from its result, for a bound or a proof",
                warm="workers.voyages.ils.solve:warm",
            ),
        },
    ),
    "campaign": KindMethods(
        problem=CampaignProblem,
        bound="workers.campaigns.bounds.quick:bound",
        methods={
            "ils": Method(
                "workers.campaigns.ils.solve:solve",
                "iterated local search",
                warm="workers.campaigns.ils.solve:warm",
            ),
            **THESES,
        },
        rules=RULES,
    ),
}


def require_method(method: str, kind: str | None = None) -> str:
    """Refuse a method that this kind, or else every kind, lacks."""
    kinds = [METHODS_BY_KIND[kind]] if kind else METHODS_BY_KIND.values()
    known = {REPAIR, *(name for kind_methods in kinds for name in kind_methods.methods)}
    if method not in known:
        raise InputError(unknown(f"{kind} method" if kind else "method", method, known))
    return method


def require_cover(kind: str, method: str, problem: BaseModel) -> None:
    """Refuse a problem with an objective or a rule that the method would ignore."""
    kind_methods = METHODS_BY_KIND[kind]
    row, objective = kind_methods.methods[method], getattr(problem, "objective", None)
    gaps = [] if row.covers(objective, ()) else [f"the objective {objective}"]
    for name, rule in kind_methods.rules.items():
        if row.rules is not None and name not in row.rules and rule.binds(problem):
            gaps.append(f"the rule {name} ({rule.meaning})")
    if gaps:
        binding = [name for name, rule in kind_methods.rules.items() if rule.binds(problem)]
        fit = [
            name for name, other in kind_methods.methods.items() if other.covers(objective, binding)
        ]
        raise InputError(
            f"the method {method} does not cover {' or '.join(gaps)}; "
            f"this plan suits {', '.join(fit)}"
        )


def load(kind: str, method: str) -> Solver:
    """Import a method, and compile its kernels if this is their first use."""
    row = METHODS_BY_KIND[kind].methods[method]
    if row.warm:
        resolve_name(row.warm)()
    function = resolve_name(row.function)

    def solver(problem: Any, effort: Effort) -> Result:
        require_cover(kind, method, problem)
        result: Result = function(problem, effort, **row.options)
        return result

    return solver


def solve(kind: str, method: str, problem: Json, effort: Effort) -> Result:
    posed = METHODS_BY_KIND[kind].problem.model_validate(problem)
    require_cover(kind, method, posed)  # before a compile that would be wasted
    return load(kind, method)(posed, effort)


def cheap_bound(kind: str, problem: BaseModel) -> float | None:
    bound: float | None = resolve_name(METHODS_BY_KIND[kind].bound)(problem)
    return bound
