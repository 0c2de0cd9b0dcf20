"""Finds, checks and loads the search methods. A method's code is imported only when it is used."""

from pkgutil import resolve_name
from typing import Any

from pydantic import BaseModel

from models.errors import InputError, unknown
from models.fields import Json
from workers.campaigns.methods import CAMPAIGN_METHODS
from workers.method import Budget, Result, Solver
from workers.voyages.methods import VOYAGE_METHODS

DEFAULT = "ils"
REPAIR = "repair"  # every kind's method that searches nothing

METHODS_BY_KIND = {"voyages": VOYAGE_METHODS, "campaign": CAMPAIGN_METHODS}


def require_method(method: str, kind: str | None = None) -> str:
    """Refuse a method that this kind, or else every kind, lacks."""
    kinds = [METHODS_BY_KIND[kind]] if kind else METHODS_BY_KIND.values()
    known = {REPAIR, *(name for kind_methods in kinds for name in kind_methods.methods)}
    if method not in known:
        raise InputError(unknown(f"{kind} method" if kind else "method", method, known))
    return method


def require_cover(kind: str, method: str, problem: BaseModel) -> None:
    """Refuse a problem with an objective or a rule that the method would ignore, or a vast one."""
    kind_methods = METHODS_BY_KIND[kind]
    if kind_methods.require_size:
        kind_methods.require_size(problem)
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

    def solver(problem: Any, budget: Budget) -> Result:
        require_cover(kind, method, problem)
        result: Result = function(problem, budget, **row.options)
        return result

    return solver


def solve(kind: str, method: str, problem: Json, budget: Budget) -> Result:
    parsed = METHODS_BY_KIND[kind].problem.model_validate(problem)
    require_cover(kind, method, parsed)  # before a compile that would be wasted
    return load(kind, method)(parsed, budget)


def cheap_bound(kind: str, problem: BaseModel) -> float | None:
    bound: float | None = resolve_name(METHODS_BY_KIND[kind].bound)(problem)
    return bound
